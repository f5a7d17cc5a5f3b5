using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>OpenDSS's names and defaults for the constants of a line.</summary>
internal static class DssLineValues
{
    public static LineConstants With(this LineConstants old, string matrix, DssValue value) => matrix switch
    {
        "rmatrix" => old with { R = value.SymmetricMatrix(old.Order) },
        "xmatrix" => old with { X = value.SymmetricMatrix(old.Order) },
        _ => old with { C = value.SymmetricMatrix(old.Order) },
    };

    public static SequenceConstants DefaultSequences { get; } = new(0.058, 0.1206, 0.1784, 0.4047, 3.4, 1.6);

    public static SequenceConstants SwitchSequences { get; } = new(1, 1, 1, 1, 1.1, 1);

    public static SequenceConstants With(this SequenceConstants old, string name, double value, double frequencyHz) => name switch
    {
        "r1" => old with { R1 = value },
        "x1" => old with { X1 = value },
        "r0" => old with { R0 = value },
        "x0" => old with { X0 = value },
        "c1" => old with { C1 = value },
        "c0" => old with { C0 = value },
        "b1" => old with { C1 = 1000 * value / (Math.Tau * frequencyHz) },
        _ => old with { C0 = 1000 * value / (Math.Tau * frequencyHz) },
    };

    public static EarthReturn With(this EarthReturn old, string property, DssValue value) => property switch
    {
        "basefreq" => old with { FrequencyHz = value.Positive() },
        "rg" => old with { R = value.Number() },
        "xg" => old with { X = value.Number() },
        _ => old with { OhmMetres = value.Positive() },
    };

    public static EarthModel ToEarthModel(DssValue value) =>
        Enum.Parse<EarthModel>(value.Choice("carson fullcarson deri"), ignoreCase: true);
}
