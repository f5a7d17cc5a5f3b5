using System.Text;
using System.Text.Json.Nodes;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Formats.Json;
using RadialOpf.Formats.Pandapower;
using RadialOpf.Testing;

namespace RadialOpf.Formats.Tests.Pandapower;

/// <summary>Small networks of our own in the folder Cases, against the answers that pandapower gives for them.</summary>
public sealed class PandapowerCaseTests
{
    private static readonly JsonObject Expected = JsonNode.Parse(File.ReadAllText(PathOf("expected.json")))!.AsObject();

    public static TheoryData<string> Solved => [.. Expected.Select(each => each.Key)];

    [Theory]
    [MemberData(nameof(Solved))]
    public void Flow_matches_pandapower_before_and_after_conversion(string name)
    {
        JsonNode expected = Expected[name]!;
        Feeder original = FeederFile.Read(PathOf(name));

        FlowResult flow = FlowSolver.Solve(original);

        var nodes = flow.Buses.Where(bus => !original.Layout.Buses[original.Layout.FindBus(bus.Bus)].IsInternal)
            .ToDictionary(bus => bus.Phase is null ? bus.Bus : $"{bus.Bus}.{bus.Phase}");
        Assert.Equal(expected["v_pu"]!.AsObject().Select(node => node.Key).Order(), nodes.Keys.Order());
        foreach (var (node, voltage) in nodes)
        {
            Assert.Equal((double)expected["v_pu"]![node]!, voltage.VPu, (double)expected["tolerance_pu"]!);
            if (expected["angle_deg"]?[node] is { } angle)
                Assert.Equal(0, Math.IEEERemainder((double)angle - voltage.AngleDeg, 360), 1e-3);
        }
        Assert.Equal(flow.Buses, FlowSolver.Solve(FeederJson.Parse(FeederJson.Write(original))).Buses);
    }

    [Theory]
    [InlineData("tap-no-changer-type.json", "tap_changer_type")]
    [InlineData("tap-no-neutral.json", "tap_neutral")]
    [InlineData("tap-no-side.json", "tap_side")]
    public void A_tap_that_does_nothing_is_warned_of(string name, string column)
    {
        BalancedFeeder feeder = FeederFile.Read(PathOf(name)).ToBalanced();

        Assert.Null(feeder.Description.Transformers[0].Tap);
        Assert.Matches($"'mv-lv'.*tap_pos is ignored for want of a {column},", Assert.Single(feeder.Warnings));
    }

    [Fact]
    public void A_held_source_gives_what_its_lines_take()
    {
        FlowResult flow = FlowSolver.Solve(FeederFile.Read(PathOf("dyn7-weak-grid.json")));

        Assert.Equal(flow.Branches[0].Kw, flow.SourceKw, 1e-3);
        Assert.Equal(flow.Branches[0].Kvar, flow.SourceKvar, 1e-3);
        Assert.Equal(flow.Branches.Sum(branch => branch.LossKw), flow.LossKw, 0.05);
    }

    [Theory]
    [InlineData("dyn0-weak-grid.json")]
    [InlineData("dyn2-weak-grid.json")]
    [InlineData("dyn11.json")]
    [InlineData("ynyn6.json")]
    public void The_balanced_equivalent_keeps_a_transformers_ratio_and_impedance(string name)
    {
        Transformer unit = FeederFile.Read(PathOf(name)).ToBalanced().Description.Transformers.Single();

        // The windings are rated 20 and 0.41 kV at 4%, with up to two taps of 2.5%.
        Assert.InRange((unit.Tap ?? 1) * 0.41 / 0.4, 0.94, 1.06);
        Assert.InRange(double.Hypot(unit.RPct, unit.XPct), 3.6, 4.5);
    }

    [Theory]
    [InlineData("asymmetric-load.json")]
    [InlineData("ynyn6.json")]
    [InlineData("three-winding.json")]
    [InlineData("zip-load-v3.json")]
    [InlineData("parallel-transformers.json")]
    public void The_fast_hosting_search_finds_what_the_full_one_does(string name)
    {
        Feeder feeder = FeederFile.Read(PathOf(name));

        var fast = HostingCapacity.Solve(feeder, new()).Buses;
        var full = HostingCapacity.Solve(feeder, new() { Search = SearchMethod.Full }).Buses;

        Assert.Contains(full, bus => bus.Minimum.Kw is > 0 and < 1e6);
        Assert.All(fast.Zip(full, (a, b) => (Fast: a.Minimum.Kw, Full: b.Minimum.Kw)), kw =>
            Assert.True(kw.Fast == kw.Full || Math.Abs(kw.Fast - kw.Full) <= 0.2 + 1e-3 * kw.Full, $"{kw}"));
    }

    [Fact]
    public void A_three_winding_transformer_is_a_tree_for_optimal_power_flow()
    {
        Feeder feeder = FeederFile.Read(PathOf("three-winding.json"));

        OpfResult result = OptimalPowerFlow.Solve(feeder);

        Assert.Equal(OpfStatus.Optimal, result.Status);
        Assert.Equal(FlowSolver.Solve(feeder).LossKw, result.LossKw!.Value, 1e-3);
    }

    [Fact]
    public void Another_encoding_changes_nothing()
    {
        using var folder = new TempFolder();
        string path = folder.PathOf("asymmetric-load.json");
        File.WriteAllText(path, File.ReadAllText(PathOf("asymmetric-load.json")).ReplaceLineEndings("\r\n"), Encoding.Unicode);

        Assert.Equal(FeederJson.Write(FeederFile.Read(PathOf("asymmetric-load.json"))), FeederJson.Write(FeederFile.Read(path)));
    }

    [Theory]
    [InlineData("xward-and-loop.json")]
    [InlineData("tables-and-busbars.json")]
    [InlineData("dyn0-weak-grid.json")]
    [InlineData("ynyn6.json")]
    public void Mutants_are_read_or_refused(string name) => MutationFuzzer.Run(
        File.ReadAllText(PathOf(name)), text => Checks.Exercise(PandapowerReader.Parse(text, "net")), 300,
        "false", "1", "2", "30", "hv", "star", "delta", "Yzn", "Dyn", "Ideal");

    private static string PathOf(string name) => Repository.PathOf($"tests/RadialOpf.Formats.Tests/Pandapower/Cases/{name}");
}
