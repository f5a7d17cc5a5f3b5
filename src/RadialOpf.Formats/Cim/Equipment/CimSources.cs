using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Cim;

/// <summary>An EnergySource, as a voltage behind sequence impedances.</summary>
internal static class CimSources
{
    // The fault level that stands for a source with no impedance.
    private const double StiffMva = 1e7;

    public static ThreePhaseSource Describe(CimEquipment equipment, CimAssembly feeder)
    {
        CimObject item = equipment.Item, terminal = equipment.Terminals[0];
        double? held = item.IfPositive("voltageMagnitude");
        double nominal = item.IfPositive("nominalVoltage") ?? item.One("BaseVoltage")?.IfPositive("nominalVoltage") ?? held
            ?? throw item.Lacks("nominalVoltage");
        if (held is null)
            feeder.Warn(item, "it has no voltageMagnitude, so it holds its nominal voltage.");
        int[] nodes = item.All("EnergySourcePhase") is { Count: > 0 } phases
            ? [.. phases.Select(phase => CimPhases.Single(phase, "phase")).Where(node => node != CimPhases.Neutral).Order()]
            : [.. CimPhases.OfTerminal(terminal).Order()];
        if (!nodes.SequenceEqual(CimPhases.Three))
            throw item.Fault("a source of fewer than three phases is not modelled. Start the model where it has all three.");
        double kv = nominal * feeder.Dialect.Kv, pu = (held ?? nominal) / nominal;
        if (pu is < 0.7 or > 1.3)
            throw item.Fault("its voltageMagnitude is more than 30% from its nominal voltage. Give both line to line.");

        double r1 = item.Number("r") ?? 0, x1 = item.Number("x") ?? 0, r0 = item.Number("r0") ?? 0, x0 = item.Number("x0") ?? 0;
        if ((item.Number("rn") ?? 0, item.Number("xn") ?? 0) is var negative && negative != (0, 0) && negative != (r1, x1))
            throw item.Fault("a negative-sequence impedance of its own is not modelled. Remove rn and xn, to use r and x.");
        if ((r1, x1) == (0, 0))
        {
            feeder.Warn(item, "it has no impedance, so it was taken as stiff. Give r, x, r0 and x0 for true fault levels.");
            x1 = kv * kv / StiffMva;
        }
        else if ((r0, x0) == (0, 0))
        {
            feeder.Warn(item, "it has no r0 or x0, so they were taken as r and x.");
        }
        (r0, x0) = (r0, x0) == (0, 0) ? (r1, x1) : (r0, x0);
        return new ThreePhaseSource
        {
            Bus = feeder.Buses.At(terminal),
            Kv = kv,
            VPu = pu,
            AngleDeg = double.RadiansToDegrees(item.Number("voltageAngle") ?? 0),
            R1Ohm = r1,
            X1Ohm = x1,
            R0Ohm = r0,
            X0Ohm = x0,
            FileLine = feeder.LineOf(item),
        };
    }
}
