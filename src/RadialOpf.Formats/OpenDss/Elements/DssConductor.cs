using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>A bare wire (WireData), a concentric-neutral cable (CNData) or a tape-shielded cable (TSData).</summary>
internal sealed class DssConductor(DssConductor.Kind kind) : DssObject
{
    private const string Wire =
        " rdc rac runits gmrac gmrunits radius radunits normamps emergamps diam seasons ratings capradius like";
    private const string Cable = " epsr inslayer diains diacable" + Wire;
    private const double GmrOfSolidWire = 0.7788;
    private const double AcOverDcResistance = 1.02;

    private static readonly DssNames[] Names =
        [new(Wire), new("k diastrand gmrstrand rstrand" + Cable), new("diashield tapelayer tapelap" + Cable)];

    private double? givenRdc, givenRac, givenGmr, givenRadius, capRadius, normalA, emergencyA;
    private double? resistanceMetres, gmrMetres, radiusMetres;
    private double? insulation, insulatedDiameter, cableDiameter, strandDiameter, givenStrandGmr, strandOhm;
    private double? shield, tapeThickness;
    private double permittivity = 2.3, tapeLapPercent = 20;
    private int strands = 2;

    public enum Kind
    {
        Wire,
        ConcentricNeutral,
        TapeShield,
    }

    public override DssNames Properties => Names[(int)kind];

    public double? RatingA => normalA ?? emergencyA / 1.5;

    public override void Set(string property, DssValue value, DssCircuit circuit)
    {
        switch (property)
        {
            case "rdc": givenRdc = value.Positive(); break;
            case "rac": givenRac = value.Positive(); break;
            case "runits": resistanceMetres = value.Metres(); break;
            case "gmrac": givenGmr = value.Positive(); break;
            case "gmrunits": gmrMetres = value.Metres(); break;
            case "radius": givenRadius = value.Positive(); break;
            case "diam": givenRadius = value.Positive() / 2; break;
            case "radunits": radiusMetres = value.Metres(); break;
            case "capradius": capRadius = value.Positive(); break;
            case "normamps": normalA = value.Number(); break;
            case "emergamps": emergencyA = value.Number(); break;
            case "epsr": permittivity = value.Positive(); break;
            case "inslayer": insulation = value.Positive(); break;
            case "diains": insulatedDiameter = value.Positive(); break;
            case "diacable": cableDiameter = value.Positive(); break;
            case "k": strands = value.Integer(2, 200); break;
            case "diastrand": strandDiameter = value.Positive(); break;
            case "gmrstrand": givenStrandGmr = value.Positive(); break;
            case "rstrand": strandOhm = value.Positive(); break;
            case "diashield": shield = value.Positive(); break;
            case "tapelayer": tapeThickness = value.Positive(); break;
            case "tapelap": tapeLapPercent = value.Number(); break;
        }
    }

    public Conductor At(double xMetres, double heightMetres)
    {
        double perMetre = 1 / (resistanceMetres ?? 1);
        double gmrUnit = gmrMetres ?? radiusMetres ?? 1, radiusUnit = radiusMetres ?? gmrMetres ?? 1;
        double radius = Need(givenRadius ?? givenGmr / GmrOfSolidWire, "a radius or GMR");
        double rac = Need(givenRac ?? givenRdc * AcOverDcResistance, "a resistance");
        return new Conductor(
            xMetres,
            heightMetres,
            rac * perMetre,
            (givenRdc ?? rac / AcOverDcResistance) * perMetre,
            (givenGmr ?? radius * GmrOfSolidWire) * gmrUnit,
            (capRadius ?? radius) * radiusUnit,
            kind == Kind.Wire ? null : Screen(perMetre, gmrUnit, radiusUnit));
    }

    private CableScreen Screen(double perMetre, double gmrUnit, double radiusUnit)
    {
        double outer = Need(insulatedDiameter, "DiaIns") / 2;
        double permittivityOverLog = permittivity / Math.Log(outer / (outer - Need(insulation, "InsLayer")));
        if (kind == Kind.TapeShield)
        {
            double diameter = Need(shield, "DiaShield") * radiusUnit, tape = Need(tapeThickness, "TapeLayer") * radiusUnit;
            return CableScreen.OfTape(diameter, tape, tapeLapPercent, permittivityOverLog);
        }

        double strand = Need(strandDiameter, "DiaStrand");
        double ring = (Need(cableDiameter, "DiaCable") - strand) / 2 * radiusUnit;
        double strandGmr = (givenStrandGmr ?? strand / 2 * GmrOfSolidWire) * gmrUnit;
        return CableScreen.OfStrands(strands, ring, strandGmr, Need(strandOhm, "Rstrand") * perMetre, permittivityOverLog);
    }

    private double Need(double? value, string what) => value ?? throw DssValue.Error($"{FullName} needs {what}");
}
