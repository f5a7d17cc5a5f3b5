using System.Globalization;
using RadialOpf.Core;

namespace RadialOpf.Formats.Matpower;

/// <summary>One row of a case's table, read by MATPOWER's column names.</summary>
internal sealed record CaseRow(string Table, Matrix Matrix, int Index)
{
    public int Line => Matrix.LineOf(Index);

    /// <summary>A finite cell. Optional columns that the table lacks are zero.</summary>
    public double this[string column] => Limit(column) ?? throw Error($"{column} is infinite. Give a finite number.");

    /// <summary>A cell that may be infinite, which is null.</summary>
    public double? Limit(string column)
    {
        int index = MatpowerColumns.ByName[column] - 1;
        double value = index < Matrix.Columns ? Matrix[Index, index] : 0;
        return double.IsNaN(value) ? throw Error($"{column} is NaN. Give a number.") : double.IsFinite(value) ? value : null;
    }

    public double Kilo(string column) => Decimals.Tidy(this[column] * 1000);

    public double? KiloLimit(string column) => Limit(column) is null ? null : Kilo(column);

    public string BusName(string column) => this[column] is >= 0 and var number && double.IsInteger(number)
        ? number.ToString(CultureInfo.InvariantCulture)
        : throw Error($"{column} is {this[column]}. A bus number is a whole number of zero or more.");

    public InputException Error(string problem) => new($"Row {Index + 1} of {Table}: {problem}", Line);
}
