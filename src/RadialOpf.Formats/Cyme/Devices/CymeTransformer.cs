using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Cyme;

/// <summary>A two-winding transformer, an autotransformer, or a bank whose units differ.</summary>
internal sealed class CymeTransformer(CymeCircuit circuit, CymeRow row, Span span)
{
    // For a transformer that the file gives no impedance.
    private const double LeastXPct = 1e-3;

    private readonly Level supply = circuit.LevelOf(span.From);
    private bool reversed;

    private bool IsBank => row.Table == "TRANSFORMERBYPHASESETTING";

    private string PrimaryBus => reversed ? span.To : span.From;

    private string SecondaryBus => reversed ? span.From : span.To;

    public void Add()
    {
        CymeRow first = IsBank
            ? Equipment("123".Select(k => row.Reference($"PhaseTransformerID{k}")).FirstOrDefault(id => id is not null))
            : Equipment(row.Text("EqID"));
        CymeWindings windings = CymeWindings.Of(row, first);
        reversed = IsReversed(first, windings);
        var (primary, secondary) = windings.Coils(row, span.Section.Phases, Clock(first, windings));
        WarnOfKind(first, windings, primary.Length);
        if (reversed ? HasStar(windings.Secondary, first, "Sec") : HasStar(windings.Primary, first, "Prim"))
        {
            // A bus is judged against a star point that it has, which the supply's node must not be.
            var lead = span with { To = $"{span.Section.Id}~star" };
            circuit.AddLink(circuit.Name("Section", span.Section.Id), lead, span.Section.Phases);
            circuit.Reach(lead.To, supply);
            span = span with { From = lead.To };
        }
        int[] stars = [Star(windings.Primary, first, "Prim", PrimaryBus), Star(windings.Secondary, first, "Sec", SecondaryBus)];
        int[][] WithStar(int[][] coils, int side) =>
            Array.ConvertAll(coils, coil => new[] { coil[0], coil[1] == 0 ? stars[side] : coil[1] });
        (primary, secondary) = (WithStar(primary, 0), WithStar(secondary, 1));

        // The model takes one or three like units as a transformer.
        bool isWhole = !IsBank && primary.Length != 2;
        foreach (int k in Enumerable.Range(0, isWhole ? 1 : primary.Length))
        {
            bool namedBySecondary = CymeWindings.IsDelta(windings.Primary) && !CymeWindings.IsDelta(windings.Secondary);
            int phase = (namedBySecondary ? secondary : primary)[k][0];
            CymeRow unit = IsBank ? Equipment(row.Reference($"PhaseTransformerID{phase}")) : first;
            Range coils = isWhole ? .. : k..(k + 1);
            string letter = isWhole ? "" : $"{CymeCircuit.Letter(phase)}";
            var tapChanger = new CymeTapChanger(circuit, row, unit);
            ThreePhaseTransformer transformer =
                Build(unit, windings, primary[coils], secondary[coils], letter, groundsStars: k == 0);
            transformer.Windings[tapChanger.Winding] = tapChanger.Tapped(transformer.Windings[tapChanger.Winding]);
            circuit.Transformers.Add(transformer);
            Level level = circuit.Reach(span.To, LevelBeyond(transformer.Windings[reversed ? 0 : 1], windings));
            tapChanger.AddControl(transformer, level, reversed);
        }
    }

    private CymeRow Equipment(string? id) =>
        circuit.Tables.Equipment(row, id, row.Table == "AUTOTRANSFORMERSETTING" ? "AUTOTRANSFORMER" : "TRANSFORMER");

    private bool IsReversed(CymeRow unit, CymeWindings windings)
    {
        bool Suits(string column) =>
            Level.Fits(unit.Positive(column), supply.Kv) || Level.Fits(unit.Positive(column), supply.PhaseKv);
        bool stated = span.Opposes(row);
        if (Suits(stated ? "KVLLsec" : "KVLLprim") || !Suits(stated ? "KVLLprim" : "KVLLsec") || windings.IsOpen)
            return stated;
        circuit.Warn(row, "its FromNodeID and its voltages disagree on which side is the primary. The voltages decide.");
        return !stated;
    }

    private int Clock(CymeRow unit, CymeWindings windings)
    {
        double? stated = row.Number("PhaseShiftType") ?? unit.Number("PhaseShiftType", "PhaseShift");
        if (row.Number("GammaPhaseShift") is not (null or 0))
            throw row.Error("its GammaPhaseShift is not modelled. Set it to zero.");
        if (CymeWindings.IsDelta(windings.Primary) == CymeWindings.IsDelta(windings.Secondary))
        {
            return stated is 2 or 4 or 6 or 8 or 10
                ? throw row.Error("a phase shift between like windings is not modelled. Set its PhaseShiftType to 0.")
                : 0;
        }
        if (stated is 3 or 5 or 7 or 9 or 11)
            circuit.Unconfirmed(row, "a PhaseShiftType above 1", "The secondary lags by that many times 30 degrees.");
        return stated is 1 or 3 or 5 or 7 or 9 or 11 ? (int)stated.Value
            : unit.Positive("KVLLprim") >= unit.Positive("KVLLsec") ? 1 : 11;
    }

    private void WarnOfKind(CymeRow unit, CymeWindings windings, int units)
    {
        if (row.Reference("PrimaryCornerGroundedPhase") is not (null or "0")
            || row.Reference("SecondaryCornerGroundedPhase") is not (null or "0"))
        {
            throw row.Error("a corner-grounded delta is not modelled. Remove the grounding, which changes no line voltage.");
        }
        if (windings.Secondary == WindingKind.CentreTap)
        {
            circuit.Unconfirmed(row, "centre-tapped transformers",
                "The secondary is one phase at the voltage across both halves, so no unbalance between them is seen.");
        }
        else if (IsBank || units < 3 || unit.Code("Type") == "1")
        {
            circuit.Unconfirmed(row, "single-phase transformers and their banks", "KVA is that of one transformer.");
        }
        else if (windings is not { Primary: WindingKind.GroundedWye, Secondary: WindingKind.GroundedWye or WindingKind.Delta })
        {
            circuit.Unconfirmed(row, "connections but Yg-Yg and Yg-D", "Conn 1 is D-Yg, 2 is D-D, and 3 is ungrounded Y-Y.");
        }
        if (row.Table == "AUTOTRANSFORMERSETTING")
            circuit.Unconfirmed(row, "autotransformers", "They are grounded wye on both sides, with Z1 on their KVA.");
        if (unit.Given("NoLoadLosses", "MagnetizingCurrent") is not null)
            circuit.Unconfirmed(row, "a transformer's core", "NoLoadLosses is in kW, and MagnetizingCurrent in percent.");
        if ((GroundingOhm(unit, "Prim") ?? GroundingOhm(unit, "Sec")) is not null)
        {
            circuit.Unconfirmed(
                row, "grounding impedances", "Rg and Xg are ohms from a grounded wye's star point to the ground.");
        }
        bool carriesZero = CymeWindings.IsGrounded(windings.Primary) || CymeWindings.IsGrounded(windings.Secondary);
        if (units == 3 && carriesZero && unit.Given("Z0") is { } z0 && Math.Abs(z0 - unit.Required("Z1")) > 0.02 * z0)
            circuit.Warn(row, "its Z0 is taken to be its Z1, which affects the unbalance and the current of ground faults.");
    }

    private double[]? GroundingOhm(CymeRow unit, string side)
    {
        double Part(string part) => row.Number(part + side) ?? unit.Number($"{part}_{side}") ?? 0;
        return Part("Rg") == 0 && Part("Xg") == 0 ? null : [Part("Rg"), Part("Xg")];
    }

    private bool HasStar(WindingKind kind, CymeRow unit, string side) =>
        kind == WindingKind.Wye || (kind == WindingKind.GroundedWye && GroundingOhm(unit, side) is not null);

    private int Star(WindingKind kind, CymeRow unit, string side, string bus) =>
        HasStar(kind, unit, side) ? circuit.StarPoint(bus) : 0;

    private ThreePhaseTransformer Build(
        CymeRow unit, CymeWindings windings, int[][] primary, int[][] secondary, string letter, bool groundsStars)
    {
        bool isSingle = IsBank || unit.Code("Type") is "1" or "4";
        if (!isSingle && primary.Length < 3)
        {
            isSingle = unit.Code("Type") is "" && primary.Length == 1 && letter is "";
            if (!isSingle)
                circuit.Warn(row, "it is a three-phase transformer on fewer phases, each of which gets a third of its KVA.");
        }
        double kva = unit.Positive("KVA") * primary.Length / (isSingle ? 1 : 3);
        double z = unit.Required("Z1"), xOverR = z == 0 ? 0 : unit.Required("XR"), r = z / double.Hypot(1, xOverR);
        if (z < 0 || xOverR < 0)
            throw unit.Error($"its equipment '{unit.Id}' has a negative Z1 or XR. Correct it.");
        if (z == 0)
            circuit.Warn(row, "its equipment has no impedance, so it is ideal.");
        bool areCoilKv = AreCoilVoltages(unit, windings, isSingle);
        ThreePhaseWinding Winding(string bus, int[][] coils, WindingKind kind, string side, string sideName) => new()
        {
            Bus = bus,
            Across = coils,
            Delta = CymeWindings.IsDelta(kind),
            Kv = unit.Positive("KVLL" + side)
                / (areCoilKv || CymeWindings.IsDelta(kind) || kind == WindingKind.CentreTap ? 1 : Math.Sqrt(3)),
            RPct = r / 2,
            Tap = FixedTap(circuit, row, $"{sideName}TapSetting{letter}", side == "Prim" ? "PrimTap" : "SecondaryTap"),
            NeutralOhm = kind == WindingKind.GroundedWye && groundsStars && coils[0][1] != 0 ? GroundingOhm(unit, side) : null,
        };
        return new ThreePhaseTransformer
        {
            Name = circuit.Name("Transformer", row.Id, letter is "" ? "" : $".{letter}"),
            Kva = kva,
            RatingKva = kva,
            XPct = [z == 0 ? LeastXPct : r * xOverR],
            NoLoadLossPct = 100 * (unit.Given("NoLoadLosses") ?? 0) / unit.Positive("KVA"),
            MagnetizingPct = unit.Given("MagnetizingCurrent") ?? 0,
            AntiFloatPpm = CymeWindings.IsGrounded(windings.Primary) && CymeWindings.IsGrounded(windings.Secondary) ? 0 : 1,
            Windings =
            [
                Winding(PrimaryBus, primary, windings.Primary, "Prim", "Primary"),
                Winding(SecondaryBus, secondary, windings.Secondary, "Sec", "Secondary"),
            ],
        };
    }

    public static double FixedTap(CymeCircuit circuit, CymeRow row, params ReadOnlySpan<string> columns)
    {
        double pct = row.Given(columns) ?? 100;
        if (pct is < 50 or > 150)
            throw row.Error("a fixed tap is outside 50 to 150. Give it as a percentage, such as 102.5.");
        if (pct != 100)
            circuit.Unconfirmed(row, "fixed taps", "They are percentages of their winding's turns.");
        return pct / 100;
    }

    /// <summary>Whether KVLL is across a coil. VoltageUnit is not reliable, so the supply decides if it can.</summary>
    private bool AreCoilVoltages(CymeRow unit, CymeWindings windings, bool isSingle)
    {
        bool flagged = unit.Code("VoltageUnit") == "1";
        double kv = unit.Positive(reversed ? "KVLLsec" : "KVLLprim");
        bool isDelta = CymeWindings.IsDelta(reversed ? windings.Secondary : windings.Primary);
        bool areCoil = isDelta ? flagged && isSingle : (flagged || isSingle) && Level.Fits(kv, supply.PhaseKv);
        if (areCoil)
            circuit.Unconfirmed(row, "transformers rated by their coils", "KVLLprim and KVLLsec are taken as across one coil.");
        else if (!Level.Fits(kv, supply.Kv))
            circuit.Warn(row, "its rated voltage does not fit its supply. Check its equipment.");
        return areCoil;
    }

    private Level LevelBeyond(ThreePhaseWinding winding, CymeWindings windings)
    {
        WindingKind kind = reversed ? windings.Primary : windings.Secondary;
        double kv = Decimals.Tidy(winding.Delta ? winding.Kv : winding.Kv * Math.Sqrt(3));
        if (row.Given(reversed ? "PrimaryBaseVoltage" : "SecondaryBaseVoltage") is { } stated && Level.Fits(stated, kv))
            kv = stated;
        return new Level(kv, CymeWindings.IsGrounded(kind), kind == WindingKind.CentreTap);
    }
}
