using System.Text.Json;
using RadialOpf.Core.TimeSeries;
using RadialOpf.Formats.Documents;
using RadialOpf.Storage.Tables;

namespace RadialOpf.Studies.Analyses.TimeSeries;

/// <summary>Joins the pieces of each run, and runs again the stretches that began from a wrong guess.</summary>
/// <param name="runs">Without the proposed project, and then with it if the feeder has one.</param>
/// <param name="piecesEach">How many slices each run has.</param>
/// <param name="cancellation">Stops the work.</param>
internal sealed class TimeSeriesMerger(TimeSeriesProblem[] runs, int piecesEach, CancellationToken cancellation) : ISliceMerger
{
    private readonly PieceJoiner[] joiners = Array.ConvertAll(runs, run => new PieceJoiner(run, cancellation));
    private (SliceOutput? Slice, Stretch[] Piece) parsed;
    private int added;

    private PieceJoiner? Joiner => joiners.ElementAtOrDefault(added / piecesEach);

    public bool Computes(SliceOutput slice) => Joiner?.Fits(PieceOf(slice)) == false;

    public void Add(SliceOutput slice)
    {
        Joiner?.Add(PieceOf(slice));
        added++;
    }

    public IEnumerable<TableChunk> Finish() => joiners.SelectMany((joiner, run) => Rows(joiner.Finish(), withProject: run > 0));

    private static TableChunk[] Rows(TimeSeriesResult result, bool withProject) =>
    [
        TimeSeriesAnalysis.Table.ToChunk([TimeSeriesRow.Of(withProject, result.Totals, result.Warnings)]),
        TimeSeriesAnalysis.StepTable.ToChunk([.. result.Series.Select(point => new TimeSeriesStepRow(
            withProject, point.Hour, point.SourceKw, point.VMinPu, point.VMaxPu, point.LoadingPct, point.LossKw,
            point.CurtailedKw,
            point.StoredKwh, point.Operations))]),
        TimeSeriesAnalysis.ControlTable.ToChunk([.. result.Controls.Select(control => new TimeSeriesControlRow(
            withProject, control.Element, control.IsRegulator ? "regulator" : "capacitor", control.Operations,
            control.Position))]),
        TimeSeriesAnalysis.StorageTable.ToChunk([.. result.Storage.Select(battery =>
            new TimeSeriesStorageRow(withProject, battery.Element, battery.Kwh, battery.DischargedKwh, battery.ChargedKwh))]),
        TimeSeriesAnalysis.ViolationTable.ToChunk([.. result.Violations.Select(each => new TimeSeriesViolationRow(
            withProject, each.Limit, each.At, each.Hours, each.Worst, each.Beyond, each.WorstHour, each.FirstHour))]),
    ];

    private Stretch[] PieceOf(SliceOutput slice)
    {
        if (!ReferenceEquals(parsed.Slice, slice))
            parsed = (slice, JsonSerializer.Deserialize<Stretch[]>(slice.State, DocumentWriter.ResultOptions)!);
        return parsed.Piece;
    }
}
