using RadialOpf.Core;
using RadialOpf.Studies.Planning;
using RadialOpf.Testing;

namespace RadialOpf.Studies.Tests.Planning;

public sealed class StudyFileTests : IDisposable
{
    private readonly InProcessStudy study = new();

    public void Dispose() => study.Dispose();

    [Theory]
    [InlineData("{kind: monte-karlo}", "Did you mean 'monte-carlo'?")]
    [InlineData("{kind: monte-carlo, sample: 10}", "Did you mean 'samples'?")]
    [InlineData("{kind: monte-carlo}", "'samples' is missing")]
    [InlineData("{kind: monte-carlo, samples: 1e12}", "Give 1 to 1,000,000,000")]
    [InlineData("{kind: monte-carlo, samples: 1.5}", "whole number")]
    [InlineData("{kind: monte-carlo, samples: 9, load: {uniform: [2, 1]}}", "low <= high")]
    [InlineData("{kind: monte-carlo, samples: 9, load: {uniform: [0,5, 1,5]}}", "[low, high]")]
    [InlineData("{kind: monte-carlo, samples: 9, pv: {beta: [1, 1], normal: [1, 1]}}", "exactly one")]
    [InlineData("{kind: monte-carlo, samples: 9, pv: {beta: [1, 1], correlation: 2}}", "correlation")]
    [InlineData("{kind: dg-scaling, pv_scales: {from: 0, to: 1, step: 0}}", "step above zero")]
    [InlineData("{kind: dg-scaling, pv_scales: {from: 0, to: 1000, step: 1e-9}}", "1 to 10,000 values")]
    [InlineData("{kind: dg-scaling, load_scales: [.nan]}", "finite number")]
    [InlineData("{kind: dg-scaling, v_min_pu: 1.1, v_max_pu: 0.9}", "below v_max_pu")]
    public async Task A_bad_analysis_is_refused_with_its_line(string analysis, string cause)
    {
        InputException error = await Assert.ThrowsAsync<InputException>(
            () => study.PlanAsync($"feeders: [builtin:sce47]\nanalyses:\n  - {analysis}"));
        Assert.Equal(3, error.Line);
        Assert.EndsWith("study.yaml", error.File, StringComparison.Ordinal);
        Assert.Contains(cause, error.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("[]", "no feeders")]
    [InlineData("[missing/*.m]", "No file matches")]
    [InlineData("[*.m]", "quote")]
    [InlineData("[builtin:sce47, builtin:sce47]", "Two feeders are named")]
    [InlineData("[{synthetic: {count: 60000, buses: 10}}]", "limit of 50,000 feeders")]
    [InlineData("[{synthetic: {buses: 300000}}]", "200,000 buses")]
    [InlineData("[{synthetic: {count: 101, buses: 5}}]", "the limit is 100,000,000,000")]
    public async Task A_bad_fleet_is_refused(string feeders, string cause)
    {
        string yaml = $"feeders: {feeders}\nanalyses: [{{kind: monte-carlo, samples: 1e9}}]";
        Assert.Contains(
            cause, (await Assert.ThrowsAsync<InputException>(() => study.PlanAsync(yaml))).Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Feeders_that_share_a_name_go_by_their_paths_and_repeated_kinds_are_numbered()
    {
        study.AddFeeder("north/f.json", OneLine.With(1, 1));
        study.AddFeeder("south/f.json", OneLine.With(2, 1));
        StudyPlan plan = await study.PlanAsync("""
            feeders:
              - {path: "**/f.json", tags: {substation: 007}}
              - {path: builtin:sce47, name: mine}
            analyses: [{kind: c1-margin}, {kind: c1-margin, v_min_pu: 0.95}]
            """);
        Assert.Equal(["north/f.json", "south/f.json", "mine"], plan.Study.Feeders.Select(feeder => feeder.Name));
        Assert.Equal("007", plan.Study.Feeders[1].Tags["substation"]);
        Assert.Equal(["c1-margin", "c1-margin-2"], plan.Study.Analyses.Select(entry => entry.Name));
    }

    [Fact]
    public void A_newer_version_is_refused() =>
        Assert.Contains(
            "upgrade", Assert.Throws<InputException>(() => StudyFile.Parse("version: 2")).Message, StringComparison.Ordinal);

    [Fact]
    public void Aliases_cannot_blow_a_small_file_up()
    {
        string yaml = "a0: &a0 [x, x]\n" + string.Concat(
            Enumerable.Range(1, 40).Select(i => $"a{i}: &a{i} [*a{i - 1}, *a{i - 1}]\n"));
        Assert.Contains("values", Assert.Throws<InputException>(() => StudyFile.Parse(yaml)).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Mutated_studies_are_read_or_refused() => MutationFuzzer.Run(
        File.ReadAllText(Repository.PathOf("examples/utility-study.yaml")),
        yaml => StudyRequest.ValidateAnalyses(StudyFile.Parse(yaml).Analyses), 1500, "&a ", "*a", "? ", "!!str ", "---", "|",
        "normal", "1e30");
}
