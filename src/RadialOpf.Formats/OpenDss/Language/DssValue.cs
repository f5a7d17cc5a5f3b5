using System.Globalization;
using System.Numerics;
using RadialOpf.Core;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>The text of one value in a script, and the ways to read it.</summary>
internal readonly record struct DssValue(string Text, bool Quoted)
{
    private const int LongestQuotation = 60;

    /// <summary>The text, cut short enough for a message.</summary>
    public string Excerpt => Text.Length <= LongestQuotation ? Text : Text[..LongestQuotation] + "...";

    public static InputException Error(string cause) => new(cause + ".");

    public double Number()
    {
        if (TryNumber(Text, out double number))
            return number;
        return Quoted ? ReversePolish.Evaluate(Text) : throw Error($"'{Excerpt}' is not a number");
    }

    public double Positive() => Number() is > 0 and var number ? number : throw Error($"'{Excerpt}' must be above zero");

    public int Integer(int least, int most)
    {
        double number = Math.Round(Number());
        return number >= least && number <= most ? (int)number : throw Error($"'{Excerpt}' must be from {least} to {most}");
    }

    public int ConductorCount() => Integer(1, ThreePhaseValidator.MostConductors);

    public double PowerFactor() => Number() is >= -1 and <= 1 and not 0 and var factor
        ? factor
        : throw Error($"'{Excerpt}' is not a power factor, which lies between -1 and 1 and is not 0");

    public bool Flag() => Initial switch
    {
        'y' or 't' => true,
        'n' or 'f' or '0' => false,
        _ => throw Error($"'{Excerpt}' is neither yes nor no"),
    };

    public bool IsDelta() => Choice("wye y ln delta ll") is "delta" or "ll";

    /// <summary>The first of the blank-separated <paramref name="options"/> that this value abbreviates or extends.</summary>
    public string Choice(string options)
    {
        foreach (string option in options.Split(' '))
        {
            int shared = Math.Min(option.Length, Text.Length);
            if (shared > 0 && option.AsSpan(0, shared).Equals(Text.AsSpan(0, shared), StringComparison.OrdinalIgnoreCase))
                return option;
        }

        throw Error($"'{Excerpt}' is not one of: {options.Replace(" ", ", ", StringComparison.Ordinal)}");
    }

    /// <summary>Metres in a unit of length, or null for <c>none</c>.</summary>
    public double? Metres() => Text.ToLowerInvariant() switch
    {
        "none" or "no" => null,
        "mi" or "mile" or "miles" => 1609.344,
        "kft" or "kf" => 304.8,
        "km" => 1000,
        "m" or "meter" or "meters" or "metre" or "metres" => 1,
        "ft" or "feet" => 0.3048,
        "in" or "inch" or "inches" => 0.0254,
        "cm" => 0.01,
        "mm" => 0.001,
        _ => throw Error($"'{Excerpt}' is not a unit of length; use none, mi, kft, km, m, ft, in, cm or mm"),
    };

    public DssValue[] Items() => [.. DssTokenizer.Split(Text).Select(item => item.Value).Where(item => item.Text.Length > 0)];

    public double[] Numbers() => Array.ConvertAll(Items(), item => item.Number());

    public Complex Impedance() => Numbers() is [double r, double x] ? new(r, x) : throw Error($"'{Excerpt}' is not [R, X]");

    /// <summary>
    /// Reads rows that are separated by <c>|</c>, whole or up to the diagonal, into a lower triangle. Spare rows are passed over.
    /// </summary>
    public double[] SymmetricMatrix(int order)
    {
        string[] rows = Text.TrimEnd(' ', '|').Split('|');
        var triangle = new double[Triangle.Length(order)];
        for (int row = 0; row < order; row++)
        {
            double[] cells = rows.Length >= order ? new DssValue(rows[row], Quoted: true).Numbers() : [];
            if (cells.Length <= row)
                throw Error($"the matrix needs {order} rows separated by '|', one per phase; set the phases before the matrix");
            cells.AsSpan(0, row + 1).CopyTo(triangle.AsSpan(Triangle.Index(row, 0)));
        }

        return triangle;
    }

    public static bool TryNumber(ReadOnlySpan<char> text, out double number) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out number) && double.IsFinite(number);

    private char Initial => Text.Length == 0 ? ' ' : char.ToLowerInvariant(Text[0]);
}
