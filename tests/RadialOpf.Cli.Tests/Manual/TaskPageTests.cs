using System.Text.RegularExpressions;
using RadialOpf.Server.Startup;
using RadialOpf.Testing;

namespace RadialOpf.Cli.Tests.Manual;

/// <summary>
/// Runs the commands of the manual's tasks beside a copy of the examples. What a page shows must be printed, in its order; spaces
/// do not count, and "..." stands for anything.
/// </summary>
public sealed class TaskPageTests
{
    private const string Server = "http://127.0.0.1:8080";

    [LongTheory]
    [InlineData("publish-a-map")]
    [InlineData("screen-an-application")]
    [InlineData("why-is-my-capacity-zero")]
    [InlineData("run-overnight")]
    public async Task A_task_prints_what_its_page_shows(string page)
    {
        string text = File.ReadAllText(Repository.PathOf($"docs/tasks/{page}.md")).ReplaceLineEndings("\n");
        using var folder = new TempFolder();
        foreach (string file in Directory.GetFiles(Repository.PathOf("examples/town"), "*", SearchOption.AllDirectories))
            folder.Write(Path.GetRelativePath(Repository.Root, file), File.ReadAllBytes(file));
        await using RadialOpfServer? server = !text.Contains(Server, StringComparison.Ordinal) ? null
            : await RadialOpfServer.StartAsync(
                new ServerSettings { Storage = folder.PathOf("storage"), Urls = "http://127.0.0.1:0" });
        MatchCollection steps =
            Regex.Matches(text.Replace("\\\n", "", StringComparison.Ordinal), @"(?m)^\$ radialopf (.*)\n((?:(?!\$ |```).*\n)*)");
        string study = "";

        Assert.NotEmpty(steps);
        foreach (Match step in steps)
        {
            using var process = new RadialOpfProcess(
                Regex.Matches(step.Groups[1].Value, "'([^']*)'|(\\S+)")
                    .Select(word => word.Groups[1].Value + word.Groups[2].Value)
                    .Select(word => word == Server ? $"{server!.Address}" : word == "STUDY" ? study : word),
                folder: folder.Root);
            CommandResult result = await process.WaitAsync();
            Assert.True(result.ExitCode == 0, $"{step.Groups[1]}: {result.Error}");
            study = study == "" ? Regex.Match(result.Output, @"\b[0-9a-f]{16}\b").Value : study;
            string printed = Regex.Replace(result.Error + result.Output, @"\s", "");
            foreach (string shown in step.Groups[2].Value.Split(["...", "\n"], StringSplitOptions.RemoveEmptyEntries))
            {
                string piece = Regex.Replace(shown, @"\s", "");
                int at = printed.IndexOf(piece, StringComparison.Ordinal);
                Assert.True(at >= 0, $"'{step.Groups[1]}' does not print '{shown}':\n{result.Error}{result.Output}");
                printed = printed[(at + piece.Length)..];
            }
        }
    }
}
