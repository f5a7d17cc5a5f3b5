using RadialOpf.Core.PowerFlow;
using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Studies.Results;

/// <summary>The rows that one analysis of a study wrote.</summary>
internal sealed class AnalysisResults(ResultFolder folder, string analysis)
{
    public IReadOnlyList<PlannedFeeder> Feeders => folder.Manifest.Feeders;

    public PlaceNames PlacesOf(string feeder) => new(Feeders.First(each => each.Name == feeder).Facts?.ThreePhase ?? false);

    public bool HasSubstations => folder.Manifest.Substations.Count > 0;

    /// <summary>Reads a whole table into memory, so it suits those with a few rows per feeder.</summary>
    public async Task<IReadOnlyList<(string Feeder, TRow Row)>> ReadAsync<TRow>(ResultTable<TRow> table) where TRow : class
    {
        var rows = new List<(string, TRow)>();
        await foreach (TableChunk chunk in folder.ReadAsync(table.Name))
        {
            var (feeders, analyses) = ((string[])chunk.Values[0], (string[])chunk.Values[1]);
            rows.AddRange(table.ToRows(chunk).Select((row, i) => (feeders[i], row)).Where((_, i) => analyses[i] == analysis));
        }
        return rows;
    }
}

/// <summary>A finding in words, and a ranking with the worst first. Whoever shows it decides how many rows to show.</summary>
internal sealed record SummarySection(
    string Title, string Headline, IReadOnlyList<string> Columns, IEnumerable<IReadOnlyList<string>> Rows)
{
    /// <summary>What must be read before the figures, a paragraph each, the worst first.</summary>
    public IReadOnlyList<string> Alerts { get; init; } = [];
}
