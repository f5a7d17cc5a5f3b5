using RadialOpf.Core;

namespace RadialOpf.Formats.Matpower;

/// <summary>MATLAB's matrix operations. Every cell touched is counted, which bounds a file's time and memory.</summary>
internal sealed class MatrixAlgebra
{
    public const int MaxCells = 6_000_000;
    private const long MaxWork = 40_000_000;
    private long work;

    public void Charge(double cells, int line)
    {
        if (!(cells <= MaxCells) || (work += (long)cells) > MaxWork)
        {
            throw new InputException(
                $"The case computes more than {MaxCells:N0} cells in one matrix or {MaxWork:N0} in all, which is the limit. " +
                "Split it, or write it with savecase.", line);
        }
    }

    public Matrix Create(double rows, double columns, int line, Func<int, int, double> cell)
    {
        Charge(Math.Max(rows, 1) * Math.Max(columns, 1), line);
        var result = new Matrix((int)rows, (int)columns, new double[(int)rows * (int)columns], line);
        for (int i = 0; i < result.Cells.Length; i++)
            result.Cells[i] = cell(i / result.Columns, i % result.Columns);
        return result;
    }

    public Matrix Map(Matrix matrix, Func<double, double> function, int line) =>
        Create(matrix.Rows, matrix.Columns, line, (i, j) => function(matrix[i, j])) with { RowLines = matrix.RowLines };

    public Matrix Transpose(Matrix matrix, int line) =>
        Create(matrix.Columns, matrix.Rows, line, (row, column) => matrix[column, row]);

    public Matrix Range(double first, double step, double last, int line) =>
        Create(1, step == 0 ? 0 : Math.Max(0, Math.Floor((last - first) / step + 1e-10) + 1), line, (_, i) => first + i * step);

    public Matrix Combine(string symbol, Matrix a, Matrix b, int line)
    {
        bool cellByCell = symbol switch
        {
            "*" => a.IsScalar || b.IsScalar,
            "/" => b.IsScalar,
            "^" => a.IsScalar && b.IsScalar,
            _ => true,
        };
        if (!cellByCell)
            throw MatlabLexer.CannotEvaluate($"'{symbol}' between matrices is not supported, only '.{symbol}'", line);
        Func<double, double, double> apply = symbol[^1] switch
        {
            '+' => (x, y) => x + y,
            '-' => (x, y) => x - y,
            '*' => (x, y) => x * y,
            '/' => (x, y) => x / y,
            _ => Math.Pow,
        };
        int Expand(int x, int y) => x == y || y == 1 ? x : x == 1 ? y : throw SizeMismatch(a, b, line);
        return Create(Expand(a.Rows, b.Rows), Expand(a.Columns, b.Columns), line,
            (row, column) => apply(a[row % a.Rows, column % a.Columns], b[row % b.Rows, column % b.Columns]));
    }

    /// <summary>The cells at subscripts, of which a null is a bare colon.</summary>
    public Matrix Select(Matrix matrix, IReadOnlyList<Matrix?> subscripts, int line)
    {
        var (rows, columns) = Resolve(matrix, subscripts, line);
        if (rows.Any(row => row >= matrix.Rows) || columns.Any(column => column >= matrix.Columns))
            throw MatlabLexer.CannotEvaluate($"a subscript lies outside the {matrix.Rows} by {matrix.Columns} matrix", line);
        return Take(matrix, rows, columns, line);
    }

    /// <summary>Writes into a matrix, in place unless it grows.</summary>
    public Matrix Assign(Matrix target, IReadOnlyList<Matrix?> subscripts, Matrix value, int line)
    {
        var (rows, columns) = Resolve(target, subscripts, line);
        if (value is { Rows: 0, Columns: 0 } && subscripts is [_, null])
            return Take(target, [.. Enumerable.Range(0, target.Rows).Except(rows)], columns, line);
        Charge((double)rows.Length * columns.Length, line);
        bool bothVectors = Math.Min(rows.Length, columns.Length) == 1 && Math.Min(value.Rows, value.Columns) == 1;
        bool fits = bothVectors
            ? value.Cells.Length == rows.Length * columns.Length
            : (value.Rows, value.Columns) == (rows.Length, columns.Length);
        if (!fits && !value.IsScalar)
        {
            throw MatlabLexer.CannotEvaluate(
                $"{value.Rows} by {value.Columns} values do not fit {rows.Length} by {columns.Length} cells", line);
        }
        Matrix result = Grow(target, rows.DefaultIfEmpty(-1).Max() + 1, columns.DefaultIfEmpty(-1).Max() + 1, line);
        for (int i = 0; i < rows.Length * columns.Length; i++)
            result[rows[i / columns.Length], columns[i % columns.Length]] = value.Cells[value.IsScalar ? 0 : i];
        return result;
    }

    /// <summary>Joins blocks side by side.</summary>
    public Matrix Beside(List<Matrix> blocks, int line)
    {
        if (blocks.Count == 1)
            return blocks[0];
        if (blocks.Find(block => block.Rows != blocks[0].Rows) is { } odd)
            throw SizeMismatch(blocks[0], odd, line);
        long columns = blocks.Sum(block => (long)block.Columns);
        Charge(blocks[0].Rows * columns, line);
        var cells = new double[blocks[0].Rows * columns];
        for (int row = 0, filled = 0; row < blocks[0].Rows; row++)
        {
            foreach (Matrix block in blocks)
            {
                Array.Copy(block.Cells, row * block.Columns, cells, filled, block.Columns);
                filled += block.Columns;
            }
        }
        return new Matrix(blocks[0].Rows, (int)columns, cells, line);
    }

    /// <summary>Stacks blocks, which keep their lines.</summary>
    public Matrix Below(List<Matrix> blocks, int line)
    {
        if (blocks.Count == 0)
            return new Matrix(0, 0, [], line);
        int columns = blocks.CountBy(block => block.Columns).MaxBy(count => count.Value).Key;
        if (blocks.Find(block => block.Columns != columns) is { } odd)
        {
            throw new InputException(
                $"This row has {odd.Columns} cells, and the others have {columns}. " +
                "Look for a missing cell, a decimal comma, or a space after a sign.", odd.Line);
        }
        Charge(blocks.Sum(block => (long)block.Cells.Length), line);
        int[] lines = [.. blocks.SelectMany(block => Enumerable.Range(0, block.Rows).Select(block.LineOf))];
        return new Matrix(lines.Length, columns, [.. blocks.SelectMany(block => block.Cells)], line) { RowLines = lines };
    }

    private Matrix Take(Matrix matrix, int[] rows, int[] columns, int line)
    {
        Matrix taken = Create(rows.Length, columns.Length, line, (row, column) => matrix[rows[row], columns[column]]);
        return taken with { RowLines = [.. rows.Select(matrix.LineOf)] };
    }

    private Matrix Grow(Matrix matrix, int rows, int columns, int line)
    {
        if (rows <= matrix.Rows && columns <= matrix.Columns)
            return matrix;
        Matrix grown = Create(Math.Max(rows, matrix.Rows), Math.Max(columns, matrix.Columns), line,
            (row, column) => row < matrix.Rows && column < matrix.Columns ? matrix[row, column] : 0);
        int[] lines = [.. Enumerable.Range(0, grown.Rows).Select(row => row < matrix.Rows ? matrix.LineOf(row) : line)];
        return grown with { RowLines = lines };
    }

    private (int[] Rows, int[] Columns) Resolve(Matrix matrix, IReadOnlyList<Matrix?> subscripts, int line) => subscripts switch
    {
        [var rows, var columns] => (Indices(rows, matrix.Rows, line), Indices(columns, matrix.Columns, line)),
        [{ } columns] when matrix.Rows == 1 => ([0], Indices(columns, matrix.Columns, line)),
        [var rows] when matrix.Columns == 1 => (Indices(rows, matrix.Rows, line), [0]),
        _ => throw MatlabLexer.CannotEvaluate("a matrix needs two subscripts, a row and a column", line),
    };

    private int[] Indices(Matrix? subscript, int size, int line)
    {
        Charge(subscript?.Cells.Length ?? size, line);
        if (subscript is null)
            return [.. Enumerable.Range(0, size)];
        return Math.Min(subscript.Rows, subscript.Columns) <= 1
            && subscript.Cells.All(i => double.IsInteger(i) && i is >= 1 and <= MaxCells)
            ? [.. subscript.Cells.Select(index => (int)index - 1)]
            : throw MatlabLexer.CannotEvaluate("a subscript is not a list of whole numbers from 1", line);
    }

    private static InputException SizeMismatch(Matrix a, Matrix b, int line) =>
        MatlabLexer.CannotEvaluate($"sizes {a.Rows} by {a.Columns} and {b.Rows} by {b.Columns} do not agree", line);
}
