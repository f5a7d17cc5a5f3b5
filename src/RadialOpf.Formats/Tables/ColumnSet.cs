namespace RadialOpf.Formats.Tables;

/// <summary>The columns that a table may have. Case, spaces and punctuation do not count, so "R (Ω)" is r_ohm.</summary>
internal sealed class ColumnSet
{
    private const int LongestHeader = 80;
    private readonly Dictionary<string, string> keys = new(StringComparer.Ordinal), bareStems = new(StringComparer.Ordinal);
    private readonly Dictionary<(string Stem, Dimension Dimension), string> stems = [];

    /// <param name="columns">Each is a key and its other spellings, with spaces between.</param>
    /// <param name="withUnits">
    /// Whether a spelling that ends in its key's unit may end in another, or take it from a row under the header.
    /// </param>
    public ColumnSet(IEnumerable<string> columns, bool withUnits = false)
    {
        WithUnits = withUnits;
        foreach (string[] spellings in columns.Select(column => column.Split(' ')))
        {
            Unit? own = withUnits ? Unit.Split(spellings[0]).Unit : null;
            foreach (string spelling in spellings)
            {
                keys[Normalize(spelling)] = spellings[0];
                if (own is null)
                    continue;
                var (stem, unit) = Unit.Split(spelling);
                stems.TryAdd((unit == own ? stem : Normalize(spelling), own.Dimension), spellings[0]);
                if (unit == own && stem.Length > 0)
                    bareStems.TryAdd(stem, spellings[0]);
            }
        }
    }

    public bool WithUnits { get; }

    /// <summary>Gives the key of a normalised header that is not listed, or null.</summary>
    public Func<string, string?>? Recognise { get; init; }

    /// <summary>Whether a header that starts with # is left out even if the rest of it is a key.</summary>
    public bool HashHidesKeys { get; init; }

    public IEnumerable<string> Keys => keys.Values.Distinct();

    public string? KeyOf(string header) => Find(header)?.Key;

    public ColumnMatch? Find(string header)
    {
        string normal = Normalize(header);
        bool isHidden = header.StartsWith('#');
        if (keys.TryGetValue(normal, out string? key) && !(isHidden && HashHidesKeys))
            return new ColumnMatch(key, WithUnits ? Unit.Split(key).Unit : null) { IsListed = true };
        if (isHidden || normal.Length > LongestHeader)
            return null;
        for (int split = 0; split < normal.Length && stems.Count > 0; split++)
        {
            if (Unit.Named(normal[split..]) is not { } unit)
                continue;
            // "Length in feet" is length_ft. An impedance per unit does not say on which base, so it is no percentage.
            string stem = normal[..split];
            key = stems.GetValueOrDefault((stem, unit.Dimension))
                ?? (stem is [.. var before, 'i', 'n'] ? stems.GetValueOrDefault((before, unit.Dimension)) : null);
            if (key is not null && (Unit.Split(key).Unit != Unit.Percent || unit == Unit.Percent))
                return new ColumnMatch(key, unit);
        }
        return bareStems.TryGetValue(normal, out key) ? new ColumnMatch(key, null) { LacksUnit = true }
            : Recognise?.Invoke(normal) is { } other ? new ColumnMatch(other, null)
            : null;
    }

    public static string Normalize(string header) => string.Concat(header.Select(letter => letter switch
    {
        '\u03A9' or '\u2126' => "ohm",
        '\u00B5' or '\u03BC' => "u",
        '%' => "pct",
        '/' => "per",
        _ => char.IsLetterOrDigit(letter) ? char.ToLowerInvariant(letter).ToString() : "",
    })).Replace("ohms", "ohm", StringComparison.Ordinal);
}

/// <summary>What a header stands for, and the unit of the figures under it.</summary>
internal sealed record ColumnMatch(string Key, Unit? Unit)
{
    /// <summary>Whether it is one of the key's own spellings.</summary>
    public bool IsListed { get; init; }

    /// <summary>Whether it is only the stem of a key, as "length" is.</summary>
    public bool LacksUnit { get; init; }

    /// <summary>What turns its figures into the key's unit.</summary>
    public double Factor { get; } = Unit is null ? 1 : Unit.Size / (Unit.Split(Key).Unit?.Size ?? 1);
}
