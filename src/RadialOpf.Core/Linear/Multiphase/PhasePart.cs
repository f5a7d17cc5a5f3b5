using System.Numerics;

namespace RadialOpf.Core.Linear.Multiphase;

/// <summary>A node without the new project.</summary>
/// <param name="Node">Its place in the layout.</param>
/// <param name="From">The node that feeds it; -1 at the source.</param>
/// <param name="Volts">Its phasor.</param>
/// <param name="Amps">The current that reaches it.</param>
/// <param name="Pu">Its voltage as limits judge it.</param>
/// <param name="Gain">How much of a change in u at the node above arrives here: 1 along a line, and by the tap in a regulator.</param>
/// <param name="SlopeVa">How the demand of its own devices grows with u.</param>
/// <param name="IsJudged">Whether its limits count.</param>
internal sealed record NodeState(
    int Node, int From, Complex Volts, Complex Amps, double Pu, double Gain, Complex SlopeVa, bool IsJudged);

/// <summary>The nodes that one <see cref="PhaseLink"/> feeds, and its impedances.</summary>
internal sealed record LinkState(NodeState[] Nodes, Complex[] Ohm);

/// <summary>A squared voltage somewhere below a node, as a straight line in that node's u.</summary>
internal sealed record VoltageLine(int Node, double Squared, double Slope);

/// <summary>All that the rest of the feeder needs to know of what hangs from a node.</summary>
/// <param name="Node">That node.</param>
/// <param name="AddedVa">The demand that the project adds there, its losses included.</param>
/// <param name="SlopeVa">How the demand grows with u.</param>
/// <param name="Highest">The voltages that may turn out highest. Regulators and loads give them different slopes.</param>
/// <param name="Lowest">Those that may turn out lowest.</param>
internal sealed record NodeAggregate(int Node, Complex AddedVa, Complex SlopeVa, VoltageLine[] Highest, VoltageLine[] Lowest);

/// <summary>
/// One part of a three-phase feeder at one operating point, for multiphase DistFlow about the solved flow. That flow holds the
/// taps, the queue and the hour, so only the change that a new project makes is approximated.
/// <code>
/// u      the change in a node's squared voltage, per unit
/// V, I   a link's far-end voltages and currents without the project; Z is its impedance matrix
/// ΔS     the added demand below the link, so that I' = I + conj(ΔS / V)
/// u_far  = gain · u_near − (|V + Z·I'|² − |V + Z·I|²), and the demand at the near end grows by the added loss
/// </code>
/// Every voltage below a node is then a straight line in that node's u, so a part is summed up from its leaves in one pass.
/// </summary>
/// <param name="Children">The parts that hang from it.</param>
/// <param name="Links">Those furthest from the source come first.</param>
internal sealed record PhasePart(int[] Children, LinkState[] Links)
{
    // Of lines whose slopes differ by less than this share, only the outermost is kept.
    private const double SlopeStep = 0.01;

    /// <param name="below">The aggregates of its children, and the project's own at its nodes if it is in this part.</param>
    /// <returns>One for each node that the part hangs from. Part 0 gives one, for node -1.</returns>
    public NodeAggregate[] Aggregate(IEnumerable<NodeAggregate> below)
    {
        var open = new Dictionary<int, NodeAggregate>();
        void Hang(NodeAggregate one) => open[one.Node] = open.GetValueOrDefault(one.Node) is not { } other ? one : new(
            one.Node, one.AddedVa + other.AddedVa, one.SlopeVa + other.SlopeVa, Outermost([.. other.Highest, .. one.Highest], 1),
            Outermost([.. other.Lowest, .. one.Lowest], -1));
        foreach (NodeAggregate aggregate in below)
            Hang(aggregate);
        foreach (LinkState link in Links)
        {
            foreach (NodeState node in link.Nodes)
            {
                VoltageLine[] own = node.IsJudged ? [new(node.Node, node.Pu * node.Pu, 1)] : [];
                Hang(new(node.Node, 0, node.SlopeVa, own, own));
            }
            NodeAggregate[] far = Array.ConvertAll(link.Nodes, node => open[node.Node]);
            Array.ForEach(link.Nodes, node => open.Remove(node.Node));
            for (int phase = 0; phase < far.Length; phase++)
                Hang(Cross(link, far, phase));
        }
        return [.. open.Values];
    }

    private static VoltageLine[] Outermost(VoltageLine[] lines, int sign) => lines.Length < 2 ? lines
        : [.. lines.GroupBy(line => Math.Round(line.Slope / SlopeStep)).Select(alike => alike.MaxBy(line => sign * line.Squared)!)];

    private static NodeAggregate Cross(LinkState link, NodeAggregate[] far, int phase)
    {
        NodeState node = link.Nodes[phase];
        Complex drop = 0, addedDrop = 0, slopeDrop = 0;
        for (int other = 0; other < far.Length; other++)
        {
            var (ohm, state) = (link.Ohm[phase * far.Length + other], link.Nodes[other]);
            drop += ohm * state.Amps;
            addedDrop += ohm * Complex.Conjugate(far[other].AddedVa / state.Volts);
            slopeDrop += ohm * Complex.Conjugate(far[other].SlopeVa / state.Volts);
        }
        static double Squared(Complex value) => value.Real * value.Real + value.Imaginary * value.Imaginary;
        Complex near = node.Volts + drop, amps = node.Amps + Complex.Conjugate(far[phase].AddedVa / node.Volts);
        double perSquaredVolt = node.Pu * node.Pu / Squared(node.Volts);

        // Loads and capacitors draw more as u rises, which takes some of the rise back. The other phases are taken to rise alike.
        double damping = 1 + 2 * perSquaredVolt * (Complex.Conjugate(node.Volts) * slopeDrop).Real;
        double gain = node.Gain / damping, shift = -perSquaredVolt * (Squared(near + addedDrop) - Squared(near)) / damping;
        Complex lossVa = (drop + addedDrop) * Complex.Conjugate(amps), addedLossVa = lossVa - drop * Complex.Conjugate(node.Amps);

        // At the same power, losses fall as the voltage rises.
        Complex slopeVa = far[phase].SlopeVa - lossVa / (node.Pu * node.Pu);
        VoltageLine Up(VoltageLine line) => new(line.Node, line.Squared + line.Slope * shift, line.Slope * gain);
        return new(
            node.From, far[phase].AddedVa + addedLossVa + slopeVa * shift, slopeVa * gain,
            Array.ConvertAll(far[phase].Highest, Up), Array.ConvertAll(far[phase].Lowest, Up));
    }
}
