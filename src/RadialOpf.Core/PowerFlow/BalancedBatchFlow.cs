using System.Numerics;
using RadialOpf.Core.Network;

namespace RadialOpf.Core.PowerFlow;

/// <summary>
/// The batch power flow of a balanced, radial feeder. It wraps <c>BranchFlowSweep</c>, converts between kW and per unit, and
/// runs <see cref="VoltageControl"/> around the sweep where generators hold voltages. The sweep has no angles and stores no
/// flows, so those are recovered from its solution when a report asks for them.
/// </summary>
internal sealed class BalancedBatchFlow : IBatchFlow
{
    private const int Lanes = Batch.Lanes;
    private const double BaseKva = RadialNetwork.BaseKva;
    private readonly BalancedFeeder feeder;
    private readonly RadialNetwork network;
    private readonly BranchFlowSweep sweep;
    private readonly VoltageControl? control;
    private readonly List<(int Lane, int Bus, double P, double Q)> projects = [];

    /// <param name="feeder">The feeder.</param>
    /// <param name="options">Tolerance and vector width.</param>
    /// <param name="holdVoltages">False makes every generator a plain injection, as a replay of set points needs.</param>
    public BalancedBatchFlow(BalancedFeeder feeder, BatchFlowOptions options, bool holdVoltages = true)
    {
        this.feeder = feeder;
        network = feeder.Network;
        sweep = new BranchFlowSweep(network, options);
        if (holdVoltages && VoltageHolders.Find(network) is { Length: > 0 } held)
            control = VoltageControl.OfTrees(network, held, options.TolerancePu);
    }

    public FlowLayout Layout => feeder.Layout;

    public Span<double> Multipliers => sweep.Multipliers;

    public ReadOnlySpan<LaneResult> Results => sweep.Results;

    public ReadOnlySpan<double> VoltagesPu => sweep.GetMagnitudes();

    /// <inheritdoc cref="BranchFlowSweep.SquaredVoltages"/>
    public ReadOnlySpan<double> SquaredVoltages => sweep.SquaredVoltages;

    /// <inheritdoc cref="BranchFlowSweep.ComputeFlows"/>
    public ReadOnlySpan<double> ComputeFlows() => sweep.ComputeFlows();

    /// <inheritdoc cref="BranchFlowSweep.ComputeLinearGaps"/>
    public ReadOnlySpan<double> ComputeLinearGaps() => sweep.ComputeLinearGaps();

    public void ReadLinearGaps(Span<double> gaps) => ComputeLinearGaps().CopyTo(gaps);

    public void Connect(int lane, AddedProject project)
    {
        if (control is null)
            sweep.AddProject(lane, project.Bus, project.Kw / BaseKva, project.Kvar / BaseKva);
        else
            projects.Add((lane, project.Bus, project.Kw / BaseKva, project.Kvar / BaseKva));
    }

    public void Connect(int lane, DevicePower point) =>
        Connect(lane, new AddedProject(Layout.Devices[point.Device].Bus, point.Kw, point.Kvar));

    public void DisconnectProjects()
    {
        projects.Clear();
        sweep.ClearProjects();
    }

    public void Solve()
    {
        if (control is null)
            sweep.Solve();
        else
            control.Solve(SolveWithReactive, sweep.Results, (lane, bus) => sweep.SquaredVoltages[bus * Lanes + lane]);
    }

    // A balanced feeder's taps are fixed, and a generator's voltage control is too fast to count as held.
    public void SolveWithControlsHeld() => Solve();

    public void Resume() => Solve();

    public ControlSnapshot SaveControls(int lane) => ControlSnapshot.None;

    public void RestoreControls(int lane, ControlSnapshot snapshot) =>
        ArgumentOutOfRangeException.ThrowIfNotEqual(snapshot, ControlSnapshot.None);

    public void ReadLoading(Span<double> loading) => ReadBranches(loading, ends => ends.Loading);

    public int[] ListGauges() =>
        [.. Enumerable.Range(0, Layout.Branches.Length).Where(branch => Layout.Branches[branch].IsRated)];

    // The same loading as in Ends, but for whole vectors of lanes, because searches read it after every solve.
    public void ReadGauges(Span<double> loading)
    {
        ReadOnlySpan<double> flows = ComputeFlows(), voltages = SquaredVoltages;
        int at = 0;
        foreach (FlowBranch branch in Layout.Branches)
        {
            int bus = branch.DownstreamBus;
            double g = network.EndG[bus], b = network.EndB[bus];
            double own = 1 / network.MaxCurrent[bus], atParent = 1 / network.MaxCurrentAtParent[bus];
            for (int lane = 0; lane < Lanes && branch.IsRated; lane += Vector<double>.Count, at += Vector<double>.Count)
            {
                Vector<double> v = new(voltages[(bus * Lanes + lane)..]),
                    upstream = new(voltages[(branch.UpstreamBus * Lanes + lane)..]);
                Vector<double> p = new(flows[(2 * bus * Lanes + lane)..]), q = new(flows[((2 * bus + 1) * Lanes + lane)..]);
                Vector<double> l = (p * p + q * q) / v, endP = p - g * v, endQ = q + b * v;
                Vector<double> sentP = p + network.R[bus] * l + g * upstream, sentQ = q + network.X[bus] * l - b * upstream;
                Vector.SquareRoot(Vector.MaxNative(
                    (endP * endP + endQ * endQ) / v * (own * own),
                    (sentP * sentP + sentQ * sentQ) / upstream * (atParent * atParent))).CopyTo(loading[at..]);
            }
        }
    }

    public void ReadDownstreamKw(Span<double> kw) => ReadBranches(kw, ends => ends.Sent.Real * BaseKva);

    public FlowResult Describe(int lane)
    {
        LaneResult result = Results[lane];
        if (!result.Converged)
            return BalancedReport.Failure(result);
        ReadOnlySpan<double> flows = ComputeFlows();
        var buses = new BusVoltage[network.Count];
        var branches = new List<BranchFlow>(network.Count);
        var angles = new double[network.Count];
        for (int bus = 0; bus < network.Count; bus++)
        {
            if (network.Branches[bus] is { } branch)
            {
                BranchEnds ends = Ends(bus, lane, flows);
                angles[bus] = angles[network.Parent[bus]] - ends.AngleLagRad;
                branches.Add(Report(branch, bus, lane, ends));
            }
            double angleDeg = double.RadiansToDegrees(angles[bus] + network.AngleOffsetRad[bus]);
            buses[bus] = new BusVoltage(network.BusNames[bus], VoltagesPu[bus * Lanes + lane], Math.IEEERemainder(angleDeg, 360));
        }
        return BalancedReport.Of(result, Layout, buses, branches, control?.Describe(lane, Layout) ?? []);
    }

    private void SolveWithReactive()
    {
        sweep.ClearProjects();
        projects.ForEach(project => sweep.AddProject(project.Lane, project.Bus, project.P, project.Q));
        for (int lane = 0; lane < Lanes; lane++)
        {
            for (int k = 0; k < control!.Held.Length; k++)
                sweep.AddProject(lane, control.Held[k].Bus, 0, control.Reactive(lane, k));
        }
        sweep.Solve();
    }

    private void ReadBranches(Span<double> rows, Func<BranchEnds, double> read)
    {
        ReadOnlySpan<double> flows = ComputeFlows();
        FlowBranch[] branches = Layout.Branches;
        for (int branch = 0; branch < branches.Length; branch++)
        {
            for (int lane = 0; lane < Lanes; lane++)
                rows[branch * Lanes + lane] = read(Ends(branches[branch].DownstreamBus, lane, flows));
        }
    }

    private BranchFlow Report(Branch branch, int bus, int lane, BranchEnds ends)
    {
        bool fromIsParent = branch.To == network.BusNames[bus];
        int from = fromIsParent ? network.Parent[bus] : bus;
        Complex entering = fromIsParent ? ends.Sent : -ends.Delivered;
        double amps = entering.Magnitude / VoltagesPu[from * Lanes + lane] * PiSection.BaseAmps(network.BaseKv[from]);
        return new BranchFlow(
            branch.Label, branch.From, branch.To, entering.Real * BaseKva, entering.Imaginary * BaseKva, amps,
            (ends.Sent - ends.Delivered).Real * BaseKva, double.IsFinite(network.MaxCurrent[bus]) ? ends.Loading * 100 : null);
    }

    private BranchEnds Ends(int bus, int lane, ReadOnlySpan<double> flows)
    {
        double v = SquaredVoltages[bus * Lanes + lane], upstreamV = SquaredVoltages[network.Parent[bus] * Lanes + lane];
        var arriving = new Complex(flows[bus * 2 * Lanes + lane], flows[bus * 2 * Lanes + Lanes + lane]);
        var z = new Complex(network.R[bus], network.X[bus]);
        var endDemand = new Complex(network.EndG[bus], -network.EndB[bus]);
        Complex sent = arriving + z * (Norm(arriving) / v) + endDemand * upstreamV, delivered = arriving - endDemand * v;
        double loading = Math.Max(
            Math.Sqrt(Norm(delivered) / v) / network.MaxCurrent[bus],
            Math.Sqrt(Norm(sent) / upstreamV) / network.MaxCurrentAtParent[bus]);
        return new BranchEnds(sent, delivered, loading, v + z * Complex.Conjugate(arriving));
    }

    private static double Norm(Complex value) => value.Real * value.Real + value.Imaginary * value.Imaginary;

    /// <param name="Sent">Power into the branch at the parent.</param>
    /// <param name="Delivered">Power out of it at the bus.</param>
    /// <param name="Loading">Current over rating, at the worse end.</param>
    /// <param name="VoltageProduct">The parent's voltage times the conjugate of the bus's, which recovers the angle.</param>
    private readonly record struct BranchEnds(Complex Sent, Complex Delivered, double Loading, Complex VoltageProduct)
    {
        public double AngleLagRad => VoltageProduct.Phase;
    }
}
