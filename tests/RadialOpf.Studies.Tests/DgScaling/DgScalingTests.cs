using RadialOpf.Core.Exactness;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Formats;
using RadialOpf.Studies.Analyses.C1Margin;
using RadialOpf.Studies.Analyses.DgScaling;
using RadialOpf.Studies.Results;

namespace RadialOpf.Studies.Tests.DgScaling;

public sealed class DgScalingTests : IDisposable
{
    private const string Sweep = """
        feeders: [f.json]
        analyses: [{kind: dg-scaling, pv_scales: {from: 0.5, to: 10, step: 0.5}, load_scales: [1, 0.2]}]
        """;

    private readonly InProcessStudy study = new();

    public void Dispose() => study.Dispose();

    [Theory]
    [InlineData(null, 1.05, Limit.Overvoltage, "a")]
    [InlineData(100.0, 1.034641016, Limit.Thermal, "s-a")]
    public async Task The_first_limit_lies_between_grid_points_where_the_closed_form_puts_it(
        double? ratingA, double vPu, Limit limit, string at)
    {
        study.AddFeeder("f.json", OneLine.With(loadKw: 1000, pvKw: 1000, ratingA));
        ResultFolder results = await study.RunAsync(Sweep);
        DgLimitRow[] byLoad = await results.RowsAsync(DgScalingAnalysis.LimitsByLoad);
        Assert.All(byLoad, row => Assert.Equal(OneLine.InjectionKw(vPu) / 1000 + row.LoadScale, row.PvScale!.Value, 2e-6));
        DgLimitRow first = Assert.Single(await results.RowsAsync(DgScalingAnalysis.FirstLimit));
        Assert.Equal((0.2, limit, at, ""), (first.LoadScale, first.Limit, first.At, first.ViolationsWithoutPv));
    }

    [Fact]
    public async Task An_undervoltage_that_pv_cures_is_reported_but_is_no_crossing()
    {
        study.AddFeeder("f.json", OneLine.With(loadKw: 4000, pvKw: 1000));
        DgLimitRow peak = (await (await study.RunAsync(Sweep)).RowsAsync(DgScalingAnalysis.LimitsByLoad))[1];
        Assert.Equal((Limit.Overvoltage, "undervoltage"), (peak.Limit, peak.ViolationsWithoutPv));
        Assert.Equal(OneLine.InjectionKw(1.05) + 4000, peak.PvKw!.Value, 0.002);
    }

    [Theory]
    [InlineData(-3000, Limit.Overvoltage)]
    [InlineData(20_000, Limit.Collapse)]
    public async Task A_feeder_in_trouble_before_any_pv_has_no_room(double loadKw, Limit limit)
    {
        study.AddFeeder("f.json", OneLine.With(loadKw, pvKw: 1000));
        DgLimitRow peak = (await (await study.RunAsync(Sweep)).RowsAsync(DgScalingAnalysis.LimitsByLoad))[1];
        Assert.Equal(limit, peak.Limit);
        Assert.InRange(peak.PvScale!.Value, 0, 1e-5);
    }

    [Fact]
    public async Task Each_row_equals_a_single_flow_and_check()
    {
        ResultFolder results = await study.RunAsync("""
            feeders: [builtin:sce56]
            analyses:
              - {kind: dg-scaling, pv_scales: {from: 0, to: 2, step: 0.1}, load_scales: [0.3, 1, 9]}
              - kind: c1-margin
            """);
        BalancedFeeder feeder = FeederFile.Read("builtin:sce56").ToBalanced();
        DgScalingRow[] rows = await results.RowsAsync(DgScalingAnalysis.Table);
        Assert.Equal(63, rows.Length);
        Assert.Contains(rows, row => row is { PvScale: 0.3, Converged: false, Violations: "collapse" });
        Assert.Contains(rows, row => row.C1Holds == false);
        foreach (DgScalingRow row in rows)
        {
            var scales = new Scales { Load = row.LoadScale, Pv = row.PvScale };
            FlowResult flow = FlowSolver.Solve(feeder, scales);
            Assert.Equal(flow.VMinPu, row.VMinPu, 1e-7);
            Assert.Equal(flow.VMaxPu, row.VMaxPu, 1e-7);
            Assert.Equal(flow.LossKw, row.LossKw, 1e-3);
            Assert.Equal(Math.Max(0, -flow.SourceKw), row.ReverseKw, 1e-3);
            Assert.Equal(flow.Buses.MaxBy(bus => bus.VPu)?.Bus, row.VMaxAt);
            Assert.Equal(ExactnessCheck.Run(feeder, scales: scales).C1Holds, row.C1Holds);
        }
        C1MarginRow c1 = Assert.Single(await results.RowsAsync(C1MarginAnalysis.Table, "c1-margin"));
        Assert.Equal((true, ExactnessCheck.Run(feeder).C1Margin), (c1.C1Holds, c1.C1Margin));
        Assert.InRange(c1.LinearVPu - FlowSolver.Solve(feeder).VMaxPu, 0, 0.01);
    }
}
