using System.Numerics;

namespace RadialOpf.Core.ThreePhase;

/// <summary>
/// The sparse factorisation Y = L·D·Lᵀ of a complex symmetric admittance matrix, with L unit lower triangular and D diagonal.
/// The order is fixed beforehand by <see cref="EliminationOrder"/>, and there is no pivoting.
/// <para>
/// This class holds only the pattern. Callers own the values, so one pattern serves many matrices. Values lie column by column
/// with the diagonal first: column c takes the places from <c>Starts[c]</c> up to <c>Starts[c + 1]</c>, and <c>Rows</c> gives
/// the row of each. Factorising leaves 1/D on the diagonal and −L below it, so that a solve only multiplies and adds.
/// </para>
/// <para>
/// Rows are nodes in elimination order. One more row, <c>Ground</c>, is always at zero volts, so that a device connected to
/// ground needs no special case.
/// </para>
/// </summary>
internal sealed class SparseLdl
{
    // A pivot this far below its diagonal is rounding noise: the last node of a section with no path to ground.
    private const double VanishingPivot = 1e-14;

    private readonly int[] rowOfNode, order;

    public SparseLdl(int[] order, int[][] columns, int firstActive, int firstTapped)
    {
        (Count, FirstActive, FirstTapped) = (order.Length, firstActive, firstTapped);
        (rowOfNode, this.order) = (new int[Count], order);
        for (int row = 0; row < Count; row++)
            rowOfNode[order[row]] = row;
        Starts = new int[Count + 1];
        Rows = new int[Count + columns.Sum(column => column.Length)];
        for (int row = 0; row < Count; row++)
        {
            int[] below = columns[order[row]];
            Starts[row + 1] = Starts[row] + 1 + below.Length;
            Rows[Starts[row]] = row;
            for (int k = 0; k < below.Length; k++)
                Rows[Starts[row] + 1 + k] = rowOfNode[below[k]];
            Array.Sort(Rows, Starts[row] + 1, below.Length);
        }
    }

    public int Count { get; }

    public int Ground => Count;

    /// <summary>The first row of <see cref="NodeStage.Active"/>.</summary>
    public int FirstActive { get; }

    /// <summary>The first row of <see cref="NodeStage.Tapped"/>.</summary>
    public int FirstTapped { get; }

    /// <summary>Where each column starts among the values.</summary>
    public int[] Starts { get; }

    /// <summary>The row of each value.</summary>
    public int[] Rows { get; }

    public int RowOf(int node) => node < 0 ? Ground : rowOfNode[node];

    public int NodeOf(int row) => row == Ground ? NodeTable.Ground : order[row];

    /// <summary>The place of an entry among the values.</summary>
    public int Place(int row, int column)
    {
        int place = Starts[Math.Min(row, column)];
        while (Rows[place] != Math.Max(row, column))
            place++;
        return place;
    }

    /// <summary>
    /// Adds to one entry of the whole matrix. Entries above the diagonal mirror those below, and are passed over.
    /// </summary>
    public void Add(Complex[] values, int row, int column, Complex admittance)
    {
        if (row >= column && row != Ground)
            values[Place(row, column)] += admittance;
    }

    /// <summary>The least pivot that each row may have, given the assembled matrix.</summary>
    public double[] PivotFloors(Complex[] values) =>
        [.. Starts.Take(Count).Select(start => Math.Max(values[start].Magnitude * VanishingPivot, 1e-30))];

    /// <summary>
    /// Eliminates the columns from <c>first</c> up to <c>end</c>, in place. <c>values</c> begins at the diagonal entry of
    /// column <c>first</c>.
    /// </summary>
    public void Factorise(Span<Complex> values, int first, int end, double[] pivotFloors)
    {
        int offset = Starts[first];
        for (int column = first; column < end; column++)
        {
            int start = Starts[column], stop = Starts[column + 1];
            Complex pivot = values[start - offset];
            bool vanishes = Math.Abs(pivot.Real) + Math.Abs(pivot.Imaginary) < pivotFloors[column];
            Complex inverse = values[start - offset] = 1 / (vanishes ? pivotFloors[column] : pivot);
            for (int j = start + 1; j < stop; j++)
            {
                Complex factor = -values[j - offset] * inverse;
                for (int i = j, place = Starts[Rows[j]]; i < stop; i++)
                {
                    while (Rows[place] != Rows[i])
                        place++;
                    values[place - offset] += factor * values[i - offset];
                }
                values[j - offset] = factor;
            }
        }
    }

    /// <summary>
    /// Turns injected currents into voltages, in place, from a first row on. No earlier row may have a current.
    /// </summary>
    public void Solve(Complex[] factors, Complex[] x, int first = 0)
    {
        x[Ground] = 0;
        for (int column = first; column < Count; column++)
        {
            for (int k = Starts[column] + 1; k < Starts[column + 1] && x[column] != 0; k++)
                x[Rows[k]] += factors[k] * x[column];
        }
        for (int column = Count - 1; column >= first; column--)
        {
            x[column] *= factors[Starts[column]];
            for (int k = Starts[column] + 1; k < Starts[column + 1]; k++)
                x[column] += factors[k] * x[Rows[k]];
        }
    }
}
