using RadialOpf.Core.Network;
using RadialOpf.Core.Opf.Model;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Opf.Evidence;

/// <summary>
/// Judges the lanes of a solved power flow, balanced or three-phase, against voltage limits, ratings and sources' limits.
/// </summary>
internal sealed class LimitJudge(IBatchFlow flow, VoltageBand band, IReadOnlyList<NetworkSource> sources)
{
    public const double VoltageTolerancePu = 1e-6;
    public const double LoadingTolerance = 1e-5;
    private const double SourceTolerance = 1e-6;
    private const int Lanes = Batch.Lanes;

    private readonly double[] lowest = new double[Lanes], highest = new double[Lanes], margin = new double[Lanes];
    private readonly (double Kw, double Kvar)[] imports = new (double, double)[sources.Count * Lanes];
    private double[]? loading;
    private bool loadingIsRead;

    /// <summary>Options under which a power flow's own error is far below the tolerances here.</summary>
    public static BatchFlowOptions FlowOptions { get; } =
        new() { TolerancePu = FlowSolver.TightTolerancePu, MaxIterations = 2000 };

    /// <summary>Solves the flow as its inputs stand.</summary>
    public void Solve()
    {
        flow.Solve();
        loadingIsRead = false;
        Array.Fill(lowest, double.PositiveInfinity);
        Array.Fill(highest, double.NegativeInfinity);
        Array.Fill(margin, double.PositiveInfinity);
        ReadOnlySpan<double> voltages = flow.VoltagesPu;
        for (int node = 0; node < band.FloorPu.Length; node++)
        {
            double floor = band.FloorPu[node], ceiling = band.CeilingPu[node];
            for (int lane = 0; lane < Lanes && double.IsFinite(ceiling); lane++)
            {
                double voltage = voltages[node * Lanes + lane];
                lowest[lane] = double.MinNative(lowest[lane], voltage);
                highest[lane] = double.MaxNative(highest[lane], voltage);
                margin[lane] = double.MinNative(margin[lane], double.MinNative(voltage - floor, ceiling - voltage));
            }
        }

        // The lanes' totals serve for one source. Several need the flows, which only the balanced model gives by source.
        ReadOnlySpan<double> flows = sources.Count > 1 ? ((BalancedBatchFlow)flow).ComputeFlows() : [];
        for (int i = 0; i < imports.Length; i++)
        {
            int lane = i % Lanes, at = sources[i / Lanes].Bus * 2 * Lanes + lane;
            imports[i] = flows.IsEmpty
                ? (flow.Results[lane].SourceKw, flow.Results[lane].SourceKvar)
                : (flows[at] * RadialNetwork.BaseKva, flows[at + Lanes] * RadialNetwork.BaseKva);
        }
    }

    public double ImportKw(int source, int lane) => imports[source * Lanes + lane].Kw;

    /// <summary>A lane's report, with its violations worst first.</summary>
    public ReplayReport Report(int lane)
    {
        LaneResult result = flow.Results[lane];
        return !result.Converged ? new ReplayReport { Converged = false } : new ReplayReport
        {
            Converged = true,
            LossKw = result.LossKw,
            VMinPu = double.IsFinite(lowest[lane]) ? lowest[lane] : null,
            VMaxPu = double.IsFinite(highest[lane]) ? highest[lane] : null,
            MaxLoadingPct = 100 * result.MaxLoading,
            Violations = [.. Violations(lane).OrderByDescending(Severity)],
        };
    }

    private static double Severity(LimitViolation violation) =>
        Math.Abs(violation.Value - violation.Bound) / Math.Max(Math.Abs(violation.Value), Math.Abs(violation.Bound));

    private IEnumerable<LimitViolation> Violations(int lane)
    {
        FlowLayout layout = flow.Layout;
        for (int node = 0; margin[lane] < -VoltageTolerancePu && node < layout.Nodes.Length; node++)
        {
            double voltage = flow.VoltagesPu[node * Lanes + lane];
            bool hasPhases = layout.Nodes[node].Phase is not null;
            if (voltage < band.FloorPu[node] - VoltageTolerancePu)
            {
                yield return new(
                    Limits.Undervoltage, layout.NodeName(node), voltage, band.FloorPu[node])
                { HasPhases = hasPhases };
            }

            if (voltage > band.CeilingPu[node] + VoltageTolerancePu)
            {
                yield return new(
                    Limits.Overvoltage, layout.NodeName(node), voltage, band.CeilingPu[node])
                { HasPhases = hasPhases };
            }
        }
        for (int branch = 0; flow.Results[lane].MaxLoading > 1 + LoadingTolerance && branch < layout.Branches.Length; branch++)
        {
            if (Loading()[branch * Lanes + lane] is > 1 + LoadingTolerance and var share)
                yield return new(Limits.Thermal, layout.Branches[branch].Name, 100 * share, 100);
        }
        for (int i = 0; i < sources.Count; i++)
        {
            Source source = sources[i].Description;
            var (kw, kvar) = imports[i * Lanes + lane];
            double toleranceKw = SourceTolerance * Math.Max(double.Hypot(kw, kvar), RadialNetwork.BaseKva);
            if (kw < source.MinKw - toleranceKw || kw > source.MaxKw + toleranceKw)
            {
                yield return new(Limits.SourceKw, source.Bus, kw,
                    Math.Clamp(kw, source.MinKw ?? double.MinValue, source.MaxKw ?? double.MaxValue));
            }
            if (kvar < source.MinKvar - toleranceKw || kvar > source.MaxKvar + toleranceKw)
            {
                yield return new(Limits.SourceKvar, source.Bus, kvar,
                    Math.Clamp(kvar, source.MinKvar ?? double.MinValue, source.MaxKvar ?? double.MaxValue));
            }
        }
    }

    private double[] Loading()
    {
        loading ??= new double[flow.Layout.Branches.Length * Lanes];
        if (!loadingIsRead)
            flow.ReadLoading(loading);
        loadingIsRead = true;
        return loading;
    }
}
