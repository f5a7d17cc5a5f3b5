using System.Text.Json;
using RadialOpf.Testing;

namespace RadialOpf.Cli.Tests;

public sealed class RunCommandTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [LongFact]
    public async Task After_ctrl_c_and_kill_9_the_same_command_carries_on_to_the_same_digest()
    {
        string study = folder.Write("study.yaml", """
            feeders: [{synthetic: {count: 16, buses: 300}}]
            analyses: [{kind: monte-carlo, samples: 100000, load: {uniform: [0.5, 1.5]}}]
            """);
        string[] command = ["run", study, "--out", folder.PathOf("out"), "--threads", "1", "--json"];
        string work = folder.PathOf("out/store/work");
        int Merged() => Directory.Exists(work) ? Directory.GetFiles(work, "merged", SearchOption.AllDirectories).Length : 0;

        using (var first = new RadialOpfProcess(command))
        {
            await Eventually.HoldsAsync(() => Merged() > 0, "a job is done");
            (await Cli.RunAsync(command)).AssertRefused("another run");
            // A shell ignores SIGINT in what it starts in the background; SIGTERM takes the same path.
            first.Signal("TERM");
            CommandResult stopped = await first.WaitAsync();
            Assert.Equal(1, stopped.ExitCode);
            Assert.Contains("run the same command again", stopped.Error, StringComparison.Ordinal);
        }
        (await Cli.RunAsync("replay", folder.PathOf("out"), "--feeder", "x", "--sample", "0")).AssertRefused("has not finished");
        int before = Merged();
        using (var second = new RadialOpfProcess(command))
        {
            await Eventually.HoldsAsync(() => Merged() > before, "another job is done");
            second.Kill();
        }
        int kept = Merged();
        Assert.InRange(kept, 2, 15);

        JsonElement resumed = (await Cli.RunAsync(command)).Json;
        JsonElement undisturbed = (await Cli.RunAsync("run", study, "--out", folder.PathOf("fresh"), "--threads", "4", "--json"))
            .Json;
        Assert.Equal(undisturbed.GetProperty("digest").GetString(), resumed.GetProperty("digest").GetString());
        Assert.Equal(
            (kept, 16 - kept),
            (resumed.GetProperty("units_reused").GetInt32(), resumed.GetProperty("units_computed").GetInt32()));
        Assert.Equal((1_600_000, 0), (resumed.GetProperty("scenarios").GetInt32(), resumed.GetProperty("failed").GetInt32()));
    }

    [Fact]
    public async Task A_broken_feeder_makes_the_study_incomplete_and_the_others_are_summarised_and_replay()
    {
        folder.Write("broken.json", """{"base_kv": 0, "source": {"bus": "s"}}""");
        string study = folder.Write("study.yaml", """
            feeders: [broken.json, builtin:sce56]
            analyses:
              - {kind: dg-scaling, load_scales: 0.3, v_max_pu: 1.05}
              - {kind: monte-carlo, samples: 1000, load: {fixed: 0.3}, pv: {uniform: [0, 1]}, v_max_pu: 1.05}
            """);
        CommandResult run = await Cli.RunAsync("run", study, "--out", folder.PathOf("out"));
        Assert.Equal(1, run.ExitCode);
        Assert.Contains("broken.json: The feeder: base_kv is 0", run.Error, StringComparison.Ordinal);
        Assert.Contains("INCOMPLETE", run.Output, StringComparison.Ordinal);
        Assert.Matches(@"sce56 +0\.\d\dx .* overvoltage +45", run.Output);
        Assert.Matches(@"sce56 +\d+\.?\d*% .* overvoltage", run.Output);

        JsonElement replay = (await Cli.RunAsync("replay", folder.PathOf("out"), "--feeder", "sce56", "--sample", "17", "--json"))
            .Json;
        string pvScale = replay.GetProperty("devices").EnumerateArray().Single(
            device => device.GetProperty("kind").GetString() == "pv")
            .GetProperty("multiplier").GetRawText();
        JsonElement flow = (await Cli.RunAsync("flow", "builtin:sce56", "--load-scale", "0.3", "--pv-scale", pvScale, "--json"))
            .Json;
        Assert.Equal(flow.GetProperty("v_max_pu").GetDouble(), replay.GetProperty("v_max_pu").GetDouble(), 1e-8);
        (await Cli.RunAsync("replay", folder.PathOf("out"), "--feeder", "sce56", "--sample", "1000")).AssertRefused("0 to 999");
    }

    [Fact]
    public async Task A_bad_study_writes_nothing()
    {
        string study = folder.Write("study.yaml", "feeders: [builtin:sce56]\nanalysis: []");
        (await Cli.RunAsync("run", study, "--out", folder.PathOf("out"))).AssertRefused(
            "study.yaml, line 2", "Did you mean 'analyses'?");
        Assert.False(Directory.Exists(folder.PathOf("out")));
    }
}
