using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Formats.Json;
using RadialOpf.Testing;

namespace RadialOpf.Formats.Tests.OpenDss;

/// <summary>
/// What the published feeders do not use. Beside each script in the Cases folder are the voltages that DSS C-API 0.14.5 gives for
/// it, with controls on and a tolerance of 1e-10.
/// </summary>
public sealed class OpenDssCaseTests
{
    private static readonly string[] Keywords =
    [
        "New ", "Edit ", "~ ", "Open Line.ab 1", "Disable ", "Clear", "like=", "phases=1", "phases=2", "windings=3",
        "conn=delta", ".0", ".4", "Redirect master.dss", "BatchEdit Load..* ", "AllocateLoads", "switch=yes", "kron=yes",
        "(file=trunk.inc)", "|", "@kv", "nconds=1", "Solve\nSet ControlMode=off", "New Vsource.other bus1=c basekv=12.47",
        "model=3",
        "New StorageController.shave element=Line.sa kwtarget=900", "New ExpControl.all", "New IndMach012.motor bus1=b",
        "mode=avr", "balanced=yes",
    ];

    public static TheoryData<string> Cases =>
        [.. Directory.GetFiles(Scripts.Folder, "*.dss").Select(path => Path.GetFileNameWithoutExtension(path))];

    [Theory]
    [MemberData(nameof(Cases))]
    public void Voltages_are_those_of_OpenDSS_also_through_the_feeder_file(string name)
    {
        ThreePhaseFeeder feeder = Scripts.Case(name);
        FlowResult result = FlowSolver.Solve(feeder);

        Assert.InRange(OpenDssVoltages.WorstError(result, Path.Combine(Scripts.Folder, name + ".csv")), 0, 1e-7);
        Assert.Equal(result.Buses, FlowSolver.Solve(FeederJson.Parse(FeederJson.Write(feeder))).Buses);
        Assert.Empty(feeder.Warnings);
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_mutated_script_is_solved_or_refused(string name)
    {
        using var folder = new TempFolder();
        folder.Write("trunk.inc", Scripts.Trunk);
        string script = File.ReadAllText(Path.Combine(Scripts.Folder, name + ".dss"));
        string whole = script.Replace("Redirect trunk.inc", Scripts.Trunk, StringComparison.OrdinalIgnoreCase);

        MutationFuzzer.Run(whole, text => Use(FeederFile.Read(folder.Write("master.dss", text))), rounds: 150, Keywords);
    }

    [Theory]
    [InlineData("transformers")]
    [InlineData("regulators")]
    [InlineData("capacitor-controls")]
    [InlineData("load-powers")]
    [InlineData("reactive")]
    [InlineData("batteries")]
    [InlineData("inverter-curves")]
    [InlineData("coupled-shunts")]
    public void A_mutated_feeder_file_is_solved_or_refused(string name) =>
        MutationFuzzer.Run(
            FeederJson.Write(Scripts.Case(name)), text => Use(FeederJson.Parse(text)), rounds: 300, "[0,0]", "[4,-1]", "\"sub\"");

    private static void Use(Feeder feeder)
    {
        IBatchFlow flow = feeder.CreateBatchFlow(new BatchFlowOptions { MaxIterations = 50 });
        flow.ConnectProject(1, feeder.Layout.Buses.Length - 1, 10, 0);
        flow.Solve();
        flow.Describe(0);
        FeederJson.Write(feeder);
        FeederJson.Write(feeder.ToBalanced());
    }
}
