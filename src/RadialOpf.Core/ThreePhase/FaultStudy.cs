using System.Numerics;

namespace RadialOpf.Core.ThreePhase;

/// <summary>
/// Bolted faults on the unloaded feeder at the file's taps, by superposition. In volts, amperes and ohms:
/// <code>
///   I_F = Z_FF⁻¹·V⁰_F      the fault's currents, which bring the faulted nodes F to zero
///   V   = V⁰ − Z·I_F       the voltages during the fault
///   V⁰  before             the voltages before it
///   Z   columns            the columns of Y⁻¹ at F, of which Z_FF is the part in the rows of F
/// </code>
/// A project is an inverter that feeds a set current, at the angle that most weakens the current at the relay. Y is symmetric,
/// so one more solve gives the relay's sensitivity to a current at every node at once. Each call thus costs one sparse solve
/// for each faulted phase, and one more. The class is safe to share between threads.
/// </summary>
internal sealed class FaultStudy
{
    private readonly ThreePhaseFeeder feeder;
    private readonly SparseLdl pattern;
    private readonly Complex[] factors;
    private readonly Complex[] before;

    public FaultStudy(ThreePhaseFeeder feeder)
    {
        (this.feeder, pattern) = (feeder, feeder.Network.Pattern);
        factors = feeder.Network.FactoriseUnloaded(feeder.Network.Primitives);
        before = feeder.Network.SolveFromSource(pattern, factors);
    }

    /// <summary>What a relay at the source end of a branch sees of a fault at a bus. Both are places in the layout.</summary>
    /// <param name="branch">The relay's branch.</param>
    /// <param name="bus">The faulted bus.</param>
    /// <param name="phase">The phase that is faulted to ground, as its place among the bus's nodes; null faults them all.</param>
    public FaultAtRelay See(int branch, int bus, int? phase = null)
    {
        ThreePhaseLayout layout = feeder.Buses;
        int[] rows = [.. layout.NodeProbes[layout.FirstProbe[bus]..layout.FirstProbe[bus + 1]].Select(probe => probe.Row)];
        rows = phase is { } only ? [rows[only]] : rows;
        Complex[][] columns = Array.ConvertAll(rows, row => Response([(row, Complex.One)]));
        Complex[,] admittance = SmallMatrix.Invert(SmallMatrix.Symmetric(rows.Length, (i, j) => columns[j][rows[i]]))
            ?? throw new InputException(
                $"A fault at bus '{layout.Flow.Buses[bus].Name}' has no impedance to limit it. Check the source.");
        Complex[] Faulted(Complex[] volts)
        {
            Complex[] after = [.. volts];
            for (int i = 0; i < rows.Length; i++)
            {
                Complex amps = Sum(rows.Length, j => admittance[i, j] * volts[rows[j]]);
                for (int row = 0; row < after.Length; row++)
                    after[row] -= columns[i][row] * amps;
            }
            return after;
        }

        // By reciprocity, injecting the relay's row of admittances as currents gives, at each node, the relay's current for one
        // ampere injected there.
        var (primitive, ends) = layout.Tree.Branches[branch];
        Complex[] during = Faulted(before);
        (int Row, Complex Y)[] RowOf(int conductor) =>
            [.. primitive.Nodes.Select((node, other) => (pattern.RowOf(node), primitive.Y[conductor, other]))];
        double Amps((int Row, Complex Y)[] row) => Sum(row.Length, k => row[k].Y * during[row[k].Row]).Magnitude;
        (int Row, Complex Y)[] strongest = ends[0].Phases.Select(RowOf).MaxBy(Amps)!;
        return new FaultAtRelay(Amps(strongest), layout, Faulted(Response(strongest)), before);
    }

    private static Complex Sum(int count, Func<int, Complex> term) =>
        Enumerable.Range(0, count).Aggregate(Complex.Zero, (sum, k) => sum + term(k));

    private Complex[] Response((int Row, Complex Amps)[] injections)
    {
        var x = new Complex[pattern.Count + 1];
        foreach (var (row, amps) in injections)
            x[row] += amps;
        pattern.Solve(factors, x);
        return x;
    }
}

/// <summary>One fault as one relay sees it, on its phase with the most current.</summary>
internal sealed class FaultAtRelay(double amps, ThreePhaseLayout layout, Complex[] gains, Complex[] before)
{
    /// <summary>With no added project.</summary>
    public double Amps => amps;

    /// <summary>
    /// The most that the relay's current falls for each kVA of balanced fault current that a project feeds in at a bus.
    /// </summary>
    public double AmpsLostPerKva(int bus)
    {
        ReadOnlySpan<Probe> legs = layout.ProjectLegs(bus);
        Complex lost = 0;
        foreach (Probe leg in legs)
        {
            Complex volts = before[leg.Row] - before[leg.OtherRow];
            if (volts != 0)
                lost += (gains[leg.Row] - gains[leg.OtherRow]) * volts / volts.Magnitude * (1000 * leg.PerVolt / legs.Length);
        }
        return lost.Magnitude;
    }
}
