using RadialOpf.Query;
using RadialOpf.Studies.Results;

namespace RadialOpf.Server.Web.Views;

/// <summary>A study as one request sees it: its results, the analyses chosen, and links that keep that choice.</summary>
public sealed class StudyView
{
    internal StudyView(StudyResults results, PageQuery query, AnalysisChoice? choice = null) =>
        (Results, Query, Choice) = (results, query, choice ?? new AnalysisChoice(results.Manifest, kind => query[kind]));

    internal StudyResults Results { get; }

    internal Manifest Manifest => Results.Manifest;

    internal PageQuery Query { get; }

    internal AnalysisChoice Choice { get; }

    /// <summary>Null in the report, which links to nothing.</summary>
    internal Address? Page(string page = "") => Query.Here is null
        ? null
        : Choice.Departures.Aggregate(
            Address.OfStudy(Manifest.Study, page), (address, entry) => address.With(entry.Kind, entry.Name));

    internal Address? FeederLink(string feeder) => Page("/feeder")?.With("feeder", feeder);

    internal Address? BusLink(string feeder, string? bus) => Page("/bus")?.With("feeder", feeder).With("bus", bus);
}
