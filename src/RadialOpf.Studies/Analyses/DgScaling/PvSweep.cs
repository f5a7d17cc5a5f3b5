using RadialOpf.Core;
using RadialOpf.Core.Exactness;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Studies.Analyses.DgScaling;

/// <summary>
/// Scales all of a feeder's PV at one load scale, and finds the scale at which a limit is first crossed.
/// <para>
/// It solves the listed PV scales 16 at a time, and reports each. Between the last that passed and the first that failed it
/// then tries 16 evenly spaced scales at once, which narrows the gap 17-fold in each round. A limit that is broken without any
/// PV counts as crossed only where PV makes it worse.
/// </para>
/// </summary>
internal sealed class PvSweep
{
    private const int Lanes = Batch.Lanes;
    private const double ScalePrecision = 1e-6;

    // Well above the solver's noise, and far below anything that matters.
    private const double Worsening = 1e-7;
    private readonly DgScalingAnalysis settings;
    private readonly CancellationToken cancellation;
    private readonly IBatchFlow flow;
    private readonly FlowScope scope;
    private readonly C1Condition? c1;
    private readonly double[] loading;
    private readonly double pvKw;
    private readonly Bounds limits;

    public PvSweep(DgScalingAnalysis settings, JobContext job)
    {
        this.settings = settings;
        cancellation = job.Cancellation;
        flow = job.Feeder.CreateBatchFlow(new BatchFlowOptions { TolerancePu = 1e-9, Controls = settings.Regulators });
        scope = new FlowScope(settings, flow.Layout);
        FlowNode[] nodes = scope.Nodes;
        c1 = job.Feeder.HasPaperModel ? new C1Condition(job.Feeder.ToBalanced().Network, settings.VMinPu) : null;
        loading = new double[flow.Layout.Branches.Length * Lanes];
        pvKw = flow.Layout.Devices.Where(device => device.Kind == DeviceKind.Pv).Sum(device => device.Kw);
        limits = new Bounds(
            [.. nodes.Select(node => node.VMinPu)], [.. nodes.Select(node => node.VMaxPu)],
            [.. flow.Layout.Branches.Select(_ => 1.0)]);
    }

    public DgLimitRow Run(double loadScale, List<DgScalingRow> rows)
    {
        Solve(loadScale, [0]);
        string withoutPv = Describe(0);
        int? secondaries = flow.Results[0].Converged ? SecondariesOutside(0) : null;
        Bounds allowed = WidenToLaneZero();
        Crossing? first = flow.Results[0].Converged ? null : new Crossing(0, Limit.Collapse, null);
        double safe = 0;
        foreach (double[] pvScales in settings.PvScales.Values.Chunk(Lanes))
        {
            Solve(loadScale, pvScales);
            rows.AddRange(pvScales.Select((pvScale, lane) => Report(lane, loadScale, pvScale)));
            first ??= FirstCrossing(pvScales, allowed, ref safe);
        }
        while (first is { } known && known.PvScale - safe > ScalePrecision)
        {
            double[] between =
                [.. Enumerable.Range(1, Lanes).Select(step => double.Lerp(safe, known.PvScale, step / (Lanes + 1.0)))];
            Solve(loadScale, between);
            first = FirstCrossing(between, allowed, ref safe) ?? known;
        }
        return new DgLimitRow(
            loadScale, first is null ? null : safe, first is null ? null : safe * pvKw, first?.Limit, first?.At, withoutPv,
            scope.Part, secondaries);
    }

    private Scales ScalesAt(double loadScale, double pvScale) =>
        new() { Load = loadScale, Pv = pvScale, Capacitor = settings.CapScale };

    private void Solve(double loadScale, double[] pvScales)
    {
        cancellation.ThrowIfCancellationRequested();
        for (int lane = 0; lane < Lanes; lane++)
            flow.SetScales(lane, ScalesAt(loadScale, pvScales[Math.Min(lane, pvScales.Length - 1)]));
        flow.Solve();
        flow.ReadLoading(loading);
    }

    private Bounds WidenToLaneZero()
    {
        double Voltage(int node) => flow.VoltagesPu[node * Lanes];
        return new Bounds(
            [.. limits.VMinPu.Select((floor, node) => Voltage(node) < floor ? Voltage(node) - Worsening : floor)],
            [.. limits.VMaxPu.Select((ceiling, node) => Voltage(node) > ceiling ? Voltage(node) + Worsening : ceiling)],
            [
                .. limits.Loading.Select(
                    (rating, branch) => loading[branch * Lanes] > rating ? loading[branch * Lanes] + Worsening : rating),
            ]);
    }

    private Crossing? FirstCrossing(double[] pvScales, Bounds allowed, ref double safe)
    {
        for (int lane = 0; lane < pvScales.Length; lane++)
        {
            if (Violations(lane, allowed) is [var (limit, at), ..])
                return new Crossing(pvScales[lane], limit, at);
            safe = pvScales[lane];
        }
        return null;
    }

    /// <summary>Each kind of limit that a lane breaks, with the place where it is broken most.</summary>
    private List<(Limit Limit, string? At)> Violations(int lane, Bounds bounds)
    {
        if (!flow.Results[lane].Converged)
            return [(Limit.Collapse, null)];
        var found = new List<(Limit, string?)>();
        if (Largest(flow.VoltagesPu, scope.JudgedNodes, lane, 1, bounds.VMaxPu) is ( > 0, var high))
            found.Add((Limit.Overvoltage, flow.Layout.NodeName(high)));
        if (Largest(flow.VoltagesPu, scope.JudgedNodes, lane, -1, bounds.VMinPu) is ( > 0, var low))
            found.Add((Limit.Undervoltage, flow.Layout.NodeName(low)));
        if (Largest(loading, scope.JudgedBranches, lane, 1, bounds.Loading) is ( > 0, var branch))
            found.Add((Limit.Thermal, flow.Layout.Branches[branch].Name));
        return found;
    }

    private int SecondariesOutside(int lane) =>
        scope.CountSecondariesOutside(node => (flow.VoltagesPu[node * Lanes + lane], flow.VoltagesPu[node * Lanes + lane]));

    private string Describe(int lane) =>
        string.Join(' ', Violations(lane, limits).Select(violation => Spelling.Word(violation.Limit)));

    private DgScalingRow Report(int lane, double loadScale, double pvScale)
    {
        LaneResult result = flow.Results[lane];
        var row = new DgScalingRow(
            loadScale, pvScale, pvScale * pvKw, result.Converged, double.NaN, null, double.NaN, null, null, null, result.LossKw,
            result.SourceKw, result.ReverseKw, c1 is null ? null : c1.FindBreach(ScalesAt(loadScale, pvScale)) is null,
            Describe(lane), null);
        if (!result.Converged)
            return row;
        var (lowest, low) = Largest(flow.VoltagesPu, scope.ReportedNodes, lane, -1, null);
        var (highest, high) = Largest(flow.VoltagesPu, scope.ReportedNodes, lane, 1, null);
        var (most, branch) = Largest(loading, scope.JudgedBranches, lane, 1, null);
        bool rated = branch >= 0 && flow.Layout.Branches[branch].IsRated;
        return row with
        {
            SecondariesOutsideLimits = SecondariesOutside(lane),
            VMinPu = -lowest,
            VMinAt = flow.Layout.NodeName(low),
            VMaxPu = highest,
            VMaxAt = flow.Layout.NodeName(high),
            LoadingPct = rated ? 100 * most : null,
            LoadingAt = rated ? flow.Layout.Branches[branch].Name : null,
        };
    }

    /// <summary>The largest of sign·(value − bound) in one lane, and its row.</summary>
    private static (double Value, int Row) Largest(ReadOnlySpan<double> rows, int[] among, int lane, int sign, double[]? bounds)
    {
        (double Value, int Row) largest = (double.NegativeInfinity, -1);
        foreach (int row in among)
        {
            double value = sign * (rows[row * Lanes + lane] - (bounds?[row] ?? 0));
            if (value > largest.Value)
                largest = (value, row);
        }
        return largest;
    }

    private sealed record Bounds(double[] VMinPu, double[] VMaxPu, double[] Loading);

    private sealed record Crossing(double PvScale, Limit Limit, string? At);
}
