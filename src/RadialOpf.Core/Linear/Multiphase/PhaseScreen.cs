using System.Numerics;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Linear.Multiphase;

/// <summary>A new project on a feeder whose parts are known under a key.</summary>
/// <param name="Key">Names the operating point, with its queue and taps.</param>
/// <param name="Path">The parts from the project's own up to part 0.</param>
/// <param name="Project">Its demand at each of its nodes.</param>
internal sealed record PhaseQuery(string Key, int[] Path, NodeAggregate[] Project)
{
    /// <summary>The query without the project if that lies outside the part's subtree, so that a kept aggregate serves.</summary>
    public PhaseQuery AsSeenBy(int part) => Path.Contains(part) ? this : new(Key, [], []);

    public NodeAggregate[] AddedIn(int part) => Path.FirstOrDefault(-1) == part ? Project : [];
}

/// <summary>
/// The linear voltage screen of a project on a three-phase feeder. It cuts a solved flow into parts, poses the project as a
/// query, and reads the highest and the lowest voltage from the parts' aggregate. <see cref="PhasePart"/> describes the method.
/// </summary>
internal static class PhaseScreen
{
    /// <summary>How far the screen may be from the full flow, as the tests find it on the published feeders' primaries.</summary>
    public const double TolerancePu = 0.005;

    public static PhaseQuery Pose(PhaseTree tree, FlowLayout layout, string key, AddedProject project)
    {
        int[] nodes = [.. Enumerable.Range(0, layout.Nodes.Length).Where(node =>
            layout.Nodes[node].Bus == project.Bus && (project.Phases?.HasNumber(layout.Nodes[node].Phase!.Value) ?? true))];
        var path = new List<int>();
        for (int part = tree.PartOfBus[project.Bus]; part >= 0; part = tree.PartAbove[part])
            path.Add(part);
        Complex eachVa = -1000 * new Complex(project.Kw, project.Kvar) / nodes.Length;
        return new(key, [.. path], [.. nodes.Select(node => new NodeAggregate(node, LinearForm.Of(eachVa), [], []))]);
    }

    /// <summary>Cuts lane 0 of a solved flow into parts.</summary>
    public static PhasePart[] PartsOf(PhaseTree tree, ThreePhaseFeeder feeder, ThreePhaseBatchFlow flow, Func<int, bool> isJudged)
    {
        ThreePhaseNetwork network = feeder.Network;
        Complex Volts(int node) => flow.State.Volts(0, tree.NetworkNodes[node]);
        Complex[] slopes = DemandSlopes(feeder, flow);
        NodeState State(PhaseLink link, int phase)
        {
            var (from, to) = (link.From[phase], link.To[phase]);
            Primitive? branch = link.Branch < 0 ? null : network.Primitives[link.Branch];
            WiredSource source = network.Sources[0];
            Complex amps =
                branch is not null ? -flow.State.Amps(0, branch, link.Conductors[phase], network.Controls.PlaceOf(branch))
                : link.To.Index().Aggregate(
                    source.Amps[phase], (sum, other) => sum - source.Admittance[phase, other.Index] * Volts(other.Item));
            double? judgedPu = isJudged(to) ? flow.VoltagesPu[to * Batch.Lanes] : null;
            return new(to, from, Volts(to), amps, judgedPu, slopes[tree.NetworkNodes[to]]);
        }
        return [.. tree.Parts.Select((part, place) => new PhasePart(
            part.Children,
            [.. tree.LinksOfPart[place].Select(
                link => new LinkState([.. link.To.Select((_, phase) => State(link, phase))], link.Ohm))]))];
    }

    /// <summary>Sums up every part here, with nothing kept.</summary>
    public static NodeAggregate[] Aggregate(PhasePart[] parts, PhaseQuery query, int part = 0) => parts[part].Aggregate(
        [.. parts[part].Children.SelectMany(child => Aggregate(parts, query, child)), .. query.AddedIn(part)]);

    /// <summary>The highest and the lowest judged voltage, from part 0's aggregate. Null if none is judged.</summary>
    public static ((int Node, double Pu) High, (int Node, double Pu) Low)? Conclude(NodeAggregate[] whole)
    {
        static (int, double) Read(VoltageForm voltage) => (voltage.Node, Math.Sqrt(Math.Max(0, voltage.Squared.Constant.Real)));
        return whole.SelectMany(source => source.Highest).MaxBy(voltage => voltage.Squared.Constant.Real) is { } high
            ? (Read(high), Read(whole.SelectMany(source => source.Lowest).MinBy(voltage => voltage.Squared.Constant.Real)!))
            : null;
    }

    /// <summary>
    /// For each node of the network, the volt-amperes by which its devices' demand grows with u, the relative change of its
    /// squared voltage.
    /// </summary>
    private static Complex[] DemandSlopes(ThreePhaseFeeder feeder, ThreePhaseBatchFlow flow)
    {
        const double Step = 1e-3;
        var slopes = new Complex[feeder.Network.Table.Nodes.Count];
        foreach (Leg leg in feeder.Network.Legs.Where(leg => leg.Device >= 0))
        {
            double squared = Math.Pow(flow.State.Volts(0, (leg.From, leg.To)), 2);
            int row = leg.Device + (feeder.Plan.Banks.Contains(leg.Device) ? feeder.Plan.Banks.Length : 0);
            double scale = feeder.Network.Devices[leg.Device].Element is ThreePhaseDevice { Fixed: true } ? 1
                : flow.State.Scales.Span[row * Batch.Lanes];
            Complex Va(double volts2) => Complex.Conjugate(leg.AdmittanceAt(scale, volts2, squared)) * volts2;
            Complex slope = (Va(squared * (1 + Step)) - Va(squared)) / Step;
            bool isAcrossPhases = leg.To != NodeTable.Ground && feeder.Network.Table.Nodes[leg.To].Number <= NodeTable.LastPhase;
            slopes[leg.From] += isAcrossPhases ? slope / 2 : slope;
            if (isAcrossPhases)
                slopes[leg.To] += slope / 2;
        }
        return slopes;
    }
}
