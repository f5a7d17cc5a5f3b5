using System.Numerics;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Cyme;

/// <summary>A three-phase transformer with three windings, at fixed taps, whose primary is at its section's From node.</summary>
internal static class CymeThreeWinding
{
    public const string Table = "THREEWINDINGTRANSFORMERSETTING";
    private static readonly string[] Sides = ["Primary", "Secondary", "Tertiary"];

    public static void Add(CymeCircuit circuit, CymeRow row, Span span)
    {
        CymeRow unit = circuit.Tables.Equipment(row, row.Text("EqID"), "THREE WINDING TRANSFORMER");
        bool HasTapChanger(string ltc) =>
            row.Number($"{ltc}_TapSetting") is not (null or 0 or 100)
            || (row.Given($"{ltc}_SetPoint") is not null && row.Code($"{ltc}_SettingOption") is not ("F" or "2" or "4"));
        if (HasTapChanger("LTC1") || HasTapChanger("LTC2") || span.NearNode != span.Section.From || span.Section.Phases.Length < 3
            || Sides.Any(side => unit.Given(side + "Rg", side + "Xg") is not null))
        {
            throw row.Error("a three-winding transformer is modelled with three phases, fixed taps, no grounding " +
                "impedance, and its supply at the From node. Set it so, or give the feeder's head a source equivalent.");
        }
        circuit.Unconfirmed(row, "three-winding transformers", "Each Z1 is on the primary's rating, and stands for Z0 too.");
        string[] buses =
            [span.From, span.To, circuit.Graph.FindNode(row.Text("TertiaryNodeID")) ?? $"{span.Section.Id}~tertiary"];
        string[] kinds = Array.ConvertAll(Sides, side => unit.Code(side + "Connection"));
        if (kinds.Any(kind => kind is not ("0" or "1" or "2")) || buses.Distinct().Count() < 3)
            throw row.Error("its windings must be wye or delta, at three different nodes. Correct it.");
        int[] clocks = [0, Clock(unit, kinds, 1), Clock(unit, kinds, 2)];
        int wyeClock = Array.FindIndex(kinds, kind => kind != "2") is >= 0 and var wye ? clocks[wye] : 1;
        if (Enumerable.Range(0, 3).Any(k => kinds[k] != "2" && clocks[k] != wyeClock))
            throw row.Error("a phase shift between like windings is not modelled. Give its wyes the same shift.");
        Complex Pct(int a, int b) => Complex.FromPolarCoordinates(
            unit.Positive($"{Sides[a]}To{Sides[b]}Z1"), Math.Atan(unit.Positive($"{Sides[a]}To{Sides[b]}XR1")));
        Complex[] pairs = [Pct(0, 1), Pct(0, 2), Pct(1, 2)];
        ThreePhaseWinding Winding(int k)
        {
            double kv = unit.Positive(Sides[k] + "Voltage");
            int star = kinds[k] == "1" ? circuit.StarPoint(buses[k]) : 0;
            circuit.Reach(buses[k], new Level(kv, Grounded: kinds[k] == "0"));
            return new ThreePhaseWinding
            {
                Bus = buses[k],
                Across = kinds[k] == "2" ? CymeWindings.DeltaCoils(clocks[k] - wyeClock) : [[1, star], [2, star], [3, star]],
                Delta = kinds[k] == "2",
                Kv = kinds[k] == "2" ? kv : kv / Math.Sqrt(3),
                RPct = pairs.Sum(pair => pair.Real) / 2 - pairs[2 - k].Real,
                Tap = CymeTransformer.FixedTap(circuit, row, Sides[k] + "FixedTapSetting"),
            };
        }
        double kva = unit.Positive("PrimaryRatedCapacity");
        circuit.Transformers.Add(new ThreePhaseTransformer
        {
            Name = circuit.Name("Transformer", row.Id),
            Kva = kva,
            RatingKva = kva,
            XPct = Array.ConvertAll(pairs, pair => pair.Imaginary),
            NoLoadLossPct = 100 * (unit.Given("NoLoadLosses") ?? 0) / kva,
            MagnetizingPct = unit.Given("MagnetizingCurrent") ?? 0,
            AntiFloatPpm = 1,
            Windings = [Winding(0), Winding(1), Winding(2)],
        });
        if (Sides.Any(side => unit.Given(side + "RatedCapacity") < kva))
            circuit.Warn(row, "all of its windings are given the primary's rating, so an overload of a smaller one is not seen.");
    }

    /// <summary>The stated shift of a winding where it suits the connections, and otherwise the usual one.</summary>
    private static int Clock(CymeRow unit, string[] kinds, int winding) => (kinds[0] == "2") == (kinds[winding] == "2") ? 0
        : unit.Number($"PrimaryTo{Sides[winding]}PhaseShiftType") is (1 or 3 or 5 or 7 or 9 or 11) and var stated ? (int)stated
        : 1;
}
