using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Tables.Gis;

/// <summary>Describes two-winding transformers: three-phase banks, and single-phase units to neutral or between phases.</summary>
internal sealed class GisTransformers(GisTables tables)
{
    private const string Connections = "Yg-Yg, D-Yg, Yg-D, Y-D or D-D, or a vector group such as Dyn11. Open and zigzag banks " +
        "are not modelled here: put their load on the primary, or use an OpenDSS model";

    private const double MostMisfit = 1.25, UsualXOverR = 3;
    private const int Neutral = 4;
    private static readonly double Root3 = Math.Sqrt(3);
    private readonly HashSet<GisBus> floatingStars = [];

    public List<ThreePhaseTransformer> Units { get; } = [];

    public Secondary Add(GisBranch branch)
    {
        GisRow row = branch.Row;
        row.Required("kva");
        row.Required("to_kv");
        if (branch.Up != branch.From && branch.Up!.IsKnown && !row.Has("from_kv"))
            throw row.Error("it is fed from its 'to' end, and has no from_kv. Swap its ends, or give from_kv.");
        var connection = GisConnection.Of(row, Connections);
        Side[] sides = GisBus.Nodes(branch.Phases) switch
        {
            [int phase] => SinglePhase(branch, connection, [phase, 0]),
            [int first, int second] when connection?.Windings is [Winding.Delta] or [Winding.Delta, not Winding.Delta] =>
                SinglePhase(branch, connection, [first, second]),
            [_, _] when connection is null => throw row.Error(
                "it has two phases and no connection. Give line-to-line for one transformer between them, or Yg-Yg for " +
                "two to neutral."),
            var phases => Bank(branch, connection, phases),
        };
        var (near, far) = branch.Up == branch.From ? (sides[0], sides[1]) : (sides[1], sides[0]);
        if (branch.Up!.IsKnown && Math.Max(near.LineKv / branch.Up.Kv, branch.Up.Kv / near.LineKv) > MostMisfit)
        {
            throw row.Error($"its winding for {near.LineKv:G4} kV is on a bus of {branch.Up.Kv:G4} kV, line to line. Check its " +
                "voltages and their unit, and that 'from' is the bus of from_kv.");
        }
        if (branch.Up is { IsKnown: true, IsGrounded: false } && near.Across[0][1] == 0)
            throw row.Error("its grounded winding is on a section with no neutral. Connect it in delta, or line-to-line.");
        double kva = row.Positive("kva")!.Value;
        var (rPct, xPct) = Impedance(row);
        Units.Add(new ThreePhaseTransformer
        {
            Name = branch.Name,
            Kva = kva,
            RatingKva = (row.NotNegative("rating_kva") ?? kva) is > 0 and var rating ? rating : null,
            XPct = [xPct],
            NoLoadLossPct = Decimals.Tidy(100 * (row.NotNegative("no_load_kw") ?? 0) / kva),
            MagnetizingPct = Decimals.Tidy(100 * (row.NotNegative("magnetizing_kvar") ?? 0) / kva),
            AntiFloatPpm = 1,
            Windings = [.. sides.Select((side, end) => new ThreePhaseWinding
            {
                Bus = (end == 0 ? branch.From : branch.To).Name,
                Across = side.Across,
                Delta = side.IsDelta,
                Kv = side.IsDelta ? side.LineKv : Decimals.Tidy(side.LineKv / Root3),
                RPct = rPct / 2,
                Tap = end == 0 ? row.Between("tap", 0.5, 1.5) ?? 1 : 1,
            })],
        });
        return new Secondary(
            Math.Round(far.LineKv, 6), far.Across.Aggregate(Phases.None, (all, coil) => all | PhaseNames.OfNumber(coil[0])),
            IsGrounded: far.Across[0][1] == 0);
    }

    private static Side[] SinglePhase(GisBranch branch, GisConnection? connection, int[] primary)
    {
        GisRow row = branch.Row;
        bool isAcrossPhases = primary[1] != 0;
        if (connection?.Windings.Skip(isAcrossPhases ? 1 : 0).Contains(Winding.Delta) == true
            || (isAcrossPhases && branch.To.Branches.Count(other => other is { IsClosed: true } && other.To == branch.To
                && other.Row.Kind == GisKind.Transformers) > 1))
        {
            throw row.Error(
                "a bank with a delta cannot be built from single-phase rows. Give it as one row with phases ABC, or give " +
                "a lone line-to-line transformer both of its phases.");
        }

        // Exports give a single unit's voltage either across its winding or line to line. The bus tells which.
        double busKv = branch.Up!.Kv, toKv = row.Positive("to_kv")!.Value;
        double? fromKv = row.Positive("from_kv");
        bool isLineToLine = (branch.Up == branch.From ? fromKv : toKv) is not { } nearKv || nearKv * Math.Sqrt(Root3) > busKv;
        if (toKv > 1 && (fromKv is null || isAcrossPhases) && branch.Up.IsKnown)
        {
            throw row.Error("it is not clear whether to_kv is line to line. Connect it to neutral and give from_kv in the same " +
                "way, or use an OpenDSS model.");
        }
        bool toIsLineToLine = toKv > 1 ? isLineToLine : toKv is (> 0.2 and < 0.21) or (>= 0.38 and <= 0.433);
        return
        [
            new Side([primary], isAcrossPhases, fromKv * (isLineToLine || isAcrossPhases ? 1 : Root3) ?? busKv),
            new Side([[primary[0], 0]], IsDelta: false, toKv * (toIsLineToLine ? 1 : Root3)),
        ];
    }

    private Side[] Bank(GisBranch branch, GisConnection? connection, int[] phases)
    {
        GisRow row = branch.Row;
        if (connection is null)
            tables.Assume(row.Label, "with no connection given, it is taken as grounded wye on both sides. Add a connection.");
        double[] kv = [row.Positive("from_kv") ?? branch.Up!.Kv, row.Positive("to_kv")!.Value];
        if ((connection?.Windings ?? [Winding.Wye, Winding.Wye]) is not [var from, var to])
            throw row.Unknown("connection", $"both windings: {Connections}");
        Winding[] windings = [from, to];
        int deltas = windings.Count(winding => winding == Winding.Delta), near = branch.Up == branch.From ? 0 : 1;
        int clock = connection?.Clock ?? deltas % 2;

        // A plain wye is grounded, but for one that feeds a delta. A vector group marks a grounded one with n.
        bool Floats(int end) => windings[end] == Winding.UngroundedWye
            || (windings[end] == Winding.Wye && (connection?.Clock is not null || (end == near && deltas == 1)));
        if ((phases.Length < 3 && deltas > 0) || Floats(1 - near) || (Floats(near) && deltas == 0)
            || !(deltas == 1 ? clock is 1 or 5 or 7 or 11 : clock is 0 or 6))
        {
            throw row.Unknown("connection", Connections);
        }
        if (connection?.Clock is not null && kv[0] < kv[1])
            throw row.Error("a vector group names the high side first. Make that the 'from' end.");

        // A delta on the high side runs backwards to make the low side lag. Reversed coils add half a turn of the clock.
        bool backwards = deltas == 1 && (windings[kv[0] >= kv[1] ? 0 : 1] == Winding.Delta) == (clock is 1 or 7);
        int reversed = clock is not (5 or 6 or 7) ? -1 : from == Winding.Delta ? 0 : 1;
        if (reversed >= 0 && deltas == 0)
            throw row.Unknown("connection", "YNyn0, which has the same magnitudes");
        int[] Coil(int end, int phase)
        {
            int other = windings[end] == Winding.Delta ? (phase + (backwards ? 1 : 0)) % 3 + 1 : Floats(end) ? Neutral : 0;
            return end == reversed ? [other, phase] : [phase, other];
        }
        if (Floats(near) && !floatingStars.Add(branch.Up!))
            throw row.Error("a second ungrounded wye on one bus is not modelled. Put a switch between the two.");
        return [.. windings.Select((winding, end) =>
            new Side([.. phases.Select(phase => Coil(end, phase))], winding == Winding.Delta, kv[end]))];
    }

    private (double RPct, double XPct) Impedance(GisRow row)
    {
        var (r, x, z, ratio) = (row.NotNegative("r_pct"), row.Positive("x_pct"), row.Positive("z_pct"), row.Positive("xr_ratio"));
        if (x is null && z is null)
            throw row.Error("it has no impedance. Give r_pct and x_pct, or z_pct and xr_ratio.");
        if (r >= z || x > z)
            throw row.Error("r_pct or x_pct is not below z_pct. Correct them.");
        if (r is null && ratio is null && (x is null || z is null))
            tables.Assume(row.Label, $"with no r_pct or xr_ratio, X/R is taken as {UsualXOverR}. Add one of them.");
        ratio ??= UsualXOverR;
        double Rest(double part) => Math.Sqrt(z!.Value * z.Value - part * part);
        double rPct = r
            ?? (x is { } given ? (z is null ? given / ratio.Value : Rest(given)) : z!.Value / double.Hypot(1, ratio.Value));
        return (Decimals.Tidy(rPct), Decimals.Tidy(x ?? Rest(rPct)));
    }

    private sealed record Side(int[][] Across, bool IsDelta, double LineKv);
}
