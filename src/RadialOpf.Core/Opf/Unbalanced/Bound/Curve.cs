namespace RadialOpf.Core.Opf.Unbalanced.Bound;

/// <summary>
/// Finds straight lines that lie above a function over a range, from samples of it. The function is smooth between some edges,
/// and may jump at them. Between two samples it is taken to rise above their chord by at most twice what the curvature at any
/// midpoint implies, which is <c>bulge</c>. That holds for the low powers of voltage that load laws are.
/// </summary>
internal sealed class Curve
{
    private const int Intervals = 16;

    private readonly List<(double X, double Y)> samples = [];
    private readonly double bulge;

    /// <param name="least">Where the range starts.</param>
    /// <param name="most">Where it ends.</param>
    /// <param name="edges">Where the function may bend or jump.</param>
    /// <param name="function">Its value at a place, on the piece that holds a second place.</param>
    public Curve(double least, double most, IEnumerable<double> edges, Func<double, double, double> function)
    {
        double[] ends = [least, .. edges.Where(edge => edge > least && edge < most).Distinct().Order(), most];
        foreach (var (from, to) in ends.Zip(ends.Skip(1)))
        {
            int halves = 2 * (int)Math.Ceiling(Intervals * (to - from) / (most - least));
            for (int k = 0; k <= halves; k++)
            {
                double x = k == halves ? to : from + (to - from) * k / halves;
                samples.Add((x, function(x, (from + to) / 2)));
                if (k > 0 && k % 2 == 0)
                    bulge = Math.Max(bulge, samples[^2].Y - (samples[^1].Y + samples[^3].Y) / 2);
            }
        }
        // The bulge was measured over pairs of intervals. Over one it is a quarter of that, which is doubled for safety.
        bulge /= 2;
    }

    public double Highest => samples.Max(sample => sample.Y) + bulge;

    /// <summary>The line through both ends.</summary>
    public (double Slope, double AtZero) Chord => Through(samples[0], samples[^1]);

    /// <summary>How far the function lies above a line, at most.</summary>
    public double Excess((double Slope, double AtZero) line) =>
        samples.Max(sample => sample.Y - line.Slope * sample.X - line.AtZero) + bulge;

    /// <summary>Lines that the function never exceeds: the edges of its concave hull at both ends and near a place.</summary>
    public IEnumerable<(double Slope, double AtZero)> Ceilings(double near)
    {
        var hull = new List<(double X, double Y)>();
        foreach (var point in samples.GroupBy(sample => sample.X, (x, alike) => (X: x, Y: alike.Max(sample => sample.Y))))
        {
            while (hull.Count > 1 && Through(hull[^2], hull[^1]).Slope <= Through(hull[^2], point).Slope)
                hull.RemoveAt(hull.Count - 1);
            hull.Add(point);
        }

        // An edge over a sliver of the range, as at a jump, would be too steep to be of use.
        double sliver = 1e-3 * (hull[^1].X - hull[0].X);
        int[] wide = [.. Enumerable.Range(1, hull.Count - 1).Where(end => hull[end].X - hull[end - 1].X > sliver)];
        return new[] { wide[0], wide.FirstOrDefault(end => hull[end].X >= near, wide[^1]), wide[^1] }.Distinct()
            .Select(end => Through(hull[end - 1], hull[end])).Select(line => (line.Slope, line.AtZero + Excess(line)));
    }

    private static (double Slope, double AtZero) Through((double X, double Y) a, (double X, double Y) b) =>
        (b.Y - a.Y) / (b.X - a.X) is var slope ? (slope, a.Y - slope * a.X) : default;
}
