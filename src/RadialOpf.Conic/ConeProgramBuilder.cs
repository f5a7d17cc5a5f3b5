using System.Runtime.InteropServices;

namespace RadialOpf.Conic;

/// <summary>
/// Builds a <see cref="ConeProgram"/> from affine expressions, constant + Σ coefficient · variable, that are held in cones. An
/// expression is its row's slack s = b - Ax, so its constant is the row's entry of b.
/// <para>
/// The solver does not reorder the variables: it eliminates them stage by stage, and within a stage as they were added. If a
/// tree's variables are staged from its leaves to its root, the factorisation is linear in its size.
/// </para>
/// </summary>
internal sealed class ConeProgramBuilder
{
    private readonly List<double> costs = [];
    private readonly List<int> stages = [];
    private readonly Dictionary<int, List<Term>> squares = [];
    private readonly SparseRows.Builder rows = new();
    private readonly List<double> constants = [];
    private readonly List<Cone> cones = [];

    public int AddVariable(double cost = 0, int stage = 0)
    {
        stages.Add(stage);
        costs.Add(cost);
        return costs.Count - 1;
    }

    public void AddCost(int variable, double cost) => costs[variable] += cost;

    /// <summary>Adds weight · (Σ terms)² to the objective, which keeps it convex.</summary>
    public void AddSquaredCost(double weight, params ReadOnlySpan<Term> terms)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(weight);
        foreach (Term row in terms)
        {
            List<Term> entries = CollectionsMarshal.GetValueRefOrAddDefault(squares, row.Variable, out _) ??= [];
            foreach (Term column in terms)
                entries.Add(column with { Coefficient = 2 * weight * row.Coefficient * column.Coefficient });
        }
    }

    /// <summary>
    /// Holds at zero an expression that gives <paramref name="variable"/> its value, and returns its row. The solver eliminates
    /// the two together, which needs no regularisation. Definitions must not be circular.
    /// </summary>
    public int AddDefinition(int variable, double constant, params ReadOnlySpan<Term> terms)
    {
        cones.Add(new Cone(ConeKind.Zero, rows.Count, 1, variable));
        return AddRow(constant, terms);
    }

    /// <summary>Holds an expression at or above zero, and returns its row.</summary>
    public int AddNonNegative(double constant, params ReadOnlySpan<Term> terms)
    {
        cones.Add(new Cone(ConeKind.NonNegative, rows.Count, 1));
        return AddRow(constant, terms);
    }

    /// <summary>Opens a cone: the expression is at least the norm of those then given to <see cref="AddUnderNorm"/>.</summary>
    public int AddSecondOrder(double constant, params ReadOnlySpan<Term> terms)
    {
        cones.Add(new Cone(ConeKind.SecondOrder, rows.Count, 1));
        return AddRow(constant, terms);
    }

    /// <summary>Extends the second-order cone that was opened last.</summary>
    public int AddUnderNorm(double constant, params ReadOnlySpan<Term> terms)
    {
        if (cones is not [.., { Kind: ConeKind.SecondOrder } cone])
            throw new InvalidOperationException("No second-order cone is open.");
        cones[^1] = cone with { Size = cone.Size + 1 };
        return AddRow(constant, terms);
    }

    public ConeProgram Build()
    {
        var quadratic = new SparseRows.Builder();
        for (int variable = 0; variable < costs.Count; variable++)
            quadratic.Add(CollectionsMarshal.AsSpan(squares.GetValueOrDefault(variable)));
        int[] order = [.. Enumerable.Range(0, costs.Count)];
        Array.Sort(Array.ConvertAll(order, variable => ((long)stages[variable] << 32) + variable), order);
        return new ConeProgram(quadratic.Build(), [.. costs], rows.Build(), [.. constants], [.. cones], order);
    }

    private int AddRow(double constant, ReadOnlySpan<Term> terms)
    {
        rows.Add(terms, factor: -1);
        constants.Add(constant);
        return constants.Count - 1;
    }
}
