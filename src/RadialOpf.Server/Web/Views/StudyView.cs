using RadialOpf.Core;
using RadialOpf.Query;
using RadialOpf.Studies.Analyses;
using RadialOpf.Studies.Analyses.Connections;
using RadialOpf.Studies.Analyses.Hosting;
using RadialOpf.Studies.Results;

namespace RadialOpf.Server.Web.Views;

/// <summary>A study as one request sees it: its results, the analyses chosen, and links that keep that choice.</summary>
public sealed class StudyView
{
    internal const string DistanceKey = "distance", Miles = "mi";

    internal StudyView(StudyResults results, PageQuery query, AnalysisChoice? choice = null)
    {
        (Results, Query, Choice) = (results, query, choice ?? new AnalysisChoice(results.Manifest, kind => query[kind]));
        InMiles = query[DistanceKey] == Miles;
    }

    internal bool InMiles { get; init; }

    internal StudyResults Results { get; }

    internal Manifest Manifest => Results.Manifest;

    internal PageQuery Query { get; }

    internal AnalysisChoice Choice { get; }

    /// <summary>Null in the report, which links to nothing.</summary>
    internal Address? Page(string page = "") => Query.Here is null
        ? null
        : Choice.Departures.Aggregate(
            Address.OfStudy(Manifest.Study, page).With(DistanceKey, InMiles ? Miles : null),
            (address, entry) => address.With(entry.Kind, entry.Name));

    /// <summary>
    /// The settings for a question on one feeder, under its substation if it has one. It solves the neighbours.
    /// </summary>
    internal HostingAnalysis Connect(HostingAnalysis settings, string feeder, CancellationToken cancellation)
    {
        if (settings.Queue is { } queue)
            settings = settings with { Queue = new(queue.Keys with { SkipOtherFeeders = true }) };
        NamedFeeder Read(string name) => new(name, Results.ReadNetworkAsync(name).GetAwaiter().GetResult());
        return SubstationOf(feeder) is { } shared
            ? shared.Apply(settings, [.. shared.Feeders.OrderBy(name => name != feeder).Select(Read)], cancellation)
            : settings;
    }

    internal SubstationEntry? SubstationOf(string feeder) =>
        Manifest.Substations.FirstOrDefault(entry => entry.Feeders.Contains(feeder));

    /// <summary>The question of a queue's project in its turn.</summary>
    internal WhatIfRequest QuestionOf(string feeder, double position, CancellationToken cancellation)
    {
        var verdicts = (SubstationOf(feeder)?.Feeders ?? [feeder])
            .ToDictionary(name => name, name => Results.Read(QueueAnalysis.Table, Choice.NameOf<QueueAnalysis>(), name));
        QueueRow row = verdicts[feeder].FirstOrDefault(each => each.Position == position)
            ?? throw new InputException($"The queue of feeder '{feeder}' has no project at position {position}.");
        WhatIfRequest request = Choice.SettingsOf<QueueAnalysis>()!.InItsTurn(feeder, row, verdicts);
        return request with { Settings = Connect(request.Settings, feeder, cancellation) };
    }

    internal Address? FeederLink(string feeder) => Page("/feeder")?.With("feeder", feeder);

    internal Address? BusLink(string feeder, string? bus) => Page("/bus")?.With("feeder", feeder).With("bus", bus);
}
