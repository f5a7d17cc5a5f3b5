using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Cyme;

/// <summary>Overhead lines and cables. Their codes are per kilometre.</summary>
internal static class CymeLines
{
    private const int MostInParallel = 100;

    /// <summary>Adds a share of a section's line.</summary>
    public static void Add(CymeCircuit circuit, CymeRow row, Span span, double share)
    {
        int[] phases = span.Section.Phases;
        double km = row.Required("Length") * row.Metres / 1000 * share, parallel = row.Given("NumberOfCableInParallel") ?? 1;
        if (km < 0 || parallel is < 1 or > MostInParallel)
            throw row.Error("its length, or its number of cables in parallel, is impossible. Correct it.");
        CymeRow? equipment = EquipmentOf(circuit, row);
        if (row.Format.Imperial == true || equipment?.Format.Imperial == true)
            circuit.Unconfirmed(row, "[IMPERIAL] units", "They are taken as feet, inches, and ohms and microsiemens per mile.");
        if (parallel > 1)
            circuit.Unconfirmed(row, "cables in parallel", "They share the current equally, and their ratings add.");
        if (row.Code("SeriesCompensationActive") == "1")
            circuit.Warn(row, "its series compensation is a choice for CYME's optimal power flow, and is left out.");
        bool centreTap = circuit.LevelOf(span.From).CentreTap && phases.Length == 1;
        string identity = equipment is null ? CymeGeometry.Identity(row) : $"{equipment.Table} {equipment.Code("ID")}";
        int code = circuit.Code($"{identity} {string.Concat(phases)} {parallel} {centreTap}", () =>
        {
            LineCode one = equipment is null ? new CymeGeometry(circuit, row).Overhead(row, phases)
                : IsComputed(equipment) ? new CymeGeometry(circuit, row).Of(equipment, phases)
                : equipment.Table == "LINEUNBALANCED" ? FromMatrix(circuit, row, equipment, phases)
                : FromSequences(circuit, row, equipment, phases.Length, centreTap);
            double[] Scaled(double[] values, double factor) => Array.ConvertAll(values, value => Decimals.Tidy(value * factor));
            return new LineCode
            {
                ROhm = Scaled(one.ROhm, 1 / parallel),
                XOhm = Scaled(one.XOhm, 1 / parallel),
                BUs = one.BUs is { } b && b.Any(value => value != 0) ? Scaled(b, parallel) : null,
            };
        });
        double? Amps(char phase) => row.Given($"NominalRating{phase}", "NominalRating", "Amps") ?? (equipment is null
            ? circuit.Tables.FindEquipment(row.Text($"CondID_{phase}"), "CONDUCTOR")?.Given("Amps")
            : equipment.Given($"Amps{phase}", "Amps"));
        double derating = row.Given("AmpacityDeratingFactor") is < 1 and var factor ? factor : 1;
        circuit.AddLine(new ThreePhaseLine
        {
            Name = circuit.Name("Line", row.Id),
            From = span.From,
            FromNodes = phases,
            To = span.To,
            ToNodes = phases,
            Code = code,
            Length = Decimals.Tidy(km),
            LengthKm = Decimals.Tidy(km),
            RatingA = phases.Min(phase => Amps(CymeCircuit.Letter(phase))) * parallel * derating,
        });
    }

    /// <summary>Null for a line that names its own conductors.</summary>
    private static CymeRow? EquipmentOf(CymeCircuit circuit, CymeRow row)
    {
        string? id = row.Text("LineCableID");
        if (row.Table == "UNDERGROUNDLINESETTING" || row.Code("Overhead") == "0")
        {
            circuit.Unconfirmed(row, "cables", "Their stored sequence impedances are used, whatever the installation.");
            return circuit.Tables.Equipment(row, id, "CABLE", "CONCENTRIC NEUTRAL CABLE", "SHIELDED CABLE", "UNSHIELDED CABLE");
        }
        return row.Table switch
        {
            "OVERHEADBYPHASESETTING" => null,
            "OVERHEADLINEUNBALANCEDSETTING" => circuit.Tables.Equipment(row, id, "LINE UNBALANCED"),
            _ => circuit.Tables.Equipment(row, id, "LINE", "LINE UNBALANCED"),
        };
    }

    /// <summary>Whether the export lacks the impedances that CYME works out from the construction, and normally stores.</summary>
    private static bool IsComputed(CymeRow equipment)
    {
        string[] columns = ["R1", "X1", "Ra", "Rb", "Rc", "Xa", "Xb", "Xc"];
        return equipment.Text(columns) is null
            || (equipment.Code("UserDefinedImpedances") == "0" && equipment.Given(columns) is null);
    }

    private static LineCode FromSequences(CymeCircuit circuit, CymeRow row, CymeRow equipment, int order, bool centreTap)
    {
        if (equipment.Given("PositiveSequenceShuntConductance", "ZeroSequenceShuntConductance") is not null)
            WarnOfLeakage(circuit, row);

        if (row.Given("Length") is not null && equipment.Table == "LINE")
            circuit.Unconfirmed(row, "lines by sequence impedances", "They are taken as transposed, on any number of phases.");

        // The current of a centre-tapped secondary goes out on one conductor and back on the other.
        double[] Matrix(double positive, double zero, double loop) => centreTap
            ? [loop * positive / equipment.PerKm]
            : Triangle.FromSequences(order, positive / equipment.PerKm, zero / equipment.PerKm);
        return new LineCode
        {
            ROhm = Matrix(equipment.Required("R1"), equipment.Required("R0"), 2),
            XOhm = Matrix(equipment.Required("X1"), equipment.Required("X0"), 2),
            BUs = Matrix(equipment.Number("B1") ?? 0, equipment.Number("B0") ?? 0, 0.5),
        };
    }

    private static LineCode FromMatrix(CymeCircuit circuit, CymeRow row, CymeRow equipment, int[] phases)
    {
        if (equipment.Given("ShuntConductanceA", "ShuntConductanceB", "ShuntConductanceC") is not null)
            WarnOfLeakage(circuit, row);
        if (phases.Select(CymeCircuit.Letter).Any(phase => equipment.Given($"R{phase}", $"X{phase}") is null)
            && equipment.Given("Ra", "Rb", "Rc", "Xa", "Xb", "Xc") is not null)
        {
            throw row.Error($"its equipment '{equipment.Id}' has no impedance for one of the section's phases. Choose another.");
        }
        string Pair(int a, int b) => CymeCircuit.Leading([a, b]) switch { 1 => "AB", 2 => "BC", _ => "CA" };
        double[] Matrix(string self, string mutual) => [.. phases.SelectMany((a, i) => phases[..(i + 1)].Select(b =>
            (equipment.Number(a == b ? self + CymeCircuit.Letter(a) : mutual + Pair(a, b)) ?? 0) / equipment.PerKm))];
        return new LineCode
        {
            ROhm = Matrix("R", "MutualResistance"),
            XOhm = Matrix("X", "MutualReactance"),
            BUs = Matrix("B", "MutualShuntSusceptance"),
        };
    }

    private static void WarnOfLeakage(CymeCircuit circuit, CymeRow row) =>
        circuit.Warn(row, "the shunt conductance of its equipment is left out, so the losses lack that of the insulation.");
}
