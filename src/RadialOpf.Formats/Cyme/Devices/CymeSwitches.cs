using System.Numerics;

namespace RadialOpf.Formats.Cyme;

/// <summary>Switches and protective devices, which stay as the file has them, and series reactors and capacitors.</summary>
internal static class CymeSwitches
{
    public static void Add(CymeCircuit circuit, CymeRow row, Span span)
    {
        string table = TableOf(row);
        int[] closed = span.Section.ClosedPhases(row, DeviceRole.Switch);
        CymeRow? equipment = circuit.Tables.FindEquipment(row.Text("EqID"), table);
        double? amps = CymeSection.IsBypassed(row) ? null : row.Given("NominalRating", "Amps") ?? equipment?.Given("Amps");
        if (closed.Length > 0 && equipment is null)
            circuit.Warn(row, "the export lacks its equipment, so it has no rating.");
        else if (closed.Length > 0 && amps is not null && CymeTables.IsDefault(equipment!.Id))
            circuit.Warn(row, "it has the rating of CYME's DEFAULT equipment, which may be a placeholder. Overloads follow it.");
        if (table == "NETWORKPROTECTOR" && closed.Length > 0)
            circuit.Warn(row, "a network protector stays closed, even when the power through it reverses.");
        string kind = table[0] + table[1..].ToLowerInvariant();
        circuit.AddLink(circuit.Name(kind, row.Id), span, closed is [] ? span.Section.Phases : closed, amps, open: closed is []);
    }

    public static void AddReactance(CymeCircuit circuit, CymeRow row, Span span)
    {
        bool isCapacitor = TableOf(row) == "SERIECAPACITOR";
        CymeRow equipment = circuit.Tables.Equipment(
            row, row.Text("EqID", "EquipmentID"), isCapacitor ? "SERIE CAPACITOR" : "SERIE REACTOR");
        double ohm = Math.Abs(row.Given("Reactance") ?? equipment.Required("Reactance"));
        circuit.Unconfirmed(row, "series reactors and capacitors", "Reactance is taken as ohms in each phase.");
        circuit.AddLink(circuit.Name(isCapacitor ? "SeriesCapacitor" : "SeriesReactor", row.Id), span, span.Section.Phases,
            equipment.Given("Amps"), new Complex(0, isCapacitor ? -ohm : ohm));
    }

    private static string TableOf(CymeRow setting) => setting.Table[..^"SETTING".Length];
}
