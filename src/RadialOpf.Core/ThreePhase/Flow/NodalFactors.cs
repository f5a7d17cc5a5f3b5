using System.Numerics;

namespace RadialOpf.Core.ThreePhase;

/// <summary>A matrix entry and the row that it multiplies or adds to.</summary>
internal readonly record struct Entry(double Re, double Im, nint Row)
{
    public Entry(Complex value, int row)
        : this(value.Real, value.Imaginary, row)
    {
    }

    public Complex Value => new(Re, Im);
}

/// <summary>The factors of a <see cref="SparseLdl"/>, laid out for <see cref="NodalSolve{T}"/>.</summary>
internal sealed class NodalFactors
{
    /// <param name="pattern">Their pattern.</param>
    /// <param name="values">
    /// Factors up to the tapped rows, and from there what is left of the matrix without the regulators.
    /// </param>
    public NodalFactors(SparseLdl pattern, Complex[] values)
    {
        Pattern = pattern;
        Factors = [.. values.Select((value, place) => new Entry(value, pattern.Rows[place]))];
        (ForwardFactors, ForwardRows) = ByRow();
    }

    public SparseLdl Pattern { get; }

    public Entry[] Factors { get; }

    /// <summary>The active columns of the factors again, row by row, so that the forward pass stores each row once.</summary>
    public Entry[] ForwardFactors { get; }

    /// <summary>The rows that have any of those, and where each one's entries end.</summary>
    public (int Row, int End)[] ForwardRows { get; }

    private (Entry[], (int, int)[]) ByRow()
    {
        var byRow = new List<Entry>?[Pattern.Count];
        for (int column = Pattern.FirstActive; column < Pattern.FirstTapped; column++)
        {
            foreach (Entry below in Factors.AsSpan((Pattern.Starts[column] + 1)..Pattern.Starts[column + 1]))
                (byRow[below.Row] ??= []).Add(below with { Row = column });
        }
        var entries = new List<Entry>();
        var rows = new List<(int, int)>();
        for (int row = 0; row < byRow.Length; row++)
        {
            entries.AddRange(byRow[row] ?? []);
            if (byRow[row] is not null)
                rows.Add((row, entries.Count));
        }
        return ([.. entries], [.. rows]);
    }
}
