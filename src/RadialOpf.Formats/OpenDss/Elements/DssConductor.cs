namespace RadialOpf.Formats.OpenDss;

/// <summary>A bare wire (WireData), a concentric-neutral cable (CNData) or a tape-shielded cable (TSData).</summary>
internal sealed class DssConductor(DssConductor.Kind kind) : DssObject
{
    private const string Wire = " rdc rac runits gmrac gmrunits radius radunits normamps emergamps diam seasons ratings capradius like";
    private const string Cable = " epsr inslayer diains diacable" + Wire;
    private const double GmrOfSolidWire = 0.7788;
    private const double AcOverDcResistance = 1.02;
    private const double CopperOhmMetres = 2.3718e-8;

    private static readonly DssNames[] Names =
        [new(Wire), new("k diastrand gmrstrand rstrand" + Cable), new("diashield tapelayer tapelap" + Cable)];

    private double? _rdc, _rac, _gmr, _radius, _capRadius, _normalA, _emergencyA;
    private double? _resistanceMetres, _gmrMetres, _radiusMetres;
    private double? _insulation, _insulatedDiameter, _cableDiameter, _strandDiameter, _strandGmr, _strandOhm, _shield, _tape;
    private double _permittivity = 2.3, _tapeLapPercent = 20;
    private int _strands = 2;

    public enum Kind
    {
        Wire,
        ConcentricNeutral,
        TapeShield,
    }

    public override DssNames Properties => Names[(int)kind];

    public double? RatingA => _normalA ?? _emergencyA / 1.5;

    public override void Set(string property, DssValue value, DssCircuit circuit)
    {
        switch (property)
        {
            case "rdc": _rdc = value.Positive(); break;
            case "rac": _rac = value.Positive(); break;
            case "runits": _resistanceMetres = value.Metres(); break;
            case "gmrac": _gmr = value.Positive(); break;
            case "gmrunits": _gmrMetres = value.Metres(); break;
            case "radius": _radius = value.Positive(); break;
            case "diam": _radius = value.Positive() / 2; break;
            case "radunits": _radiusMetres = value.Metres(); break;
            case "capradius": _capRadius = value.Positive(); break;
            case "normamps": _normalA = value.Number(); break;
            case "emergamps": _emergencyA = value.Number(); break;
            case "epsr": _permittivity = value.Positive(); break;
            case "inslayer": _insulation = value.Positive(); break;
            case "diains": _insulatedDiameter = value.Positive(); break;
            case "diacable": _cableDiameter = value.Positive(); break;
            case "k": _strands = value.Integer(2, 200); break;
            case "diastrand": _strandDiameter = value.Positive(); break;
            case "gmrstrand": _strandGmr = value.Positive(); break;
            case "rstrand": _strandOhm = value.Positive(); break;
            case "diashield": _shield = value.Positive(); break;
            case "tapelayer": _tape = value.Positive(); break;
            case "tapelap": _tapeLapPercent = value.Number(); break;
        }
    }

    public Conductor At(double xMetres, double heightMetres)
    {
        double perMetre = 1 / (_resistanceMetres ?? 1);
        double gmrUnit = _gmrMetres ?? _radiusMetres ?? 1, radiusUnit = _radiusMetres ?? _gmrMetres ?? 1;
        double radius = Need(_radius ?? _gmr / GmrOfSolidWire, "a radius or GMR");
        double rac = Need(_rac ?? _rdc * AcOverDcResistance, "a resistance");
        return new Conductor(
            xMetres,
            heightMetres,
            rac * perMetre,
            (_rdc ?? rac / AcOverDcResistance) * perMetre,
            (_gmr ?? radius * GmrOfSolidWire) * gmrUnit,
            (_capRadius ?? radius) * radiusUnit,
            kind == Kind.Wire ? null : Screen(perMetre, gmrUnit, radiusUnit));
    }

    private CableScreen Screen(double perMetre, double gmrUnit, double radiusUnit)
    {
        double outer = Need(_insulatedDiameter, "DiaIns") / 2;
        double permittivityOverLog = _permittivity / Math.Log(outer / (outer - Need(_insulation, "InsLayer")));
        if (kind == Kind.TapeShield)
        {
            double diameter = Need(_shield, "DiaShield") * radiusUnit, tape = Need(_tape, "TapeLayer") * radiusUnit;
            double ohm = CopperOhmMetres / (Math.PI * diameter * tape * Math.Sqrt(50 / (100 - _tapeLapPercent)));
            return new CableScreen(ohm, (diameter - tape) / 2, (diameter - tape) / 2, Strands: 0, permittivityOverLog);
        }

        double strand = Need(_strandDiameter, "DiaStrand");
        double ring = (Need(_cableDiameter, "DiaCable") - strand) / 2 * radiusUnit;
        double strandGmr = (_strandGmr ?? strand / 2 * GmrOfSolidWire) * gmrUnit;
        double gmr = ring * Math.Pow(strandGmr * _strands / ring, 1.0 / _strands);
        return new CableScreen(Need(_strandOhm, "Rstrand") * perMetre / _strands, gmr, ring, _strands, permittivityOverLog);
    }

    private double Need(double? value, string what) => value ?? throw DssValue.Error($"{FullName} needs {what}");
}
