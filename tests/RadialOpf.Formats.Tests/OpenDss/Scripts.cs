using RadialOpf.Core.ThreePhase;
using RadialOpf.Testing;

namespace RadialOpf.Formats.Tests.OpenDss;

/// <summary>The small scripts in the Cases folder, and others that tests write.</summary>
internal static class Scripts
{
    public static string Folder { get; } = Repository.PathOf("tests/RadialOpf.Formats.Tests/OpenDss/Cases");

    public static string Trunk { get; } = File.ReadAllText(Path.Combine(Folder, "trunk.inc"));

    public static ThreePhaseFeeder Case(string name) => (ThreePhaseFeeder)FeederFile.Read(Path.Combine(Folder, name + ".dss"));

    public static string Feature(string file) => Path.Combine(Folder, "..", "Features", file);

    public static ThreePhaseFeeder Example() =>
        (ThreePhaseFeeder)FeederFile.Read(Repository.PathOf("examples/feeders/orchard/Master.dss"));

    /// <summary>Reads the trunk, sub - a - b - c, with some more lines after it.</summary>
    public static ThreePhaseFeeder OnTrunk(string lines)
    {
        using var folder = new TempFolder();
        folder.Write("trunk.inc", Trunk);
        return (ThreePhaseFeeder)FeederFile.Read(folder.Write("master.dss", $"Redirect trunk.inc\n{lines}"));
    }
}
