using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Cyme;

/// <summary>A shunt capacitor, with its fixed and switched parts and its control, or a reactor. Kvar is per phase.</summary>
internal sealed class CymeCapacitor(CymeCircuit circuit, CymeRow row, CymeSection section, string bus)
{
    private readonly Level level = circuit.LevelOf(bus);
    private int? star;

    private string Connection => row.Code("Connection", "ConnectionConfiguration") switch
    {
        "" or "0" or "Y" or "YG" => "Y",
        "1" or "YNG" => "YNG",
        "2" or "D" => "D",
        _ => throw row.Error("its Connection is none of Y, YNG and D. Choose one."),
    };

    public void Add()
    {
        CymeRow? equipment = circuit.Tables.FindEquipment(row.Text("ShuntCapacitorID"), "SHUNT CAPACITOR");
        double kv = LegKv(equipment);
        if (!row.Has("FixedKVARA") && !row.Has("SwitchedKVARA"))
        {
            bool isOn = row.Code("SwitchedCapacitorStatus") != "1";
            if (!isOn)
                circuit.Unconfirmed(row, "a capacitor's SwitchedCapacitorStatus", "1 is taken as initially off.");
            AddPart("", kv, phase => (PlainKvar(phase, equipment), PerPhase(phase, "Losses") ?? 0, isOn), switched: true);
            return;
        }
        int[]? closed = row.Phases("CurrentClosedPhase") ?? row.Phases("InitiallyClosedPhase");
        (double, double, bool) Part(string part, int phase, bool isOn) => (
            row.Number($"{part}KVAR{CymeCircuit.Letter(phase)}") ?? 0,
            row.Number($"{part}Losses{CymeCircuit.Letter(phase)}") ?? 0,
            isOn);
        AddPart("", kv, phase => Part("Fixed", phase, true), switched: false);
        if (row.Given("SwitchedKVARA", "SwitchedKVARB", "SwitchedKVARC") is not null)
        {
            circuit.Unconfirmed(
                row, "switched capacitors", "They start on in their CurrentClosedPhase, or in all if it is empty.");
        }
        AddPart(".switched", kv, phase => Part("Switched", phase, closed?.Contains(phase) != false), switched: true);
    }

    public void AddReactor()
    {
        CymeRow? equipment = circuit.Tables.FindEquipment(row.Text("ShuntReactorID", "EqID"), "SHUNT REACTOR");
        double kv = LegKv(equipment);
        circuit.Unconfirmed(row, "shunt reactors", "They are read as capacitors are, with KVAR per phase.");
        foreach (int phase in Connected(phase => PlainKvar(phase, equipment)))
        {
            circuit.Shunts.Add(new ThreePhaseShunt
            {
                Name = circuit.Name("Reactor", row.Id, $".{CymeCircuit.Letter(phase)}"),
                Bus = bus,
                Across = [Leg(phase)],
                GSiemens = (PerPhase(phase, "Losses") ?? 0) / (1000 * kv * kv),
                BSiemens = -PlainKvar(phase, equipment) / (1000 * kv * kv),
            });
        }
    }

    private double? PerPhase(int phase, string column)
    {
        double? own = row.Number($"{column}{CymeCircuit.Letter(phase)}", column), shared = row.Number($"ThreePhase{column}") / 3;
        return own is null ? shared : own + (shared ?? 0);
    }

    /// <summary>Before version 8, one figure stands for all of the bank's phases.</summary>
    private double PlainKvar(int phase, CymeRow? equipment)
    {
        int[] phases = row.Phases("Phase") ?? section.Phases;
        if (Connection == "D" && phases.Length == 2)
            phases = [CymeCircuit.Leading(phases)];
        return !phases.Contains(phase) ? 0
            : PerPhase(phase, "KVAR") ?? equipment?.Number("KVAR") ?? throw row.Error("it has no KVAR. Enter one.");
    }

    private double LegKv(CymeRow? equipment)
    {
        double kv = row.Given("KV") ?? equipment?.Given("KV") ?? throw row.Error("it needs a KV above zero. Enter one.");
        if (Connection != "Y")
            circuit.Unconfirmed(row, "delta and ungrounded banks", "KV is to neutral, unless it fits the line voltage.");
        if (Connection == "D" && !Level.Fits(kv, level.Kv))
            kv *= Math.Sqrt(3);
        if (!Level.Fits(kv, Connection == "D" ? level.Kv : level.PhaseKv))
            circuit.Warn(row, "its KV does not fit its bus, so it gives far more or less than its kvar. KV is line to neutral.");
        return kv;
    }

    private int[] Leg(int phase) =>
        [phase, Connection switch { "Y" => 0, "D" => CymeCircuit.Next(phase), _ => star ??= circuit.StarPoint(bus) }];

    private int[] Connected(Func<int, double> kvar)
    {
        int[] rated = [.. Enumerable.Range(1, 3).Where(phase => kvar(phase) != 0)];
        int[] present = [.. rated.Where(phase => Leg(phase).All(node => node is 0 or > 3 || section.Phases.Contains(node)))];
        if (present.Length < rated.Length)
            circuit.Warn(row, "its kvar on phases that its section lacks is left out.");
        return present;
    }

    private void AddPart(string suffix, double kv, Func<int, (double Kvar, double Kw, bool IsOn)> of, bool switched)
    {
        int[] phases = Connected(phase => of(phase).Kvar);
        bool byPhase = switched && row.Code("ByPhase") == "1";
        int[][] banks =
            phases.Select(of).Distinct().Count() == 1 && !byPhase ? [phases] : Array.ConvertAll(phases, p => new[] { p });
        foreach (int[] bank in banks)
        {
            var (kvar, kw, isOn) = of(bank[0]);
            circuit.Capacitors.Add(new ThreePhaseCapacitor
            {
                Name = circuit.Name("Capacitor", row.Id, banks.Length == 1 ? suffix : $"{suffix}.{CymeCircuit.Letter(bank[0])}"),
                Bus = bus,
                Across = Array.ConvertAll(bank, Leg),
                Kv = kv,
                Kvar = kvar * bank.Length,
                Kw = kw * bank.Length,
                StepsOff = isOn ? 0 : 1,
            });
            ThreePhaseCapacitor capacitor = circuit.Capacitors[^1];
            if (switched && row.Code("Control") is not ("" or "0"))
                circuit.Later(row, () => AddControl(capacitor, byPhase));
        }
    }

    private void AddControl(ThreePhaseCapacitor bank, bool byPhase)
    {
        CapacitorSensing? kind = row.Code("Control") switch
        {
            "1" => CapacitorSensing.Voltage,
            "2" => CapacitorSensing.Current,
            "4" => CapacitorSensing.PowerFactor,
            "7" => CapacitorSensing.Kvar,
            "5" or "6" => null,
            _ => throw row.Error("its Control is not modelled. Choose manual, voltage, current, power factor or kvar."),
        };
        if (kind is not { } sensing)
        {
            circuit.Warn(row, "it is switched by time or temperature, and stays as the file has it in every hour.");
            return;
        }
        circuit.Unconfirmed(row, "capacitor controls", "Control 1 is volts on a 120 V base, 2 amps, 4 percent power factor " +
            "and 7 kvar per phase, measured on the line that leads to the bank.");
        int phase = !byPhase && row.Phases("ControllingPhase") is [var named] ? named : bank.Across[0][0];
        string watched = circuit.Graph.FindNode(row.Text("ControlledNodeId")) ?? bus;
        ThreePhaseLine? line = LineTo(watched, anyLink: sensing == CapacitorSensing.Voltage);
        bool atBank = sensing == CapacitorSensing.Voltage && watched == bus && bank.Across.Any(leg => leg[0] == phase);
        int place = atBank ? Array.FindIndex(bank.Across, leg => leg[0] == phase) : Array.IndexOf(line?.FromNodes ?? [], phase);
        if (place < 0)
        {
            throw row.Error(
                "no line with its controlling phase leads to where it measures. Choose another phase, or manual control.");
        }
        double Value(string edge) =>
            row.Required($"{edge}Value{CymeCircuit.Letter(phase)}", $"{edge}ValueA", $"{edge}Setting", $"{edge}Value")
            * sensing switch { CapacitorSensing.Kvar => line!.FromNodes.Length, CapacitorSensing.PowerFactor => 0.01, _ => 1 };
        var (on, off) = (Value("On"), Value("Off"));
        bool isSound = sensing switch
        {
            CapacitorSensing.Voltage => on >= 90 && on < off && off <= 150,
            CapacitorSensing.PowerFactor => Math.Abs(on) is > 0.1 and <= 1 && Math.Abs(off) is > 0.1 and <= 1,
            _ => on > off,
        };
        if (!isSound)
            throw row.Error("its on and off values are in the wrong order, or not in percent or on a 120 V base. Correct them.");
        bool lineToLine = !circuit.LevelOf(watched).Grounded;
        circuit.CapacitorControls.Add(new CapacitorControl
        {
            Name = circuit.Name("Control", bank.Name),
            Capacitor = bank.Name,
            Element = atBank ? bank.Name : line!.Name,
            Terminal = !atBank && sensing == CapacitorSensing.Voltage ? 2 : 1,
            Sensing = sensing,
            On = on,
            Off = off,
            PtRatio = 1000 * (lineToLine ? circuit.LevelOf(watched).Kv : circuit.LevelOf(watched).PhaseKv) / 120,
            CtRatio = 1,
            VoltagePhase = (PhaseChoice)place,
            CurrentPhase = (PhaseChoice)place,
            LineToLine = lineToLine,
            OverrideVolts = row.Code("VoltageOverride") == "1" && sensing != CapacitorSensing.Voltage
                ? [row.Positive("VoltageOverrideOn"), row.Positive("VoltageOverrideOff")]
                : null,
        });
    }

    /// <summary>A bank often hangs on a stub of its own, whose current is only the bank's. So links are passed over.</summary>
    private ThreePhaseLine? LineTo(string node, bool anyLink)
    {
        ThreePhaseLine? line = circuit.Feeding.GetValueOrDefault(node);
        for (int links = 0; !anyLink && line is { LengthKm: 0 } && links < 100; links++)
            line = circuit.Feeding.GetValueOrDefault(line.From);
        return line;
    }
}
