using System.Numerics;
using RadialOpf.Core.Network;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Pandapower;

/// <summary>
/// Builds windings that have the sequence impedances which runpp_3ph gives a transformer. The positive and negative sequences
/// are those of the balanced model. In the zero sequence it has a T: the short-circuit impedance z0, parted between the sides,
/// with a magnetising impedance zm between them.
/// <code>
/// Dyn, Yzn, odd clock    delta and star; an impedance at the star point makes up the zero sequence
/// Dyn, Yzn, even clock   a floating star and a grounded one; a buried delta carries the zero sequence
/// YNyn                   two grounded stars; a buried delta stands for zm
/// </code>
/// </summary>
internal static class PandapowerWindings
{
    private const int StarPoint = -4;
    private static readonly int[][] BuriedDelta = [[-1, -2], [-2, -3], [-3, -1]];

    /// <summary>The columns that the zero sequence needs.</summary>
    public static string[] Columns { get; } =
        ["vector_group", "vk0_percent", "vkr0_percent", "mag0_percent", "mag0_rx", "si0_hv_partial"];

    /// <summary>Null if it can be built.</summary>
    public static string? Obstacle(PandapowerRow row, Transformer unit) => (GroupOf(row), (unit.ShiftDeg ?? 0) / 30) switch
    {
        (not ("dyn" or "yzn" or "ynyn"), _) =>
            $"the vector group {row.Text("vector_group")} is not modelled on three phases. Give Dyn, Yzn or YNyn, " +
            "as runpp_3ph needs.",
        (_, var clock) when Math.Abs(clock - Math.Round(clock)) > 1e-9 =>
            "a shift that is no multiple of 30° is not modelled on three phases. Correct shift_degree, or clear tap_step_degree.",
        ("ynyn", _) when ClockOf(unit) % 6 != 0 =>
            "two grounded stars can shift by 0° or 180° only. Correct shift_degree or vector_group.",
        _ => null,
    };

    public static ThreePhaseTransformer Build(PandapowerRow row, Transformer unit, string name, PandapowerNet net)
    {
        var series = new Complex(unit.RPct, unit.XPct);
        var (highPart, lowPart, magnetizing) = ZeroSequencePct(row, unit);
        int clock = ClockOf(unit);
        bool isDelta = clock % 2 == 1, passesZero = GroupOf(row) == "ynyn";

        // What the low side sees of the zero sequence, less the half of the core that the pi section hangs there anyway.
        Complex halfCore = new Complex(unit.NoLoadKw ?? 0, -(unit.MagnetizingKvar ?? 0)) / (200 * unit.Kva);
        Complex ownZero = GroupOf(row) == "yzn"
            ? ZigzagPct(highPart, lowPart, magnetizing, net.Settings.Number("sn_mva") ?? 1)
            : lowPart + 1 / (1 / highPart + 1 / magnetizing);
        ownZero = highPart == 0 && GroupOf(row) == "dyn" ? lowPart : ownZero;

        // Each winding's share of the impedances, as in a star, and what the low side's star point adds to the zero sequence.
        (Complex high, Complex? buried, Complex atStarPoint) = (passesZero, isDelta) switch
        {
            (true, _) => (highPart, magnetizing, highPart + lowPart - series),
            (false, true) => (series / 2, (Complex?)null, ownZero - 1 / (1 / series + halfCore)),
            (false, false) => (series / 2, 1 / (1 / ownZero - halfCore) - series / 2, 0),
        };
        Complex low = series - high, neutralOhm = atStarPoint / 300 * (1000 * unit.ToKv!.Value * unit.ToKv.Value / unit.Kva);
        bool isSolid = atStarPoint.Magnitude < 1e-6 * series.Magnitude;
        int[] highNodes = PandapowerPhases.NodesAt(unit, BranchEnd.From), lowNodes = PandapowerPhases.NodesAt(unit, BranchEnd.To);
        List<ThreePhaseWinding> windings =
        [
            new()
            {
                Bus = unit.From,
                Across = [.. highNodes.Select(
                    (node, k) => new[] { node, isDelta ? highNodes[(k + 2) % 3] : passesZero ? 0 : StarPoint })],
                Delta = isDelta,
                Kv = unit.FromKv!.Value / (isDelta ? 1 : Math.Sqrt(3)),
                RPct = high.Real,
                Tap = unit.Tap ?? 1,
            },
            new()
            {
                Bus = unit.To,
                Across = Star(lowNodes, isSolid ? 0 : StarPoint, clock - clock % 2),
                Kv = unit.ToKv.Value / Math.Sqrt(3),
                RPct = low.Real,
                NeutralOhm = isSolid ? null : [neutralOhm.Real, neutralOhm.Imaginary],
            },
        ];
        if (clock / 2 % 2 == 1)
            windings[0] = windings[0] with { Across = Array.ConvertAll(windings[0].Across, coil => new[] { coil[1], coil[0] }) };
        if (buried is { } third)
            windings.Add(windings[1] with { Across = BuriedDelta, Delta = true, RPct = third.Real, NeutralOhm = null });
        return new ThreePhaseTransformer
        {
            Name = name,
            Kva = unit.Kva,
            RatingKva = (unit.RatingKva ?? unit.Kva) is > 0 and var rating ? rating : null,
            XPct = buried is { } arm ? [series.Imaginary, (high + arm).Imaginary, (low + arm).Imaginary] : [series.Imaginary],
            NoLoadLossPct = 100 * (unit.NoLoadKw ?? 0) / unit.Kva,
            MagnetizingPct = 100 * (unit.MagnetizingKvar ?? 0) / unit.Kva,
            SplitCore = true,
            Windings = [.. windings],
        };
    }

    private static string? GroupOf(PandapowerRow row) => row.Text("vector_group")?.ToLowerInvariant();

    private static int ClockOf(Transformer unit) => ((int)Math.Round((unit.ShiftDeg ?? 0) % 360 / 30) + 12) % 12;

    /// <summary>
    /// Coils in the order of the core's legs. Moving each phase on by one leg makes it lag by four hours of the clock, and
    /// reversing the other side's coils makes up the six hours that an even clock such as 2 or 6 needs beside that.
    /// </summary>
    private static int[][] Star(int[] nodes, int starPoint, int evenClock)
    {
        int legsOn = (evenClock % 4 == 0 ? evenClock : evenClock + 6) / 4 % 3;
        return [.. nodes.Select((_, leg) => new[] { nodes[(leg + 3 - legsOn) % 3], starPoint })];
    }

    private static (Complex High, Complex Low, Complex Magnetizing) ZeroSequencePct(PandapowerRow row, Transformer unit)
    {
        // Zero stands for the positive sequence's figure.
        Complex pct = 100 * PandapowerTransformers.Impedance(
            row, column => row[column], row["vk0_percent"] == 0 ? "vk_percent" : "vk0_percent",
            row["vkr0_percent"] == 0 ? "vkr_percent" : "vkr0_percent");
        pct *= Math.Pow(row.Text("tap_side") == "lv" ? 1 / (unit.Tap ?? 1) : 1, 2);

        // Despite its name, mag0_percent is the ratio of the two impedances.
        Complex magnetizing = Complex.FromPolarCoordinates(pct.Magnitude * row["mag0_percent"], Math.Atan2(1, row["mag0_rx"]));
        return (pct * row["si0_hv_partial"], pct * (1 - row["si0_hv_partial"]), magnetizing);
    }

    /// <summary>
    /// runpp_3ph opens the T at its high side, and scales the admittance by 2/√3 and by the network's base power.
    /// </summary>
    private static Complex ZigzagPct(Complex high, Complex low, Complex magnetizing, double baseMva)
    {
        Complex products = high * low + (high + low) * magnetizing;
        return products / (low * magnetizing / (low + magnetizing) + high) / (1.1547 * baseMva);
    }
}
