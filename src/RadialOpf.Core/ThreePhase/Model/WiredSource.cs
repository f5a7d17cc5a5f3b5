using System.Numerics;

namespace RadialOpf.Core.ThreePhase;

/// <summary>
/// The voltage sources of one bus as a Norton equivalent: they feed in Admittance · (Volts − V) at their nodes.
/// </summary>
/// <param name="Description">The first of them.</param>
/// <param name="Nodes">Never ground. A node that several phases return through is listed for each.</param>
/// <param name="Admittance">With the negative sequence taken as the positive one.</param>
/// <param name="Volts">Behind the impedance.</param>
internal sealed record WiredSource(ThreePhaseSource Description, int[] Nodes, Complex[,] Admittance, Complex[] Volts)
{
    /// <summary>What it feeds into a short circuit at each node.</summary>
    public Complex[] Amps { get; } =
        [.. Nodes.Select((_, i) => Volts.Index().Aggregate(Complex.Zero, (sum, j) => sum + Admittance[i, j.Index] * j.Item))];

    public static WiredSource Of(IEnumerable<ThreePhaseSource> sources, NodeTable table)
    {
        var ends = new List<(ThreePhaseSource Source, int Phase, int Sign, int Node)>();
        foreach (ThreePhaseSource source in sources)
        {
            foreach (var (numbers, sign) in new[] { (source.Nodes, 1), (source.ReturnNodes ?? [], -1) })
                ends.AddRange(numbers.Select((number, phase) => (source, phase, sign, table.Node("", 0, source.Bus, number))));
        }
        ends.RemoveAll(end => end.Node == NodeTable.Ground);
        return new WiredSource(
            ends[0].Source, [.. ends.Select(end => end.Node)],
            SmallMatrix.Symmetric(ends.Count, (i, j) => ReferenceEquals(ends[i].Source, ends[j].Source)
                ? ends[i].Sign * ends[j].Sign * Between(ends[i].Source, ends[i].Phase, ends[j].Phase)
                : 0),
            [.. ends.Select(end => end.Sign < 0 ? 0 : Complex.FromPolarCoordinates(
                1000 * end.Source.Kv * end.Source.VPu / Math.Sqrt(3),
                double.DegreesToRadians(end.Source.AngleDeg - 120 * end.Phase)))]);
    }

    /// <summary>A sequence's admittance. A stiffer source would put more rounding into its power than it has drop.</summary>
    public static Complex AdmittanceOf(ThreePhaseSource source, double rOhm, double xOhm)
    {
        double leastOhm = 1e6 * source.Kv * source.Kv / ThreePhaseNetwork.MostFaultVoltAmps;
        var ohm = new Complex(rOhm, xOhm);
        return 1 / (ohm.Magnitude >= leastOhm ? ohm : Complex.FromPolarCoordinates(leastOhm, ohm == 0 ? Math.PI / 2 : ohm.Phase));
    }

    private static Complex Between(ThreePhaseSource source, int phase, int other)
    {
        Complex y1 = AdmittanceOf(source, source.R1Ohm, source.X1Ohm), y0 = AdmittanceOf(source, source.R0Ohm, source.X0Ohm);
        return source.Nodes.Count == 1 ? 3 / (2 / y1 + 1 / y0) : (phase == other ? 2 * y1 + y0 : y0 - y1) / 3;
    }
}
