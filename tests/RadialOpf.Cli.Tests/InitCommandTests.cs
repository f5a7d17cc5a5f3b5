using RadialOpf.Testing;

namespace RadialOpf.Cli.Tests;

public class InitCommandTests
{
    [Fact]
    public async Task The_starter_study_runs_and_is_never_overwritten()
    {
        using var folder = new TempFolder();
        Assert.Equal(0, (await Cli.RunAsync("init", folder.Root)).ExitCode);
        CommandResult run = await Cli.RunAsync("run", folder.PathOf("study.yaml"), "--out", folder.PathOf("out"), "--json");
        Assert.Equal((0, 4), (run.ExitCode, run.Json.GetProperty("feeders").GetInt32()));
        Assert.True(File.Exists(folder.PathOf("schemas/study.schema.json")));

        folder.Write("study.yaml", "mine");
        (await Cli.RunAsync("init", folder.Root)).AssertRefused("replaces nothing");
        Assert.Equal("mine", await File.ReadAllTextAsync(folder.PathOf("study.yaml")));
    }
}
