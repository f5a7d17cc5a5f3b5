using static System.FormattableString;

namespace RadialOpf.Conic.Export;

/// <summary>An entry of a block of the unknown matrix X, counted from 1, with its row at most its column.</summary>
internal readonly record struct MatrixEntry(int Block, int Row, int Column);

/// <summary>A linear function of the entries of X.</summary>
internal sealed class MatrixFunction : Dictionary<MatrixEntry, double>
{
    public void Add(double factor, int block, int row, int column)
    {
        MatrixEntry entry = new(block, Math.Min(row, column), Math.Max(row, column));
        this[entry] = this.GetValueOrDefault(entry) + factor;
    }

    public void Add(double factor, MatrixFunction other)
    {
        foreach (var (entry, value) in other)
            this[entry] = this.GetValueOrDefault(entry) + factor * value;
    }
}

/// <summary>
/// Writes a semidefinite program in SDPA's sparse format: maximise F₀ • X subject to Fᵢ • X = cᵢ and X ⪰ 0. It is a cone program
/// in which the caller's own block takes the place of some cones, and gives some variables their values. The format has no free
/// variables, so each other one is solved for from a row. Block 2 is diagonal: its first entry is held at one, to carry
/// constants, and the others are slacks. A three-dimensional cone becomes a 2 × 2 block.
/// </summary>
internal sealed class SdpaWriter
{
    public const int CallerBlock = 1;
    private const int DiagonalBlock = 2;
    private static readonly MatrixEntry One = new(DiagonalBlock, 1, 1);

    private readonly ConeProgram program;
    private readonly List<int> blockSizes;
    private readonly Dictionary<int, MatrixFunction> values;
    private readonly List<(MatrixFunction Function, double Value)> equations;

    /// <param name="program">The cone program.</param>
    /// <param name="blockSize">The size of the caller's block.</param>
    /// <param name="replacedCones">The first rows of the cones that the block replaces.</param>
    /// <param name="values">Variables as functions of the block.</param>
    /// <param name="equations">Further equations on the block.</param>
    public SdpaWriter(
        ConeProgram program, int blockSize, HashSet<int> replacedCones, Dictionary<int, MatrixFunction> values,
        IEnumerable<(MatrixFunction Function, double Value)> equations)
    {
        this.program = Epigraph.WithLinearObjective(program);
        this.values = values;
        this.equations = [(new MatrixFunction { [One] = 1 }, 1), .. equations];
        blockSizes = [blockSize, -1];

        // Inequalities go first, so that a variable with a bound becomes that bound's slack and every function stays short.
        IEnumerable<Cone> kept = this.program.Cones.Where(cone => !replacedCones.Contains(cone.FirstRow));
        List<(int Row, MatrixFunction Slack)> open = [.. kept.OrderBy(cone => cone.Kind == ConeKind.Zero).SelectMany(Slacks)];
        while (open.Count > 0)
        {
            int before = open.Count;
            open = open.FindAll(entry => !TryUse(entry.Row, entry.Slack));
            if (open.Count == before)
                values[Unknown(open[0].Row)[0].Variable] = new MatrixFunction { [NewSlack()] = 1, [NewSlack()] = -1 };
        }
    }

    /// <summary>Writes the program, whose optimum is then minus (factor · the cone program's objective + constant).</summary>
    public void Write(TextWriter file, double factor, double constant, IEnumerable<string> comments)
    {
        var objective = new MatrixFunction { [One] = -constant };
        foreach (var (variable, cost) in program.Q.Index().Where(entry => entry.Item != 0))
            objective.Add(-factor * cost, values[variable]);
        foreach (string comment in comments)
            file.WriteLine($"* {comment}");
        file.WriteLine(Invariant($"{equations.Count}"));
        file.WriteLine(Invariant($"{blockSizes.Count}"));
        file.WriteLine(string.Join(' ', blockSizes.Select(size => Invariant($"{size}"))));
        file.WriteLine(string.Join(' ', equations.Select(equation => Invariant($"{equation.Value:R}"))));
        foreach (var (matrix, function) in equations.Select(equation => equation.Function).Prepend(objective).Index())
        {
            // An entry off the diagonal stands in both triangles.
            foreach (var ((block, row, column), value) in function.Where(entry => entry.Value != 0))
                file.WriteLine(Invariant($"{matrix} {block} {row} {column} {(row == column ? value : value / 2):R}"));
        }
    }

    private MatrixEntry NewSlack()
    {
        int place = -(--blockSizes[DiagonalBlock - 1]);
        return new MatrixEntry(DiagonalBlock, place, place);
    }

    private (int Row, MatrixFunction Slack)[] Slacks(Cone cone)
    {
        if (cone.Kind != ConeKind.SecondOrder)
            return [(cone.FirstRow, cone.Kind == ConeKind.Zero ? [] : new MatrixFunction { [NewSlack()] = 1 })];
        if (cone.Size != 3)
            throw new NotSupportedException("Only three-dimensional cones can be written as blocks.");
        blockSizes.Add(2);
        MatrixEntry first = new(blockSizes.Count, 1, 1), second = new(blockSizes.Count, 2, 2);
        return
        [
            (cone.FirstRow, new MatrixFunction { [first] = 0.5, [second] = 0.5 }),
            (cone.FirstRow + 1, new MatrixFunction { [first] = 0.5, [second] = -0.5 }),
            (cone.FirstRow + 2, new MatrixFunction { [first with { Column = 2 }] = 1 }),
        ];
    }

    private Term[] Unknown(int row) => Array.FindAll(program.A[row].ToArray(), term => !values.ContainsKey(term.Variable));

    /// <summary>Solving for a term that its row barely depends on would magnify every error in the row.</summary>
    private bool IsMinor(Term term, int row) =>
        Array.Exists(program.A[row].ToArray(), other => Math.Abs(other.Coefficient) > 100 * Math.Abs(term.Coefficient));

    /// <summary>Makes Ax + s = b the value of the row's one unknown variable, or an equation if it has none.</summary>
    private bool TryUse(int row, MatrixFunction slack)
    {
        Term[] unknown = Unknown(row);
        if (unknown.Length > 1 || (unknown is [var pivot] && IsMinor(pivot, row)))
            return false;
        var excess = new MatrixFunction { [One] = -program.B[row] };
        excess.Add(1, slack);
        foreach (Term term in program.A[row])
        {
            if (values.TryGetValue(term.Variable, out MatrixFunction? value))
                excess.Add(term.Coefficient, value);
        }
        if (unknown is [var only])
        {
            (values[only.Variable] = []).Add(-1 / only.Coefficient, excess);
            return true;
        }
        excess.Remove(One, out double constant);
        equations.Add((excess, -constant));
        return true;
    }
}
