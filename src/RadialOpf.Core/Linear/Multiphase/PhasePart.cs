using System.Numerics;

namespace RadialOpf.Core.Linear.Multiphase;

/// <summary>A node without the new project.</summary>
/// <param name="Node">Its place in the layout.</param>
/// <param name="From">The node that feeds it; -1 at the source.</param>
/// <param name="Volts">Its phasor.</param>
/// <param name="Amps">The current that reaches it.</param>
/// <param name="JudgedPu">Its voltage as limits judge it; null if they do not.</param>
/// <param name="SlopeVa">How the demand of its own devices grows with u.</param>
internal sealed record NodeState(int Node, int From, Complex Volts, Complex Amps, double? JudgedPu, Complex SlopeVa);

/// <summary>The nodes that one <see cref="PhaseLink"/> feeds, and its impedances.</summary>
internal sealed record LinkState(NodeState[] Nodes, Complex[] Ohm);

/// <summary>The square of a judged voltage, per unit, in the variables of the nodes above it.</summary>
internal sealed record VoltageForm(int Node, LinearForm Squared);

/// <summary>All that the rest of the feeder needs to know of what hangs from a node.</summary>
/// <param name="Node">That node.</param>
/// <param name="AddedVa">How its demand changes: by the project and its losses, and with the voltages.</param>
/// <param name="Highest">The voltages that may turn out highest. Loads and regulators give them different slopes.</param>
/// <param name="Lowest">Those that may turn out lowest.</param>
internal sealed record NodeAggregate(int Node, LinearForm AddedVa, VoltageForm[] Highest, VoltageForm[] Lowest);

/// <summary>
/// One part of a three-phase feeder at one operating point, for multiphase DistFlow that is linearised about the solved flow.
/// That flow holds the taps, the queued projects and the hour, so only the change that a new project makes is approximated. In
/// volts, amperes, volt-amperes and ohms:
/// <code>
///   u   Size(node)    a node's first variable: the relative change of its squared voltage
///   θ   Angle(node)   its second: the change of its angle, in radians
///   V   Volts         the voltages at a link's far end
///   I   amps          the currents conj(S / V), where S is the power that reaches the far end, the project's included
///   Z   Ohm           the link's impedance matrix
///   W   after         V + Z·I, the near-end voltages before any ideal ratio, which passes u and θ on unchanged
/// </code>
/// Crossing a link linearises W in the far nodes' variables, and solves for those in terms of the near nodes'. The demand and
/// the voltages below are then each a <see cref="LinearForm"/> in the near nodes' variables, so a part is summed up from its
/// leaves in one pass. At the source all variables are zero, and the forms' constants are the answer.
/// </summary>
/// <param name="Children">The parts that hang from it.</param>
/// <param name="Links">Those furthest from the source come first.</param>
internal sealed record PhasePart(int[] Children, LinkState[] Links)
{
    // Of voltages whose slopes differ by less than this, only the outermost is kept.
    private const double SlopeStep = 0.01;

    /// <param name="below">The aggregates of its children, and the project's own at its nodes if it is in this part.</param>
    /// <returns>One for each node that the part hangs from. Part 0 gives one, for node -1.</returns>
    public NodeAggregate[] Aggregate(IEnumerable<NodeAggregate> below)
    {
        var open = new SortedDictionary<int, NodeAggregate>();
        void Hang(NodeAggregate one) => open[one.Node] = open.GetValueOrDefault(one.Node) is not { } other ? one : new(
            one.Node, one.AddedVa.Plus(1, other.AddedVa), Outermost(one.Node, [.. other.Highest, .. one.Highest], 1),
            Outermost(one.Node, [.. other.Lowest, .. one.Lowest], -1));
        foreach (NodeAggregate aggregate in below)
            Hang(aggregate);
        foreach (LinkState link in Links)
        {
            foreach (NodeState node in link.Nodes)
            {
                VoltageForm[] own = node.JudgedPu is { } pu ? [new(node.Node, new(pu * pu, [Size(node.Node)], [pu * pu]))] : [];
                Hang(new(node.Node, LinearForm.Of(Size(node.Node), node.SlopeVa), own, own));
            }
            NodeAggregate[] far = Array.ConvertAll(link.Nodes, node => open[node.Node]);
            Array.ForEach(link.Nodes, node => open.Remove(node.Node));
            var (demands, solved) = Cross(link, far);
            LinearForm Up(LinearForm form) => solved.Aggregate(form, (sum, each) => sum.Replacing(each.Variable, each.Value));
            VoltageForm[] AllUp(VoltageForm[] voltages) =>
                Array.ConvertAll(voltages, each => each with { Squared = Up(each.Squared) });
            NodeAggregate Lift(NodeAggregate one) => new(one.Node, Up(one.AddedVa), AllUp(one.Highest), AllUp(one.Lowest));

            // Behind a bank of single-phase regulators, the other phases of the bus depend on this one too.
            int[] tied = [.. far.SelectMany(one => one.AddedVa.Variables, (_, variable) => variable / 2).Distinct()
                .Where(open.ContainsKey)];
            Array.ForEach(tied, node => open[node] = Lift(open[node]));
            for (int phase = 0; phase < far.Length; phase++)
                Hang(Lift(far[phase] with { Node = link.Nodes[phase].From, AddedVa = demands[phase] }));
        }
        return [.. open.Values];
    }

    private static int Size(int node) => 2 * node;

    private static int Angle(int node) => 2 * node + 1;

    private static VoltageForm[] Outermost(int node, VoltageForm[] voltages, int sign) => voltages.Length < 2 ? voltages :
    [
        .. voltages.GroupBy(each => Math.Round(each.Squared.FactorOf(Size(node)).Real / SlopeStep))
            .Select(alike => alike.MaxBy(each => sign * each.Squared.Constant.Real)!),
    ];

    /// <summary>The change of each phase's demand at the near end, and what to put in for the far variables, in order.</summary>
    private static (LinearForm[] Demands, List<(int Variable, LinearForm Value)> Solved) Cross(
        LinkState link, NodeAggregate[] far)
    {
        NodeState[] nodes = link.Nodes;
        Complex[] amps = [.. nodes.Zip(far, (node, own) => node.Amps + Complex.Conjugate(own.AddedVa.Constant / node.Volts))];
        LinearForm[] relative = Array.ConvertAll(
            nodes, node => new LinearForm(0, [Size(node.Node), Angle(node.Node)], [0.5, Complex.ImaginaryOne]));
        LinearForm[] ampsChanges = [.. nodes.Select((node, phase) => (far[phase].AddedVa with { Constant = 0 })
            .Map(va => Complex.Conjugate(va / node.Volts)).Plus(-amps[phase], relative[phase].Map(Complex.Conjugate)))];
        var (demands, equations) = (new LinearForm[nodes.Length], new List<(int Variable, LinearForm Value)>());
        foreach (var (phase, node) in nodes.Index())
        {
            var (before, after, change) = (node.Volts, node.Volts, LinearForm.Zero.Plus(node.Volts, relative[phase]));
            for (int other = 0; other < nodes.Length; other++)
            {
                Complex ohm = link.Ohm[phase * nodes.Length + other];
                (before, after, change) =
                    (before + ohm * nodes[other].Amps, after + ohm * amps[other], change.Plus(ohm, ampsChanges[other]));
            }
            demands[phase] = LinearForm.Of(after * Complex.Conjugate(amps[phase]) - before * Complex.Conjugate(node.Amps))
                .Plus(Complex.Conjugate(amps[phase]), change).Plus(after, ampsChanges[phase].Map(Complex.Conjugate));
            Complex ratio = after / before;
            double growth = ratio.Real * ratio.Real + ratio.Imaginary * ratio.Imaginary;
            LinearForm Near(int variable) => node.From < 0 ? LinearForm.Zero : LinearForm.Of(variable, 1);
            equations.Add(
                (Size(node.Node), (change.Map(volts => 2 * growth * (volts / after).Real) with { Constant = growth - 1 })
                .Plus(-1, Near(Size(node.From)))));
            equations.Add((Angle(node.Node), (change.Map(volts => (volts / after).Imaginary) with { Constant = ratio.Phase })
                .Plus(-1, Near(Angle(node.From)))));
        }

        // Each equation is zero, and has a factor near 1 on its own variable, so elimination needs no pivoting.
        for (int row = 0; row < equations.Count; row++)
        {
            var (variable, zero) = equations[row];
            equations[row] = (variable, LinearForm.Zero.Plus(-1 / zero.FactorOf(variable), zero.Without(variable)));
            for (int later = row + 1; later < equations.Count; later++)
                equations[later] = (equations[later].Variable, equations[later].Value.Replacing(variable, equations[row].Value));
        }
        return (demands, equations);
    }
}
