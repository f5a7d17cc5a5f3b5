using RadialOpf.Core;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>
/// Reads an OpenDSS master file as a three-phase feeder, named after its circuit. A script is run again where its end changes
/// the meaning of its start: by a late base frequency, or by freezing controls after a <c>Solve</c>.
/// </summary>
internal static class OpenDssReader
{
    // A script that solves more often than this is a study, and its last state says little about the feeder.
    private const int MostSolvesCompared = 20;

    public static ThreePhaseFeeder Read(string path)
    {
        double frequencyHz = 60;
        DssCircuit circuit = DssScript.Run(path, frequencyHz, solves: []);
        if (circuit.LateFrequencyHz is { } late)
            circuit = DssScript.Run(path, frequencyHz = late, solves: []);
        int[] needed = circuit.Solves.BeforeFreezing(circuit);
        if (needed.Length > 0)
        {
            circuit = DssScript.Run(path, frequencyHz, needed);
            circuit.Warn("The script solves and then freezes controls, so those stay where that solve leaves them.");
        }
        if (frequencyHz != 60)
            circuit.Warn($"The script sets {frequencyHz} Hz after it makes the circuit. All of it is read at that frequency.");
        KeepHealthyBases(circuit);
        var feeder = new ThreePhaseFeeder(DssAssembly.Describe(circuit));
        List<int> moving = circuit.Solves.Moving;
        if (!circuit.Solves.WasOvertaken || moving.Count == needed.Length || feeder.Network.Controls.Count == 0)
            return feeder;
        string? warning = moving.Count > MostSolvesCompared
            ? $"The script solves {moving.Count:N0} times. None is run here, so OpenDSS may end with other taps in their bands."
            : CompareControls(feeder, () => DssScript.Run(path, frequencyHz, [.. moving]));
        return warning is null ? feeder : new(feeder.Description with { Warnings = [.. feeder.Description.Warnings, warning] });
    }

    /// <summary>Nominal voltages come from the voltages at no load, which a fault would pull down.</summary>
    private static void KeepHealthyBases(DssCircuit circuit)
    {
        List<DssFault> faults = [.. circuit.Objects.OfType<DssFault>().Where(fault => fault.Enabled)];
        if (faults.Count == 0)
            return;
        faults.ForEach(fault => fault.Enabled = false);
        foreach (FlowBus bus in new ThreePhaseFeeder(DssAssembly.Describe(circuit)).Layout.Buses)
        {
            circuit.BusDetails[bus.Name] =
                (circuit.BusDetails.GetValueOrDefault(bus.Name) ?? new() { Name = bus.Name }) with { BaseKv = bus.BaseKv };
        }

        faults.ForEach(fault => fault.Enabled = true);
    }

    private static string? CompareControls(ThreePhaseFeeder feeder, Func<DssCircuit> withEverySolve)
    {
        IReadOnlyList<ControlState> theirs;
        try
        {
            theirs = FlowSolver.Solve(new ThreePhaseFeeder(DssAssembly.Describe(withEverySolve()))).Controls;
        }
        catch (InputException)
        {
            return "An earlier Solve in the script could not be tried, so OpenDSS may end with other taps in their bands.";
        }
        string[] differing =
        [
            .. from here in FlowSolver.Solve(feeder).Controls
               join there in theirs on (here.Name, here.Quantity) equals (there.Name, there.Quantity)
               where here.Quantity is not ("kw" or "kvar") && Math.Abs(here.Value - there.Value) > 1e-6
               select $"{here.Name} ({there.Value:0.#####}, here {here.Value:0.#####})",
        ];
        return differing.Length == 0 ? null
            : "An earlier Solve in the script would have left other taps or capacitor steps, as it does in OpenDSS: " +
                $"{ThreePhaseFeeder.Some(differing)}. Set them in the script to start from there.";
    }
}
