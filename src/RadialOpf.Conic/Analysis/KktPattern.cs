using System.Runtime.InteropServices;

namespace RadialOpf.Conic.Analysis;

/// <summary>One step of the elimination: a variable, an equality, or a variable with the equality that defines it.</summary>
/// <param name="First">The unknown eliminated.</param>
/// <param name="Second">The defining equality's unknown, or -1.</param>
/// <param name="Degree">How many later unknowns the step touches.</param>
internal readonly record struct Pivot(int First, int Second, int Degree)
{
    /// <summary>The pivot block (h, a, d) or (h), and then one or two entries for each neighbour.</summary>
    public int EntryCount => Second < 0 ? 1 + Degree : 3 + 2 * Degree;
}

/// <summary>
/// The symbolic LDLᵀ factorisation of the matrix that each interior-point iteration solves, in the symbols of
/// <c>NewtonStep</c>:
/// <code>
///   [ P + GᵀW⁻²G   Eᵀ ]      E holds the equalities and G the cones' rows; W is the scaling, which changes each iteration
///   [ E            0  ]      the unknowns are the variables, and then the equalities' multipliers
/// </code>
/// Variables are eliminated in the program's own order. A variable and the equality that defines it form a 2 × 2 pivot [h, a;
/// a, d] with h ≥ 0 ≥ d, whose determinant h·d − a² cannot cancel. So no step needs to look at the numbers, and every lane can
/// take the same one.
/// <para>
/// The result is a set of flat index lists (<c>Pivots</c>, <c>Neighbours</c>, <c>Updates</c>), in the order in which
/// <c>KktSystem</c> reads them, so that the numeric work never searches for an entry.
/// </para>
/// </summary>
internal sealed class KktPattern
{
    // Pivots that the structure leaves at zero get the usual static regularisation; the rest, only enough to stay non-zero.
    private const double StaticRegularisation = 1e-8;
    private const double TokenRegularisation = 1e-15;

    private readonly int[] pivotOf;
    private readonly int[] firstNeighbour;
    private readonly int[] firstEntry;

    public KktPattern(StandardForm form)
    {
        Pivots = ChoosePivots(form);
        pivotOf = new int[form.VariableCount + form.EqualityCount];
        for (int k = 0; k < Pivots.Length; k++)
        {
            pivotOf[Pivots[k].First] = k;
            if (Pivots[k].Second >= 0)
                pivotOf[Pivots[k].Second] = k;
        }

        List<(int Row, int Column)> products = ConeProducts(form);
        List<(int Row, int Column, double Value)> constants = ConstantEntries(form);
        firstNeighbour = new int[Pivots.Length + 1];
        firstEntry = new int[Pivots.Length + 1];
        Neighbours = FindFill(products.Concat(constants.Select(entry => (entry.Row, entry.Column))));
        Updates = ListUpdates();
        HessianEntries = [.. products.Select(pair => EntryOf(pair.Row, pair.Column))];
        Constants = new double[firstEntry[^1]];
        foreach ((int row, int column, double value) in constants)
            Constants[EntryOf(row, column)] += value;
        Regularise(form.VariableCount, products);
    }

    public Pivot[] Pivots { get; }

    /// <summary>Each pivot's later unknowns, pivot after pivot, in the order of their elimination.</summary>
    public int[] Neighbours { get; }

    /// <summary>For each pivot and each pair i ≤ j of its neighbours, the entry that its elimination changes.</summary>
    public int[] Updates { get; }

    /// <summary>For each inequality, then each cone, and each pair i ≤ j of its variables, their entry of GᵀW⁻²G.</summary>
    public int[] HessianEntries { get; }

    /// <summary>The part of every entry that never changes: P, E and the regularisation.</summary>
    public double[] Constants { get; }

    private static Pivot[] ChoosePivots(StandardForm form)
    {
        int variables = form.VariableCount;
        int[] partner = new int[variables];
        Array.Fill(partner, -1);
        int[] order = [.. form.Program.Order, .. Enumerable.Range(0, variables).Skip(form.Program.VariableCount)];
        int[] place = new int[variables];
        for (int k = 0; k < variables; k++)
            place[order[k]] = k;
        var lone = new List<(int After, int Unknown)>();
        for (int row = 0; row < form.EqualityCount; row++)
        {
            int defined = form.Defines[row];
            if (defined >= 0 && partner[defined] < 0)
                partner[defined] = variables + row;
            else
                lone.Add((form.Rows[row].ToArray().Max(term => (int?)place[term.Variable]) ?? -1, variables + row));
        }

        // An equality that defines nothing waits for its last variable, which has by then made its pivot negative.
        lone.Sort();
        var pivots = new List<Pivot>(variables + lone.Count);
        for (int k = -1, next = 0; k < variables; k++)
        {
            if (k >= 0)
                pivots.Add(new Pivot(order[k], partner[order[k]], 0));
            for (; next < lone.Count && lone[next].After == k; next++)
                pivots.Add(new Pivot(lone[next].Unknown, -1, 0));
        }
        return [.. pivots];
    }

    private static List<(int, int)> ConeProducts(StandardForm form)
    {
        var products = new List<(int, int)>();
        for (int slot = form.EqualityCount; slot < form.FirstConeSlot; slot++)
        {
            Span<Term> terms = form.Rows[slot];
            for (int i = 0; i < terms.Length; i++)
            {
                for (int j = i; j < terms.Length; j++)
                    products.Add((terms[i].Variable, terms[j].Variable));
            }
        }
        for (int cone = 0; cone < form.ConeCount; cone++)
        {
            for (int i = form.ConeStart[cone]; i < form.ConeStart[cone + 1]; i++)
            {
                for (int j = i; j < form.ConeStart[cone + 1]; j++)
                    products.Add((form.ConeColumns[i].Variable, form.ConeColumns[j].Variable));
            }
        }
        return products;
    }

    private static List<(int, int, double)> ConstantEntries(StandardForm form)
    {
        var entries = new List<(int, int, double)>();
        for (int row = 0; row < form.EqualityCount; row++)
        {
            foreach (Term term in form.Rows[row])
                entries.Add((form.VariableCount + row, term.Variable, term.Coefficient));
        }
        for (int variable = 0; variable < form.VariableCount; variable++)
        {
            foreach (Term term in form.Quadratic[variable])
            {
                if (term.Variable <= variable)
                    entries.Add((variable, term.Variable, term.Coefficient));
            }
        }
        return entries;
    }

    /// <summary>
    /// Finds each pivot's neighbours, fill included. They are its own entries, and those that each earlier pivot hands on to
    /// the first pivot that it touches, its parent in the elimination tree.
    /// </summary>
    private int[] FindFill(IEnumerable<(int Row, int Column)> entries)
    {
        int[] head = new int[Pivots.Length];
        Array.Fill(head, -1);
        var links = new List<(int Unknown, int Next)>();
        foreach ((int row, int column) in entries)
            Link(Math.Min(pivotOf[row], pivotOf[column]), pivotOf[row] < pivotOf[column] ? column : row);

        var neighbours = new List<int>();
        int[] seenBy = new int[pivotOf.Length];
        Comparison<int> byRank = (a, b) => Rank(a) - Rank(b);
        for (int k = 0; k < Pivots.Length; k++)
        {
            for (int link = head[k]; link >= 0; link = links[link].Next)
            {
                int unknown = links[link].Unknown;
                if (seenBy[unknown] != k + 1)
                    neighbours.Add(unknown);
                seenBy[unknown] = k + 1;
            }
            Span<int> own = CollectionsMarshal.AsSpan(neighbours)[firstNeighbour[k]..];
            own.Sort(byRank);
            foreach (int unknown in own)
                Link(pivotOf[own[0]], unknown);
            Pivots[k] = Pivots[k] with { Degree = own.Length };
            firstNeighbour[k + 1] = neighbours.Count;
            firstEntry[k + 1] = checked(firstEntry[k] + Pivots[k].EntryCount);
        }
        return [.. neighbours];

        void Link(int pivot, int unknown)
        {
            if (pivotOf[unknown] == pivot)
                return;
            links.Add((unknown, head[pivot]));
            head[pivot] = links.Count - 1;
        }
    }

    private int[] ListUpdates()
    {
        var updates = new List<int>();
        for (int k = 0; k < Pivots.Length; k++)
        {
            for (int i = firstNeighbour[k]; i < firstNeighbour[k + 1]; i++)
            {
                for (int j = i; j < firstNeighbour[k + 1]; j++)
                    updates.Add(EntryOf(Neighbours[i], Neighbours[j]));
            }
        }
        return [.. updates];
    }

    private void Regularise(int variables, List<(int Row, int Column)> products)
    {
        bool[] inCone = new bool[variables];
        foreach ((int row, _) in products)
            inCone[row] = true;
        for (int k = 0; k < Pivots.Length; k++)
        {
            Pivot pivot = Pivots[k];
            if (pivot.First >= variables)
                Constants[firstEntry[k]] -= StaticRegularisation;
            else if (pivot.Second < 0)
                Constants[firstEntry[k]] += inCone[pivot.First] ? TokenRegularisation : StaticRegularisation;
        }
    }

    private int Rank(int unknown) => 2 * pivotOf[unknown] + (Pivots[pivotOf[unknown]].First == unknown ? 0 : 1);

    private int EntryOf(int row, int column)
    {
        if (Rank(row) > Rank(column))
            (row, column) = (column, row);
        int k = pivotOf[row], side = Rank(row) - 2 * k;
        if (pivotOf[column] == k)
            return firstEntry[k] + side + Rank(column) - 2 * k;
        int place = Neighbours.AsSpan(firstNeighbour[k], Pivots[k].Degree).IndexOf(column);
        return firstEntry[k] + (Pivots[k].Second < 0 ? 1 + place : 3 + 2 * place + side);
    }
}
