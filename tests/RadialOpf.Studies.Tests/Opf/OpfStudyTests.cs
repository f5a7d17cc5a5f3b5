using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf;
using RadialOpf.Core.Opf.Envelope;
using RadialOpf.Formats;
using RadialOpf.Studies.Analyses.DgScaling;
using RadialOpf.Studies.Analyses.Envelope;
using RadialOpf.Studies.Analyses.MonteCarlo;
using RadialOpf.Studies.Analyses.Opf;
using RadialOpf.Studies.Results;

namespace RadialOpf.Studies.Tests.Opf;

public sealed class OpfStudyTests : IDisposable
{
    private readonly InProcessStudy study = new();

    public void Dispose() => study.Dispose();

    [Fact]
    public async Task The_opf_analysis_gives_the_reference_optimum_and_what_it_saves()
    {
        ResultFolder results = await RunAsync("{kind: opf, load_scales: [1, 9], prices: true}");

        OpfRow[] rows = await results.RowsAsync(OpfAnalysis.Table);
        OpfSummaryRow summary = Assert.Single(await results.RowsAsync(OpfAnalysis.SummaryTable));
        Assert.Equal([OpfStatus.Optimal, OpfStatus.Infeasible], rows.Select(row => row.Status));
        Assert.Equal(126.654 - 23.731, rows[0].LossSavedKw!.Value, 0.005);
        Assert.Equal((0.5, 1), (summary.ShareCertified, summary.Infeasible));
        Assert.Equal(
            [rows[0].LossSavedKw!.Value, rows[0].CurtailedKw!.Value], [summary.MeanLossSavedKw, summary.MeanCurtailedKw]);
        Assert.Equal((5, 56),
            ((await results.RowsAsync(OpfAnalysis.DeviceTable)).Length, (await results.RowsAsync(OpfAnalysis.BusTable)).Length));
    }

    [Fact]
    public async Task Control_adds_the_optimum_at_each_pv_scale_and_leaves_the_plain_flows_alone()
    {
        const string Grid = "kind: dg-scaling, load_scales: [0.2, 1], pv_scales: [0, 1, 2], v_max_pu: 1.01";
        ResultFolder results = await RunAsync($"{{{Grid}, control: opf}}, {{{Grid}, name: plain}}");

        ControlledRow[] rows = await results.RowsAsync(DgScalingAnalysis.OpfTable);
        DgScalingRow[] flows = await results.RowsAsync(DgScalingAnalysis.Table);
        Assert.Equal(await results.RowsAsync(DgScalingAnalysis.Table, "plain"), flows);
        Assert.Equal(
            flows.Select(row => (row.LoadScale, row.PvScale)), rows.Select(row => (row.LoadScale!.Value, row.PvScale!.Value)));
        Assert.Equal(-3873.199, rows[1].ObjectiveKw!.Value, 0.005);
        Assert.Equal(-3960.8, rows[1].SocpBoundKw!.Value, 0.005);
        Assert.True(rows[1] is { Exact: true, SafeUncontrolled: false, CurtailedKw: > 100, VMaxPu: <= 1.01 });
    }

    [Fact]
    public async Task Control_solves_the_same_samples_as_the_plain_flows_across_slices()
    {
        ResultFolder results = await RunAsync(
            "{kind: monte-carlo, samples: 2100, load: {uniform: [0.5, 1.5]}, pv: {uniform: [0, 1]}, keep_samples: true, " +
            "control: opf, opf: {objective: loss}}");

        ControlledRow[] rows = await results.RowsAsync(MonteCarloAnalysis.OpfSampleTable);
        SampleRow[] flows = await results.RowsAsync(MonteCarloAnalysis.SampleTable);
        OpfSummaryRow summary = Assert.Single(await results.RowsAsync(MonteCarloAnalysis.OpfSummary));
        Assert.Equal(flows.Select(row => row.Sample), rows.Select(row => row.Scenario));
        Assert.All(flows.Zip(rows), pair =>
            Assert.Equal(pair.First.LossKw, pair.Second.LossKw!.Value + pair.Second.LossSavedKw!.Value, 1e-3));
        Assert.All(rows, row => Assert.True(row.LossSavedKw > 0 && row.CurtailedKw >= 0 && row.CurtailedKw <= row.PvKw));
        Assert.Equal((2100, 1), (summary.Scenarios, summary.ShareCertified));
        Assert.Equal(rows.Average(row => row.CurtailedKw!.Value), summary.MeanCurtailedKw, 1e-6);
    }

    [Fact]
    public async Task The_envelope_analysis_gives_each_way_of_sharing_with_and_without_reactive_power()
    {
        study.Folder.Write("sites.csv", "feeder,bus,max_kw\nsce56,19,\n,30,900\nother,1,\n");
        ResultFolder results = await RunAsync(
            "{kind: envelope, sites_file: sites.csv, pv_scale: 0}, {kind: envelope, name: listed, sites: [19, {bus: 30, " +
            "max_kw: 900}], pv_scale: 0}, " +
            "{kind: envelope, name: ends, farthest_ends: 2, sharing: [equal], min_pf: 1}");
        var options = new EnvelopeOptions { Sites = [new("19", null, 1), new("30", 900, 2)], Scales = new() { Pv = 0 } };

        EnvelopeRow[] rows = await results.RowsAsync(EnvelopeAnalysis.Table);
        Assert.Equal([(Sharing.Total, 1), (Sharing.Total, 0.9), (Sharing.Equal, 1), (Sharing.Equal, 0.9)],
            rows.Select(row => (row.Sharing, row.MinPf)));
        Assert.Equal(JointCapacity.Find((BalancedFeeder)FeederFile.Read("builtin:sce56"), options).TotalKw, rows[0].TotalKw);
        Assert.True(rows[1].TotalKw > rows[0].TotalKw && rows[0].TotalKw > rows[2].TotalKw);
        Assert.Equal(rows, await results.RowsAsync(EnvelopeAnalysis.Table, "listed"));
        Assert.Equal(["40", "19"], (await results.RowsAsync(EnvelopeAnalysis.SiteTable, "ends")).Select(site => site.Bus));
        var summary = await results.Manifest.Analyses[0].Settings.SummariseAsync(new AnalysisResults(results, "envelope"));
        Assert.Contains("row 4 names 'other'", summary[0].Headline, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("{kind: dg-scaling, opf: {model: socp}}", "control: opf")]
    [InlineData("{kind: monte-carlo, samples: 1e8, control: opf}", "the limit with control")]
    [InlineData("{kind: opf, v_min_pu: 1.1, v_max_pu: 1}", "above the ceiling")]
    [InlineData("{kind: envelope}", "exactly one of")]
    [InlineData("{kind: envelope, sites: [a, {bus: b, max_kw: -1}]}", "row 2")]
    public async Task Bad_settings_are_refused_before_any_work(string analysis, string message) =>
        Assert.Contains(
            message, (await Assert.ThrowsAsync<InputException>(() => RunAsync(analysis))).Message, StringComparison.Ordinal);

    private Task<ResultFolder> RunAsync(string analyses) =>
        study.RunAsync($"version: 1\nfeeders: [builtin:sce56]\nanalyses: [{analyses}]");
}
