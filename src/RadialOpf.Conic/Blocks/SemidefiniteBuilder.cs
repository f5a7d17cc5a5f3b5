namespace RadialOpf.Conic.Blocks;

/// <summary>An unknown of a semidefinite program: a Hermitian matrix X ⪰ 0, which for order one is a number.</summary>
/// <param name="order">Its order.</param>
/// <param name="largestTrace">No point of interest has a larger trace.</param>
internal sealed class Unknown(int order, double largestTrace)
{
    public int Order => order;

    public double LargestTrace => largestTrace;

    /// <summary>Its part of the objective, packed as <see cref="Hermitian"/> describes.</summary>
    public double[] Cost { get; } = new double[order * order];

    /// <summary>Its part of each equation that it appears in.</summary>
    public List<(int Equation, double[] Form)> Terms { get; } = [];
}

/// <summary>
/// States a semidefinite program: minimise Σ tr(CX) over Hermitian unknowns X ⪰ 0, subject to linear equations.
/// <para>
/// It builds the dual of that as a <see cref="BlockProgram"/>, with a variable for each equation and a block for each unknown:
/// C becomes the block's h, and the equations' forms become the columns of its G. The unknowns are thus the multipliers z, and
/// the solution's <c>Bound</c> is a lower bound on this minimum.
/// </para>
/// </summary>
internal sealed class SemidefiniteBuilder
{
    private readonly List<Unknown> unknowns = [];
    private readonly List<(double Value, int Stage)> equations = [];

    public IReadOnlyList<Unknown> Unknowns => unknowns;

    public Unknown AddUnknown(int order, double largestTrace)
    {
        unknowns.Add(new Unknown(order, largestTrace));
        return unknowns[^1];
    }

    /// <summary>Adds Σ tr(form · X) = value, scaled to length one. Equations are eliminated stage by stage.</summary>
    public void AddEquation(int stage, double value, params ReadOnlySpan<(Unknown Unknown, double[] Form)> terms)
    {
        double squared = 0;
        foreach (var (_, form) in terms)
            squared += DenseMatrix.Dot(form, form);
        double factor = squared > 0 ? 1 / Math.Sqrt(squared) : 1;
        foreach (var (unknown, form) in terms)
            unknown.Terms.Add((equations.Count, Array.ConvertAll(form, entry => entry * factor)));
        equations.Add((value * factor, stage));
    }

    /// <summary>Adds Σ tr(form · X) ≤ most. No point of interest leaves more room than <paramref name="largestSlack"/>.</summary>
    public void AddAtMost(
        int stage, double most, double largestSlack, params ReadOnlySpan<(Unknown Unknown, double[] Form)> terms)
    {
        double squared = 0;
        foreach (var (_, form) in terms)
            squared += DenseMatrix.Dot(form, form);
        double unit = Math.Min(largestSlack, Math.Sqrt(squared));
        AddEquation(stage, most, [.. terms, (AddUnknown(1, unit > 0 ? largestSlack / unit : 0), [unit])]);
    }

    public BlockProgram Build()
    {
        int[] order = [.. Enumerable.Range(0, equations.Count).OrderBy(equation => equations[equation].Stage)];
        int[] place = new int[order.Length];
        for (int k = 0; k < order.Length; k++)
            place[order[k]] = k;
        int[] frontEnds = [.. Enumerable.Range(1, order.Length)
            .Where(end => end == order.Length || equations[order[end]].Stage != equations[order[end - 1]].Stage)];
        return new BlockProgram(
            Array.ConvertAll(order, equation => -equations[equation].Value),
            [.. unknowns.Select(unknown => ToBlock(unknown, place))], frontEnds);
    }

    private static ConeBlock ToBlock(Unknown unknown, int[] place)
    {
        int[] variables = [.. unknown.Terms.Select(term => place[term.Equation]).Distinct().Order()];
        var block = new ConeBlock(variables, unknown.Order == 1 ? new NonNegativeCone(1) : new SemidefiniteCone(unknown.Order))
        {
            LargestMultiplier = unknown.LargestTrace,
        };
        unknown.Cost.CopyTo(block.Constants, 0);
        foreach (var (equation, form) in unknown.Terms)
        {
            int column = Array.BinarySearch(variables, place[equation]);
            for (int row = 0; row < form.Length; row++)
                block.Rows[row, column] += form[row];
        }
        return block;
    }
}
