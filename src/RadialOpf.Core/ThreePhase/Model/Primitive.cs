using System.Numerics;

namespace RadialOpf.Core.ThreePhase;

/// <summary>One end of a line, or one winding.</summary>
/// <param name="Bus">Its bus in the <see cref="NodeTable"/>.</param>
/// <param name="First">Its first conductor.</param>
/// <param name="End">One past its last conductor.</param>
/// <param name="Phases">The conductor of each phase.</param>
/// <param name="RatedAmps">The most current in each of those.</param>
internal sealed record Terminal(int Bus, int First, int End, int[] Phases, double? RatedAmps);

/// <summary>
/// A line or transformer as the admittance matrix between its conductors: the currents into it are Y·V, in amperes and volts.
/// <para>
/// A line is a pi section, with half its shunt admittance at each end. A transformer starts from the admittance y₁ between one
/// phase's coils, as if each were rated at one volt. Each pair of coil ends a and b then adds y₁ / (n(a)·n(b)) to Y, where n is
/// the coil's rated volts times its tap, negative at its second end. So every connection follows from which nodes the coils
/// join. Small admittances to ground keep a winding without a ground from floating.
/// </para>
/// </summary>
/// <param name="Element">What it stands for.</param>
/// <param name="Nodes">The node of each conductor.</param>
/// <param name="Terminals">Its ends.</param>
/// <param name="Y">In siemens, at the file's taps.</param>
/// <param name="Groundings">Admittances from a node to ground that no tap scales.</param>
internal sealed record Primitive(
    NamedElement Element, int[] Nodes, Terminal[] Terminals, Complex[,] Y, (int Node, Complex Y)[] Groundings)
{
    /// <summary>The admittance of a code's unit length, or null if the code has no impedance.</summary>
    public static Complex[,]? Invert(LineCode code, string lineName) => code.ROhm.Concat(code.XOhm).All(ohm => ohm == 0)
        ? null
        : SmallMatrix.Invert(Triangle.Expand(code.ROhm, code.XOhm))
            ?? throw new InputException($"{lineName}: its impedance matrix is singular. Check its constants.");

    /// <summary>A line with less impedance than <paramref name="leastOhm"/> is given that much.</summary>
    public static Primitive Of(ThreePhaseLine line, LineCode code, Complex[,]? unitAdmittance, NodeTable table, double leastOhm)
    {
        int n = line.FromNodes.Length;
        var (phases, nodes, y) = (new int[n], new int[2 * n], new Complex[2 * n, 2 * n]);
        double length = line.Length;
        for (int k = 0; k < n; k++)
        {
            (phases[k], nodes[k]) = (k, table.Node(line.Name, 0, line.From, line.FromNodes[k]));
            nodes[n + k] = table.Node(line.Name, 1, line.To, line.ToNodes[k]);
            length = Math.Max(length, unitAdmittance?[k, k].Magnitude * leastOhm ?? 0);
        }
        for (int i = 0; i < n; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                Complex series = unitAdmittance?[i, j] / length ?? (i == j ? 1 / leastOhm : 0);
                double charging = code.BUs?[Triangle.Index(i, j)] * 1e-6 * line.Length / 2 ?? 0;
                double leakage = code.GUs?[Triangle.Index(i, j)] * 1e-6 * line.Length / 2 ?? 0;
                y[i, j] = y[j, i] = y[n + i, n + j] = y[n + j, n + i] = series + new Complex(leakage, charging);
                y[n + i, j] = y[n + j, i] = y[i, n + j] = y[j, n + i] = -series;
            }
        }
        Terminal from = new(table.BusOf(line.From), 0, n, phases, line.RatingA);
        Terminal to = new(table.BusOf(line.To), n, 2 * n, Array.ConvertAll(phases, k => n + k), line.RatingA);
        return new Primitive(line, nodes, [from, to], y, []);
    }

    public static Primitive Of(ThreePhaseTransformer transformer, NodeTable table)
    {
        ThreePhaseWinding[] windings = transformer.Windings;
        int phases = windings[0].Across.Length;
        var nodes = new List<int>();
        var coilEnds = new List<(int Phase, int Winding, int Conductor, double Turns)>();
        var groundings = new List<(int, Complex)>();
        var terminals = new Terminal[windings.Length];
        foreach (var (w, winding) in windings.Index())
        {
            int first = nodes.Count;
            List<int> numbers = [.. winding.Across.SelectMany(coil => coil).Distinct()];
            nodes.AddRange(numbers.Select(number => table.Node(transformer.Name, w, winding.Bus, number)));
            int Conductor(int phase, int end) => first + numbers.IndexOf(winding.Across[phase][end]);
            var antiFloat = new Complex(
                0, -transformer.AntiFloatPpm * 1e-9 * transformer.Kva / phases / (2 * winding.Kv * winding.Kv));
            for (int end = 0; end < 2 * phases; end++)
            {
                coilEnds.Add((end / 2, w, Conductor(end / 2, end % 2), (end % 2 == 0 ? 1000 : -1000) * winding.Kv * winding.Tap));
                groundings.Add((nodes[Conductor(end / 2, end % 2)], antiFloat));
            }
            if (!winding.Delta)
            {
                Complex neutral = winding.NeutralOhm is [double r, double x] ? ThreePhaseShunt.Grounding(new(r, x)) : antiFloat;
                groundings.Add((nodes[Conductor(0, 1)], neutral));
            }
            double? amps = transformer.RatingKva / phases / winding.Kv * (winding.Delta && phases == 3 ? Math.Sqrt(3) : 1);
            int[] phaseConductors = [.. Enumerable.Range(0, phases).Select(phase => Conductor(phase, 0))];
            terminals[w] = new Terminal(table.BusOf(winding.Bus), first, nodes.Count, phaseConductors, amps);
        }

        Complex[,] oneVolt = OneVoltAdmittance(transformer), y = new Complex[nodes.Count, nodes.Count];
        foreach (var a in coilEnds)
        {
            foreach (var b in coilEnds.Where(b => b.Phase == a.Phase))
                y[a.Conductor, b.Conductor] += oneVolt[a.Winding, b.Winding] / (a.Turns * b.Turns);
        }
        return new Primitive(
            transformer, [.. nodes], terminals, y, [.. groundings.Where(each => each.Item1 != NodeTable.Ground)]);
    }

    /// <summary>
    /// One phase's admittance between its coils, were each rated at one volt. The core hangs on the second winding.
    /// </summary>
    private static Complex[,] OneVoltAdmittance(ThreePhaseTransformer transformer)
    {
        ThreePhaseWinding[] windings = transformer.Windings;
        int count = windings.Length;
        double voltAmps = 1000 * transformer.Kva / windings[0].Across.Length;
        Complex ShortCircuit(int a, int b) => transformer.ShortCircuitPct(a, b) / (100 * voltAmps);

        // Impedances are measured from the first winding, as a bus impedance matrix is from its reference.
        Complex[,] measured = SmallMatrix.Invert(SmallMatrix.Symmetric(
            count - 1, (i, j) => (ShortCircuit(0, i + 1) + ShortCircuit(0, j + 1) - ShortCircuit(j + 1, i + 1)) / 2))
            ?? throw new InputException($"{transformer.Name}: it has no impedance between its windings. Give it a reactance.");
        Complex RowSum(int i) => Enumerable.Range(0, count - 1).Aggregate(Complex.Zero, (sum, j) => sum + measured[i, j]);
        Complex total = Enumerable.Range(0, count - 1).Aggregate(Complex.Zero, (sum, i) => sum + RowSum(i));
        Complex[,] y = SmallMatrix.Symmetric(count, (i, j) => i == 0 ? total : j == 0 ? -RowSum(i - 1) : measured[i - 1, j - 1]);
        Complex core = new Complex(transformer.NoLoadLossPct, -transformer.MagnetizingPct) * (voltAmps / 100);
        y[0, 0] += transformer.SplitCore ? core / 2 : 0;
        y[1, 1] += transformer.SplitCore ? core / 2 : core;
        return y;
    }
}
