using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Server.Web.Parts;
using RadialOpf.Server.Web.Pictures;
using RadialOpf.Studies.Analyses.Hosting;
using RadialOpf.Studies.Analyses.MonteCarlo;
using RadialOpf.Studies.Results;

namespace RadialOpf.Server.Web.Views;

/// <summary>When and why one bus is limited, and whether a given project fits there.</summary>
public sealed class BusView
{
    private readonly HostingAnalysis? settings;

    internal BusView(StudyView study, string feeder, Feeder network, int index, CancellationToken cancellation)
    {
        PageQuery query = study.Query;
        string? analysis = study.Choice.NameOf<HostingAnalysis>();
        var map = new FeederMap(study, feeder, network);
        (Study, Feeder, Bus, Hosting, Diagram) =
            (study, feeder, network.Layout.Buses[index], map.HostingAt(index), map.Draw(index));
        Places = new(network.IsThreePhase);
        settings = study.Choice.SettingsOf<HostingAnalysis>();
        Summary = study.Results.Read(HostingAnalysis.Summary, analysis, feeder).SingleOrDefault();
        Failure = study.Manifest.Failures.FirstOrDefault(failure => failure.Feeder == feeder && failure.Analysis == analysis);
        Sampled = [.. study.Results.Read(MonteCarloAnalysis.BusTable, study.Choice.NameOf<MonteCarloAnalysis>(), feeder, Bus.Name)
            .Where(row => double.IsFinite(row.VMinPu))];
        Criteria = ConnectionGrids.Criteria(Places, study.Results.Read(HostingAnalysis.ByCriterion, analysis, feeder, Bus.Name));

        Flexible = study.Results.Read(HostingAnalysis.FlexibleTable, analysis, feeder, Bus.Name).SingleOrDefault();

        // Hours that the study did not keep take seconds on a large feeder, so the page comes first and then asks for them.
        IReadOnlyList<HostingHourRow> hours = study.Results.Read(HostingAnalysis.HourlyTable, analysis, feeder, Bus.Name);
        bool missing = hours.Count == 0 && Hosting is not null && Summary?.Hours > 1;
        if (missing && query["hours"] is null)
            HoursLink = study.BusLink(feeder, Bus.Name)!.With("hours", 1);
        else if (missing)
            hours = study.Connect(settings!, feeder, cancellation).HoursOf(network, Bus.Name, feeder, cancellation);
        HeatMap =
            hours.Count > 0 ? new HeatMap([.. hours.Select(hour => hour with { At = Places.At(hour.Limit, hour.At) })]) : null;

        try
        {
            Answer = query.Number("kw") is { } kw
                ? WhatIf.Answer(
                    network, BusQuestion.Of(study, feeder, Bus.Name, kw, Kind, cancellation), cancellation: cancellation)
                : null;
        }
        catch (InputException error)
        {
            Refusal = error.Message;
        }
    }

    internal StudyView Study { get; }

    internal string Feeder { get; }

    internal FlowBus Bus { get; }

    internal PlaceNames Places { get; }

    internal Diagram Diagram { get; }

    internal HostingRow? Hosting { get; }

    internal HostingSummaryRow? Summary { get; }

    internal StudyFailure? Failure { get; }

    /// <summary>What Monte Carlo found on each phase.</summary>
    internal IReadOnlyList<BusStatisticsRow> Sampled { get; }

    internal Grid Criteria { get; }

    internal HostingFlexibleRow? Flexible { get; }

    /// <summary>The page to file for the question that is asked.</summary>
    internal Address? FilingLink =>
        Study.Page("/filing")?.With("feeder", Feeder).With("bus", Bus.Name).With("kw", Study.Query["kw"])
        .With("kind", Kind).With("flexible", Study.Query["flexible"]);

    internal HeatMap? HeatMap { get; }

    /// <summary>The page that computes the heat map, while this one lacks it.</summary>
    internal Address? HoursLink { get; }

    internal bool HasStudySettings => Study.Choice.SettingsOf<CapacityAnalysis>() is not null;

    /// <summary>The kinds of project that can be asked about, the study's own first.</summary>
    internal IEnumerable<(string Key, string Label)> Kinds => new (string Key, string Label)[]
    {
        ("generation", "Generation at full power"), ("pv", "Solar PV"), ("load", "Load"),
    }.Where(kind => kind.Key != "pv" || Summary?.Hours > 1).OrderBy(kind => kind.Key != Show.Word(settings?.Direction));

    internal string Kind => Kinds.FirstOrDefault(kind => kind.Key == Study.Query["kind"], Kinds.First()).Key;

    internal WhatIfAnswer? Answer { get; }

    /// <summary>Why the question has no answer.</summary>
    internal string? Refusal { get; }

    internal static bool SolvesFlows(PageQuery query) => (query["kw"] ?? query["hours"]) is not null;
}
