namespace RadialOpf.Formats.Cyme;

/// <summary>
/// Lays out one section from its near node to its far one. Where it has several series devices, or something in the middle of
/// its line, the buses between them are named SECTION~1, SECTION~2 and so on.
/// </summary>
internal sealed class CymeChain(CymeCircuit circuit, CymeSection section, string near)
{
    private const int Near = 0, Middle = 1, Far = 2, MostInSeries = 20;

    // Kinds that are not modelled, but that change nothing while they are disconnected.
    private static readonly string[] ShuntWords = ["MOTOR", "FILTER", "FURNACE", "SHUNT", "SVC", "STATCOM", "GROUNDING", "IDEAL"];
    private readonly List<(CymeRow Row, DeviceRole Role, double Share)> steps = [];
    private readonly List<(CymeRow Row, DeviceRole Role, int Place)> devices = [];

    public void Add()
    {
        if (!section.IsTertiary)
            circuit.Try(section.Row, Lay);
    }

    private void Lay()
    {
        Check();
        foreach (var (row, role) in section.Devices.Where(device => device.Role != DeviceRole.Customer))
            circuit.Try(row, () => Admit(row, role));
        if (devices.Count(device => device.Role <= DeviceRole.Reactance) > MostInSeries)
            throw section.Row.Error($"it has more than {MostInSeries} devices in series, which is the limit. Split it.");
        var (lineStart, middle, lineEnd) = Order();
        string BusAt(int step) => step == 0 ? near : step == steps.Count ? section.Other(near) : $"{section.Id}~{step}";
        foreach (var (step, (row, role, share)) in steps.Index())
        {
            var span = new Span(section, near, BusAt(step), BusAt(step + 1));
            if (step > 0 && circuit.Graph.FindNode(span.From) is not null)
                throw section.Row.Error($"a bus inside it would be named {span.From}, as a node is. Rename that node.");
            Level level = circuit.LevelOf(span.From);
            circuit.Try(row, () => AddSeries(row, role, span, share));
            circuit.Reach(span.To, level);
        }
        string BusOf(int place) => BusAt(place switch { Near => 0, Middle => middle, _ => steps.Count });
        foreach (var (row, role, place) in devices)
            circuit.Try(row, () => AddShunt(row, role, BusOf(place)));

        // Half at each end gives the far end the same voltage as a load that is spread evenly.
        CymeLoads.Add(circuit, section, header => CymeLoads.IsDistributed(header)
            ? [BusAt(lineStart), BusAt(lineEnd)]
            : [BusOf(PlaceOf(header, Far))]);
    }

    private void Check()
    {
        _ = section.Phases;
        if (section.From == section.To)
            throw section.Row.Error("both of its ends are the same node. Correct one.");
        if (section.Namesake is not null)
            throw section.Row.Error("two sections have this name. Rename one, or export their feeders apart.");
        if (section.Devices.Count == 0)
            circuit.Warn(section.Row, "it has no line and no device, so it has no impedance. Check that no file is cut short.");
        if (section.Devices.Count(device => device.Role == DeviceRole.Line) > 1)
            throw section.Row.Error("it has two lines. Keep one, and one network file.");
    }

    private void Admit(CymeRow row, DeviceRole role)
    {
        bool isOut = CymeSection.IsDisconnected(row) || CymeSection.IsBypassed(row);
        if (isOut && role <= DeviceRole.Reactance)
            circuit.Unconfirmed(row, "ConnectionStatus", "A disconnected device is open, and a bypassed one is shorted.");
        if (role == DeviceRole.Unknown && !(isOut && ShuntWords.Any(word => row.Table.Contains(word, StringComparison.Ordinal))))
        {
            throw row.Error("this kind of device is not modelled. In CYME, replace it with lines, two-winding transformers, " +
                "spot loads or generators, or remove it.");
        }
        if (role <= DeviceRole.Reactance || !isOut)
        {
            devices.Add(
                (row, role, role == DeviceRole.Line ? Middle : PlaceOf(row, role <= DeviceRole.Reactance ? Middle : Far)));
        }
    }

    private int PlaceOf(CymeRow row, int unstated)
    {
        int place = row.Code("Location") switch
        {
            "" => unstated,
            "S" or "1" or "FROM" => Near,
            "M" or "0" or "MIDDLE" => Middle,
            "L" or "2" or "TO" => Far,
            _ => throw row.Error("its Location is none of S or 1 (from), M or 0 (middle), and L or 2 (to). Correct it."),
        };
        return near == section.From ? place : Far - place;
    }

    /// <summary>Fills the steps, and gives the number of those before the line, before its middle, and up to its end.</summary>
    private (int LineStart, int Middle, int LineEnd) Order()
    {
        var series = devices.Where(device => device.Role is > DeviceRole.Line and <= DeviceRole.Reactance).ToLookup(d => d.Place);
        CymeRow? line = devices.Find(device => device.Role == DeviceRole.Line).Row;
        bool hasLength = line?.Code("Length").Trim('0', '.', ',') is not (null or "");
        if (line?.Text("Length") is not null && !hasLength && series.Count > 0 && !CymeSection.IsDisconnected(line))
            line = null;
        bool isSplit = hasLength && devices.Any(device =>
            device is { Place: Middle, Role: not DeviceRole.Line } && !CymeLoads.IsDistributed(device.Row));
        if (isSplit)
            circuit.Unconfirmed(section.Row, "a device in the middle of a line", "The line is cut in two there.");

        // Switches stand next to the nodes.
        steps.AddRange(series[Near].OrderBy(device => device.Role).Select(device => (device.Row, device.Role, 1.0)));
        int lineStart = steps.Count;
        if (line is not null)
            steps.Add((line, DeviceRole.Line, isSplit ? 0.5 : 1));
        steps.AddRange(series[Middle].OrderBy(device => device.Role).Select(device => (device.Row, device.Role, 1.0)));
        if (line is null && series.Count == 0)
            steps.Add((section.Row, DeviceRole.Unknown, 1));
        int middle = steps.Count;
        if (isSplit)
            steps.Add((line!, DeviceRole.Line, 0.5));
        int lineEnd = steps.Count;
        steps.AddRange(series[Far].OrderByDescending(device => device.Role).Select(device => (device.Row, device.Role, 1.0)));
        return (line is null ? middle : lineStart, middle, lineEnd);
    }

    private void AddSeries(CymeRow row, DeviceRole role, Span span, double share)
    {
        if (role == DeviceRole.Switch)
            CymeSwitches.Add(circuit, row, span);
        else if (role == DeviceRole.Unknown || CymeSection.IsBypassed(row) || CymeSection.IsDisconnected(row))
            circuit.AddLink(circuit.Name("Section", section.Id), span, section.Phases, open: CymeSection.IsDisconnected(row));
        else if (role == DeviceRole.Line)
            CymeLines.Add(circuit, row, span, share);
        else if (row.Table == CymeThreeWinding.Table)
            CymeThreeWinding.Add(circuit, row, span);
        else if (role == DeviceRole.Transformer)
            new CymeTransformer(circuit, row, span).Add();
        else if (role == DeviceRole.Regulator)
            new CymeRegulator(circuit, row, span).Add();
        else
            CymeSwitches.AddReactance(circuit, row, span);
    }

    private void AddShunt(CymeRow row, DeviceRole role, string bus)
    {
        if (role == DeviceRole.Capacitor)
            new CymeCapacitor(circuit, row, section, bus).Add();
        else if (role == DeviceRole.Reactor)
            new CymeCapacitor(circuit, row, section, bus).AddReactor();
        else if (role == DeviceRole.Generator)
            new CymeGenerator(circuit, row, section, bus).Add();
    }
}
