using System.Globalization;

namespace RadialOpf.Formats;

/// <summary>Keeps converted files readable.</summary>
internal static class Decimals
{
    /// <summary>Drops the rounding noise of a change of units, so that 0.09220000000000002 is 0.0922 again.</summary>
    public static double Tidy(double value) =>
        double.Parse(value.ToString("G14", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture) + 0.0;

    /// <summary>The same, with null for zero, so that the key is left out.</summary>
    public static double? TidyOrNull(double value) => value == 0 ? null : Tidy(value);
}
