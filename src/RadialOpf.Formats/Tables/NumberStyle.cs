using System.Globalization;
using System.Text.RegularExpressions;

namespace RadialOpf.Formats.Tables;

/// <summary>
/// Reads numbers with either decimal mark. Most cells settle it alone. One such as 1,234 follows the table's other
/// cells or, failing them, its separator.
/// </summary>
internal sealed partial class NumberStyle
{
    private readonly char? decimalMark;
    private readonly char? usualMark;

    public NumberStyle(IEnumerable<Cell> cells, char? separator)
    {
        char[] seen = [.. cells.Where(cell => !cell.IsExact).Select(cell => Bare(cell.Text))
            .Where(text => !Ambiguous().IsMatch(text))
            .Select(text => (Point: WithPoint().IsMatch(text), Comma: WithComma().IsMatch(text)))
            .Where(fits => fits.Point != fits.Comma).Select(fits => fits.Point ? '.' : ',').Distinct().Take(2)];
        decimalMark = seen is [var only] ? only : null;
        usualMark = seen.Length > 0 ? null : separator == ',' ? '.' : separator == ';' ? ',' : null;
    }

    /// <summary>Whether a cell could be a decimal or a thousand times that.</summary>
    public bool IsAmbiguous(Cell cell) => !cell.IsExact && decimalMark is null && Ambiguous().IsMatch(Bare(cell.Text))
        && !(usualMark is { } mark && cell.Text.Contains(mark, StringComparison.Ordinal));

    /// <summary>The number before any percent sign, or null if there is none.</summary>
    public double? Parse(Cell cell)
    {
        string text = Bare(cell.Text);
        bool comma = !cell.IsExact
            && (Ambiguous().IsMatch(text) ? (decimalMark ?? usualMark) == ',' : !WithPoint().IsMatch(text));
        if (!(comma ? WithComma() : WithPoint()).IsMatch(text))
            return null;
        string plain = string.Concat(text.Where(letter => letter is not (' ' or '\'') && letter != (comma ? '.' : ',')))
            .Replace(',', '.');
        return double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && double.IsFinite(value) ? value : null;
    }

    private static string Bare(string text) =>
        text.TrimEnd('%', ' ').Replace('\u2212', '-').Replace('\u202F', ' ').Replace('\u2019', '\'');

    [GeneratedRegex(@"^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex Ambiguous();

    [GeneratedRegex(@"^[+-]?([0-9]*|[1-9][0-9]{0,2}([, '][0-9]{3})+)(\.[0-9]*)?([eE][+-]?[0-9]+)?$")]
    private static partial Regex WithPoint();

    [GeneratedRegex(@"^[+-]?([0-9]*|[1-9][0-9]{0,2}([. '][0-9]{3})+)(,[0-9]*)?([eE][+-]?[0-9]+)?$")]
    private static partial Regex WithComma();
}
