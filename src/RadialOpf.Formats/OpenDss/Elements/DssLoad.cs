using System.Numerics;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>
/// A load. Its power is given in kW, in kVA, as a share of its transformer or by its energy: the last one set wins.
/// </summary>
internal sealed class DssLoad() : DssDevice(vMinPu: 0.95, vMaxPu: 1.05)
{
    private static readonly DssNames Names = new("""
        phases bus1 kv kw pf model yearly daily duty growth conn kvar rneut xneut status class vminpu vmaxpu vminnorm vminemerg
        xfkva allocationfactor kva %mean %stddev cvrwatts cvrvars kwh kwhdays cfactor cvrcurve numcust zipv %seriesrl relweight
        vlowpu puxharm xrharm
        """ + ConversionProperties);

    private static readonly ResponseKind[] Models =
    [
        ResponseKind.ConstantPower, ResponseKind.ConstantImpedance, ResponseKind.Motor, ResponseKind.Exponential,
        ResponseKind.ConstantCurrent, ResponseKind.FixedKvar, ResponseKind.FixedReactance, ResponseKind.Zip,
    ];

    private Given givenBy = Given.KwAndPowerFactor;
    private ResponseKind kind = ResponseKind.ConstantPower;
    private double kw = 10, kvar = KvarAt(10, 0.88), kva = 10 / 0.88, powerFactor = 0.88;
    private double transformerKva, allocation = 0.5, kwh, days = 30, peakOverMean = 4;
    private double wattsExponent = 1, varsExponent = 2, vLowPu = 0.5;
    private double[]? zipShares;
    private DssValue? growthShape;
    private string? customerClass;
    private Complex neutralOhm = -1;
    private bool isFixed, powerFactorGiven;

    private enum Given
    {
        KwAndPowerFactor,
        KwAndKvar,
        Kva,
        TransformerKva,
        Energy,
    }

    public override DssNames Properties => Names;

    /// <summary>Scales a load that is given by its transformer or its energy, as <c>AllocateLoads</c> does.</summary>
    public void Reallocate(double factor)
    {
        allocation *= givenBy == Given.TransformerKva ? factor : 1;
        peakOverMean *= givenBy == Given.Energy ? factor : 1;
        Allocate(givenBy);
        EndEdit();
    }

    public override void EndEdit()
    {
        if (givenBy == Given.Kva)
            kw = kva * Math.Abs(powerFactor);
        if (givenBy != Given.KwAndKvar)
            kvar = KvarAt(kw, powerFactor);
        kva = double.Hypot(kw, kvar);
        if (givenBy == Given.KwAndKvar && kva > 0)
            powerFactor = kw / kva * (kvar == 0 ? 1 : Math.CopySign(1, kw * kvar));
    }

    public override void Describe(DssAssembly feeder)
    {
        var response = new VoltageResponse
        {
            Kind = kind,
            VLowPu = vLowPu,
            VMinPu = VMinPu,
            VMaxPu = VMaxPu,
            Coefficients = kind switch
            {
                ResponseKind.Exponential => [wattsExponent, varsExponent],
                ResponseKind.Zip => zipShares ?? throw DssValue.Error("model 8 needs ZIPV"),
                _ => null,
            },
        };
        double scale = (isFixed ? 1 : feeder.Circuit.LoadMultiplier) * Growth(feeder.Circuit);
        double kvarScale = kind is ResponseKind.FixedKvar or ResponseKind.FixedReactance ? 1 : scale;
        ThreePhaseDevice load =
            Device(feeder, kw * scale, kvar * kvarScale, response) with { Fixed = isFixed, Class = customerClass };
        feeder.Loads.Add(load);
        if (!Delta && neutralOhm.Real >= 0 && load.Across[0][1] != 0)
            feeder.AddShunt(FullName + " neutral", load.Bus, [[load.Across[0][1], 0]], ThreePhaseShunt.Grounding(neutralOhm));
    }

    protected override void SetPower(string property, DssValue value, DssCircuit circuit)
    {
        switch (property)
        {
            case "kw": (kw, givenBy) = (value.Number(), Given.KwAndPowerFactor); break;
            case "kvar": (kvar, givenBy, powerFactorGiven) = (value.Number(), Given.KwAndKvar, false); break;
            case "kva": (kva, givenBy) = (value.Number(), Given.Kva); break;
            case "pf": (powerFactor, powerFactorGiven) = (value.PowerFactor(), true); break;
            case "model": kind = Models[value.Integer(1, Models.Length) - 1]; break;
            case "status": isFixed = value.Choice("variable fixed exempt") != "variable"; break;
            case "class": customerClass = value.Text; break;
            case "rneut": neutralOhm = new(value.Number(), neutralOhm.Imaginary); break;
            case "xneut": neutralOhm = new(neutralOhm.Real, value.Number()); break;
            case "cvrwatts": wattsExponent = value.Number(); break;
            case "cvrvars": varsExponent = value.Number(); break;
            case "growth": growthShape = value.Text.Equals("none", StringComparison.OrdinalIgnoreCase) ? null : value; break;
            case "vlowpu": vLowPu = value.Number(); break;
            case "zipv":
                zipShares = value.Numbers() is { Length: 6 or 7 } zip ? [.. zip.Append(0).Take(7)] : throw NeedsSeven();
                break;
            case "xfkva": transformerKva = value.Number(); Allocate(Given.TransformerKva); break;
            case "allocationfactor": allocation = value.Number(); Allocate(Given.TransformerKva); break;
            case "kwh": kwh = value.Number(); Allocate(Given.Energy); break;
            case "kwhdays": days = value.Positive(); Allocate(Given.Energy); break;
            case "cfactor": peakOverMean = value.Number(); Allocate(Given.Energy); break;
        }
    }

    protected override void TakePeak((double Kw, double Kvar) peak) =>
        (kw, kvar, givenBy) = (peak.Kw, peak.Kvar, powerFactorGiven ? Given.KwAndPowerFactor : Given.KwAndKvar);

    private double Growth(DssCircuit circuit) => circuit.Year == 0 ? 1
        : growthShape is { } name ? circuit.Get<DssGrowthShape>("GrowthShape", name).Until(circuit.Year)
        : circuit.Growth;

    private static Core.InputException NeedsSeven() => DssValue.Error("ZIPV needs 7 values");

    private void Allocate(Given given)
    {
        givenBy = given;
        if (given == Given.TransformerKva && transformerKva > 0)
            kw = transformerKva * allocation * Math.Abs(powerFactor);
        else if (given == Given.Energy)
            kw = kwh / (24 * days) * peakOverMean;
    }
}
