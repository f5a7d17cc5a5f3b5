using RadialOpf.Core;
using RadialOpf.Core.Connections;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Analyses.Hosting;
using RadialOpf.Studies.Geography;

namespace RadialOpf.Query.Maps;

/// <summary>
/// A study's line sections, with the fields of California's integration capacity maps. A section has the capacity of the bus at
/// its far end. A figure that the study has nowhere gets no column, since a GIS would take an empty column for text.
/// </summary>
internal sealed class SectionTable
{
    private readonly StudyResults results;
    private readonly CapacityLayers layers;
    private readonly int[] chosen;
    private readonly List<(Column Column, Func<Section, object?> Value)> fields = [];
    private readonly List<string> warnings = [];

    /// <param name="results">The study.</param>
    /// <param name="analyses">Which hosting analyses to take. By default the first for generation and the first for load.</param>
    public SectionTable(StudyResults results, IReadOnlyList<string> analyses)
    {
        (this.results, layers) = (results, new CapacityLayers(results));
        if (layers.All.Count == 0)
            throw new InputException("The study has no hosting analysis, so there are no capacities to map. Add one.");
        if (analyses.Except(layers.All.Select(layer => layer.Analysis)).FirstOrDefault() is { } unknown)
        {
            throw new InputException(
                $"The study has no hosting analysis '{unknown}'. It has " +
                $"{string.Join(", ", layers.All.Select(layer => layer.Analysis).Distinct())}.");
        }
        string[] taken =
        [
            .. layers.All.GroupBy(layer => layer.Settings.Direction)
                .Select(rivals => rivals.FirstOrDefault(layer => analyses.Contains(layer.Analysis), rivals.First()).Analysis),
        ];
        chosen = [.. layers.All.Index().Where(layer => taken.Contains(layer.Item.Analysis)).Select(layer => layer.Index)];
        AddFields();
    }

    /// <summary>What the table lacks. It is whole once the rows have been read.</summary>
    public IEnumerable<string> Warnings => warnings.Distinct();

    /// <param name="system">That of the feeders whose coordinates are not longitude and latitude.</param>
    /// <param name="withCoordinates">Whether the ends of each section are columns.</param>
    public RowSet Read(CoordinateSystem? system, bool withCoordinates)
    {
        (Column Column, Func<Section, object?> Value)[] all = !withCoordinates ? [.. fields] :
        [
            .. fields,
            (new("from_x", ColumnType.Number),
                at => at.Sketch.PlacedAbove(at.Bus) is >= 0 and var above ? at.Sketch.X[above] : null),
            (new("from_y", ColumnType.Number),
                at => at.Sketch.PlacedAbove(at.Bus) is >= 0 and var above ? at.Sketch.Y[above] : null),
            (new("x", ColumnType.Number), at => at.Sketch.X[at.Bus]),
            (new("y", ColumnType.Number), at => at.Sketch.Y[at.Bus]),
        ];
        return new RowSet(
            [.. all.Select(field => field.Column)],
            results.Manifest.Feeders.Where(feeder => feeder.Hash is not null)
                .SelectMany(feeder => SectionsOf(feeder.Name, system, withCoordinates))
                .Select(section => Array.ConvertAll(all, field => field.Value(section))));
    }

    // Rounded down, so that a published figure never promises more than the study found.
    private static double? Published(double? kw) =>
        kw is { } known && double.IsFinite(known) ? Math.Floor(known * 10) / 10 : null;

    private void AddFields()
    {
        void Text(string name, Func<Section, string?> value) => fields.Add((new(name, ColumnType.Text), value));
        void Number(string name, Func<Section, double?> value) => fields.Add((new(name, ColumnType.Number), at => value(at)));

        Text("feeder", at => at.Feeder.Name);
        Text("substation", at => at.Feeder.Substation);
        Text("section", at => at.Sketch.Sections[at.Bus]);
        Text("from_bus", at => at.Sketch.Buses[at.Sketch.Parents[at.Bus]]);
        Text("bus", at => at.Sketch.Buses[at.Bus]);
        Number("kv", at => Math.Round(at.Sketch.Kv[at.Bus], 4));
        Text("phases", at => ((Phases)at.Sketch.Phases[at.Bus]).Letters());
        foreach (int layer in chosen)
        {
            Number($"{layers.All[layer].Kind}_kw", at => Published(at.Feeder.Values[layer].Kw[at.Bus]));
            Text($"{layers.All[layer].Kind}_limit",
                at => at.Feeder.Values[layer].Limits[at.Bus] is { } limit ? Spelling.Word(limit) : null);
        }
        foreach (CapacityLayer layer in chosen.Select(layer => layers.All[layer]).Where(layer => !layer.IsPv))
        {
            if (!layer.Settings.EachCriterion)
            {
                warnings.Add(
                    "Each criterion's own figure is missing. Run the study with --each-criterion, or each_criterion: true.");
            }
            foreach (Limit criterion in CriteriaOf(layer))
            {
                Number(
                    $"{layer.Kind}_{Spelling.Word(criterion).Replace('-', '_')}_kw",
                    at => Published(at.Feeder.Criteria.GetValueOrDefault((layer.Analysis, at.Sketch.Buses[at.Bus], criterion))));
            }
        }
        Number("existing_generation_kw", at => Math.Round(at.Sketch.GenerationKw, 1));
        Number("queued_generation_kw", at => at.Feeder.QueuedKw);
        Text("date", _ => results.Manifest.Date?.ToString("O", null));
    }

    private IEnumerable<Limit> CriteriaOf(CapacityLayer layer) => !layer.Settings.EachCriterion ? [] : results.Database.Query(
        $"SELECT DISTINCT criterion FROM {results.Source(HostingAnalysis.ByCriterion.Name)} " +
        "WHERE analysis = ? AND isfinite(hosting_kw)", [layer.Analysis])
        .Rows.Select(row => CapacityLayers.Limits[(string)row[0]!]).Order();

    private IEnumerable<Section> SectionsOf(string name, CoordinateSystem? system, bool withCoordinates)
    {
        FeederSketch sketch = results.ReadSketchAsync(name, system).GetAwaiter().GetResult();
        if (withCoordinates && !sketch.IsGeographic)
        {
            warnings.Add(!sketch.HasPositions ? "Some feeders' files have no coordinates, so their x and y are empty."
                : "x and y are as in the feeders' files, and not longitude and latitude. To convert them, give their EPSG code " +
                    "as --crs, like EPSG:2227.");
        }
        CapacityLayer[] flat = [.. chosen.Select(layer => layers.All[layer]).Where(layer => !layer.IsPv)];
        var feeder = new FeederValues(
            name, results.SubstationOf(name), layers.Read(name, sketch),
            flat.Where(layer => layer.Settings.EachCriterion)
                .SelectMany(
                    layer => results.Read(HostingAnalysis.ByCriterion, layer.Analysis, name),
                    (layer, row) => ((layer.Analysis, row.Bus, row.Criterion), row.HostingKw))
                .ToDictionary(),
            flat.MinBy(layer => layer.Settings.Direction)!.Settings.Queue?.On(name)
                .Where(project => project.Counts && project.Kind != ProjectKind.Load).Sum(project => project.Kw) ?? 0);
        return Enumerable.Range(0, sketch.Buses.Length)
            .Where(bus => sketch.Parents[bus] >= 0 && chosen.Any(layer => feeder.Values[layer].Kw[bus] is not null))
            .Select(bus => new Section(feeder, sketch, bus));
    }

    private sealed record FeederValues(
        string Name, string? Substation, LayerValues[] Values, Dictionary<(string, string, Limit), double?> Criteria,
        double QueuedKw);

    private readonly record struct Section(FeederValues Feeder, FeederSketch Sketch, int Bus);
}
