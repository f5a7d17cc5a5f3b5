using RadialOpf.Core;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>
/// The <c>Solve</c> lines of a circuit, which are numbered through the whole script. In OpenDSS each leaves its taps, capacitor
/// steps and inverter powers for the next.
/// </summary>
internal sealed class DssSolves
{
    private readonly Dictionary<string, int> lastActed = new(StringComparer.Ordinal);
    private bool hasChanged = true;

    /// <summary>Those at which a control acted on a circuit that had changed.</summary>
    public List<int> Moving { get; } = [];

    /// <summary>Whether the circuit has changed since one of them.</summary>
    public bool WasOvertaken => Moving.Count > (hasChanged ? 0 : 1);

    public void NoteChange() => hasChanged = true;

    public void NoteSolve(int number, DssCircuit circuit)
    {
        if (!hasChanged)
            return;
        circuit.Arrays.Spend(circuit.Count);
        string[] acting = [.. Acting(circuit)];
        foreach (string name in acting)
            lastActed[name] = number;
        if (acting.Length > 0)
            Moving.Add(number);
        hasChanged = acting.Length == 0;
    }

    /// <summary>The solves up to the last one at which a control acted that is frozen now.</summary>
    public int[] BeforeFreezing(DssCircuit circuit)
    {
        int last = lastActed.ExceptBy(Acting(circuit), each => each.Key).Select(each => each.Value).DefaultIfEmpty(0).Max();
        return [.. Moving.Where(number => number <= last)];
    }

    /// <summary>Solves the circuit as it stands, and leaves its controls where they settle.</summary>
    public static void Solve(DssCircuit circuit)
    {
        circuit.Arrays.Spend(12_000 + 60L * circuit.Count);
        ThreePhaseDescription feeder = DssAssembly.Describe(circuit);
        FlowResult flow = FlowSolver.Solve(new ThreePhaseFeeder(feeder));
        if (!flow.Converged)
        {
            throw new InputException(
                "This Solve sets controls that the script then freezes, and it finds no solution. " +
                "Set the taps and states themselves.");
        }
        foreach (ControlState state in flow.Controls)
        {
            switch (circuit.Element(new DssValue(state.Name, Quoted: false)))
            {
                case DssTransformer transformer:
                    transformer.SetTap(
                        feeder.Regulators.First(each => each.Transformer == state.Name).TapWinding - 1, state.Value);
                    break;
                case DssCapacitor capacitor: capacitor.SwitchOn((int)state.Value); break;
                case DssInverter inverter: inverter.Keep(state.Quantity, state.Value); break;
            }
        }
    }

    private static IEnumerable<string> Acting(DssCircuit circuit) => circuit.ControlsOff
        ? []
        : circuit.Objects.OfType<DssElement>().Where(element => element.Acts).Select(element => element.FullName);
}
