using System.Numerics;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Profiles;

/// <summary>
/// The meter at the head of a feeder. Total powers are the source's. Currents and single phases are those that enter the first
/// bus at the feeder's main voltage, which lies behind the substation's transformer if the model has one.
/// </summary>
internal sealed class FeederHead
{
    // A leg that is further than this from every phase lies between two of them.
    private const double SamePhaseDeg = 15;

    private readonly Feeder feeder;
    private readonly int bus;
    private Primitive[]? feeding;

    public FeederHead(Feeder feeder)
    {
        FlowBus[] buses = feeder.Layout.Buses;
        FlowBus[] primary = Array.FindAll(buses, each => each.IsPrimary && each.Parent >= 0);
        Kv = (primary.Length > 0 ? primary : buses[1..]).CountBy(each => each.BaseKv).MaxBy(level => level.Value).Key;
        (this.feeder, bus) = (feeder, Array.FindIndex(buses, each => each.BaseKv == Kv));
    }

    public double Kv { get; }

    public bool HasPhases => feeder.IsThreePhase && feeder.Layout.Buses[bus].Phases == Phases.All;

    /// <summary>The kW, or kVA, that one unit of a total stands for at nominal voltage.</summary>
    public double KvaEach(MeasuredQuantity quantity) => quantity == MeasuredQuantity.Amps ? Math.Sqrt(3) * Kv : 1;

    public double Total(IBatchFlow flow, int lane, MeasuredQuantity quantity)
    {
        LaneResult result = flow.Results[lane];
        double kva = double.Hypot(result.SourceKw, result.SourceKvar);
        return quantity == MeasuredQuantity.Kw ? result.SourceKw
            : quantity == MeasuredQuantity.Kva ? kva
            : feeder.IsThreePhase ? ByPhase(flow, lane, quantity).Where(amps => amps > 0).DefaultIfEmpty().Average()
            : kva / KvaEach(quantity) / flow.VoltagesPu[bus * Batch.Lanes + lane];
    }

    public double[] ByPhase(IBatchFlow flow, int lane, MeasuredQuantity quantity)
    {
        var phased = (ThreePhaseFeeder)feeder;
        var (state, table, tree) = (((ThreePhaseBatchFlow)flow).State, phased.Network.Table, phased.Buses.Tree);
        var (amps, volts) = (new Complex[3], new Complex[3]);
        void Enter(int node, Complex current)
        {
            if (node != NodeTable.Ground && table.Nodes[node] is { Number: >= 1 and <= 3 } at && tree.PlaceOf[at.Bus] == bus)
                (amps[at.Number - 1], volts[at.Number - 1]) = (amps[at.Number - 1] + current, state.Volts(lane, node));
        }
        foreach (WiredSource source in phased.Network.Sources)
        {
            foreach (var (i, node) in source.Nodes.Index())
            {
                foreach (var (j, other) in source.Nodes.Index())
                    Enter(node, source.Admittance[i, j] * (source.Volts[j] - state.Volts(lane, other)));
            }
        }
        foreach (Primitive branch in feeding ??= [.. tree.Branches.Where(each => tree.PlaceOf[each.Ends[0].Bus] < bus)
            .Select(each => each.Primitive)])
        {
            foreach (var (conductor, node) in branch.Nodes.Index())
                Enter(node, -state.Amps(lane, branch, conductor, phased.Network.Controls.PlaceOf(branch)));
        }
        return [.. amps.Zip(volts, (current, voltage) => quantity switch
        {
            MeasuredQuantity.Kw => (voltage * Complex.Conjugate(current)).Real / 1000,
            MeasuredQuantity.Kva => voltage.Magnitude * current.Magnitude / 1000,
            _ => current.Magnitude,
        })];
    }

    /// <summary>
    /// The phase of the head, from 0, that supplies each device; 3 if several do. It is told by the angle of the device's
    /// voltage, which holds behind service transformers, whatever their nodes are called.
    /// </summary>
    public int[] PhaseOfDevices()
    {
        var phased = (ThreePhaseFeeder)feeder;
        Complex[] nominal = phased.Network.NominalVolts;
        double[] own = [.. phased.Buses.NodeProbes[phased.Buses.FirstProbe[bus]..phased.Buses.FirstProbe[bus + 1]]
            .Select(probe => nominal[probe.Row].Phase)];
        int PhaseOf(Probe leg) => Array.FindIndex(own, angle => double.DegreesToRadians(SamePhaseDeg)
            > Math.Abs(Math.IEEERemainder((nominal[leg.Row] - nominal[leg.OtherRow]).Phase - angle, Math.PI)));
        return [.. feeder.Layout.Devices.Select((_, device) =>
            phased.Plan.LegsOf(device).Select(PhaseOf).Distinct().ToArray() is [>= 0 and var phase] ? phase : 3)];
    }
}
