using System.Numerics;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Opf.Local.Models;

/// <summary>
/// Expresses the voltage that each regulator's relay measures as a gauge, in per unit of its setting, so that a search can keep
/// the tap from moving by keeping that gauge within a window. It covers the usual relay, which regulates forward on one phase
/// and compensates for line drop by R and X.
/// </summary>
internal static class RegulatorRelays
{
    // A reading keeps this far from where the tap would move.
    private const double MarginPu = 2e-4;

    /// <summary>The sum over rows whose magnitude a relay reads, given its transformer's admittance at its tap.</summary>
    public static Entry[] Terms(WiredRegulator regulator, Complex[,] admittance, SparseLdl pattern)
    {
        (RegulatorControl control, RegulatorSetting setting) = (regulator.Control, regulator.Control.Setting);
        (int Node, int Other)[] pairs = regulator.Remote ?? regulator.Coils;
        int phase = (int)control.Phase < pairs.Length ? (int)control.Phase : 0;
        double perVolt = 1 / (setting.Volts * ((regulator.Remote is null ? null : control.RemotePtRatio) ?? control.PtRatio));
        Entry[] voltage = [new(perVolt, pattern.RowOf(pairs[phase].Node)), new(-perVolt, pattern.RowOf(pairs[phase].Other))];
        if (regulator.Remote is not null)
            return voltage;
        int conductor = regulator.Transformer.Terminals[control.Winding - 1].Phases[phase];
        Complex perAmp = new Complex(setting.RVolts, setting.XVolts) / (control.CtAmps * setting.Volts);
        return [.. voltage, .. regulator.Transformer.Nodes.Select(
            (node, k) => new Entry(perAmp * admittance[conductor, k], pattern.RowOf(node)))];
    }

    /// <summary>
    /// The readings at which a regulator that settles from the file's tap would stop where it now stands. It stops at the first
    /// tap within its band, so having come from one side it is at most one step inside that edge.
    /// </summary>
    public static (double Floor, double Ceiling)? Window(WiredRegulator regulator, RegulatorPosition position, double reading)
    {
        RegulatorControl control = regulator.Control;
        double half = control.Setting.BandVolts / (2 * control.Setting.Volts);
        if (position.IsReversed || control.Phase > PhaseChoice.Third || control.Setting.ZVolts != 0
            || control.MostStepsAtOnce == 0
            || Math.Abs(reading - 1) > half)
        {
            return null;
        }
        double stepsUp = Math.Round((position.TapPu - regulator.FileTap) / regulator.StepPu)
            * (control.TapWinding == control.Winding ? 1 : -1);
        double floor = stepsUp < 0 ? Math.Max(1 - half, 1 + half - regulator.StepPu) : 1 - half;
        double ceiling = stepsUp > 0 ? Math.Min(1 + half, 1 - half + regulator.StepPu) : 1 + half;
        return (Math.Min(floor + MarginPu, reading), Math.Max(ceiling - MarginPu, reading));
    }
}
