using System.Numerics;

namespace RadialOpf.Core.ThreePhase;

/// <summary>
/// Carries a dispatch of the balanced equivalent back to the three-phase feeder, whose devices have the same names.
/// </summary>
internal static class SetPoints
{
    /// <summary>
    /// The feeder with each named PV system, generator and capacitor at an injection in kW and kvar, on its own phases. A
    /// capacitor gives its kvar at its rated voltage and loses its control; regulators go on acting. Names that it lacks are
    /// passed over.
    /// </summary>
    public static ThreePhaseFeeder Apply(ThreePhaseFeeder feeder, IReadOnlyDictionary<string, Complex> injectedKva)
    {
        ThreePhaseDescription file = feeder.Description;
        ThreePhaseDevice Dispatch(ThreePhaseDevice device) =>
            injectedKva.TryGetValue(device.Name, out Complex kva) ? device with { Kw = kva.Real, Kvar = kva.Imaginary } : device;
        ThreePhaseCapacitor Switch(ThreePhaseCapacitor bank) =>
            injectedKva.TryGetValue(bank.Name, out Complex kva)
                ? bank with { Kvar = Math.Max(0, kva.Imaginary), StepsOff = 0 }
                : bank;
        return new ThreePhaseFeeder(file with
        {
            Pv = [.. file.Pv.Select(Dispatch)],
            Generators = [.. file.Generators.Select(Dispatch)],
            Capacitors = [.. file.Capacitors.Select(Switch)],
            CapacitorControls = [.. file.CapacitorControls.Where(control => !injectedKva.ContainsKey(control.Capacitor))],
        });
    }
}
