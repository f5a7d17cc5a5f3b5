using System.Xml.Linq;
using RadialOpf.Studies.Planning;
using RadialOpf.Testing;

namespace RadialOpf.Studies.Tests.Planning;

public class EngineTests
{
    private static readonly string Studies = Repository.PathOf("src/RadialOpf.Studies");
    private static readonly string[] Computing = ["Conic", "Core", "Formats"];

    private readonly Dictionary<string, string> listed =
        Hashes.EngineSources().Select(line => line.Split(' ')).ToDictionary(parts => parts[0], parts => parts[1]);

    [Fact]
    public void The_identity_follows_from_the_text_of_the_sources_alone()
    {
        string[] files = [.. listed.Keys.Where(name => name.Contains('/', StringComparison.Ordinal))];
        Assert.DoesNotContain(files, Path.IsPathRooted);
        Assert.All(files, file => Assert.Equal(
            Hashes.Of(File.ReadAllText(Path.Combine(Studies, file)).ReplaceLineEndings("\n")), listed[file]));
    }

    [Fact]
    public void Everything_that_computes_counts_and_nothing_that_is_built()
    {
        IEnumerable<string> folders = Computing.Select(project => Repository.PathOf($"src/RadialOpf.{project}"))
            .Concat([Path.Combine(Studies, "Analyses"), Path.Combine(Studies, "Planning")]);
        static bool IsBuilt(string path) => path.Split('/').Any(part => part is "obj" or "bin");
        HashSet<string> expected =
        [
            .. folders.SelectMany(folder => Directory.GetFiles(folder, "*", SearchOption.AllDirectories))
                .Select(file => Path.GetRelativePath(Studies, file).Replace('\\', '/'))
                .Where(file => !IsBuilt(file) && Path.GetExtension(file) is not (".csproj" or ".txt")),
            .. Computing.SelectMany(
                project => XDocument.Load(Repository.PathOf($"src/RadialOpf.{project}/RadialOpf.{project}.csproj"))
                .Descendants("PackageReference").Select(package => (string)package.Attribute("Include")!)),
        ];
        Assert.Subset(listed.Keys.ToHashSet(), expected);
        Assert.DoesNotContain(listed.Keys, IsBuilt);
    }
}
