using System.Numerics;
using RadialOpf.Core.Network;
using static RadialOpf.Formats.Decimals;

namespace RadialOpf.Formats.Pandapower;

/// <summary>
/// pandapower's transformers, modelled as its runpp models them. One of three windings is a star of three two-winding arms, which
/// meet at an internal bus on the high voltage level.
/// </summary>
internal sealed class PandapowerTransformers(PandapowerNet net, PandapowerParts parts)
{
    private static readonly string[] Sides = ["hv", "mv", "lv"];

    public void Read()
    {
        foreach (PandapowerRow row in net["trafo"])
            AddTwoWindings(row);
        foreach (PandapowerRow row in net.Live("trafo3w"))
            AddThreeWindings(row);
    }

    /// <summary>A short-circuit impedance per unit, from the columns of its magnitude and its real part.</summary>
    public static Complex Impedance(PandapowerRow row, Func<string, double> percentOf, string magnitudeColumn, string realColumn)
    {
        double magnitude = percentOf(magnitudeColumn) / 100, resistance = percentOf(realColumn) / 100;
        if (resistance < 0 || Math.Abs(magnitude) < resistance)
            throw row.Error($"{realColumn} must lie between 0 and {magnitudeColumn}. Correct one of them.");
        return new Complex(resistance, Math.Sign(magnitude) * Math.Sqrt(magnitude * magnitude - resistance * resistance));
    }

    /// <summary>The core's admittance, per unit of a rating.</summary>
    private static Complex Core(PandapowerRow row, double mva)
    {
        double conductance = row["pfe_kw"] / (mva * 1000), noLoad = row["i0_percent"] / 100;
        return new Complex(conductance, -Math.Sqrt(Math.Max(0, noLoad * noLoad - conductance * conductance)));
    }

    private void AddTwoWindings(PandapowerRow row)
    {
        PandapowerRow high = net.BusOf(row, "hv_bus"), low = net.BusOf(row, "lv_bus");
        var taps = new PandapowerTaps(net, parts, row, "hv", "lv");
        Complex series = Impedance(row, taps.PercentOf, "vk_percent", "vkr_percent");
        var highPart = new Complex(
            series.Real * (row.Number("leakage_resistance_ratio_hv") ?? 0.5),
            series.Imaginary * (row.Number("leakage_reactance_ratio_hv") ?? 0.5));
        double kva = row["sn_mva"] * 1000 * row.Parallel;
        var arm = new Arm(
            kva, row["vn_hv_kv"], row["vn_lv_kv"], taps.TurnsOf("hv"), taps.TurnsOf("lv"), row.Number("shift_degree") ?? 0);
        var (unit, excess) = ToPiSection(arm, series, highPart, Core(row, row["sn_mva"]));
        Branch added = parts.AddBranch(
            unit with
            {
                From = net.NameOf(high),
                To = net.NameOf(low),
                // With lossless windings the pi section has a resistance just below zero.
                RPct = Math.Max(0, unit.RPct),
                RatingKva = row.Number("df") is { } derating and not 1 ? Tidy(kva * derating) : null,
            },
            row, high, low);
        parts.AddEndExcess(
            row, added, added.From, excess * kva * Math.Pow(high["vn_kv"] / arm.FromKv / arm.FromTurns.Magnitude, 2));
        parts.AddEndExcess(row, added, added.To, -excess * kva * Math.Pow(low["vn_kv"] / arm.ToKv / arm.ToTurns.Magnitude, 2));
    }

    private void AddThreeWindings(PandapowerRow row)
    {
        PandapowerRow[] buses = Array.ConvertAll(Sides, side => net.BusOf(row, side + "_bus"));
        double[] mva = Array.ConvertAll(Sides, side => row[$"sn_{side}_mva"]);
        if (mva.Min() <= 0)
            throw row.Error("a winding's rating is not above zero. Correct sn_hv_mva, sn_mv_mva or sn_lv_mva.");
        var taps = new PandapowerTaps(net, parts, row, Sides);

        // Each side's columns hold the test between it and the next, on the lesser of their ratings. These are per MVA.
        Complex[] pairs = [.. Sides.Select((side, k) =>
            Impedance(row, taps.PercentOf, $"vk_{side}_percent", $"vkr_{side}_percent") / Math.Min(mva[k], mva[(k + 1) % 3]))];
        string name = net.NameOf(row), star = parts.AddInternalBus($"{name} star", buses[0]);
        string coreSide = row.Word("loss_side") ?? net.Settings.Word("trafo3w_losses")?.ToLowerInvariant() ?? "hv";
        if (coreSide == "star")
            AddCoreAtStar(row, star, Core(row, mva[0]) * (mva[0] * 1e6 / Math.Pow(row["vn_hv_kv"], 2)));
        else if (!Sides.Contains(coreSide))
            throw row.Error($"its core is on the side '{coreSide}'. Give loss_side as hv, mv, lv or star.");
        foreach (var (k, side) in Sides.Index())
        {
            Complex series = (pairs[k] + pairs[(k + 2) % 3] - pairs[(k + 1) % 3]) / 2 * mva[k], turns = taps.TurnsOf(side);

            // A tap at the star point gives the same ratio from the arm's other end.
            var (outer, inner) = row.IsSet("tap_at_star_point") ? (Complex.One, 1 / turns) : (turns, Complex.One);
            Arm arm = k == 0
                ? new(1000 * mva[k], row["vn_hv_kv"], row["vn_hv_kv"], outer, inner, 0)
                : new(1000 * mva[k], row["vn_hv_kv"], row[$"vn_{side}_kv"], inner, outer,
                    row.Number($"shift_{side}_degree") ?? 0);
            Transformer unit = ToPiSection(arm, series, series / 2, side == coreSide ? Core(row, mva[k]) : 0).Unit with
            {
                Name = $"{name} {side}",
                From = k == 0 ? net.NameOf(buses[k]) : star,
                To = k == 0 ? star : net.NameOf(buses[k]),
                // A rating binds at both ends of a branch, but only the terminal's current is real. The tap scales the other.
                RatingKva = turns.Magnitude > 1 ? Tidy(arm.Kva * turns.Magnitude) : null,
            };
            parts.AddBranch(unit, row, k == 0 ? buses[k] : null, k == 0 ? null : buses[k]);
        }
    }

    /// <summary>A line that leads nowhere is an admittance whose power counts as loss, as a shunt's does not.</summary>
    private void AddCoreAtStar(PandapowerRow row, string star, Complex microsiemens) => parts.Branches.Add((row, new Line
    {
        Name = $"{net.NameOf(row)} core",
        From = star,
        To = net.NameOf(net.BusOf(row, "hv_bus")),
        OpenAt = BranchEnd.To,
        ROhm = 0,
        XOhm = 0,
        GUs = TidyOrNull(microsiemens.Real),
        BUs = TidyOrNull(microsiemens.Imaginary),
    }));

    /// <summary>
    /// Turns the T model, whose core hangs between the two parts of the series impedance, into a pi section with equal ends and
    /// no buses yet. The excess is the per-unit admittance that the from end has beyond that, and the to end lacks.
    /// </summary>
    private (Transformer Unit, Complex Excess) ToPiSection(Arm arm, Complex series, Complex fromPart, Complex core)
    {
        Complex excess = 0;
        if (core != 0 && series != 0 && net.Settings.Text("trafo_model") != "pi")
        {
            Complex toShare = 1 - fromPart / series, factor = 1 + fromPart * toShare * core;
            excess = 2 * fromPart == series ? 0 : core / factor * (toShare - 0.5);
            (series, core) = (series * factor, core / factor);
        }

        // A tap on the to side changes the voltage that the impedance is referred to.
        double fromTurns = arm.FromTurns.Magnitude, toTurns = arm.ToTurns.Magnitude, referral = toTurns * toTurns;
        double shiftDeg = arm.ShiftDeg + double.RadiansToDegrees(arm.FromTurns.Phase - arm.ToTurns.Phase);
        var unit = new Transformer
        {
            From = "",
            To = "",
            Kva = Tidy(arm.Kva),
            FromKv = arm.FromKv,
            ToKv = arm.ToKv,
            RPct = Tidy(series.Real * referral * 100),
            XPct = Tidy(series.Imaginary * referral * 100),
            NoLoadKw = TidyOrNull(Math.Max(0, core.Real) / referral * arm.Kva),
            MagnetizingKvar = TidyOrNull(-core.Imaginary / referral * arm.Kva),
            Tap = fromTurns == toTurns ? null : Tidy(fromTurns / toTurns),
            ShiftDeg = net.Settings.Text("calculate_voltage_angles") == "false" ? null : TidyOrNull(shiftDeg),
        };
        return (unit, excess);
    }

    /// <summary>Two windings: their rating, their rated voltages, what taps make of those, and their own shift.</summary>
    private sealed record Arm(double Kva, double FromKv, double ToKv, Complex FromTurns, Complex ToTurns, double ShiftDeg);
}
