namespace RadialOpf.Conic;

/// <summary>One coefficient of a linear expression.</summary>
internal readonly record struct Term(int Variable, double Coefficient)
{
    public static Term operator *(double factor, Term term) => new(term.Variable, factor * term.Coefficient);

    public static Term operator -(Term term) => new(term.Variable, -term.Coefficient);

    /// <summary>The term's value at a point. The default term is zero everywhere.</summary>
    public double At(ReadOnlySpan<double> x) => Coefficient == 0 ? 0 : Coefficient * x[Variable];
}

/// <summary>A sparse matrix by rows: row i holds <c>Terms[Start[i]..Start[i + 1]]</c>, each variable at most once.</summary>
internal sealed record SparseRows(int[] Start, Term[] Terms)
{
    public int Count => Start.Length - 1;

    public Span<Term> this[int row] => Terms.AsSpan(Start[row], Start[row + 1] - Start[row]);

    public double Dot(int row, ReadOnlySpan<double> x)
    {
        double sum = 0;
        foreach (Term term in this[row])
            sum += term.Coefficient * x[term.Variable];
        return sum;
    }

    /// <summary>Collects a matrix one row at a time.</summary>
    public sealed class Builder
    {
        private readonly List<int> starts = [0];
        private readonly List<Term> entries = [];

        public int Count => starts.Count - 1;

        /// <summary>Appends <paramref name="factor"/> times the terms as a row, summing repeats and dropping zeros.</summary>
        public void Add(ReadOnlySpan<Term> terms, double factor = 1)
        {
            int first = entries.Count;
            foreach (Term term in terms)
            {
                if (term.Coefficient == 0)
                    continue;
                int at = entries.Count;
                while (at > first && entries[at - 1].Variable > term.Variable)
                    at--;
                if (at > first && entries[at - 1].Variable == term.Variable)
                    entries[at - 1] = term with { Coefficient = entries[at - 1].Coefficient + factor * term.Coefficient };
                else
                    entries.Insert(at, term with { Coefficient = factor * term.Coefficient });
            }
            starts.Add(entries.Count);
        }

        public SparseRows Build() => new([.. starts], [.. entries]);
    }
}
