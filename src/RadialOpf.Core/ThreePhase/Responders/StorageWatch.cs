using System.Numerics;

namespace RadialOpf.Core.ThreePhase;

/// <summary>The meter of a storage control, at a terminal of a branch.</summary>
internal sealed class StorageWatch(StorageControl control, Primitive branch, int regulator)
{
    /// <summary>Null if the branch has no supply.</summary>
    public static StorageWatch? Of(StorageControl control, ControlWiring wiring) =>
        wiring.BranchNamed(control.Element) is { } branch ? new(control, branch, wiring.PlaceOf(branch)) : null;

    /// <summary>The reading in the control's own unit, and about how many kW of the batteries move it by one.</summary>
    public (double Value, double KwEach) Read(ControlledLanes state, int lane)
    {
        Terminal terminal = branch.Terminals[control.Terminal - 1];
        bool inAmps = control.InAmps == true;
        if (control.Phase == PhaseChoice.Average && !inAmps)
            return (state.Kva(lane, branch, terminal, regulator).Real, 1);
        Complex Volts(int conductor) => state.Volts(lane, branch.Nodes[conductor]);
        Complex Amps(int conductor) => state.Amps(lane, branch, conductor, regulator);
        double[] phases = Array.ConvertAll(
            terminal.Phases, each => inAmps ? Amps(each).Magnitude : (Volts(each) * Complex.Conjugate(Amps(each))).Real / 1000);
        double chosen = control.Phase switch
        {
            PhaseChoice.Max => phases.MaxBy(Math.Abs),
            PhaseChoice.Min => phases.MinBy(Math.Abs),
            PhaseChoice.Average => phases.Average(),
            _ => phases[Math.Min((int)control.Phase, phases.Length - 1)],
        };
        return inAmps ? (chosen, phases.Length * Volts(terminal.Phases[0]).Magnitude / 1000) : (phases.Length * chosen, 1);
    }
}
