using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>A straight volt-var line through a reference voltage, which OpenDSS lets drift towards the measured one.</summary>
internal sealed class DssExpControl : DssInverterControl
{
    private static readonly DssNames Names = new("""
        pvsystemlist vreg slope vregtau qbias vregmin vregmax qmaxlead qmaxlag eventlog deltaq_factor preferq tresponse derlist
        """ + ControlProperties);

    private double referencePu = 1, slope = 50, bias, mostAbsorbed = 0.44, mostGiven = 0.44, driftSeconds = 1200;
    private double leastReferencePu = 0.95, mostReferencePu = 1.05;
    private bool kvarFirst;

    public override DssNames Properties => Names;

    protected override bool TakesStorage => false;

    public override void Describe(DssAssembly feeder)
    {
        if (driftSeconds > 0 && referencePu > 0)
            feeder.Note(this, "keep their Vreg here, though it would drift towards the voltage in time");
    }

    public override ThreePhaseDevice Steer(ThreePhaseDevice device, DssInverter inverter, DssAssembly feeder)
    {
        // Without a Vreg the reference starts at the inverter's own voltage, as far as its range allows.
        (double low, double high) = referencePu > 0 ? (referencePu, referencePu) : (leastReferencePu, mostReferencePu);
        double level = Math.Clamp(bias, -mostAbsorbed, mostGiven);
        double first = low - (mostGiven - bias) / slope, last = high + (mostAbsorbed + bias) / slope;
        var line = new Curve
        {
            X = [first - 1, first, Math.Clamp(low, first, last), Math.Clamp(high, first, last), last, last + 1],
            Y = [mostGiven, mostGiven, level, level, -mostAbsorbed, -mostAbsorbed],
        };
        InverterControl own = WithoutKvarRule(device);
        return device with
        {
            Holds = null,
            Inverter = own with
            {
                VoltVar = feeder.IndexOf(line),
                KvarBase = KvarBase.Kva,
                Limits = own.Limits with { Priority = kvarFirst ? InverterPriority.Kvar : InverterPriority.Kw },
            },
        };
    }

    protected override void SetOwn(string property, DssValue value, DssCircuit circuit)
    {
        switch (property)
        {
            case "vreg": referencePu = value.Number(); break;
            case "slope": slope = value.Positive(); break;
            case "vregtau": driftSeconds = value.Number(); break;
            case "qbias": bias = value.Number(); break;
            case "vregmin":
                (leastReferencePu, mostReferencePu) =
                (value.Positive(), Math.Max(value.Positive(), mostReferencePu)); break;
            case "vregmax":
                (mostReferencePu, leastReferencePu) =
                (value.Positive(), Math.Min(value.Positive(), leastReferencePu)); break;
            case "qmaxlead": mostAbsorbed = Math.Abs(value.Number()); break;
            case "qmaxlag": mostGiven = Math.Abs(value.Number()); break;
            case "preferq": kvarFirst = value.Flag(); break;
            default: base.SetOwn(property, value, circuit); break;
        }
    }
}
