using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Server.Web.Parts;
using RadialOpf.Server.Web.Pictures;
using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Analyses;
using RadialOpf.Studies.Analyses.C1Margin;
using RadialOpf.Studies.Analyses.Connections;
using RadialOpf.Studies.Analyses.Deployment;
using RadialOpf.Studies.Analyses.DgScaling;
using RadialOpf.Studies.Analyses.Envelope;
using RadialOpf.Studies.Analyses.Hosting;
using RadialOpf.Studies.Analyses.MonteCarlo;
using RadialOpf.Studies.Analyses.Opf;
using RadialOpf.Studies.Analyses.TimeSeries;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;

namespace RadialOpf.Server.Web.Views;

/// <summary>Where and why one feeder is limited. Whatever the study lacks for it is null or empty.</summary>
public sealed class FeederView
{
    private const int MostEnvelopes = 40;

    /// <param name="study">The study.</param>
    /// <param name="planned">One of its feeders.</param>
    /// <param name="network">Null if that could not be read.</param>
    internal FeederView(StudyView study, PlannedFeeder planned, Feeder? network)
    {
        (Study, Planned) = (study, planned);
        Failures = [.. study.Manifest.Failures.Where(failure => failure.Feeder == planned.Name)];
        if (network is null)
            return;
        Map = new FeederMap(study, planned.Name, network);
        Hosting = Read<HostingAnalysis, HostingSummaryRow>(HostingAnalysis.Summary).SingleOrDefault();
        Risk = Read<MonteCarloAnalysis, MonteCarloRow>(MonteCarloAnalysis.Table).SingleOrDefault();
        C1 = Read<C1MarginAnalysis, C1MarginRow>(C1MarginAnalysis.Table).SingleOrDefault();
        FirstViolation = Read<DgScalingAnalysis, DgLimitRow>(DgScalingAnalysis.FirstLimit).SingleOrDefault();
        Cautions =
        [
            .. HostingWords.Cautions(Hosting).Union(network.Warnings),
            .. Read<DgScalingAnalysis, DgLimitRow>(DgScalingAnalysis.LimitsByLoad)
            .Where(row => row.ViolationsWithoutPv is { Length: > 0 }).TakeLast(1)
                .Select(row =>
                    $"At {100 * row.LoadScale:0.#}% load, limits are broken with no PV at all: " +
                    $"{Show.List(row.ViolationsWithoutPv)}."),
        ];
        Profile = new VoltageProfile(network.Layout, Map.ShowsSecondaries, study.InMiles).Draw(
            Map.Flow.NodesPu, Map.Flow.Label, Judged<MonteCarloAnalysis>(network.Layout),
            Read<MonteCarloAnalysis, BusStatisticsRow>(MonteCarloAnalysis.BusTable));
        if (FirstViolation is not null && planned.Facts?.PvKw != 0)
        {
            Growth.AddRange(GrowthCharts.OfScaling(
                Read<DgScalingAnalysis, DgScalingRow>(DgScalingAnalysis.Table), FirstViolation, C1?.C1Margin,
                Judged<DgScalingAnalysis>(network.Layout)));
        }
        if (Read<DeploymentAnalysis, DeploymentRow>(DeploymentAnalysis.Table) is [_, ..] deployments)
            Growth.Add(GrowthCharts.OfDeployment(deployments));
        if (Read<OpfAnalysis, OpfRow>(OpfAnalysis.Table) is [_, ..] points)
            Dispatch = new DispatchView(study, planned.Name, points, Read<OpfAnalysis, OpfDeviceRow>(OpfAnalysis.DeviceTable));
        if (Read<EnvelopeAnalysis, EnvelopeRow>(EnvelopeAnalysis.Table) is [_, ..] envelopes)
            JointCapacity = ListEnvelopes(envelopes);
        if (Read<QueueAnalysis, QueueRow>(QueueAnalysis.Table) is [_, ..] verdicts)
        {
            (Queue, QueueSummary) = (ConnectionGrids.Verdicts(study, planned.Name, Places, verdicts),
                Read<QueueAnalysis, QueueSummaryRow>(QueueAnalysis.Summary)[0]);
        }
        else if (study.Choice.SettingsOf<HostingAnalysis>()?.Queue?.On(planned.Name) is [_, ..] projects)
        {
            Queue = ConnectionGrids.Projects(projects);
        }

        if (Read<HostingAnalysis, SubstationRow>(HostingAnalysis.SubstationTable) is [_, ..] shared)
            Substation = ConnectionGrids.Substations(study, shared);
        if (Read<TimeSeriesAnalysis, TimeSeriesRow>(TimeSeriesAnalysis.Table) is [_, ..] runs)
            TimeSeries = new TimeSeriesView(study, planned.Name, runs, network.Layout);
    }

    internal StudyView Study { get; }

    internal PlannedFeeder Planned { get; }

    internal PlaceNames Places => new(Planned.Facts?.ThreePhase ?? false);

    internal IReadOnlyList<StudyFailure> Failures { get; }

    internal FeederMap? Map { get; }

    internal HostingSummaryRow? Hosting { get; }

    internal MonteCarloRow? Risk { get; }

    internal C1MarginRow? C1 { get; }

    internal DgLimitRow? FirstViolation { get; }

    internal double? LargestPvScale => Study.Choice.SettingsOf<DgScalingAnalysis>()?.PvScales.Values[^1];

    internal IReadOnlyList<string> Cautions { get; } = [];

    internal Chart? Profile { get; }

    internal List<Chart> Growth { get; } = [];

    internal DispatchView? Dispatch { get; }

    internal TimeSeriesView? TimeSeries { get; }

    internal Grid? JointCapacity { get; }

    /// <summary>Its projects, with their verdicts if the study has a queue analysis.</summary>
    internal Grid? Queue { get; }

    internal QueueSummaryRow? QueueSummary { get; }

    internal Grid? Substation { get; }

    internal string Facts => string.Join(" · ", Planned.Tags.Select(tag => $"{tag.Key} {tag.Value}").Concat(Size));

    private string[] Size => Planned.Facts is not { } facts ? [] :
    [
        Show.Count(facts.Buses, "bus"), facts.ThreePhase ? "three-phase" : "balanced",
        $"{Show.Number(facts.LoadKw)} kW of load", $"{Show.Number(facts.PvKw)} kW of PV",
    ];

    internal Address? BusLink(string bus) => Study.BusLink(Planned.Name, bus);

    private static Grid ListEnvelopes(IReadOnlyList<EnvelopeRow> envelopes) => Grid.Of(
        envelopes, MostEnvelopes,
        new GridColumn<EnvelopeRow>("Sharing", row => Show.Word(row.Sharing)),
        new GridColumn<EnvelopeRow>("Least power factor", row => $"{row.MinPf:0.00}").Number(),
        new GridColumn<EnvelopeRow>("Together", row => Show.Capacity(row.TotalKw)).Number("kW"),
        new GridColumn<EnvelopeRow>("Upper bound", row => Show.Number(row.UpperBoundKw)).Number("kW"),
        new GridColumn<EnvelopeRow>("In words", row => row.Summary));

    private IReadOnlyList<TRow> Read<TAnalysis, TRow>(ResultTable<TRow> table) where TAnalysis : Analysis where TRow : class =>
        Study.Results.Read(table, Study.Choice.NameOf<TAnalysis>(), Planned.Name);

    private FlowNode[] Judged<TAnalysis>(FlowLayout layout) where TAnalysis : FlowAnalysis =>
        Study.Choice.SettingsOf<TAnalysis>()?.JudgedNodes(layout) ?? layout.Nodes;
}
