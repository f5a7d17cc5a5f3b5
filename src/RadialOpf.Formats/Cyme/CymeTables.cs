using RadialOpf.Core;

namespace RadialOpf.Formats.Cyme;

/// <summary>The rows of all an export's files, by table and by name. Case does not count, as in CYME.</summary>
internal sealed class CymeTables
{
    private readonly ILookup<string, CymeRow> tables;
    private readonly Dictionary<(string Table, string Column), ILookup<string, CymeRow>> indexes = [];

    public CymeTables(IEnumerable<CymeText> files)
    {
        tables = files.SelectMany(file => file.Rows).ToLookup(row => row.Table);

        // A load model is one case of all the loads, such as summer peak. Only one can apply.
        string[] used = [.. this["CUSTOMERLOADS"].Select(row => row.Text("LoadModelID")).OfType<string>().Distinct()];
        string NameOf(string id) => Find("LOADMODELINFORMATION", "ID", id).FirstOrDefault()?.Text("Name") ?? id;
        used = [.. used.OrderBy(id => !IsDefault(NameOf(id))).ThenBy(id => id.Length).ThenBy(id => id, StringComparer.Ordinal)];
        LoadModelId = used.FirstOrDefault();
        LoadModels = Array.ConvertAll(used, NameOf);
    }

    public string? LoadModelId { get; }

    /// <summary>The names of the load models that have loads. The first is the one that is read.</summary>
    public string[] LoadModels { get; }

    public IEnumerable<IGrouping<string, CymeRow>> All => tables;

    public IEnumerable<CymeRow> this[string table] => tables[table];

    public static bool IsDefault(string? name) => "DEFAULT".Equals(name, StringComparison.OrdinalIgnoreCase);

    public IEnumerable<CymeRow> Find(string table, string column, string value)
    {
        lock (indexes)
        {
            if (!indexes.TryGetValue((table, column), out ILookup<string, CymeRow>? index))
                indexes[(table, column)] = index = tables[table].ToLookup(row => row.Code(column));
            return index[value.ToUpperInvariant()];
        }
    }

    /// <summary>Of rows that are repeated for each load model, the one for the model that is read.</summary>
    public CymeRow? OfLoadModel(IEnumerable<CymeRow> rows) => rows.MinBy(row =>
        string.Equals(row.Text("LoadModelName"), LoadModels.FirstOrDefault(), StringComparison.OrdinalIgnoreCase) ? 0
        : IsDefault(row.Text("LoadModelName")) ? 1
        : 2);

    /// <summary>An entry of the first of some equipment tables that has it.</summary>
    public CymeRow? FindEquipment(string? id, params ReadOnlySpan<string> titles)
    {
        foreach (string title in id is null ? [] : titles)
        {
            IEnumerable<CymeRow> rows = Find(CymeText.KeyOf(title), "ID", id!);
            if (rows.FirstOrDefault() is not { } first)
                continue;
            return rows.Skip(1).FirstOrDefault(row => !row.SameAs(first)) is { } other
                ? throw other.Error($"[{title}] has two different entries named '{id}'. Keep one, and one equipment file.")
                : first.Checked();
        }
        return null;
    }

    /// <exception cref="InputException">The device names no equipment, or some that the export lacks.</exception>
    public CymeRow Equipment(CymeRow device, string? id, params ReadOnlySpan<string> titles) =>
        FindEquipment(id, titles) ?? throw device.Error(id is null
            ? "it names no equipment. Choose some for it."
            : $"its equipment '{id}' is not in [{titles[0]}]. Export the equipment too, into the same folder.");
}
