using System.Runtime.CompilerServices;

namespace RadialOpf.Conic.Blocks;

/// <summary>
/// The Cholesky factorisation RᵀR of P + Σ GᵀG, summed over the blocks of a <c>BlockProgram</c>, by the multifrontal method. A
/// front is a dense matrix over one run of variables, its pivots, and the later variables that they touch.
/// <code>
///   assemble    add each block's GᵀG to the front that owns the block's first variable
///   eliminate   factorise each front's pivots in turn, which gives their rows of R
///   pass on     add what is left over the later variables (the Schur complement) to the front that owns the first of them
/// </code>
/// All the arithmetic is thus on dense matrices, and on a tree of blocks the work is linear in their number. Only upper
/// triangles are used.
/// </summary>
internal sealed class FrontalFactors
{
    private const int PanelRows = 4;

    // A pivot this far below its diagonal entry is rounding noise: its row depends on earlier ones, and is left out.
    private const double VanishingPivot = 1e-15;

    private readonly BlockProgram program;
    private readonly List<Front> fronts = [];
    private readonly (Front Front, int[] Places)[] homes;
    private readonly double[] diagonal, gathered, gram;

    public FrontalFactors(BlockProgram program)
    {
        this.program = program;
        int[] owner = new int[program.Cost.Length];
        var touched = new HashSet<int>[program.FrontEnds.Length];
        for (int front = 0, first = 0; front < touched.Length; first = program.FrontEnds[front++])
        {
            owner.AsSpan(first..program.FrontEnds[front]).Fill(front);
            touched[front] = [.. Enumerable.Range(first, program.FrontEnds[front] - first)];
        }
        foreach (ConeBlock block in program.Blocks)
            touched[owner[block.Variables[0]]].UnionWith(block.Variables);
        for (int front = 0, first = 0; front < touched.Length; first = program.FrontEnds[front++])
        {
            fronts.Add(new Front([.. touched[front].Order()], program.FrontEnds[front] - first));
            if (fronts[^1].Later is [int next, ..] later)
                touched[owner[next]].UnionWith(later);
        }

        (Front, int[]) Home(int[] variables) =>
            (fronts[owner[variables[0]]], Array.ConvertAll(variables, fronts[owner[variables[0]]].PlaceOf));
        homes = [.. program.Blocks.Select(block => Home(block.Variables))];
        foreach (Front front in fronts.Where(front => front.Later.Length > 0))
            front.Parent = Home(front.Later);
        diagonal = new double[owner.Length];
        gathered = new double[fronts.Max(front => front.Variables.Length)];
        gram = new double[program.Blocks.Max(block => block.Variables.Length * block.Rows.Stride)];
    }

    /// <summary>Factorises with these matrices in the place of the blocks' own rows.</summary>
    public void Factorise(DenseMatrix[] scaledRows)
    {
        foreach (Front front in fronts)
            Array.Clear(front.Matrix.Values);
        Array.Clear(diagonal);
        program.Quadratic?.Values.CopyTo(fronts[0].Matrix.Values, 0);
        foreach (var (place, block) in program.Blocks.Index())
        {
            int count = block.Variables.Length;
            var product = new DenseMatrix(gram, 0, block.Rows.Stride);
            gram.AsSpan(0, count * product.Stride).Clear();
            product.AddProduct(1, scaledRows[place], scaledRows[place], block.Constants.Length, ..count, count, upperOnly: true);
            Scatter(product, homes[place]);
            for (int i = 0; i < count; i++)
                diagonal[block.Variables[i]] += product[i, i];
        }
        foreach (Front front in fronts)
        {
            Eliminate(front);
            if (front.Parent is { } parent)
                Scatter(front.Matrix.From(front.Pivots, front.Pivots), parent);
        }
    }

    /// <summary>Solves in place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(double[] x)
    {
        foreach (Front front in fronts)
        {
            Span<double> own = Gather(front, x);
            for (int k = 0; k < front.Pivots; k++)
                DenseMatrix.AddMultiple(own[(k + 1)..], -(own[k] *= front.Matrix[k, k]), front.Matrix.Row(k)[(k + 1)..]);
            for (int k = 0; k < own.Length; k++)
                x[front.Variables[k]] = own[k];
        }
        for (int place = fronts.Count - 1; place >= 0; place--)
        {
            Front front = fronts[place];
            Span<double> own = Gather(front, x);
            for (int k = front.Pivots - 1; k >= 0; k--)
            {
                x[front.Variables[k]] = own[k] =
                    (own[k] - DenseMatrix.Dot(own[(k + 1)..], front.Matrix.Row(k)[(k + 1)..])) * front.Matrix[k, k];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Scatter(DenseMatrix upper, (Front Front, int[] Places) home)
    {
        int[] places = home.Places;
        bool isRun = places[^1] - places[0] == places.Length - 1;
        for (int i = 0; i < places.Length; i++)
        {
            Span<double> into = home.Front.Matrix.Row(places[i]);
            ReadOnlySpan<double> from = upper.Values.AsSpan(upper.Offset + i * upper.Stride, places.Length);
            if (isRun)
                DenseMatrix.AddMultiple(into[places[i]..(places[^1] + 1)], 1, from[i..]);
            for (int j = i; j < from.Length && !isRun; j++)
                into[places[j]] += from[j];
        }
    }

    private Span<double> Gather(Front front, double[] x)
    {
        Span<double> own = gathered.AsSpan(0, front.Variables.Length);
        for (int k = 0; k < own.Length; k++)
            own[k] = x[front.Variables[k]];
        return own;
    }

    /// <summary>Turns the pivots' rows into those of R, with one over each diagonal entry in its place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Eliminate(Front front)
    {
        (DenseMatrix matrix, int size) = (front.Matrix, front.Variables.Length);
        for (int first = 0; first < front.Pivots; first += PanelRows)
        {
            int end = Math.Min(first + PanelRows, front.Pivots);
            matrix.AddProduct(-1, matrix, matrix, first, first..end, size, upperOnly: true);
            for (int k = first; k < end; k++)
            {
                Span<double> row = matrix.Row(k)[k..size];
                for (int earlier = first; earlier < k; earlier++)
                    DenseMatrix.AddMultiple(row, -matrix[earlier, k], matrix.Row(earlier)[k..]);
                double inverse = row[0] > VanishingPivot * diagonal[front.Variables[k]] ? 1 / Math.Sqrt(row[0]) : 0;
                foreach (ref double entry in row)
                    entry *= inverse;
                row[0] = inverse;
            }
        }
        matrix.AddProduct(-1, matrix, matrix, front.Pivots, front.Pivots..size, size, upperOnly: true);
    }

    private sealed class Front(int[] variables, int pivots)
    {
        public int[] Variables => variables;

        public int Pivots => pivots;

        public int[] Later { get; } = variables[pivots..];

        public DenseMatrix Matrix { get; } = new(variables.Length, variables.Length);

        public (Front Front, int[] Places)? Parent { get; set; }

        public int PlaceOf(int variable) => Array.BinarySearch(variables, variable);
    }
}
