using System.Text.RegularExpressions;
using RadialOpf.Core;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Formats.Tables.Gis;

/// <summary>One element's cells. An empty cell, or one that a database marks as null, gives null.</summary>
internal sealed partial class GisRow(GisKind kind, Table table, SheetRow row)
{
    private const double MostMagnitude = 1e12;

    private static readonly string[] NameKeys =
    [
        "section_id", "switch_id", "transformer_id", "regulator_id", "capacitor_id", "load_id", "pv_id", "generator_id", "name",
        "facility_id", "id",
    ];

    public GisKind Kind => kind;

    public string? OwnName => NameKeys.Select(Text).FirstOrDefault(name => name is not null);

    /// <summary>Such as Line.12 or, without a name, Line.a-b.</summary>
    public string Label => $"{kind.Element}.{Text("code") ?? OwnName ?? Place}";

    public string Place => Text("bus") ?? Text("section") ?? $"{Text("from")}-{Text("to")}";

    /// <summary>Whether it is closed and in service.</summary>
    public bool IsOn => Flag("open") != true && Flag("in_service") != false && Word("status") switch
    {
        null or "closed" or "close" or "c" or "nc" or "normallyclosed" or "on" or "1" or "true" or "yes" or "inservice"
            or "active" or "existing" or "connected" or "energized" or "energised" or "installed" => true,
        "open" or "opened" or "o" or "no" or "normallyopen" or "off" or "0" or "false" or "outofservice" or "inactive"
            or "disconnected" or "retired" or "abandoned" or "removed" or "proposed" or "planned" => false,
        _ => throw Unknown("status", "closed, open, in service or out of service"),
    };

    public bool HasColumn(string key) => table.Has(key);

    public bool Has(string key) => Text(key) is not null;

    public string? Text(string key) =>
        table.CellAt(row, key).Text is not ("" or "<Null>" or "<null>" or "NULL" or "null") and var text ? text : null;

    public string Required(string key) =>
        Text(key) ?? throw Error($"{key} is empty. Fill it in or, if the row is a total or a note, start it with '# '.");

    /// <summary>The text without case, spaces or punctuation.</summary>
    public string? Word(string key) => Text(key) is { } text ? ColumnSet.Normalize(text.Replace('/', ' ')) : null;

    public double? Number(string key) => !Has(key) ? null
        : table.Number(row, key) is var value && Math.Abs(value) <= MostMagnitude ? value
        : throw Unknown(key, "a figure of a real feeder");

    public double? Positive(string key) => Number(key) is not <= 0 and var value ? value
        : throw Unknown(key, "a figure above zero");

    public double? NotNegative(string key) => Number(key) is not < 0 and var value ? value : throw Unknown(key, "zero or more");

    public double? Between(string key, double least, double most) =>
        Number(key) is var value && !(value < least || value > most) ? value : throw Unknown(key, $"{least} to {most}");

    /// <summary>The kvar for each kW at a power factor. A negative one leads.</summary>
    public double? KvarPerKw(string key) => Number(key) switch
    {
        null => null,
        { } pf when Math.Abs(pf) is >= 0.01 and <= 1 => Math.Sqrt(1 - pf * pf) / pf,
        _ => throw Unknown(key, "a power factor such as 0.95 or 95%"),
    };

    public bool? Flag(string key) => Word(key) switch
    {
        null => null,
        "1" or "y" or "yes" or "true" or "t" => true,
        "0" or "n" or "no" or "false" or "f" => false,
        "open" or "closed" when key == "open" => Word(key) == "open",
        _ => throw Unknown(key, "yes or no"),
    };

    /// <summary>The figures of the columns a_key, b_key and c_key; null if all are empty.</summary>
    public double?[]? ByPhase(string key) =>
        "abc".Select(phase => Number($"{phase}_{key}")).ToArray() is var all && all.Any(value => value is not null) ? all : null;

    /// <summary>Letters in any order, or their numbers. A lone digit is refused: it may be a count, a node or a code.</summary>
    public Phases? ReadPhases()
    {
        if (Word("phases") is not { } word)
            return null;
        if (word is "3ph" or "3phase" or "3p" or "threephase")
            return Phases.All;
        int[] numbers = [.. PhaseMarks().Match(word).Groups["mark"].Captures
            .Select(mark => mark.Value[0] - (char.IsAsciiDigit(mark.Value[0]) ? '0' : 'a' - 1))];
        return numbers.Length > 0 && numbers.Distinct().Count() == numbers.Length && word is not ("1" or "2" or "3")
            ? numbers.Aggregate(Phases.None, (all, number) => all | PhaseNames.OfNumber(number))
            : throw Unknown("phases", "letters, such as ABC, AC or B");
    }

    public InputException Error(string problem) => table.Error(row, problem);

    public InputException Unknown(string key, string wanted) =>
        Error($"{key} is {Table.Quote(table.CellAt(row, key))}. Give {wanted}.");

    [GeneratedRegex("^(?:phases?)?(?:(?<mark>[abc]){1,3}|(?:l?(?<mark>[123])){1,3})[ng]?$")]
    private static partial Regex PhaseMarks();
}
