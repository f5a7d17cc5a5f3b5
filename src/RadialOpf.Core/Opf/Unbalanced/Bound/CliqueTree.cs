using System.Numerics;
using RadialOpf.Conic.Blocks;
using RadialOpf.Core.Opf.Local.Models;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<System.Numerics.Complex>;

namespace RadialOpf.Core.Opf.Unbalanced.Bound;

/// <summary>
/// A junction in the relaxation: its clique, and the voltage of each row in and just above it, as a row of that.
/// </summary>
internal sealed record PlacedJunction(Junction Junction, Clique Clique, Dictionary<int, Complex[]> Volts);

/// <summary>
/// The network of the semidefinite relaxation, as a tree of small blocks (<see cref="Clique"/>). Each leg's stamp, a fixed
/// admittance, is part of the network, so the only unknowns are the legs' extra currents. A junction's voltages then follow
/// from linear equations:
/// <code>
///   V = -A⁻¹ (Yₜ V' + M x)
///   V, V'   the voltages of the junction's own rows, and of the rows above it that it touches (Upper), in volts
///   A       own        the admittance among its own rows: the branches' far ends, the stamps and the children's admittances
///   Yₜ      coupling   the admittance between those rows and the rows above, transposed
///   M x     drawn      the currents that its legs and children draw beyond their admittances, for their signals x
/// </code>
/// <c>Reduce</c> works from the leaves up, and gives each subtree's admittance and one <see cref="Signal"/> for its current.
/// <c>Place</c> then works from the source down. Where two or more signals meet it opens a clique, which holds them and one
/// more signal for what the rest of the feeder does to V'. Equations make a clique and its parent agree on the products of the
/// signals that they share.
/// <para>
/// The signals of a clique share no leg, so they are independent, whatever neutrals or floating sections lie between.
/// </para>
/// </summary>
internal sealed class CliqueTree
{
    // Keeps the matrix of a section with no path to ground from being singular. It is below the rounding of its entries' sum.
    private const double Leak = 1e-15;

    private readonly ThreePhaseDispatchModel model;
    private readonly ThreePhaseNetwork network;
    private readonly Dictionary<Junction, Reduced> reduced = [];

    public CliqueTree(ThreePhaseDispatchModel model, RelaxedLeg[] legs, ControlSnapshot controls)
    {
        (this.model, network, Junctions) = (model, model.Feeder.Network, new Junctions(model.Feeder, legs));
        foreach (Junction junction in Enumerable.Reverse(Junctions.All))
            reduced[junction] = Reduce(junction, controls);
    }

    public Junctions Junctions { get; }

    /// <summary>The signal of each leg that has an unknown, and the amps that one of it stands for.</summary>
    public Dictionary<RelaxedLeg, (Signal Signal, double Amps)> Currents { get; } = [];

    /// <summary>No clique is of a higher order.</summary>
    public int LargestOrder => reduced.Values.Max(each => each.Upper.Length + each.Signals.Sum(signal => signal.Size));

    /// <summary>Adds the cliques and their ties, from the source down.</summary>
    public IEnumerable<PlacedJunction> Place(SemidefiniteBuilder builder)
    {
        var placed = new Dictionary<Junction, PlacedJunction>();
        foreach (var (place, junction) in Junctions.All.Index())
        {
            Reduced own = reduced[junction];
            Clique clique;
            Matrix upper;
            if (junction.Parent is null)
            {
                clique = new Clique(builder, [new Signal(1), .. own.Signals], stage: 0);
                Complex[] one = clique.Row(clique.Signals[0], 0, 1);
                builder.AddEquation(clique.Stage, 1, clique.Form((1, one, one)));
                upper = Matrix.Build.DenseOfRowArrays(
                    network.Sources[0].Volts.Select(volts => clique.Row(clique.Signals[0], 0, volts)));
            }
            else
            {
                PlacedJunction parent = placed[junction.Parent];
                (clique, upper) = (parent.Clique, Matrix.Build.DenseOfRowArrays(own.Upper.Select(row => parent.Volts[row])));
                if (own.Mixture is not null)
                    (clique, upper) = Open(builder, parent.Clique, upper, own, stage: -place);
            }
            Matrix? volts = own.FromUpper?.Multiply(upper);
            foreach (var (signal, columns) in own.Signals.Zip(own.FromSignals))
                AddColumns(volts!, clique.OffsetOf(signal), columns);
            var byRow =
                own.Upper.Concat(junction.Rows).Zip(upper.ToRowArrays().Concat(volts?.ToRowArrays() ?? [])).ToDictionary();
            byRow[network.Pattern.Ground] = new Complex[clique.Order];
            yield return placed[junction] = new PlacedJunction(junction, clique, byRow);
        }
    }

    /// <summary>The rows that stand for the voltages behind the source's impedance.</summary>
    public static int SourceRow(int phase) => -1 - phase;

    private static void AddColumns(Matrix into, int offset, Matrix columns) => into.SetSubMatrix(
        0, offset, into.SubMatrix(0, into.RowCount, offset, columns.ColumnCount) + columns);

    /// <summary>Starts a clique below another, and returns it with the voltages above it in its own coordinates.</summary>
    private static (Clique, Matrix) Open(SemidefiniteBuilder builder, Clique parent, Matrix upper, Reduced own, int stage)
    {
        Matrix Columns(Signal signal) => upper.SubMatrix(0, upper.RowCount, parent.OffsetOf(signal), signal.Size);
        (Matrix mixture, Matrix fromOutside) =
            Signal.Mix([.. parent.Signals.Select(signal => signal == own.Sent ? 0 * Columns(signal) : Columns(signal))]);
        var outside = new Signal(mixture.RowCount);
        var clique = new Clique(builder, [outside, .. own.Signals], stage);
        (Complex[] Above, Complex[] Below)[] shared =
        [
            .. mixture.ToRowArrays().Select((row, k) => (row, clique.Row(outside, k, 1))),
            .. own.Mixture!.ToRowArrays()
            .Select((row, k) => (parent.Row(own.Sent!, k, 1), (Complex[])[.. new Complex[outside.Size], .. row])),
        ];
        for (int i = 0; i < shared.Length; i++)
        {
            for (int j = 0; j < shared.Length; j++)
            {
                Complex part = i <= j ? 1 : Complex.ImaginaryOne;
                builder.AddEquation(
                    parent.Stage, 0, parent.Form((part, shared[i].Above, shared[j].Above)),
                    clique.Form((-part, shared[i].Below, shared[j].Below)));
            }
        }
        return (clique, fromOutside.Append(Columns(own.Sent!) * own.Mixture));
    }

    private Reduced Reduce(Junction junction, ControlSnapshot controls)
    {
        SparseLdl pattern = network.Pattern;
        int[] sourceRows = Array.ConvertAll(network.Table.SourceNodes, pattern.RowOf);
        int[] upper = junction.Parent is null
            ? [.. sourceRows.Select((_, phase) => SourceRow(phase))]
            : junction.Rows.Count == 0 ? [.. junction.Terminals]
            : [.. junction.Branches.SelectMany(branch => branch.Nodes).Select(pattern.RowOf)
                .Intersect(junction.Parent.Terminals)];
        List<int> rows = [.. junction.Rows, .. upper];
        Matrix y = Matrix.Build.Dense(rows.Count, rows.Count);
        void Add(IEnumerable<int> at, Func<int, int, Complex> entry)
        {
            (int Index, int Item)[] places = [.. at.Select(row => rows.IndexOf(row)).Index().Where(each => each.Item >= 0)];
            foreach (var (i, row) in places)
                Array.ForEach(places, j => y[row, j.Item] += entry(i, j.Index));
        }
        int phases = sourceRows.Length;
        if (junction.Parent is null)
        {
            Add([.. sourceRows, .. upper],
                (i, j) => network.Sources[0].Admittance[i % phases, j % phases] * (i / phases == j / phases ? 1 : -1));
        }

        foreach (Primitive branch in junction.Branches)
        {
            Complex[,] admittance = model.AdmittanceOf(branch, controls);
            Add(branch.Nodes.Select(pattern.RowOf), (i, j) => admittance[i, j]);
            Array.ForEach(branch.Groundings, each => Add([pattern.RowOf(each.Node)], (_, _) => each.Y));
        }

        var (signals, drawn) = (new List<Signal>(), new List<Matrix>());
        foreach (RelaxedLeg leg in junction.Legs)
        {
            Add([leg.From, leg.To], (i, j) => i == j ? leg.Stamp : -leg.Stamp);
            if (leg.IsFixed)
                continue;
            (Signal signal, double amps) = Currents[leg] = (new Signal(1), Math.Max(leg.LargestAmps(), 1e-12));
            signals.Add(signal);
            drawn.Add(Matrix.Build.Dense(rows.Count, 1, (i, _) => rows[i] == leg.From ? amps : rows[i] == leg.To ? -amps : 0));
        }
        foreach (Reduced child in junction.Children.Select(child => reduced[child]))
        {
            Add(child.Upper, (i, j) => child.Admittance[i, j]);
            if (child.Sent is null)
                continue;
            signals.Add(child.Sent);
            drawn.Add(Matrix.Build.Dense(
                rows.Count, child.Sent.Size,
                (i, j) => Array.IndexOf(child.Upper, rows[i]) is >= 0 and var k ? child.Drawn![k, j] : 0));
        }
        (Reduced result, Matrix[] sent) =
            junction.Rows.Count == 0 ? (new Reduced(upper, y, null, signals, []), [.. drawn])
                : Eliminate(y, upper, signals, drawn);
        if (signals.Count < 2 || junction.Parent is null)
            return result with { Sent = signals.FirstOrDefault(), Drawn = sent.FirstOrDefault() };
        (Matrix mixture, Matrix function) = Signal.Mix(sent);
        return result with { Sent = new Signal(mixture.RowCount), Drawn = function, Mixture = mixture };
    }

    /// <summary>Solves for a junction's own rows, and returns what it then draws from its parent for each signal.</summary>
    private static (Reduced, Matrix[]) Eliminate(Matrix y, int[] upper, List<Signal> signals, List<Matrix> drawn)
    {
        int count = y.RowCount - upper.Length;
        Matrix own = y.SubMatrix(0, count, 0, count), coupling = y.SubMatrix(count, upper.Length, 0, count);
        for (int i = 0; i < count; i++)
            own[i, i] += Math.Max(Leak * own[i, i].Modulus(), 1e-30);
        var factors = (-own).LU();
        Matrix fromUpper = factors.Solve(coupling.Transpose());
        Matrix[] fromSignals = [.. drawn.Select(columns => factors.Solve(columns.SubMatrix(0, count, 0, columns.ColumnCount)))];
        Matrix admittance = y.SubMatrix(count, upper.Length, count, upper.Length) + coupling * fromUpper;
        return (new Reduced(upper, admittance, fromUpper, signals, fromSignals),
            Array.ConvertAll(fromSignals, coupling.Multiply));
    }

    /// <summary>A junction with all below it.</summary>
    /// <param name="Upper">The rows of its parent that it touches.</param>
    /// <param name="Admittance">What it draws there for their voltages.</param>
    /// <param name="FromUpper">Its own voltages for theirs, unless it is a bundle.</param>
    /// <param name="Signals">Those of its legs and children.</param>
    /// <param name="FromSignals">Its own voltages for each of those.</param>
    private sealed record Reduced(int[] Upper, Matrix Admittance, Matrix? FromUpper, List<Signal> Signals, Matrix[] FromSignals)
    {
        /// <summary>The signal that it passes up, if there is an unknown below it.</summary>
        public Signal? Sent { get; init; }

        /// <summary>What it draws from its parent for that signal.</summary>
        public Matrix? Drawn { get; init; }

        /// <summary>That signal from its own, where it has a clique.</summary>
        public Matrix? Mixture { get; init; }
    }
}
