using System.Globalization;
using RadialOpf.Core;
using RadialOpf.Formats.Documents;

namespace RadialOpf.Formats.Pandapower;

/// <summary>One element of a pandapower table. Columns come and go between versions, so a missing one is like a null.</summary>
internal sealed record PandapowerRow(
    string Table, string Index, IReadOnlyDictionary<string, int> Columns, IReadOnlyList<DocumentNode> Cells)
{
    public string? Name => Text("name") is { } name && !string.IsNullOrWhiteSpace(name) ? name : null;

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

    /// <summary>Refuses the element if any of these columns is set.</summary>
    public void Refuse(string what, params string[] columns)
    {
        bool IsSet(string column) => Text(column) is "true" || (Text(column) is not "false" && Number(column) is not (null or 0));
        if (Array.Find(columns, IsSet) is { } set)
            throw Error($"{set} is set, but {what} not modelled. Clear it if the network can do without.");
    }

    public InputException Error(string problem) => new($"{Table} {Index}{(Name is null ? "" : $" ('{Name}')")}: {problem}");
}
