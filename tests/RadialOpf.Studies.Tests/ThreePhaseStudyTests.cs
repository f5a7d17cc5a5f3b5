using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Formats;
using RadialOpf.Studies.Analyses.DgScaling;
using RadialOpf.Studies.Analyses.MonteCarlo;
using RadialOpf.Studies.Results;
using RadialOpf.Testing;

namespace RadialOpf.Studies.Tests;

/// <summary>A study stores an OpenDSS feeder as one document, and its analyses see the phases and the controls.</summary>
public sealed class ThreePhaseStudyTests : IDisposable
{
    private static readonly string Orchard = Repository.PathOf("examples/feeders/orchard/Master.dss");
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
}
