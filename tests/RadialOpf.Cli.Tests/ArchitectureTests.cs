using System.Xml.Linq;
using RadialOpf.Testing;

namespace RadialOpf.Cli.Tests;

public class ArchitectureTests
{
    private static readonly Dictionary<string, string[]> MayUse = new()
    {
        ["Conic"] = [],
        ["Core"] = ["Conic"],
        ["Formats"] = ["Core"],
        ["Storage"] = [],
        ["Studies"] = ["Formats", "Storage"],
        ["Grains"] = ["Studies"],
        ["Query"] = ["Studies"],
        ["Client"] = ["Formats"],
        ["Server"] = ["Grains", "Query", "Client"],
        ["Cli"] = ["Server", "Query", "Client"],
    };

    [Fact]
    public void Project_references_run_one_way()
    {
        Assert.Equal(MayUse.Keys.Order(), Directory.GetDirectories(Repository.PathOf("src")).Select(ShortName).Order());
        foreach (string project in MayUse.Keys)
        {
            Assert.Subset(
                Reachable(project).ToHashSet(),
                Items(project, "ProjectReference").Select(path => ShortName(Path.GetDirectoryName(path)!)).ToHashSet());
        }
    }

    [Theory]
    [InlineData("Microsoft.Orleans", "Grains", "Server")]
    [InlineData("DuckDB", "Query")]
    [InlineData("Parquet", "Storage")]
    public void A_heavy_dependency_stays_in_its_projects(string package, params string[] projects) => Assert.Equal(
        projects, MayUse.Keys.Where(
            project => Items(project, "PackageReference").Any(name => name.StartsWith(package, StringComparison.Ordinal))));

    [Fact]
    public void Internals_are_open_only_to_projects_that_use_theirs()
    {
        static string[] Friends(string project) => [.. Items(project, "InternalsVisibleTo").SelectMany(names => names.Split(';'))
            .Select(name => name == "radialopf" ? "Cli" : ShortName(name))];

        Assert.All(MayUse.Keys, project => Assert.All(Friends(project), friend => Assert.Contains(project, Reachable(friend))));
        Assert.Equal(["Core"], Friends("Conic"));
        Assert.Equal(["Server"], Friends("Grains"));
        Assert.Empty(Friends("Storage").Concat(Friends("Client")));
    }

    private static string ShortName(string folder) => Path.GetFileName(folder)["RadialOpf.".Length..];

    private static IEnumerable<string> Reachable(string project) =>
        MayUse[project].SelectMany(used => Reachable(used).Append(used));

    private static IEnumerable<string> Items(string project, string kind) =>
        XDocument.Load(Repository.PathOf($"src/RadialOpf.{project}/RadialOpf.{project}.csproj")).Descendants(kind)
            .Select(item => (string)item.Attribute("Include")!);
}
