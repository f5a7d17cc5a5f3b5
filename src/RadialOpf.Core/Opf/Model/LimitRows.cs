using RadialOpf.Conic;
using RadialOpf.Core.Network;

namespace RadialOpf.Core.Opf.Model;

/// <summary>
/// The operating limits, as rows of a cone program. Elastic limits may be missed at a cost, which makes the program find the
/// set points that come closest to limits that cannot all be met.
/// </summary>
internal sealed class LimitRows(ConeProgramBuilder builder, RadialNetwork network, bool elastic = false)
{
    private const double BaseKva = RadialNetwork.BaseKva;

    // Smaller misses are within the solver's tolerance of none.
    private const double SmallestMiss = 1e-7;

    private readonly List<(int Slack, Func<double, LimitViolation> Describe)> misses = [];

    public void AddFloors(Term[] v, VoltageBand band)
    {
        for (int bus = network.Count - 1; bus >= 0; bus--)
        {
            if (network.Parent[bus] >= 0)
                AddVoltage(Limits.Undervoltage, bus, v[bus], band.FloorPu[bus], sign: 1);
        }
    }

    public void AddCeilings(Term[] v, VoltageBand band, string limit = Limits.Overvoltage)
    {
        for (int bus = network.Count - 1; bus >= 0; bus--)
        {
            if (double.IsFinite(band.CeilingPu[bus]))
                AddVoltage(limit, bus, v[bus], band.CeilingPu[bus], sign: -1);
        }
    }

    /// <summary>
    /// Limits each rated branch's current. With a pi section's end admittance y, the squared current at an end is |I ± yV|²,
    /// which is still linear in ℓ, P, Q and v.
    /// </summary>
    public void AddRatings(BranchFlowRows flows)
    {
        for (int bus = network.Count - 1; bus >= 0; bus--)
        {
            if (!network.IsRated(bus))
                continue;
            double g = network.EndG[bus], b = network.EndB[bus], y2 = g * g + b * b;
            Term p = flows.P[bus], q = flows.Q[bus], l = flows.L[bus];
            if (y2 == 0)
            {
                AddRating(bus, Math.Min(network.MaxCurrent[bus], network.MaxCurrentAtParent[bus]), [l]);
                continue;
            }
            AddRating(bus, network.MaxCurrent[bus], [l, 2 * g * p, -2 * b * q, y2 * flows.V[bus]]);
            Term through = (1 + 2 * g * network.R[bus] - 2 * b * network.X[bus]) * l;
            AddRating(bus, network.MaxCurrentAtParent[bus], [through, -2 * g * p, 2 * b * q, y2 * flows.V[network.Parent[bus]]]);
        }
    }

    public void AddSourceLimits(BranchFlowRows flows)
    {
        foreach (var (bus, source) in network.Sources)
        {
            AddImport(Limits.SourceKw, bus, flows.P[bus], source.MinKw, sign: 1);
            AddImport(Limits.SourceKw, bus, flows.P[bus], source.MaxKw, sign: -1);
            AddImport(Limits.SourceKvar, bus, flows.Q[bus], source.MinKvar, sign: 1);
            AddImport(Limits.SourceKvar, bus, flows.Q[bus], source.MaxKvar, sign: -1);
        }
    }

    /// <summary>The elastic limits that a solution misses, worst first.</summary>
    public LimitViolation[] Missed(double[] x) =>
    [
        .. misses.Where(miss => x[miss.Slack] > SmallestMiss)
            .OrderByDescending(miss => x[miss.Slack])
            .Select(miss => miss.Describe(x[miss.Slack]))
            .DistinctBy(violation => (violation.Limit, violation.At)),
    ];

    private void AddVoltage(string limit, int bus, Term v, double boundPu, int sign)
    {
        double squared = network.ToSquared(bus, boundPu);
        Term slack =
            Slack(bus, miss => new(limit, network.BusNames[bus], network.ToMagnitudePu(bus, squared - sign * miss), boundPu));
        builder.AddNonNegative(-sign * squared, sign * v, slack);
    }

    private void AddRating(int bus, double maxCurrent, Span<Term> squaredCurrent)
    {
        foreach (ref Term term in squaredCurrent)
            term = -1 / (maxCurrent * maxCurrent) * term;
        Term slack = Slack(bus, miss => new(Limits.Thermal, network.Branches[bus]!.Label, 100 * Math.Sqrt(1 + miss), 100));
        builder.AddNonNegative(1, [.. squaredCurrent, slack]);
    }

    private void AddImport(string limit, int bus, Term export, double? boundKw, int sign)
    {
        if (boundKw is not { } bound)
            return;
        double unitKw = export.Coefficient * BaseKva;
        Term slack = Slack(bus, miss => new(limit, network.BusNames[bus], bound - sign * miss * unitKw, bound));
        builder.AddNonNegative(-sign * bound / unitKw, new Term(export.Variable, -sign), slack);
    }

    private Term Slack(int bus, Func<double, LimitViolation> describe)
    {
        if (!elastic)
            return default;
        Term slack = new(builder.AddVariable(cost: 1, Stage.OfInjections(bus)), 1);
        builder.AddNonNegative(0, slack);
        misses.Add((slack.Variable, describe));
        return slack;
    }
}

/// <summary>The names in <see cref="LimitViolation.Limit"/>.</summary>
internal static class Limits
{
    public const string Undervoltage = "undervoltage";
    public const string Overvoltage = "overvoltage";
    public const string LinearOvervoltage = "linear-overvoltage";
    public const string Thermal = "thermal";
    public const string Collapse = "collapse";
    public const string SourceKw = "source-kw";
    public const string SourceKvar = "source-kvar";
}
