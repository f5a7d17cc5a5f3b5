using System.Numerics;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Nodal;

/// <summary>
/// The batch power flow of a <c>NodalView</c>. It runs the three-phase solver on the one-conductor circuit, with
/// <see cref="VoltageControl"/> around it where generators hold voltages, and reports currents and angles as those of the
/// balanced feeder.
/// </summary>
internal sealed class NodalBatchFlow : IBatchFlow
{
    private const int Lanes = Batch.Lanes;

    // Rounding in the factors hides smaller changes of a held voltage.
    private const double ClosestHoldPu = 2.5e-10;

    private const string TransmissionAdvice =
        " The solver is made for feeders with a few loops, and may find no solution for a transmission network that has one.";

    private readonly NodalView view;
    private readonly ThreePhaseBatchFlow flow;
    private readonly VoltageControl? control;
    private readonly List<(int Lane, AddedProject Project)> projects = [];
    private readonly LaneResult[] results = new LaneResult[Lanes];

    public NodalBatchFlow(NodalView view, BatchFlowOptions options)
    {
        (this.view, flow) = (view, view.Circuit.CreateBatchFlow(options));
        if (view.Held.Length > 0)
            control = new VoltageControl(view.Held, view.SharedReactance, Math.Max(options.TolerancePu, ClosestHoldPu));
    }

    public FlowLayout Layout => view.Layout;

    public Span<double> Multipliers => flow.Multipliers;

    public ReadOnlySpan<LaneResult> Results => results;

    public ReadOnlySpan<double> VoltagesPu => flow.VoltagesPu;

    public void Connect(int lane, AddedProject project) =>
        projects.Add((lane, project.Phases is null ? project : project with { Phases = null }));

    public void Connect(int lane, DevicePower point) =>
        projects.Add((lane, new(Layout.Devices[point.Device].Bus, point.Kw, point.Kvar)));

    public void DisconnectProjects() => projects.Clear();

    public void Solve()
    {
        if (control is null)
            SolveCircuit();
        else
            control.Solve(SolveCircuit, results, (lane, bus) => Math.Pow(VoltagesPu[bus * Lanes + lane], 2));
    }

    // As on a tree, taps are fixed, and a generator's voltage control is too fast to count as held.
    public void SolveWithControlsHeld() => Solve();

    public void Resume() => Solve();

    public ControlSnapshot SaveControls(int lane) => flow.SaveControls(lane);

    public void RestoreControls(int lane, ControlSnapshot snapshot) => flow.RestoreControls(lane, snapshot);

    public void ReadLinearGaps(Span<double> gaps) => flow.ReadLinearGaps(gaps);

    public void ReadLoading(Span<double> loading) => flow.ReadLoading(loading);

    public int[] ListGauges() => flow.ListGauges();

    public void ReadGauges(Span<double> loading) => flow.ReadGauges(loading);

    public void ReadDownstreamKw(Span<double> kw) => flow.ReadDownstreamKw(kw);

    public FlowResult Describe(int lane)
    {
        if (!results[lane].Converged)
            return BalancedReport.Failure(results[lane], control is null ? "" : TransmissionAdvice);
        var buses = new BusVoltage[Layout.Buses.Length];
        foreach (var (place, bus) in Layout.Buses.Index())
        {
            Complex volts = flow.State.Volts(lane, view.Nodes[place]);
            double angleDeg = double.RadiansToDegrees(volts.Phase) + view.Description.Shifts.OffsetDeg(bus.Name);
            buses[place] = new BusVoltage(bus.Name, VoltagesPu[place * Lanes + lane], Math.IEEERemainder(angleDeg, 360));
        }
        var report = new LaneReport(view.Circuit.Plan, flow.State, lane);
        BranchFlow[] branches = [.. view.Circuit.Buses.Tree.Branches.Select(branch => report.Describe(branch.Primitive))
            .Zip(view.Branches,
                (own, branch) => own with { Name = branch.Label, CurrentA = own.CurrentA / NodalDescription.Phases })];
        return BalancedReport.Of(results[lane], Layout, buses, branches, control?.Describe(lane, Layout) ?? []);
    }

    private void SolveCircuit()
    {
        flow.DisconnectProjects();
        foreach (var (lane, project) in projects)
            flow.Connect(lane, project);
        for (int k = 0; k < view.Held.Length; k++)
        {
            for (int lane = 0; lane < Lanes; lane++)
                flow.ConnectProject(lane, view.Held[k].Bus, 0, control!.Reactive(lane, k) * RadialNetwork.BaseKva);
        }
        flow.Solve();
        flow.Results.CopyTo(results);
    }
}
