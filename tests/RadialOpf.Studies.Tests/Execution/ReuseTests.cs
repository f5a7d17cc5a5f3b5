using RadialOpf.Studies.Analyses.MonteCarlo;
using RadialOpf.Studies.Execution;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;

namespace RadialOpf.Studies.Tests.Execution;

public sealed class ReuseTests : IDisposable
{
    // Two feeders, each with one unit of C1 and three of Monte-Carlo.
    private const string Fleet = """
        feeders: ["feeders/*.json"]
        analyses:
          - kind: c1-margin
          - {kind: monte-carlo, samples: 140000, pv: {uniform: [0, 1]}, keep_samples: true}
        """;

    private readonly InProcessStudy study = new();

    public ReuseTests()
    {
        study.AddFeeder("feeders/a.json", OneLine.With(100, 4000) with { Name = "a" });
        study.AddFeeder("feeders/b.json", OneLine.With(200, 4000) with { Name = "b" });
    }

    public void Dispose() => study.Dispose();

    [Fact]
    public async Task A_rerun_computes_only_what_changed()
    {
        string first = (await study.RunAsync(Fleet)).Manifest.Digest;
        Assert.Equal(8, study.UnitsComputed);
        Assert.Equal(first, (await study.RunAsync("name: renamed\n" + Fleet)).Manifest.Digest);
        Assert.Equal(0, study.UnitsComputed);
        study.AddFeeder("feeders/b.json", OneLine.With(201, 4000) with { Name = "b" });
        Assert.NotEqual(first, (await study.RunAsync(Fleet)).Manifest.Digest);
        Assert.Equal(4, study.UnitsComputed);
    }

    [Theory]
    [InlineData("units/1", 7)]
    [InlineData("page-0", 3)]
    [InlineData("merged", 3)]
    public async Task A_truncated_blob_is_made_again(string blob, int unitsComputed)
    {
        using var undisturbed = new InProcessStudy();
        string expected =
            (await undisturbed.RunAsync(Fleet.Replace("feeders/", study.Folder.PathOf("feeders/"), StringComparison.Ordinal)))
                .Manifest.Digest;
        StudyPlan plan = await study.PlanAsync(Fleet);
        if (blob.StartsWith("units", StringComparison.Ordinal))
            await Task.WhenAll(study.ExecuteAsync(plan, new WorkItem(1, 0)), study.ExecuteAsync(plan, new WorkItem(1, 1)));
        else
            await study.RunAsync(Fleet);
        using (FileStream file = File.Open(study.Folder.PathOf($"out/store/work/{plan.JobAt(1).Key}/{blob}"), FileMode.Open))
            file.SetLength(file.Length / 2);
        Assert.Equal(expected, (await study.RunAsync(Fleet)).Manifest.Digest);
        Assert.Equal(unitsComputed, study.UnitsComputed);
    }

    [Fact]
    public async Task A_broken_feeder_is_reported_and_the_rest_finish()
    {
        study.Folder.Write("feeders/broken.json", """{"base_kv": 12, "sorce": {"bus": "s"}}""");
        ResultFolder results = await study.RunAsync(Fleet);
        StudyFailure failure = Assert.Single(results.Manifest.Failures);
        Assert.False(results.Manifest.Complete);
        Assert.StartsWith("feeders/broken.json, line 1: Unknown key 'sorce'", failure.Message, StringComparison.Ordinal);
        Assert.Equal(2, (await results.RowsAsync(MonteCarloAnalysis.Table, "monte-carlo")).Length);
        Assert.Equal(
            failure, Assert.Single(await results.ReadAsync("failures").SelectMany(StudyTables.Failures.ToRows).ToListAsync()));
    }
}
