using RadialOpf.Core;
using RadialOpf.Formats.Finding;
using RadialOpf.Formats.Tables;

namespace RadialOpf.Formats.Profiles;

/// <summary>The series of a table that make one feeder's profile.</summary>
/// <param name="Load">One, or one for each phase, or none if there are only classes.</param>
/// <param name="Reactive">One, or one for each phase, or none.</param>
/// <param name="Pv">Null if there is none.</param>
/// <param name="Classes">Each goes by its stem.</param>
/// <param name="Ignored">What is none of these, and of no other feeder.</param>
internal sealed record SeriesChoice(RawSeries[] Load, RawSeries[] Reactive, RawSeries? Pv, RawSeries[] Classes, string[] Ignored)
{
    public static SeriesChoice Of(MeasurementTable table, string? column)
    {
        List<RawSeries> all = table.Series;
        InputException Error(string problem) => table.Table.Error(table.Table.Header, problem);
        static string Listed(IEnumerable<RawSeries> some) =>
            FeederFinder.Listed([.. some.Select(series => $"'{series.Name.Text}'")]);

        // Beside a plain load, load_shops is a class. Without one, "Load North MW" and "Load South MW" are two feeders.
        RawSeries[] qualified =
            [.. all.Where(series => series.Name is { Kind: SeriesKind.Load, Words: ["load", ..], Stem: not "", Phase: null })];
        bool hasPlain = all.Exists(series => series.Name is { Kind: SeriesKind.Load, Stem: "", SaysLoad: true });
        bool areClasses = column is null && (hasPlain
            || (qualified.Length > 1 && qualified.All(series => series.Name.Unit is null or <= ProfileUnit.Percent)));
        RawSeries[] classes =
            [.. all.Where(series => series.Name is { Kind: SeriesKind.Class, Stem: not "" }), .. areClasses ? qualified : []];
        RawSeries[] loads = [.. all.Except(classes).Where(series => series.Name.Kind == SeriesKind.Load)];
        RawSeries[] unknown = [.. all.Where(series => series.Name.Kind == SeriesKind.Unknown && HoldsNumbers(series))];
        RawSeries[] candidates = column is not null ? Named([.. loads, .. unknown], column)
            : hasPlain ? Array.FindAll(loads, series => series.Name.Stem == "")
            : loads.Length > 0 || classes.Length > 0 ? loads
            : unknown;
        if (candidates.Length == 0 && column is not null)
        {
            throw Error($"No column or tag of load is named '{column}'." +
                $"{Spelling.Suggest(column, all.Select(series => series.Name.Text))} There are " +
                $"{Listed([.. loads, .. unknown])}.");
        }
        if (candidates.Length + classes.Length == 0)
            throw Error("There is no load column. Name one load for multipliers, or load_kw for measured power.");
        if (candidates.DistinctBy(series => series.Name.Stem).Count() > 1)
        {
            throw Error(
                $"Several series could be the load: {Listed(candidates)}. Choose one with {ProfileOptions.Named("column")}. " +
                "If they are classes of customer, start their names with class_.");
        }
        string stem = candidates.FirstOrDefault()?.Name.Stem ?? "";
        RawSeries[] load = candidates.Length == 0 ? []
            : Best(candidates) ?? throw Error($"Two columns hold load: {Listed(candidates)}. Keep one.");
        RawSeries[] reactive =
            Best([.. all.Where(series => series.Name.Kind == SeriesKind.Reactive && series.Name.Stem == stem)]) ?? [];
        ILookup<string, RawSeries> pv =
            all.Where(series => series.Name.Kind == SeriesKind.Pv).ToLookup(series => series.Name.Stem);
        RawSeries[] sun =
            [.. pv.Contains(stem) ? pv[stem] : pv.Contains("") || pv.Count != 1 || column is not null ? pv[""] : pv.Single()];
        if (sun.Length > 1)
            throw Error($"Two columns hold pv: {Listed(sun)}. Keep one.");
        return new SeriesChoice(
            load, reactive, sun.FirstOrDefault(), [.. classes.DistinctBy(series => series.Name.Stem)],
            column is not null ? []
                : [.. all.Except([.. load, .. reactive, .. sun, .. classes]).Select(series => series.Name.Text)]);
    }

    private static bool HoldsNumbers(RawSeries series) => series.Read() is var readings
        && readings.Count(reading => reading.Cell.Text is [>= '0' and <= '9' or '-' or '.', ..]) > readings.Length / 2;

    /// <summary>By the whole name, or else by a feeder's part of it.</summary>
    private static RawSeries[] Named(RawSeries[] all, string column)
    {
        SeriesName wanted = SeriesName.Of(column);
        RawSeries[] whole = Array.FindAll(all, series => ColumnSet.Normalize(series.Name.Text) == ColumnSet.Normalize(column));
        RawSeries[] parts =
            Array.FindAll(all, series => wanted.Words.Length > 0 && series.Name.Words.AsSpan().IndexOf(wanted.Words) >= 0);
        RawSeries[] own = Array.FindAll(parts, series => series.Name.Stem == wanted.Stem);
        return whole.Length > 0 ? whole : own.Length > 0 ? own : parts;
    }

    /// <summary>Of one feeder's series, real power comes before apparent power and current. Null if two are as good.</summary>
    private static RawSeries[]? Best(RawSeries[] alike)
    {
        static int Rank(SeriesName name) => name switch
        {
            { SaysLoad: true, Unit: null or <= ProfileUnit.Mw } => 0,
            { Unit: <= ProfileUnit.Mw } => 1,
            { Unit: not null and not ProfileUnit.Amps } => 2,
            _ => 3,
        };
        RawSeries[] best = [.. alike.GroupBy(series => Rank(series.Name))
            .MinBy(rank => rank.Key)?.OrderBy(series => series.Name.Phase).AsEnumerable() ?? []];
        RawSeries[] phases = Array.FindAll(best, series => series.Name.Phase is not null), totals = [.. best.Except(phases)];
        return phases.Select(series => series.Name.Phase).SequenceEqual([0, 1, 2]) ? phases
            : totals.Length == 1 ? totals
            : best.Length == 1 ? best
            : null;
    }
}
