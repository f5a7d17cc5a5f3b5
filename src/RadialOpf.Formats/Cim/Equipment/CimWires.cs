using RadialOpf.Core;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Cim;

/// <summary>Line constants from wires, cables and their positions.</summary>
internal sealed class CimWires(CimAssembly feeder)
{
    private const double EarthOhmMetres = 100, UsualHz = 60, GmrOfSolidWire = 0.7788;

    private static readonly string[] WireClasses =
        ["OverheadWireInfo", "ConcentricNeutralCableInfo", "TapeShieldCableInfo", "CableInfo", "WireInfo"];

    private readonly Dictionary<(CimObject Spacing, string Wires), CimLineConstants> known = [];

    /// <summary>Null if the line has no spacing, or has no wires and can do without.</summary>
    public CimLineConstants? PerMetre(CimObject line, CimConductor[] conductors, bool optional)
    {
        if (line.Datasheet("WireSpacingInfo", "WireAssembly", "WireAssemblyInfo") is not { } spacing)
            return null;
        if (spacing.Number("phaseWireCount") > 1)
            throw spacing.Fault("bundled conductors are not modelled. Give its lines a PerLengthPhaseImpedance.");
        if (spacing.All("WirePosition").Count is 0 or > ThreePhaseValidator.MostConductors)
            throw spacing.Fault($"it needs from 1 to {ThreePhaseValidator.MostConductors} WirePositions. Correct them.");
        CimObject[] positions = [.. spacing.All("WirePosition")
            .Select(position => (Position: position.Whole(), Number: position.Whole("sequenceNumber")))
            .OrderBy(each => each.Number).ThenBy(each => each.Position.Word("phase"), StringComparer.Ordinal)
            .Select(each => each.Position)];
        int[] places = Array.ConvertAll(conductors, conductor => PlaceOf(conductor, conductors, positions));
        if (conductors.Zip(places).Any(each => each.Second < 0 && each.First.Node != CimPhases.Neutral))
            throw line.Fault("one of its phases has no WirePosition. Match their sequenceNumbers.");

        // A position that no phase claims is a neutral if it says so or has its own wire, and otherwise it is empty.
        CimObject? WireAt(CimObject position, int place) => Array.IndexOf(places, place) is >= 0 and var k
            ? conductors[k].Phase?.Datasheet(WireClasses) ?? position.One(WireClasses) ?? line.Datasheet(WireClasses)
            : position.Word("phase") == "n" || conductors.Count(each => each.Node != CimPhases.Neutral) == 3
                ? position.One(WireClasses)
            : null;
        CimObject?[] wires = [.. positions.Select(WireAt)];
        if (places.Any(place => place >= 0 && wires[place] is null))
            return optional ? null : throw line.Lacks("WireInfo for one of its conductors");
        if (wires.Contains(null))
            feeder.Warn(line, "a position of its spacing has no wire. A neutral there would change its impedance.");
        int[] phases = [.. places.Where((_, k) => conductors[k].Node != CimPhases.Neutral)];
        var key = (spacing, string.Join(' ', wires.Select(wire => wire?.Id)) + string.Join(' ', phases));
        return known.TryGetValue(key, out CimLineConstants? constants)
            ? constants
            : known[key] = Calculate(spacing, positions, wires, phases);
    }

    /// <summary>Older versions give a position a phase, but use a spacing for A and B on any two phases.</summary>
    private static int PlaceOf(CimConductor conductor, CimConductor[] all, CimObject[] positions)
    {
        if (positions[0].Has("sequenceNumber"))
            return Array.FindIndex(positions, position => position.Whole("sequenceNumber") == conductor.Row + 1);
        int[] nodes = Array.ConvertAll(positions, position => CimPhases.Single(position, "phase"));
        int[] offered = [.. nodes.Where(node => node != CimPhases.Neutral)];
        int[] wanted = [.. all.Select(each => each.Node).Where(node => node != CimPhases.Neutral).Order()];
        bool inTurn = conductor.Node != CimPhases.Neutral && offered.Length == wanted.Length;
        return Array.IndexOf(nodes, inTurn ? offered[Array.IndexOf(wanted, conductor.Node)] : conductor.Node);
    }

    private static Conductor Hung(CimObject wire, CimObject position)
    {
        double ohm = wire.IfPositive("rAC25") ?? wire.IfPositive("rAC50") ?? wire.IfPositive("rAC75") ?? wire.Positive("rDC20");
        double radius = wire.Positive("radius"), gmr = wire.IfPositive("gmr") ?? radius * GmrOfSolidWire;
        return radius > 0.1 || gmr > 0.1
            ? throw wire.Fault("its radius or gmr is too large to be in metres. Convert it.")
            : new Conductor(position.Required("xCoord"), position.Required("yCoord"), ohm, ohm, gmr, radius, Screen(wire));
    }

    private static CableScreen? Screen(CimObject wire)
    {
        bool isTape = wire.Is("TapeShieldCableInfo");
        if (!isTape && !wire.Is("ConcentricNeutralCableInfo"))
            return null;
        double outer = wire.Positive("diameterOverInsulation");
        double inner = outer - 2 * wire.IfPositive("insulationThickness") ?? wire.Positive("diameterOverCore");
        if (inner <= 0 || inner >= outer)
            throw wire.Fault("its insulation does not fit within its diameterOverInsulation. Correct them.");
        double permittivityOverLog = (wire.IfPositive("relativePermittivity") ?? Permittivity(wire)) / Math.Log(outer / inner);
        if (isTape)
        {
            double tape = wire.Positive("tapeThickness"), lapPct = wire.Required("tapeLap");
            return lapPct is >= 0 and < 100
                ? CableScreen.OfTape(wire.Positive("diameterOverScreen") + 2 * tape, tape, lapPct, permittivityOverLog)
                : throw wire.Fault("its tapeLap must be a percentage below 100. Correct it.");
        }
        double strand = wire.Positive("neutralStrandRadius");
        return CableScreen.OfStrands(
            wire.Whole("neutralStrandCount") is > 0 and var strands ? strands : throw wire.Lacks("neutralStrandCount"),
            wire.Positive("diameterOverNeutral") / 2 - strand, wire.IfPositive("neutralStrandGmr") ?? strand * GmrOfSolidWire,
            wire.Positive("neutralStrandRDC20"), permittivityOverLog);
    }

    /// <summary>Typical of rubber, of paper, and of polyethylene.</summary>
    private static double Permittivity(CimObject wire) => wire.Word("insulationMaterial") switch
    {
        { } material when material.Contains("rubber", StringComparison.Ordinal) => 3,
        { } material when material.Contains("paper", StringComparison.Ordinal) => 3.7,
        { } material when material.Contains("pilc", StringComparison.Ordinal) => 3.7,
        _ => 2.3,
    };

    private CimLineConstants Calculate(CimObject spacing, CimObject[] positions, CimObject?[] wires, int[] phases)
    {
        int[] used = [.. Enumerable.Range(0, wires.Length).Where(place => wires[place] is not null)];
        Conductor[] conductors = Array.ConvertAll(used, place => Hung(wires[place]!, positions[place]));
        double hertz = feeder.Dialect.FrequencyHz ?? UsualHz;
        if (feeder.Dialect.FrequencyHz is null)
            feeder.Warn(spacing, "its impedances were worked out at 60 Hz. Add a BaseFrequency for another.");
        try
        {
            LineConstants all = new ConductorLayout(conductors, EarthModel.Carson, EarthOhmMetres, hertz).Constants();
            double[] siemens = Array.ConvertAll(all.C, nanofarads => nanofarads * 1e-9 * Math.Tau * hertz);
            CimLineConstants reduced = CimLineConstants.Reduced(
                Triangle.Expand(all.R, all.X), Triangle.Expand(new double[siemens.Length], siemens),
                Array.ConvertAll(phases, place => Array.IndexOf(used, place)));
            return reduced with { RatingA = phases.Min(place => wires[place]!.IfPositive("ratedCurrent")) };
        }
        catch (InputException error)
        {
            throw spacing.Fault($"{error.Problem} Correct its WirePositions, or give its lines a PerLengthPhaseImpedance.");
        }
    }
}
