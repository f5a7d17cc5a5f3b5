using RadialOpf.Core.Hosting;
using RadialOpf.Core.Profiles;
using RadialOpf.Core.TimeSeries;
using RadialOpf.Formats;
using RadialOpf.Studies.Analyses.Hosting;
using RadialOpf.Studies.Analyses.TimeSeries;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;
using RadialOpf.Testing;

namespace RadialOpf.Studies.Tests;

public sealed class TimeStudyTests : IDisposable
{
    private static readonly string Clouds = Repository.PathOf("tests/RadialOpf.Cli.Tests/TimeSeries/Cases/cloud-delays.dss");
    private readonly InProcessStudy study = new();

    public void Dispose() => study.Dispose();

    [Fact]
    public async Task A_time_series_in_many_slices_is_the_run_on_one_thread()
    {
        string yaml = $$"""
            feeders: ['{{Clouds}}']
            analyses: [{kind: time-series, step: 1s, steps: 800000, points: 500, v_max_pu: 1.04}]
            """;
        Assert.True((await study.PlanAsync(yaml)).Slices > 1);

        ResultFolder results = await study.RunAsync(yaml);

        TimeSeriesResult whole = TimeSeriesRun.Solve(
            new TimeSeriesProblem(
                FeederFile.Read(Clouds), new() { StepSeconds = 1, Steps = 800_000, Points = 500, VMaxPu = 1.04 }));
        Assert.Equal(TimeSeriesRow.Of(false, whole.Totals, whole.Warnings),
            Assert.Single(await results.RowsAsync(TimeSeriesAnalysis.Table)));
        Assert.Equal(whole.Series.Select(point => point.SourceKw),
            (await results.RowsAsync(TimeSeriesAnalysis.StepTable)).Select(row => row.SourceKw));
        Assert.Equal(whole.Violations.Select(each => (each.At, each.Hours)),
            (await results.RowsAsync(TimeSeriesAnalysis.ViolationTable)).Select(row => (row.At, row.Hours)));
    }

    [Fact]
    public async Task A_proposed_project_is_tried_on_its_own_feeder_only()
    {
        ResultFolder results = await study.RunAsync("""
            feeders: [builtin:sce47, builtin:sce56]
            analyses: [{kind: time-series, profile: builtin:synthetic, steps: 48, feeder: sce56, bus: 19, kw: 100, project_kind: load}]
            """);

        TimeSeriesRow[] rows = await results.RowsAsync(TimeSeriesAnalysis.Table);
        Assert.Equal([false, false, true], rows.Select(row => row.WithProject));
        Assert.Equal(4800, rows[2].SourceKwh - rows[2].LossKwh - (rows[1].SourceKwh - rows[1].LossKwh), 0.01);
    }

    [Theory]
    [InlineData("profile: 'scada/{name}.csv'")]
    [InlineData("profile: {path: wide.csv, column: '{name}'}")]
    [InlineData("profile: wide.csv, profile_column: '{name} pu'")]
    public async Task Each_feeder_follows_its_own_profile_and_only_a_changed_one_is_computed_again(string keys)
    {
        void WriteYears(double north)
        {
            static string Year(string header, string row) => string.Join('\n', Enumerable.Repeat(row, 8760).Prepend(header));
            study.Folder.Write("scada/north.csv", Year("load,pv", $"{north},0"));
            study.Folder.Write("scada/south.csv", Year("load,pv", "0.9,0"));
            study.Folder.Write("wide.csv", Year("north pu,south pu,pv", $"{north},0.9,0"));
        }
        foreach (string name in new[] { "north", "south", "west" })
            study.AddFeeder($"models/{name}.json", RandomFeeders.Paper(5) with { Name = name });
        string yaml = $$"""
            feeders: [{path: models, {{keys}}}]
            analyses: [{kind: hosting, direction: load, profile: builtin:synthetic, hours: binding}]
            """;
        WriteYears(0.3);
        await study.RunAsync(yaml);
        WriteYears(0.2);

        ResultFolder results = await study.RunAsync(yaml);

        double[] Snapshot(double load) => [.. HostingCapacity.Solve(
            FeederFile.Read(study.Folder.PathOf("models/north.json")),
            new() { Direction = HostingDirection.Load, Scales = new() { Load = load, Pv = 0 } })
                .Buses.Select(bus => bus.Minimum.Kw)];
        Assert.Equal(
            [.. Snapshot(0.2), .. Snapshot(0.9)], (await results.RowsAsync(HostingAnalysis.Table)).Select(row => row.HostingKw));
        Assert.Equal(1, study.UnitsComputed);
        Assert.Contains("west", Assert.Single(results.Manifest.Failures).Feeder);
    }

    [Fact]
    public async Task A_feeders_name_is_never_a_way_out_of_its_folder()
    {
        study.AddFeeder("odd.json", RandomFeeders.Paper(5) with { Name = "../secret" });
        study.Folder.Write("secret.csv", string.Join('\n', SyntheticProfile.Year.Load.Select(load => $"{load}").Prepend("load")));

        StudyPlan plan =
            await study.PlanAsync("feeders: [{path: odd.json, profile: 'scada/{name}.csv'}]\nanalyses: [{kind: hosting}]");

        Assert.Contains("cannot be a part of a path", Assert.Single(plan.Study.Feeders).Error);
    }
}
