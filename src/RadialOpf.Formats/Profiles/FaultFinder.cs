namespace RadialOpf.Formats.Profiles;

/// <summary>
/// Finds what a feeder's load did not do, in a measured year of hours. Each rule compares with the week on either side, and asks
/// for far more than weather or a weekend explains, since a true extreme that is taken out is worse than a false one left in.
/// </summary>
internal static class FaultFinder
{
    private const int Week = 168, LongestSpike = 3, ShortestFlat = 12, ShortestTransfer = 4, LongestTransfer = 6 * Week,
    MostTransfers = 12;
    private const double SpikeOverNeighbours = 1.5, BeyondTheWeeks = 1.25, LeastJump = 0.18;

    /// <summary>Empties the hours that are wrong, but for those of a switching event, which it scales.</summary>
    public static void Run(double[] values, RepairKind?[] faults)
    {
        void Remove(int first, int count, RepairKind kind)
        {
            values.AsSpan(first, count).Fill(double.NaN);
            faults.AsSpan(first, count).Fill(kind);
        }
        double usual = Median(values);
        if (!(usual > 0))
            return;
        foreach (int hour in Enumerable.Range(0, values.Length).Where(hour => IsDropout(values, hour, usual)).ToArray())
            Remove(hour, 1, RepairKind.Dropout);
        foreach (var (first, count) in FlatLines(values))
            Remove(first, count, RepairKind.FlatLine);
        foreach (var (first, count, kind) in Spikes(values).ToArray())
            Remove(first, count, kind);
        if (Transfers(values) is not { Count: <= MostTransfers } transfers)
            return;
        foreach (var (first, end, factor) in transfers)
        {
            for (int hour = first; hour < end; hour++)
                (values[hour], faults[hour]) = (values[hour] / factor, faults[hour] ?? RepairKind.Switching);
        }
    }

    public static double Median(IEnumerable<double> values) =>
        values.Where(double.IsFinite).Order().ToArray() is [_, ..] sorted ? sorted[sorted.Length / 2] : double.NaN;

    private static IEnumerable<int> OtherDays(int hour, int days, int hours) =>
        Enumerable.Range(-days, 2 * days + 1).Select(day => hour + 24 * day)
            .Where(other => other != hour && other > 0 && other < hours);

    /// <summary>Next to nothing, at a time of day that is never near nothing otherwise, as a net load at noon may be.</summary>
    private static bool IsDropout(double[] values, int hour, double usual) => Math.Abs(values[hour]) <= 0.01 * usual
        && OtherDays(hour, 21, values.Length).Select(other => values[other]).Where(double.IsFinite).ToArray() is var others
        && others.Count(value => Math.Abs(value) > 0.01 * usual) > others.Length / 4
        && others.All(value => Math.Abs(value) <= 0.01 * usual || value > 0.2 * usual);

    private static List<(int First, int Count)> FlatLines(double[] values)
    {
        // A series that often repeats itself is coarse or made up, and not stuck.
        List<(int, int)> found = [];
        int repeats = 0, shortRepeats = 0;
        for (int first = 0, end; first < values.Length; first = end)
        {
            for (end = first + 1; end < values.Length && values[end] == values[first];)
                end++;
            (repeats, shortRepeats) =
                (repeats + end - first - 1, shortRepeats + (end - first < ShortestFlat ? end - first - 1 : 0));
            if (end - first >= ShortestFlat)
                found.Add((first + 1, end - first - 1));
        }
        return shortRepeats < 0.2 * values.Length && repeats < 0.5 * values.Length ? found : [];
    }

    private static IEnumerable<(int First, int Count, RepairKind Kind)> Spikes(double[] values)
    {
        // Other spikes nearby must not hide one, so the three furthest hours of the weeks around it are passed over.
        double Furthest(int first, int count, int sign) =>
            sign * values.Index().Take(Math.Max(0, first - Week)..(first + count + Week))
            .Where(each => (each.Index < first || each.Index >= first + count) && double.IsFinite(each.Item))
            .Select(each => sign * each.Item).OrderDescending().ElementAtOrDefault(LongestSpike);
        for (int first = 1; first < values.Length - 1; first++)
        {
            for (int count = 1; count <= LongestSpike && first + count < values.Length; count++)
            {
                double[] run = values[first..(first + count)];
                double high = double.MaxNumber(values[first - 1], values[first + count]),
                    low = double.MinNumber(values[first - 1], values[first + count]);
                if (high > 0 && run.Min() > SpikeOverNeighbours * high && run.Min() > BeyondTheWeeks * Furthest(first, count, 1))
                {
                    yield return (first, count, RepairKind.Spike);
                }
                else if (run.All(value => value < low / 2) && Furthest(first, count, -1) is > 0 and var least
                    && run.Max() < least / BeyondTheWeeks / BeyondTheWeeks)
                {
                    yield return (first, count, RepairKind.Dropout);
                }
            }
        }
    }

    /// <summary>
    /// Whether nine in ten of these hours differ from the weeks around them as the jump says. Clouds come and go.
    /// </summary>
    private static bool StaysOff(double[] values, int first, int end, double jump)
    {
        int weeks = (end - first) / Week + 2;
        double Usual(int hour) => Median(Enumerable.Range(-weeks, 2 * weeks + 1).Select(week => hour + Week * week)
            .Where(other => (other < first || other >= end) && other >= 0 && other < values.Length)
            .Select(other => values[other]));
        return Enumerable.Range(first, end - first)
            .Count(hour => Math.Log(values[hour] / Usual(hour)) / jump > 0.25) >= 0.9 * (end - first);
    }

    /// <summary>
    /// A jump that the other days lack at that time, and one back: load was switched over from a neighbour, or to it.
    /// </summary>
    private static List<(int First, int End, double Factor)> Transfers(double[] values)
    {
        double Rise(int hour) => Math.Log(values[hour] / values[hour - 1]);
        List<(int Hour, double Size)> jumps = [];
        for (int hour = 1; hour < values.Length; hour++)
        {
            double rise = Rise(hour);
            if (!(Math.Abs(rise) > LeastJump / 2 && double.IsFinite(rise)))
                continue;
            int[] others = [.. OtherDays(hour, 14, values.Length - 1).Where(other => other > 1)];
            double usual = Median(others.Select(Rise)), size = rise - usual;
            bool IsAlike(int near) =>
                Math.Sign(size) * (Rise(near) - Median(OtherDays(near, 7, values.Length).Select(Rise))) > Math.Abs(size) / 2;
            if (Math.Abs(size) > LeastJump && size * rise > 0
                && !others.Where(other => Enumerable.Range(other - 1, 3).Any(IsAlike)).Skip(1).Any())
            {
                jumps.Add((hour, size));
            }
        }
        List<(int, int, double)> transfers = [];
        for (int k = 0; k + 1 < jumps.Count; k++)
        {
            var (there, back) = (jumps[k], jumps[k + 1]);
            if (back.Hour - there.Hour is < ShortestTransfer or > LongestTransfer || -back.Size / there.Size is < 0.4 or > 2.5
                || !StaysOff(values, there.Hour, back.Hour, there.Size))
            {
                continue;
            }

            transfers.Add((there.Hour, back.Hour, Math.Exp((there.Size - back.Size) / 2)));
            k++;
        }
        return transfers;
    }
}
