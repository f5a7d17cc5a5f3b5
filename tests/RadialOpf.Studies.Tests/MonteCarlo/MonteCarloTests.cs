using MathNet.Numerics.Statistics;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Studies.Analyses.MonteCarlo;
using RadialOpf.Studies.Results;

namespace RadialOpf.Studies.Tests.MonteCarlo;

public sealed class MonteCarloTests : IDisposable
{
    private readonly InProcessStudy study = new();

    public void Dispose() => study.Dispose();

    [Fact]
    public async Task Risks_and_quantiles_match_the_closed_form_of_one_line()
    {
        study.AddFeeder("f.json", OneLine.With(loadKw: 1000, pvKw: 5000, ratingA: 200));
        ResultFolder results = await study.RunAsync("""
            feeders: [f.json]
            analyses: [{kind: monte-carlo, samples: 200000, pv: {uniform: [0, 1]}, confidence: 0.9999}]
            """);
        MonteCarloRow risk = Assert.Single(await results.RowsAsync(MonteCarloAnalysis.Table));
        static double ShareAbove(double injectionKw) => 1 - (injectionKw + 1000) / 5000;
        double ratedVPu = 1 + Math.Sqrt(3) * 200 * 2 / 10_000;
        Assert.InRange(ShareAbove(OneLine.InjectionKw(1.05)), risk.POvervoltageLow, risk.POvervoltageHigh);
        Assert.InRange(ShareAbove(OneLine.InjectionKw(ratedVPu)), risk.PThermalLow!.Value, risk.PThermalHigh!.Value);
        Assert.InRange(ShareAbove(0), risk.PReverseFlowLow, risk.PReverseFlowHigh);
        Assert.Equal((risk.POvervoltage, 0, 0), (risk.PViolation, risk.PUndervoltage, risk.Diverged));
        // Linear DistFlow is off by (V − 1)², which is largest at the ceiling among feasible points.
        Assert.Equal(0.05 * 0.05, risk.ModificationGap!.Value, 1e-6);
        QuantileRow upper = (await results.RowsAsync(MonteCarloAnalysis.QuantileTable)).Single(row => row.Quantile == 0.75);
        Assert.Equal(OneLine.VoltagePu(2750), upper.VMaxPu, 3e-4);
        Assert.Equal(OneLine.LossKw(2750), upper.LossKw, 2.0);
    }

    [Fact]
    public async Task Statistics_merged_over_slices_equal_those_of_the_kept_samples_and_skip_the_diverged()
    {
        // The line collapses beyond 12,500 kW, and the samples fill neither their last unit nor their last batch.
        const int Samples = 140_003;
        study.AddFeeder("f.json", OneLine.With(loadKw: 10_000, pvKw: 0));
        ResultFolder results = await study.RunAsync($$$"""
            feeders: [f.json]
            analyses: [{kind: monte-carlo, samples: {{{Samples}}}, load: {uniform: [0, 1.3]}, keep_samples: true, worst: 3}]
            """);
        SampleRow[] all = await results.RowsAsync(MonteCarloAnalysis.SampleTable);
        SampleRow[] solved = [.. all.Where(sample => sample.Converged)];
        MonteCarloRow risk = Assert.Single(await results.RowsAsync(MonteCarloAnalysis.Table));
        Assert.Equal(3, study.UnitsComputed);
        Assert.Equal(Enumerable.Range(0, Samples).Select(index => (long)index), all.Select(sample => sample.Sample));
        Assert.Equal(Samples - solved.Length, risk.Diverged);
        Assert.Equal(0.5 / 13, (double)risk.Diverged / Samples, 0.002);
        Assert.Equal(all.Count(sample => !sample.Converged || sample.VMinPu < 0.95) / (double)Samples, risk.PViolation);
        Assert.Equal(solved.Average(sample => sample.LossKw), risk.MeanLossKw, 1e-7);
        Assert.Null(risk.PThermal);

        double[] voltages = [.. solved.Select(sample => sample.VMinPu)];
        BusStatisticsRow bus = (await results.RowsAsync(MonteCarloAnalysis.BusTable)).Single(row => row.Bus == "a");
        Assert.Equal(voltages.Mean(), bus.VMeanPu, 1e-12);
        Assert.Equal(voltages.StandardDeviation(), bus.VStdPu, 1e-12);
        Assert.Equal((voltages.Min(), voltages.Max(), risk.PUndervoltage), (bus.VMinPu, bus.VMaxPu, bus.PUndervoltage));

        WorstSampleRow[] worst = await results.RowsAsync(MonteCarloAnalysis.WorstTable);
        IEnumerable<long> Listed(WorstBy by) => worst.Where(row => row.By == by).Select(row => row.Sample);
        Assert.Equal(
            solved.OrderBy(sample => sample.VMinPu).Take(3).Select(sample => sample.Sample), Listed(WorstBy.LowestVoltage));
        Assert.Equal(all.Where(sample => !sample.Converged).Take(3).Select(sample => sample.Sample), Listed(WorstBy.Diverged));
    }

    [Fact]
    public async Task Each_worst_sample_replays_alone_to_the_same_bits()
    {
        ResultFolder results = await study.RunAsync("""
            seed: 5
            feeders: [builtin:sce47]
            analyses: [{kind: monte-carlo, samples: 5000, load: {normal: [1, 0.2], correlation: 0.5}, pv: {beta: [2, 2]}, cap_scale: 0.5}]
            """);
        var settings = (MonteCarloAnalysis)results.Manifest.Analyses[0].Settings;
        Feeder feeder = await results.ReadFeederAsync("sce47");
        WorstSampleRow[] worst = await results.RowsAsync(MonteCarloAnalysis.WorstTable);
        Assert.Equal(30, worst.Length);
        foreach (WorstSampleRow row in worst)
        {
            FlowResult flow = settings.Replay(feeder, "sce47", 5, row.Sample).Flow;
            Assert.Equal(
                row.Value, row.By == WorstBy.Loss ? flow.LossKw : row.By == WorstBy.LowestVoltage ? flow.VMinPu : flow.VMaxPu);
        }
    }
}
