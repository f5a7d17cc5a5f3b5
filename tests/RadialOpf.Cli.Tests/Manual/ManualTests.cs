using System.Text.RegularExpressions;
using RadialOpf.Testing;

namespace RadialOpf.Cli.Tests.Manual;

public sealed class ManualTests
{
    private const string Start = "<!-- generated -->\n", End = "\n<!-- end -->\n";

    private static string[] Pages =>
        [Repository.PathOf("README.md"), .. Directory.GetFiles(Repository.PathOf("docs"), "*.md", SearchOption.AllDirectories)];

    [Theory]
    [InlineData("commands")]
    [InlineData("study-file")]
    [InlineData("tables")]
    public void The_generated_tables_are_those_of_the_code(string page)
    {
        string path = Repository.PathOf($"docs/reference/{page}.md"), text = File.ReadAllText(path).ReplaceLineEndings("\n");
        string table = page switch
        {
            "commands" => ReferenceTables.Commands(),
            "study-file" => ReferenceTables.Keys(),
            _ => ReferenceTables.Columns(),
        };
        string current = text[..text.IndexOf(Start, StringComparison.Ordinal)] + Start + table
            + text[text.IndexOf(End, StringComparison.Ordinal)..];
        if (Environment.GetEnvironmentVariable("RADIALOPF_UPDATE_SCHEMAS") == "1")
            File.WriteAllText(path, text = current);
        Assert.True(current == text, $"{path} is out of date. Run this test with RADIALOPF_UPDATE_SCHEMAS=1.");
    }

    [Fact]
    public void Every_link_leads_to_a_file_and_its_heading() => Assert.Empty(
        from page in Pages
        from link in Regex.Matches(File.ReadAllText(page), @"\]\((?!https?:)([^)#]*)#?([^)]*)\)")
        let target = link.Groups[1].Length == 0 ? page : Path.Combine(Path.GetDirectoryName(page)!, link.Groups[1].Value)
        where !Path.Exists(target) || (link.Groups[2].Length > 0 && !File.ReadLines(target).Where(line => line.StartsWith('#'))
            .Any(heading =>
                Regex.Replace(heading.ToLowerInvariant(), "[^a-z0-9 -]", "").Trim().Replace(' ', '-') == link.Groups[2].Value))
        select $"{Path.GetFileName(page)}: {link.Value}");
}
