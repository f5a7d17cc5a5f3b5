using RadialOpf.Core;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Studies.Analyses;
using RadialOpf.Studies.Analyses.Hosting;
using RadialOpf.Studies.Geography;

namespace RadialOpf.Query.Maps;

/// <summary>One capacity for each bus: that of a hosting analysis, or its figure for a project that follows the sun.</summary>
/// <param name="Analysis">Its name in the study.</param>
/// <param name="Settings">Its settings.</param>
/// <param name="IsPv">Whether it is the figure for PV.</param>
internal sealed record CapacityLayer(string Analysis, HostingAnalysis Settings, bool IsPv)
{
    /// <summary>generation, pv or load.</summary>
    public string Kind => IsPv ? "pv" : Spelling.Word(Settings.Direction);
}

/// <summary>A layer's figures on one feeder, by the buses of its sketch. They are null where the study has none.</summary>
internal sealed record LayerValues(double?[] Kw, Limit?[] Limits);

/// <summary>The capacities that a study can put on a map.</summary>
internal sealed class CapacityLayers
{
    public static readonly Dictionary<string, Limit> Limits = Enum.GetValues<Limit>().ToDictionary(limit => Spelling.Word(limit));
    private readonly StudyResults results;

    public CapacityLayers(StudyResults results)
    {
        this.results = results;
        AnalysisEntry[] hosting = [.. results.Manifest.Analyses.Where(entry => entry.Settings is HostingAnalysis)];
        HashSet<object?> withPv = hosting is [] ? [] :
        [
            .. results.Database.Query($"SELECT DISTINCT analysis FROM {Table} WHERE pv_kw IS NOT NULL", [])
            .Rows.Select(row => row[0]),
        ];
        All =
        [
            .. hosting.Select(entry => new CapacityLayer(entry.Name, (HostingAnalysis)entry.Settings, IsPv: false))
                .SelectMany(layer => withPv.Contains(layer.Analysis) ? new[] { layer, layer with { IsPv = true } } : [layer]),
        ];
    }

    public IReadOnlyList<CapacityLayer> All { get; }

    private string Table => results.Source(HostingAnalysis.Table.Name);

    /// <summary>"Solar PV", with the name of its analysis if another layer is of the same kind.</summary>
    public string LabelOf(CapacityLayer layer) =>
        (layer.IsPv ? "Solar PV" : layer.Settings.Direction == HostingDirection.Load ? "Load" : "Generation")
        + (All.Count(other => other.Kind == layer.Kind) > 1 ? $" ({layer.Analysis})" : "");

    /// <summary>One entry for each layer.</summary>
    public LayerValues[] Read(string feeder, FeederSketch sketch)
    {
        LayerValues[] values =
            [.. All.Select(_ => new LayerValues(new double?[sketch.Buses.Length], new Limit?[sketch.Buses.Length]))];
        if (All.Count == 0)
            return values;
        var places = sketch.Buses.Index().ToDictionary(bus => bus.Item, bus => bus.Index);
        RowSet rows = results.Database.Query(
            $"""SELECT analysis, bus, hosting_kw, "limit", pv_kw, pv_limit FROM {Table} WHERE feeder = ?""", [feeder]);
        foreach (object?[] row in rows.Rows)
        {
            for (int layer = 0; layer < values.Length; layer++)
            {
                int first = All[layer].IsPv ? 4 : 2;
                if (All[layer].Analysis.Equals(row[0]) && row[first] is double kw
                    && places.TryGetValue((string)row[1]!, out int bus))
                {
                    (values[layer].Kw[bus], values[layer].Limits[bus]) = (kw, Limits[(string)row[first + 1]!]);
                }
            }
        }
        return values;
    }

    /// <summary>Buses with a capacity whose names hold the text, the closest matches first.</summary>
    public IEnumerable<(string Feeder, string Bus)> Search(string text, int most) => All.Count == 0 ? [] : results.Database.Query(
        $"SELECT DISTINCT feeder, bus FROM {Table} WHERE contains(lower(bus), lower(?)) ORDER BY length(bus), bus, " +
        $"feeder LIMIT {most}",
        [text]).Rows.Select(row => ((string)row[0]!, (string)row[1]!));
}
