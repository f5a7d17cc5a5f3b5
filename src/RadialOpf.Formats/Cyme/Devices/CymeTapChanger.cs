using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Cyme;

/// <summary>A transformer's load tap changer, which holds its secondary.</summary>
internal sealed class CymeTapChanger(CymeCircuit circuit, CymeRow row, CymeRow unit)
{
    /// <summary>The one with the taps, from 0.</summary>
    public int Winding => row.Code("TapLocation") is "P" or "PRIMARY" ? 0 : 1;

    private bool Exists => row.Given("SetPoint") is not null || row.Number("Tap") is not (null or 0 or 100);

    private bool Acts => row.Given("SetPoint") is not null && CymeRegulator.ModeOf(row) != RegulatorMode.Fixed;

    private double BoostPu => (row.Given("MaxBoost") ?? unit.Given("MaxReg_Range") ?? 10) / 100;

    private double BuckPu => (row.Given("MaxBuck") ?? unit.Given("MinReg_Range") ?? 10) / 100;

    private int Steps => (int)Math.Clamp(unit.Given("Taps") ?? 32, 1, 1000);

    public ThreePhaseWinding Tapped(ThreePhaseWinding winding)
    {
        if (!Exists)
            return winding;
        circuit.Unconfirmed(row, "load tap changers", "Tap is a percentage or a step, and the set point is for the secondary.");
        double stated = row.Number("Tap") ?? 0, tap = stated > 50 ? stated / 100 : 1 + stated * (BoostPu + BuckPu) / Steps;
        if (BoostPu > 0.5 || BuckPu > 0.5)
            throw row.Error("its tap changer's range is above 50%. Give MaxBoost and MaxBuck as percentages, such as 10.");

        // With no control to correct it, a tap on the wrong winding would move the voltage the wrong way.
        if (tap != 1 && !Acts && row.Code("TapLocation") is not ("P" or "PRIMARY" or "S" or "SECONDARY"))
        {
            throw row.Error("its tap changer is held off neutral, and its TapLocation does not name the winding. " +
                "Set Tap to 100, and put the ratio in PrimTap or SecondaryTap.");
        }
        return winding with { Tap = winding.Tap * tap };
    }

    /// <param name="transformer">With its tap.</param>
    /// <param name="level">Of the side away from the source.</param>
    /// <param name="reversed">Whether that is the primary.</param>
    public void AddControl(ThreePhaseTransformer transformer, Level level, bool reversed)
    {
        if (!Acts)
            return;
        double setPoint = row.Positive("SetPoint");
        double volts = row.Code("ControlType") is "" or "0" or "1" ? setPoint * (setPoint < 110 ? 1.2 : 1) : 0;
        if (reversed || volts is < 105 or > 135 || row.Reference("MasterID") is not null)
        {
            throw row.Error("its tap changer follows another, or holds something other than the voltage on its load side, " +
                "which is not modelled. Give it a voltage set point, or a fixed tap.");
        }
        double lower = row.Given("LowerBandWidth") ?? unit.Given("LowerBandwidth") ?? 1;
        double upper = row.Given("UpperBandWidth") ?? unit.Given("UpperBandwidth") ?? 1;
        double bandPct = lower > 50 ? upper - lower : upper + lower;
        ThreePhaseWinding measured = transformer.Windings[1];
        double fixedTap = row.Given(Winding == 0 ? "PrimTap" : "SecondaryTap") / 100 ?? 1;
        bool compensates = CymeRegulator.ModeOf(row) == RegulatorMode.Compensated;
        CymeRegulator.AddControl(circuit, row, transformer, new RegulatorControl
        {
            Name = circuit.Name("Control", transformer.Name),
            Transformer = transformer.Name,
            Winding = 2,
            TapWinding = Winding + 1,
            MinTap = fixedTap * (1 - BuckPu),
            MaxTap = fixedTap * (1 + BoostPu),
            Steps = Steps,
            PtRatio = 1000 * (measured.Delta ? level.Kv : level.PhaseKv) / 120,
            CtAmps = row.Given("CT") ?? transformer.Kva / (Math.Sqrt(3) * level.Kv),
            Phase = row.Phases("PhaseON") is [var phase]
                && Array.FindIndex(measured.Across, coil => coil[0] == phase) is > 0 and var k
                ? (PhaseChoice)k
                : PhaseChoice.First,
            Setting = new RegulatorSetting
            {
                Volts = volts,
                BandVolts = volts * bandPct / 100,
                RVolts = compensates ? row.Number("Rset") ?? 0 : 0,
                XVolts = compensates ? row.Number("Xset") ?? 0 : 0,
            },
        });
    }
}
