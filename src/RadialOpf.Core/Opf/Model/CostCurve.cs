using RadialOpf.Core.Network;

namespace RadialOpf.Core.Opf.Model;

/// <summary>A convex function of real power in kW: a square, plus the highest of some straight lines.</summary>
internal sealed record CostCurve(double PerKwSquared, (double PerKw, double AtZero)[] Lines)
{
    // Points on one straight line give slopes that differ by rounding.
    private const double SlopeRounding = 1e-9;

    public static CostCurve Identity { get; } = new(0, [(1, 0)]);

    public static CostCurve None { get; } = new(0, [(0, 0)]);

    /// <summary>Checks a device's cost. A piecewise linear one continues its first and last pieces beyond its points.</summary>
    public static CostCurve? From(Cost? cost, Device owner) => From(cost, DescriptionValidator.Describe(owner), owner);

    /// <inheritdoc cref="From(Cost?, Device)"/>
    public static CostCurve? From(Cost? cost, string ownersName, Located owner)
    {
        if (cost is null)
            return null;
        InputException Error(string problem) =>
            new($"{ownersName}: its cost {problem}", cost.FileLine ?? owner.FileLine);

        double?[] terms = [cost.Fixed, cost.PerKw, cost.PerKwSquared];
        if (terms.Concat(cost.Points.SelectMany(point => new double?[] { point.Kw, point.Cost }))
            .Any(value => !(Math.Abs(value ?? 0) < 1e15)))
        {
            throw Error("has a figure that is not finite. Give numbers of a realistic size.");
        }
        if (cost.PerKwSquared < 0)
            throw Error($"is not convex, since per_kw_squared is {cost.PerKwSquared}. Give zero or more.");
        if (cost.Points.Count == 0)
            return new CostCurve(cost.PerKwSquared ?? 0, [(cost.PerKw ?? 0, cost.Fixed ?? 0)]);
        if (terms.Any(term => term is not null))
            throw Error("has both points and polynomial terms. Keep one form.");
        if (cost.Points.Count == 1)
            throw Error("has only one point. Give two or more.");

        var lines = new List<(double PerKw, double AtZero)>();
        foreach (var (from, to) in cost.Points.Zip(cost.Points.Skip(1)))
        {
            if (to.Kw <= from.Kw)
                throw Error($"has a point at {to.Kw} kW after one at {from.Kw} kW. List the points by rising power.");
            double slope = (to.Cost - from.Cost) / (to.Kw - from.Kw);
            if (lines is [.., var last] && slope < last.PerKw - SlopeRounding * Math.Abs(last.PerKw))
            {
                throw Error(
                    $"is not convex: its slope falls from {last.PerKw:G6} to {slope:G6} at {from.Kw} kW. Slopes must not fall.");
            }
            lines.Add((slope, from.Cost - slope * from.Kw));
        }
        return new CostCurve(0, [.. lines]);
    }

    /// <summary>A source's share of an objective, as a function of its import.</summary>
    public static CostCurve? OfSource(Source source, OpfObjective objective) => objective switch
    {
        OpfObjective.Import => Identity,
        OpfObjective.Cost => From(source.Cost, source),
        _ => null,
    };

    public double At(double kw)
    {
        double highest = double.NegativeInfinity;
        foreach (var (perKw, atZero) in Lines)
            highest = Math.Max(highest, perKw * kw + atZero);
        return PerKwSquared * kw * kw + highest;
    }

    /// <summary>The slope just above a power.</summary>
    public double SlopeAt(double kw) => TangentAt(kw).PerKw;

    /// <summary>The highest of the straight lines just above a power.</summary>
    public (double PerKw, double AtZero) LineAt(double kw) => Lines.MaxBy(line => (line.PerKw * kw + line.AtZero, line.PerKw));

    /// <summary>A line that touches the cost at a power, and is nowhere above it.</summary>
    public (double PerKw, double AtZero) TangentAt(double kw) =>
        (LineAt(kw).PerKw + 2 * PerKwSquared * kw, LineAt(kw).AtZero - PerKwSquared * kw * kw);

    /// <summary>A bound on the slope's size within ± a power.</summary>
    public double SteepestWithin(double kw) => 2 * PerKwSquared * kw + Lines.Max(line => Math.Abs(line.PerKw));

    public CostCurve Plus(double perKw) => this with { Lines = [.. Lines.Select(line => (line.PerKw + perKw, line.AtZero))] };

    /// <summary>The same cost as a function of the opposite power, as a load's is of its injection.</summary>
    public CostCurve Mirrored() => this with { Lines = [.. Lines.Select(line => (-line.PerKw, line.AtZero))] };
}
