using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Cyme;

internal enum RegulatorMode
{
    Fixed,
    Terminal,
    Compensated,
    LoadCentre,
}

/// <summary>A step regulator: an ideal ratio for each unit, with a control that moves it.</summary>
internal sealed class CymeRegulator(CymeCircuit circuit, CymeRow row, Span span)
{
    // This impedance drops 1e-6 pu at this power.
    private const double IdealKva = 10_000, IdealXPct = 1e-4;

    private readonly CymeRow equipment = circuit.Tables.Equipment(row, row.Text("EqID"), "REGULATOR");
    private readonly Level level = circuit.LevelOf(span.From);

    private double StepPu =>
        ((equipment.Given("MaxBoost") ?? 10) + (equipment.Given("MaxBuck") ?? 10)) / 100 / (equipment.Given("Taps") ?? 32);

    /// <summary>Type B has its series winding on the source side.</summary>
    private bool IsTypeB => equipment.Code("ConstructionType") is "1" or "B";

    public static ThreePhaseTransformer Ideal(string name, string from, string to, int[][] coils, double kv, double tap)
    {
        var winding = new ThreePhaseWinding { Bus = from, Across = coils, Delta = coils[0][1] != 0, Kv = kv, RPct = 0 };
        return new ThreePhaseTransformer
        {
            Name = name,
            Kva = IdealKva,
            XPct = [IdealXPct],
            Windings = [winding, winding with { Bus = to, Tap = Decimals.Tidy(tap) }],
        };
    }

    public static RegulatorMode ModeOf(CymeRow row) => row.Code("SettingOption") switch
    {
        "F" or "2" or "4" => RegulatorMode.Fixed,
        "T" or "3" or "" => RegulatorMode.Terminal,
        "R" or "1" => RegulatorMode.Compensated,
        "L" or "0" => RegulatorMode.LoadCentre,
        _ => throw row.Error("its SettingOption is not modelled. Choose a fixed tap, terminal, R-X or load centre."),
    };

    /// <summary>Adds a control, with what regulators and tap changers have in common.</summary>
    public static void AddControl(CymeCircuit circuit, CymeRow row, ThreePhaseTransformer unit, RegulatorControl control)
    {
        if (row.Code("EnableFHP") != "0" && row.Given("FirstHouseHigh") is > 100 and < 150 and var ceiling)
        {
            circuit.Unconfirmed(row, "first-house protection", "FirstHouseHigh is a ceiling, and FirstHouseLow is not applied.");
            control = control with { LimitVolts = ceiling };
        }
        if (ModeOf(row) != RegulatorMode.LoadCentre)
        {
            circuit.Regulators.Add(control);
            return;
        }
        circuit.Unconfirmed(row, "regulation at a load centre", "The voltage is held at the To node of its AtSectionID.");
        circuit.Later(row, () =>
        {
            int[] nodes = [.. unit.Windings[1].Across.Select(coil => coil[0])];
            CymeSection? centre = circuit.Graph.Section(row.Text("AtSectionID"));
            if (centre is null || !circuit.Has(centre.To) || nodes.Except(centre.Phases).Any()
                || unit.Windings[1] is { Delta: true, Across: [_] })
            {
                throw row.Error("its AtSectionID is no section of this feeder with its phases. Choose one, or R-X settings.");
            }
            double ratio = circuit.LevelOf(centre.To).Kv / circuit.LevelOf(unit.Windings[1].Bus).Kv;
            circuit.Regulators.Add(
                control with { RemoteBus = centre.To, RemoteNodes = nodes, RemotePtRatio = control.PtRatio * ratio });
        });
    }

    public void Add()
    {
        int[] phases = span.Section.Phases, acting = row.Phases("PhaseON") ?? phases;
        switch (row.Code("Conn"))
        {
            case "" or "0" or "Y" or "YG" when !level.Grounded:
                throw row.Error("it is a wye regulator on an ungrounded system. Connect it in open delta.");
            case "" or "0" or "Y" or "YG" when equipment.Code("Type") == "1" && phases.Length == 3:
                AddUnit("", acting is [] ? 1 : acting[0], [[1, 0], [2, 0], [3, 0]], acting.Length > 0);
                break;
            case "" or "0" or "Y" or "YG":
                foreach (int phase in phases)
                    AddUnit($".{CymeCircuit.Letter(phase)}", phase, [[phase, 0]], acting.Contains(phase));
                break;
            case "3" or "DO" when phases.Length == 3 && acting.Length == 2:
                circuit.Unconfirmed(row, "open-delta regulators", "PhaseON names the two, of which A lies across A and B.");
                int first = CymeCircuit.Leading(acting), common = CymeCircuit.Next(first);
                AddUnit($".{CymeCircuit.Letter(first)}", first, [[first, common]], acts: true);
                AddUnit($".{CymeCircuit.Letter(common)}", common, [[CymeCircuit.Next(common), common]], acts: true);
                circuit.AddLink(circuit.Name("Regulator", row.Id, ".common"), span, [common]);
                break;
            case "2" or "4" or "D" when phases.Length == 3 && ModeOf(row) == RegulatorMode.Fixed && !span.Opposes(row):
                AddClosedDelta();
                break;
            default:
                throw row.Error("regulators are modelled in grounded wye, in open delta with two phases in PhaseON, and in " +
                    "closed delta at fixed taps (SettingOption F). Set it in one of these ways.");
        }
    }

    /// <summary>Each unit's output is from its own phase to the input of the next, so it needs a bus that has both.</summary>
    private void AddClosedDelta()
    {
        circuit.Unconfirmed(row, "closed-delta regulators", "Unit A lies across A and B, and moves phase A.");
        foreach (int phase in span.Section.Phases)
        {
            string suffix = $".{CymeCircuit.Letter(phase)}", bus = $"{span.Section.Id}~{CymeCircuit.Letter(phase)}";
            int next = CymeCircuit.Next(phase);
            new CymeRegulator(circuit, row, span with { To = bus }).AddUnit(suffix, phase, [[phase, next]], acts: false);
            circuit.AddLink(circuit.Name("Regulator", row.Id, suffix + ".in"), span with { To = bus }, [next]);
            circuit.Reach(bus, level);
            circuit.AddLink(circuit.Name("Regulator", row.Id, suffix + ".out"), span with { From = bus }, [phase]);
        }
    }

    private void AddUnit(string suffix, int phase, int[][] coils, bool acts)
    {
        char letter = CymeCircuit.Letter(phase);
        double kv = coils[0][1] == 0 ? level.PhaseKv : level.Kv, change = (row.Number($"Tap{letter}") ?? 0) * StepPu;
        if (Math.Abs(change) > 0.5)
            throw row.Error("its tap is beyond its range. Give it in steps from neutral, such as -16 to 16.");
        bool reversed = span.Opposes(row);
        ThreePhaseTransformer unit = Ideal(
            circuit.Name("Regulator", row.Id, suffix), reversed ? span.To : span.From, reversed ? span.From : span.To, coils, kv,
            IsTypeB ? 1 : 1 + change);
        if (IsTypeB)
        {
            circuit.Unconfirmed(row, "type B regulators", "ConstructionType 1 has the ratio 1 / (1 - step x tap).");
            unit.Windings[0] = unit.Windings[0] with { Tap = Decimals.Tidy(1 - change) };
        }

        // Its KVA is that of the series winding, which carries the line's current at the range's share of the voltage.
        double? amps = equipment.Given("KVA") / (equipment.Given("KVLN") * (equipment.Given("MaxBoost") ?? 10) / 100);
        circuit.Transformers.Add(unit with { RatingKva = amps * kv * coils.Length });
        if (!acts || ModeOf(row) == RegulatorMode.Fixed)
            return;
        if (reversed && row.Code("RevMode") != "0")
        {
            circuit.Warn(row, "it is supplied from its load side and is not bidirectional, so it stays at the file's taps.");
        }
        else
        {
            AddControl(
                circuit, row, unit, Control(unit, letter, kv, coils.Length > 1 ? (PhaseChoice)(phase - 1) : PhaseChoice.First));
        }
    }

    private RegulatorControl Control(ThreePhaseTransformer unit, char letter, double kv, PhaseChoice measured)
    {
        double Range(string column) => Math.Round((row.Given(column) ?? equipment.Given(column) ?? 10) / 100 / StepPu);
        double up = Range(IsTypeB ? "MaxBuck" : "MaxBoost"), down = Range(IsTypeB ? "MaxBoost" : "MaxBuck");
        double nominalRatio = 1000 * kv / 120, ptRatio = row.Given("PT") ?? equipment.Given("PT") ?? nominalRatio;
        if (Math.Abs(ptRatio / nominalRatio - 1) > 0.05)
        {
            circuit.Warn(
                row, "its PT ratio does not give 120 V, so its set point is taken on a 120 V base of the nominal voltage.");
            ptRatio = nominalRatio;
        }
        double ctAmps = row.Given("CT") ?? equipment.Given("CT") ?? 100;
        return new RegulatorControl
        {
            Name = circuit.Name("Control", unit.Name),
            Transformer = unit.Name,
            Winding = 2,
            TapWinding = IsTypeB ? 1 : 2,
            MinTap = Decimals.Tidy(1 - down * StepPu),
            MaxTap = Decimals.Tidy(1 + up * StepPu),
            Steps = (int)Math.Clamp(up + down, 1, 1000),
            PtRatio = ptRatio,
            CtAmps = ctAmps,
            Phase = measured,
            Setting = Setting("", letter),
            Reverse = Reverse(letter, (row.Given("RevTreshold") ?? 1) / 100 * ctAmps * kv * unit.Windings[0].Across.Length),
        };
    }

    private RegulatorSetting Setting(string way, char letter)
    {
        bool compensates = ModeOf(row) == RegulatorMode.Compensated;
        return new RegulatorSetting
        {
            Volts = row.Positive($"{way}Vset{letter}") is > 90 and < 150 and var volts
                ? volts
                : throw row.Error("its set point is not on a 120 V base. Give it so."),
            BandVolts =
                row.Given($"{way}BandWidth{letter}", "BandWidth") ?? equipment.Given("ForwardBandwidth", "Bandwidth") ?? 2,
            RVolts = compensates ? row.Number($"{way}Rset{letter}") ?? 0 : 0,
            XVolts = compensates ? row.Number($"{way}Xset{letter}") ?? 0 : 0,
        };
    }

    private ReverseFlow? Reverse(char letter, double thresholdKw)
    {
        ReverseAction? action = row.Code("RevMode") switch
        {
            "" or "2" or "5" => null,
            "0" => ReverseAction.RegulateSourceSide,
            "1" => ReverseAction.Cogeneration,
            "4" => ReverseAction.Neutral,
            _ => throw row.Error(
                "its RevMode is not modelled. Choose bidirectional, co-generation, locked forward, neutral idle or no reverse."),
        };
        if (action is null)
            return null;
        circuit.Unconfirmed(row, "a regulator's RevMode", "0 is bidirectional, 1 co-generation, and 4 neutral idle.");
        return new ReverseFlow
        {
            Action = action.Value,
            Setting = action == ReverseAction.Neutral ? new() : Setting("Rev", letter),
            ThresholdKw = thresholdKw,
        };
    }
}
