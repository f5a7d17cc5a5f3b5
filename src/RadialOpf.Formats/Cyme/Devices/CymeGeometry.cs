using System.Numerics;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Cyme;

/// <summary>A line's constants per kilometre from its conductors and their places, by the modified Carson equations.</summary>
internal sealed class CymeGeometry(CymeCircuit circuit, CymeRow line)
{
    private static readonly string[] Positions =
        ["A", "B", "C", "AB", "AC", "BA", "BC", "CA", "CB", "ABC", "ACB", "BAC", "BCA", "CAB", "CBA"];

    private static readonly string[] Columns =
    [
        "CondID_A", "CondID_B", "CondID_C", "CondID_N", "CondID_N1", "CondID_N2", "SpacingID", "ConductorPosition",
        "EarthResistivity",
    ];

    private double frequencyHz = 60;

    /// <summary>Equal for lines that are built alike.</summary>
    public static string Identity(CymeRow row) => string.Join(',', Columns.Select(column => row.Code(column)));

    /// <summary>For equipment that has no stored impedances.</summary>
    public LineCode Of(CymeRow equipment, int[] phases)
    {
        circuit.Unconfirmed(line, "a line or cable without stored impedances", "They are worked out from its construction.");
        return equipment.Table.Contains("CABLE", StringComparison.Ordinal)
            ? Cable(equipment, phases)
            : Overhead(equipment, phases);
    }

    public LineCode Overhead(CymeRow row, int[] phases)
    {
        CymeRow spacing = circuit.Tables.Equipment(row, row.Text("SpacingID"), "SPACING TABLE FOR LINE");
        (string? Id, string Place)[] neutrals =
        [
            (row.Reference("CondID_N1", "CondID_N", "NeutralCondID"), "PosOfNeutralCond"),
            (row.Reference("CondID_N2"), "PosOfNeutralCond_N2"),
        ];
        (Conductor Wire, string Place)[] wires =
        [
            .. phases.Zip(Slots(row, phases), (phase, slot) => (
                Bundled(Wire(row, row.Reference($"CondID_{CymeCircuit.Letter(phase)}", "PhaseCondID")), spacing),
                $"PosOfCond{slot}")),
            .. neutrals.Where(neutral => neutral.Id is not null).Select(neutral => (Wire(row, neutral.Id), neutral.Place)),
        ];
        if (spacing.Given("ConductorStatusN1", "ConductorStatusN2") is not null)
            circuit.Unconfirmed(line, "a spacing's ConductorStatus", "Every neutral is grounded all along.");
        LineConstants constants = spacing.Given("PosOfCond1_Y") is null
            ? FromMeans(spacing, [.. wires.Select(each => each.Wire)], phases.Length)
            : Constants([.. wires.Select(each => Placed(each.Wire, spacing, each.Place))]);
        while (constants.Order > phases.Length)
            constants = constants.WithoutGrounded(constants.Order - 1);
        return PerKm(constants);
    }

    private static Conductor Placed(Conductor wire, CymeRow spacing, string place) => spacing.Given(place + "_Y") is { } height
        ? wire with { X = (spacing.Number(place + "_X") ?? 0) * spacing.Metres, Height = height * spacing.Metres }
        : throw spacing.Error($"its spacing '{spacing.Id}' has no {place}, for one of its conductors. Choose another.");

    /// <summary>The place in the spacing, from 1, of each phase.</summary>
    private int[] Slots(CymeRow row, int[] phases)
    {
        string code = row.Code("ConductorPosition");
        string? order = int.TryParse(code, out int number) ? Positions.ElementAtOrDefault(number) : code;
        int[] slots =
            Array.ConvertAll(phases, phase => (order ?? "").IndexOf(CymeCircuit.Letter(phase), StringComparison.Ordinal) + 1);
        if (order?.Length == phases.Length && !slots.Contains(0))
            return slots;
        if (code is not "")
        {
            circuit.Warn(
                line, "its ConductorPosition is not of its own phases, which take the first places in the order A, B, C.");
        }
        return [.. Enumerable.Range(1, phases.Length)];
    }

    private Conductor Wire(CymeRow row, string? id)
    {
        CymeRow wire = id is null
            ? throw row.Error("one of the section's phases has no conductor. Choose one.")
            : circuit.Tables.Equipment(row, id, "CONDUCTOR");
        frequencyHz = wire.Given("Frequency") ?? frequencyHz;
        double ohm = wire.Positive("R25", "R50");
        if (wire.Given("R50") is { } hot && hot != ohm)
            circuit.Unconfirmed(line, "a conductor whose resistance follows its temperature", "That at 25 °C is used.");
        ohm /= 1000 * wire.PerKm;
        double unit = wire.DiameterMetres;
        return new Conductor(0, 0, ohm, ohm, wire.Positive("GMR") * unit, wire.Positive("Diameter") * unit / 2, null);
    }

    private Conductor Bundled(Conductor wire, CymeRow spacing)
    {
        if (spacing.Given("NBConductorsPerPhase") is not (> 1 and var count))
            return wire;
        circuit.Unconfirmed(line, "bundled conductors", "They lie on a ring, BundleDistance apart, and have one's rating.");
        double ring = spacing.Positive("BundleDistance") * spacing.Metres / (2 * Math.Sin(Math.PI / count));
        double Mean(double radius) => ring * Math.Pow(count * radius / ring, 1 / count);
        return wire with { Rac = wire.Rac / count, Rdc = wire.Rdc / count, Gmr = Mean(wire.Gmr), Radius = Mean(wire.Radius) };
    }

    /// <summary>No layout has the neutral at one distance from three phases, so the impedances are found pair by pair.</summary>
    private LineConstants FromMeans(CymeRow spacing, Conductor[] wires, int phases)
    {
        circuit.Unconfirmed(line, "a spacing of mean distances", "The line is taken as transposed.");
        double height = spacing.Positive("AvgPhCondHeight") * spacing.Metres;
        double Apart(int i) => spacing.Positive(i < phases ? "GMDPh-Ph" : "GMDPh-N") * spacing.Metres;
        Conductor At(int i, double x, double up = 0) => wires[i] with { X = x, Height = height + up };
        Complex[,] impedance = SmallMatrix.Symmetric(wires.Length, (i, j) =>
        {
            LineConstants pair = Constants(i == j ? [At(i, 0)] : [At(i, 0), At(j, Apart(i))]);
            return i == j ? new Complex(pair.R[0], pair.X[0]) : new Complex(pair.R[1], pair.X[1]);
        });
        for (int neutral = wires.Length - 1; neutral >= phases; neutral--)
            impedance = SmallMatrix.Eliminate(impedance, neutral);
        LineConstants triangle =
            Constants([.. Enumerable.Range(0, phases).Select(i => Corner(At(i, 0), i, phases > 1 ? Apart(0) : 0))]);
        return triangle with { R = Triangle.Of(impedance, z => z.Real), X = Triangle.Of(impedance, z => z.Imaginary) };
    }

    private static Conductor Corner(Conductor wire, int corner, double side) =>
        wire with { X = side * corner / 2, Height = wire.Height + side * (corner % 2) * Math.Sqrt(3) / 2 };

    /// <summary>Concentric-neutral cables that touch each other, from the tables of their layers.</summary>
    private LineCode Cable(CymeRow cable, int[] phases)
    {
        CymeRow Layer(string table) => circuit.Tables.Find(table, "ID", cable.Id).FirstOrDefault()?.Checked()
            ?? throw cable.Error($"its cable '{cable.Id}' has neither impedances nor all its layers. Enter R1, X1, R0 and X0.");
        static double OhmMetres(CymeRow layer) => layer.Code("MaterialID") switch
        {
            "COPPER" => 1.7241e-8 * (1 + 0.00393 * 5),
            "ALUMINUM" or "ALUMINIUM" => 2.8264e-8 * (1 + 0.00403 * 5),
            _ => throw layer.Error("its cable is of neither copper nor aluminium. Enter the cable's R1, X1, R0 and X0."),
        };
        const double SolidGmr = 0.7788, Permittivity = 2.3, DepthMetres = 1;
        var (core, insulation, neutral) = (Layer("CABLECONDUCTOR"), Layer("CABLEINSULATION"), Layer("CABLECONCENTRICNEUTRAL"));
        double radius = core.Positive("Diameter") * core.LayerMetres / 2;
        double strand = neutral.Positive("Thickness") * neutral.LayerMetres / 2;
        double outer = radius + insulation.Positive("Thickness") * insulation.LayerMetres;
        double ohm = OhmMetres(core) / (core.Positive("Size_mm2") * 1e-6);
        var screen = CableScreen.OfStrands(
            (int)Math.Clamp(neutral.Positive("NumberOfWires"), 1, 1000), outer + strand, SolidGmr * strand,
            OhmMetres(neutral) / (Math.PI * strand * strand), Permittivity / Math.Log(outer / radius));
        frequencyHz = cable.Given("Frequency") ?? frequencyHz;
        var one = new Conductor(0, DepthMetres, ohm, ohm, SolidGmr * radius, radius, screen);
        return PerKm(Constants([.. phases.Select((_, corner) => Corner(one, corner, 2 * (outer + 2 * strand)))]));
    }

    private LineConstants Constants(Conductor[] wires) =>
        new ConductorLayout(wires, EarthModel.Carson, line.Given("EarthResistivity") ?? 100, frequencyHz).Constants();

    private LineCode PerKm(LineConstants perMetre) => new()
    {
        ROhm = Array.ConvertAll(perMetre.R, ohm => ohm * 1000),
        XOhm = Array.ConvertAll(perMetre.X, ohm => ohm * 1000),
        BUs = Array.ConvertAll(perMetre.C, nanofarads => nanofarads * Math.Tau * frequencyHz),
    };
}
