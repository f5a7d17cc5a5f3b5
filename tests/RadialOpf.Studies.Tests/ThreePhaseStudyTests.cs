using RadialOpf.Core.Network;
using RadialOpf.Core.Opf;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Formats;
using RadialOpf.Studies.Analyses.DgScaling;
using RadialOpf.Studies.Analyses.Envelope;
using RadialOpf.Studies.Analyses.MonteCarlo;
using RadialOpf.Studies.Analyses.Opf;
using RadialOpf.Studies.Results;
using RadialOpf.Testing;

namespace RadialOpf.Studies.Tests;

/// <summary>A study stores an OpenDSS feeder as one document, and its analyses see the phases and the controls.</summary>
public sealed class ThreePhaseStudyTests : IDisposable
{
    private static readonly string Orchard = Repository.PathOf("examples/feeders/orchard/Master.dss");
    private static readonly string FourWire = Repository.PathOf("tests/RadialOpf.Core.Tests/Opf/Cases/four-wire.dss");
    private readonly InProcessStudy study = new();
    private readonly Feeder feeder = FeederFile.Read(Orchard);

    public void Dispose() => study.Dispose();

    [Fact]
    public async Task Each_level_of_a_sweep_is_the_flow_at_that_level()
    {
        ResultFolder results = await study.RunAsync($$"""
            feeders: ['{{Orchard}}']
            analyses: [{kind: dg-scaling, pv_scales: {from: 0, to: 6, step: 0.25}, load_scales: [0.3, 1]}]
            """);

        DgScalingRow[] rows = await results.RowsAsync(DgScalingAnalysis.Table);
        Assert.Equal(50, rows.Length);
        Assert.All(rows, row =>
        {
            FlowResult flow = FlowSolver.Solve(feeder, new Scales { Load = row.LoadScale, Pv = row.PvScale });
            Assert.Equal(flow.LossKw, row.LossKw, 1e-4);
            Assert.Equal(flow.Buses.Single(node => $"{node.Bus}.{node.Phase}" == row.VMaxAt).VPu, row.VMaxPu, 1e-7);
        });
    }

    [Fact]
    public async Task Samples_close_to_the_nameplates_have_the_voltages_of_the_plain_flow_on_each_phase()
    {
        ResultFolder results = await study.RunAsync($$$"""
            feeders: ['{{{Orchard}}}']
            analyses: [{kind: monte-carlo, samples: 500, load: {uniform: [0.999, 1.001]}, pv: {uniform: [0.999, 1.001]}}]
            """);

        BusStatisticsRow[] nodes = await results.RowsAsync(MonteCarloAnalysis.BusTable);
        Assert.Equal(0, Assert.Single(await results.RowsAsync(MonteCarloAnalysis.Table)).Diverged);
        Assert.All(FlowSolver.Solve(feeder).Buses, node =>
            Assert.Equal(node.VPu, nodes.Single(row => (row.Bus, row.Phase) == (node.Bus, node.Phase)).VMeanPu, 1e-5));
    }

    [Fact]
    public async Task Optimal_power_flow_and_control_use_the_three_phases_unless_a_model_is_named()
    {
        ResultFolder results = await study.RunAsync($$$"""
            feeders: ['{{{FourWire}}}']
            analyses:
              - {kind: opf, name: own, objective: import}
              - {kind: opf, name: paper, objective: import, model: socp-m}
              - {kind: dg-scaling, name: swept, pv_scales: [0.2, 1], load_scales: [1], control: opf}
              - {kind: dg-scaling, name: reduced, pv_scales: [1], load_scales: [1], control: opf, opf: {network: balanced}}
              - {kind: monte-carlo, samples: 20, pv: {uniform: [0, 1]}, control: opf, opf: {bound: on}, judge: primary}
            """);

        OpfRow own = Assert.Single(await results.RowsAsync(OpfAnalysis.Table, "own"));
        OpfRow paper = Assert.Single(await results.RowsAsync(OpfAnalysis.Table, "paper"));
        ControlledRow[] swept = await results.RowsAsync(DgScalingAnalysis.OpfTable, "swept");
        OpfSummaryRow sampled = Assert.Single(await results.RowsAsync(MonteCarloAnalysis.OpfSummary, "monte-carlo"));

        // The optimum is that of the case's reference answer.
        Assert.Equal((OpfStatus.Optimal, NetworkModel.ThreePhase), (own.Status, own.Network));
        Assert.Equal(-22.86522, own.ObjectiveKw!.Value, 1e-4);
        Assert.Equal(FlowSolver.Solve(FeederFile.Read(FourWire)).LossKw, own.UncontrolledLossKw!.Value, 1e-6);
        Assert.Equal((false, false, NetworkModel.Balanced), (paper.Exact, paper.ThreePhaseMeetsLimits, paper.Network));
        Assert.Equal(
            [(OpfStatus.Feasible, true), (OpfStatus.Feasible, false)], swept.Select(row => (row.Status, row.SafeUncontrolled)));
        Assert.Equal(own.ObjectiveKw.Value, swept[1].ObjectiveKw!.Value, 1e-6);
        ControlledRow reduced = Assert.Single(await results.RowsAsync(DgScalingAnalysis.OpfTable, "reduced"));
        Assert.Equal((OpfStatus.Inexact, false), (reduced.Status, reduced.SafeUncontrolled));
        Assert.Equal((20, 0, false), (sampled.Certified, sampled.Unsolved, sampled.BalancedEquivalent));
    }

    [Fact]
    public async Task An_envelope_takes_a_profile_and_the_ends_of_the_primary()
    {
        ResultFolder results = await study.RunAsync($$"""
            feeders: ['{{Orchard}}']
            analyses:
              - {kind: envelope, farthest_ends: 2, judge: primary, sharing: [equal], min_pf: [1], samples: 16, load_scale: 0.5,
                 profile: 'builtin:synthetic', hours: 576}
            """);

        EnvelopeRow row = Assert.Single(await results.RowsAsync(EnvelopeAnalysis.Table));

        Assert.True(row is { TotalKw: > 0, Exact: false, Proven: "", Hour: not null, BalancedEquivalent: false }, row.Summary);
        Assert.All(
            await results.RowsAsync(EnvelopeAnalysis.SiteTable),
            site => Assert.True(feeder.Layout.Buses[feeder.Layout.FindBus(site.Bus)].IsPrimary));
    }
}
