using System.Globalization;
using RadialOpf.Core;
using RadialOpf.Formats.Documents;

namespace RadialOpf.Formats.Pandapower;

/// <summary>One element of a pandapower table. Columns come and go between versions, so a missing one is like a null.</summary>
internal sealed record PandapowerRow(
    string Table, string Index, IReadOnlyDictionary<string, int> Columns, IReadOnlyList<DocumentNode> Cells)
{
    public string? Name => Text("name") is { } name && !string.IsNullOrWhiteSpace(name) ? name : null;

    /// <summary>The element as messages name it.</summary>
    public string Label => $"{Table} {Index}{(Name is null ? "" : $" ('{Name}')")}";

    public double Scaling => Number("scaling") ?? 1;

    public double Parallel =>
        (Number("parallel") ?? 1) is >= 1 and var count ? count : throw Error("parallel is below 1. Give how many there are.");

    public bool InService => Flag("in_service") ?? true;

    /// <summary>A number that must be there.</summary>
    public double this[string column] => Number(column) ?? throw Error($"{column} is missing or NaN. Give it a value.");

    public string? Text(string column) => Columns.TryGetValue(column, out int position)
        ? (Cells[position] as ScalarNode)?.Text
        : null;

    public double? Number(string column) => Text(column) switch
    {
        null => null,
        var text when double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) =>
            double.IsFinite(value) ? value : null,
        var text => throw Error($"{column} is '{text}'. Give a number."),
    };

    public bool? Flag(string column) => Text(column)?.ToLowerInvariant() switch
    {
        null or "nan" => null,
        "true" or "1" or "1.0" => true,
        "false" or "0" or "0.0" => false,
        var text => throw Error($"{column} is '{text}'. Give true or false."),
    };

    /// <summary>The index of another element. pandas turns a column of integers into floats as soon as it holds a NaN.</summary>
    public string Reference(string column) => this[column].ToString(CultureInfo.InvariantCulture);

    /// <summary>The attributes of a Python object in a cell.</summary>
    public MapNode? Object(string column) =>
        Columns.TryGetValue(column, out int position) && Cells[position] is MapNode cell ? PandapowerNet.Contents(cell, Label)
            : null;

    /// <summary>Whether a column holds true, or a number other than zero.</summary>
    public bool IsSet(string column) =>
        Text(column) is "true" || (Text(column) is not "false" && Number(column) is not (null or 0));

    /// <summary>A word. pandas writes a missing one in several ways.</summary>
    public string? Word(string column) =>
        Text(column) is not (null or "" or "None" or "nan" or "NaN" or "<NA>") and var word ? word : null;

    public InputException Error(string problem) => new($"{Label}: {problem}");
}
