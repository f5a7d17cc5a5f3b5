using System.Numerics;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Formats.Cyme;
using RadialOpf.Testing;

namespace RadialOpf.Formats.Tests.Cyme;

/// <summary>The three files of an export, to be edited and read without a disk.</summary>
internal sealed record Export(string Network, string Equipment, string Load)
{
    public static string Cases { get; } = Repository.PathOf("tests/RadialOpf.Formats.Tests/Cyme/Cases");

    /// <summary>A feeder with one of nearly everything.</summary>
    public static Export Mixed { get; } = In(Path.Combine(Cases, "mixed"));

    public static Export In(string folder)
    {
        string Text(string name) => TextFile.Read(Path.Combine(folder, name + ".txt"));
        return new Export(Text("network"), Text("equipment"), Text("load"));
    }

    public static Complex Phasor(BusVoltage node) =>
        Complex.FromPolarCoordinates(node.VPu, double.DegreesToRadians(node.AngleDeg));

    /// <summary>The largest difference between two flows' voltages, in pu.</summary>
    public static double Distance(FlowResult a, FlowResult b)
    {
        Assert.True(a.Converged && b.Converged);
        Assert.Equal(a.Buses.Count, b.Buses.Count);
        return a.Buses.Zip(b.Buses, (x, y) => Math.Abs((x.VJudgedPu ?? x.VPu) - (y.VJudgedPu ?? y.VPu))).Max();
    }

    /// <summary>With a part replaced in whichever files have it. One must.</summary>
    public Export With(string part, string replacement)
    {
        Assert.Contains(part, Network + Equipment + Load);
        return Map(text => text.Replace(part, replacement, StringComparison.Ordinal));
    }

    /// <summary>With more tables in the network file.</summary>
    public Export Plus(string tables) => this with { Network = $"{Network}\n{tables}\n" };

    public Export Map(Func<string, string> edit) => new(edit(Network), edit(Equipment), edit(Load));

    public CymeExport Open() => new([new("network.txt", Network), new("equipment.txt", Equipment), new("load.txt", Load)], []);

    public ThreePhaseFeeder Read(string? name = null)
    {
        CymeExport export = Open();
        return (ThreePhaseFeeder)export.Read(FeederFile.Choose(export, name, "export"));
    }

    public FlowResult Flow(bool controls = false) => FlowSolver.Solve(Read(), controls: controls);
}
