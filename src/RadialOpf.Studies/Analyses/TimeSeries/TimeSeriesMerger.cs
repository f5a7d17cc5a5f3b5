using System.Text.Json;
using RadialOpf.Core.TimeSeries;
using RadialOpf.Formats.Documents;
using RadialOpf.Storage.Tables;

namespace RadialOpf.Studies.Analyses.TimeSeries;

/// <summary>Joins the pieces of each run, and runs again the stretches that began from a wrong guess.</summary>
/// <param name="runs">Without the proposed unit, and then with it if the feeder has one.</param>
/// <param name="piecesEach">How many units each run has.</param>
/// <param name="cancellation">Stops the work.</param>
internal sealed class TimeSeriesMerger(TimeSeriesProblem[] runs, int piecesEach, CancellationToken cancellation) : IUnitMerger
{
    private readonly PieceJoiner[] joiners = Array.ConvertAll(runs, run => new PieceJoiner(run, cancellation));
    private (UnitOutput? Unit, Stretch[] Piece) parsed;
    private int added;

    private PieceJoiner? Joiner => joiners.ElementAtOrDefault(added / piecesEach);

    public bool Computes(UnitOutput unit) => Joiner?.Fits(PieceOf(unit)) == false;

    public void Add(UnitOutput unit)
    {
        Joiner?.Add(PieceOf(unit));
        added++;
    }

    public IEnumerable<TableChunk> Finish() => joiners.SelectMany((joiner, run) => Rows(joiner.Finish(), withUnit: run > 0));

    private static TableChunk[] Rows(TimeSeriesResult result, bool withUnit) =>
    [
        TimeSeriesAnalysis.Table.ToChunk([TimeSeriesRow.Of(withUnit, result.Totals, result.Warnings)]),
        TimeSeriesAnalysis.StepTable.ToChunk([.. result.Series.Select(point => new TimeSeriesStepRow(
            withUnit, point.Hour, point.SourceKw, point.VMinPu, point.VMaxPu, point.LoadingPct, point.LossKw, point.CurtailedKw,
            point.StoredKwh, point.Operations))]),
        TimeSeriesAnalysis.ControlTable.ToChunk([.. result.Controls.Select(control => new TimeSeriesControlRow(
            withUnit, control.Element, control.IsRegulator ? "regulator" : "capacitor", control.Operations, control.Position))]),
        TimeSeriesAnalysis.StorageTable.ToChunk([.. result.Storage.Select(battery =>
            new TimeSeriesStorageRow(withUnit, battery.Element, battery.Kwh, battery.DischargedKwh, battery.ChargedKwh))]),
        TimeSeriesAnalysis.ViolationTable.ToChunk([.. result.Violations.Select(each => new TimeSeriesViolationRow(
            withUnit, each.Limit, each.At, each.Hours, each.Worst, each.Beyond, each.WorstHour, each.FirstHour))]),
    ];

    private Stretch[] PieceOf(UnitOutput unit)
    {
        if (!ReferenceEquals(parsed.Unit, unit))
            parsed = (unit, JsonSerializer.Deserialize<Stretch[]>(unit.State, DocumentWriter.ResultOptions)!);
        return parsed.Piece;
    }
}
