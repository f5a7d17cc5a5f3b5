namespace RadialOpf.Formats.Tables;

internal enum Dimension
{
    Length,
    RealPower,
    ReactivePower,
    ApparentPower,
    Energy,
    Voltage,
    Current,
    Impedance,
    ImpedancePerLength,
    Admittance,
    AdmittancePerLength,
    CapacitancePerLength,
    Ratio,
    Angle,
    Time,
    Frequency,
}

/// <summary>A unit that a header may name, with its size among the others of its dimension.</summary>
internal sealed record Unit(Dimension Dimension, double Size)
{
    private static readonly (string Names, double Km)[] Lengths =
    [
        ("km kilometer kilometers kilometre kilometres", 1), ("m meter meters metre metres", 1e-3), ("cm", 1e-5), ("mm", 1e-6),
        ("mi mile miles", 1.609344), ("kft 1000ft 1000feet", 0.3048), ("ft foot feet", 0.3048e-3), ("yd yard yards", 0.9144e-3),
        ("in inch inches", 25.4e-6),
    ];

    private static readonly Dictionary<string, Unit> ByName = List()
        .SelectMany(unit => unit.Names.Split(' '), (unit, name) => (name, new Unit(unit.Dimension, unit.Size)))
        .ToDictionary(StringComparer.Ordinal);

    public static Unit Percent { get; } = ByName["pct"];

    /// <summary>The unit of a name that <see cref="ColumnSet.Normalize"/> gave.</summary>
    public static Unit? Named(string normal) => ByName.GetValueOrDefault(normal);

    /// <summary>Splits a key such as r_ohm_per_km into its stem and its unit, which is null if it ends in none.</summary>
    public static (string Stem, Unit? Unit) Split(string key)
    {
        string[] words = key.Split('_');
        for (int first = 0; first < words.Length; first++)
        {
            if (Named(string.Concat(words[first..])) is { } unit)
                return (string.Concat(words[..first]), unit);
        }
        return (string.Concat(words), null);
    }

    private static IEnumerable<(string Names, Dimension Dimension, double Size)> List()
    {
        static IEnumerable<(string, Dimension, double)> Prefixed(string name, Dimension dimension) =>
            [(name, dimension, 1e-3), ("k" + name, dimension, 1), ("m" + name, dimension, 1e3)];
        static IEnumerable<(string, Dimension, double)> Per(string tops, Dimension dimension, double size) =>
            Lengths.Select(length => (
                string.Join(' ', tops.Split(' ').SelectMany(_ => length.Names.Split(' '), string.Concat)),
                dimension, size / length.Km));
        return
        [
            .. Lengths.Select(length => (length.Names, Dimension.Length, length.Km)),
            .. Prefixed("w", Dimension.RealPower), .. Prefixed("var", Dimension.ReactivePower),
            .. Prefixed("va", Dimension.ApparentPower), .. Prefixed("wh", Dimension.Energy),
            .. Per("ohmper ohm per", Dimension.ImpedancePerLength, 1), .. Per("usper us", Dimension.AdmittancePerLength, 1),
            .. Per("nfper nf", Dimension.CapacitancePerLength, 1), .. Per("ufper uf", Dimension.CapacitancePerLength, 1e3),
            ("kv kvll", Dimension.Voltage, 1), ("v volt volts", Dimension.Voltage, 1e-3),
            ("a amp amps ampere amperes", Dimension.Current, 1), ("ka", Dimension.Current, 1e3),
            ("ohm", Dimension.Impedance, 1), ("us", Dimension.Admittance, 1),
            ("pu perunit", Dimension.Ratio, 1), ("pct percent", Dimension.Ratio, 0.01),
            ("deg degree degrees", Dimension.Angle, 1), ("s sec seconds", Dimension.Time, 1), ("hz", Dimension.Frequency, 1),
        ];
    }
}
