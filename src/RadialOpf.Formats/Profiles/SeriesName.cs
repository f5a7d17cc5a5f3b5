using System.Text.RegularExpressions;

namespace RadialOpf.Formats.Profiles;

internal enum SeriesKind
{
    /// <summary>Its name says neither what it is nor its unit.</summary>
    Unknown,
    Load,
    Reactive,
    Pv,
    Class,
}

/// <summary>What a column's header or a historian's tag says of its series.</summary>
/// <param name="Text">As in the file.</param>
/// <param name="Words">In lower case.</param>
/// <param name="Kind">What it measures.</param>
/// <param name="Unit">Reactive power counts as kW or MW. Null if the name has none.</param>
/// <param name="Phase">From 0, if it is that of one phase.</param>
/// <param name="Stem">The words that are left, which tell one feeder or class from another.</param>
internal sealed partial record SeriesName(
    string Text, string[] Words, SeriesKind Kind, ProfileUnit? Unit, int? Phase, string Stem)
{
    /// <summary>Whether it is energy in each interval.</summary>
    public bool IsEnergy => Words.Any(word => word is "kwh" or "mwh" or "kvarh" or "mvarh");

    public bool SaysLoad => Words.Any(word => word is "load" or "demand");

    public static string[] WordsOf(string text) =>
        [.. Word().Matches(Joined().Replace(text.ToLowerInvariant().Replace("%", " pct", StringComparison.Ordinal), "$1 $2"))
            .Select(word => word.Value)];

    public static SeriesName Of(string text)
    {
        string[] words = WordsOf(text);
        int? phase = null;
        ProfileUnit? unit = null;
        var (kind, stem) = (SeriesKind.Unknown, new List<string>());
        bool hasUnit = words.Any(word => UnitOf(word) is not null);
        foreach (var (place, word) in words.Index())
        {
            if (UnitOf(word) is { } own)
            {
                (unit, kind) = (own, word.Contains("var", StringComparison.Ordinal) ? SeriesKind.Reactive : kind);
            }
            else if (word is "a" && !hasUnit && place == words.Length - 1 && (phase is not null || words is ["load" or "i", _]))
            {
                unit = ProfileUnit.Amps;
            }
            else if (word is "ia" or "ib" or "ic")
            {
                (unit, phase) = (ProfileUnit.Amps, word[1] - 'a');
            }
            else if (PhaseWord().IsMatch(word) && (hasUnit || words[0] == "i") && phase is null)
            {
                (phase, unit) =
                    (char.IsDigit(word[^1]) ? word[^1] - '1' : word[^1] - 'a', words[0] == "i" ? ProfileUnit.Amps : unit);
            }
            else if (word is "pv" or "solar" or "class" or "reactive")
            {
                kind = word == "class" ? SeriesKind.Class : word == "reactive" ? SeriesKind.Reactive : SeriesKind.Pv;
            }
            else if (!Filler().IsMatch(word))
            {
                stem.Add(word);
            }
        }
        var name = new SeriesName(text, words, kind, unit, phase, string.Join(' ', stem));
        return kind == SeriesKind.Unknown && (unit is not null || name.SaysLoad) ? name with { Kind = SeriesKind.Load } : name;
    }

    private static ProfileUnit? UnitOf(string word) => word switch
    {
        "pu" or "multiplier" or "scale" => ProfileUnit.Multiplier,
        "pct" or "percent" => ProfileUnit.Percent,
        "kw" or "kwh" or "kvar" or "kvarh" => ProfileUnit.Kw,
        "mw" or "mwh" or "mvar" or "mvarh" => ProfileUnit.Mw,
        "kva" => ProfileUnit.Kva,
        "mva" => ProfileUnit.Mva,
        "amp" or "amps" or "ampere" or "amperes" or "current" => ProfileUnit.Amps,
        _ => null,
    };

    [GeneratedRegex(@"[\p{L}\p{N}]+")]
    private static partial Regex Word();

    [GeneratedRegex(@"\b(load|demand|pv|solar|amps?)(kw|mw|kva|mva|pu|pct|multiplier|scale|[abc])\b")]
    private static partial Regex Joined();

    [GeneratedRegex("^((ph|phase)?[abc]|(l|ph|phase)[123])$")]
    private static partial Regex PhaseWord();

    [GeneratedRegex("^(load|demand|value|values|phase|ph|power|real|active|total|3ph|avg|average|mean|in|p|q|i|net|gross)$")]
    private static partial Regex Filler();
}
