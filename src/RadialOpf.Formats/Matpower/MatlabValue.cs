namespace RadialOpf.Formats.Matpower;

/// <summary>What a MATLAB variable holds, and the line that made it.</summary>
internal abstract record MatlabValue(int Line);

internal sealed record MatlabText(string Text, int Line) : MatlabValue(Line);

/// <summary>A cell array. Cases keep only labels in them, so the contents are not kept.</summary>
internal sealed record MatlabCells(int Line) : MatlabValue(Line);

/// <summary>Numbers, row by row. <see cref="RowLines"/> tells where each row was typed, so that errors can give it.</summary>
internal sealed record Matrix(int Rows, int Columns, double[] Cells, int Line) : MatlabValue(Line)
{
    public int[]? RowLines { get; init; }

    public bool IsScalar => Cells.Length == 1;

    public bool IsEmpty => Cells.Length == 0;

    public ref double this[int row, int column] => ref Cells[row * Columns + column];

    public static Matrix Scalar(double value, int line) => new(1, 1, [value], line);

    public int LineOf(int row) => RowLines?[row] ?? Line;
}
