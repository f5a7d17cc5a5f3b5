using RadialOpf.Core;
using RadialOpf.Query;
using RadialOpf.Query.Export;
using RadialOpf.Server.Web;
using RadialOpf.Studies.Geography;

namespace RadialOpf.Cli.Output;

internal enum RowFormat
{
    Table,
    Csv,
    Json,
    Geojson,
    GeojsonLines,
    Xlsx,
}

/// <summary>Writes a study's rows to the terminal or to a file.</summary>
/// <param name="results">The study.</param>
/// <param name="system">That of the feeders whose coordinates are not longitude and latitude.</param>
/// <param name="terminal">Takes the warnings, and the rows if there is no file.</param>
internal sealed class RowWriter(StudyResults results, CoordinateSystem? system, Terminal terminal)
{
    private const int MostRowsShown = 1000;

    /// <summary>How <see cref="RowFormat.GeojsonLines"/> draws a bus.</summary>
    public BusShape Lines { get; init; } = BusShape.Line;

    /// <summary>Null if its extension names none.</summary>
    public static RowFormat? FormatOf(string path) => Path.GetExtension(path).ToLowerInvariant() switch
    {
        ".csv" => RowFormat.Csv,
        ".json" => RowFormat.Json,
        ".geojson" => RowFormat.Geojson,
        ".xlsx" => RowFormat.Xlsx,
        _ => null,
    };

    public Task WriteAsync(RowSet rows, RowFormat format, string? path) =>
        format == RowFormat.Xlsx ? OutputFile.WriteBytesAsync(
            path ?? throw new InputException("A workbook needs a file. Give --out FILE.xlsx."),
            file => WorkbookExport.WriteAsync(rows, results.Manifest, file))
        : path is null ? WriteTextAsync(rows, format, terminal)
        : OutputFile.WriteAsync(path, file =>
        {
            if (format == RowFormat.Csv)
                file.Write(CsvExport.ByteOrderMark);
            return WriteTextAsync(rows, format, new Terminal(file, terminal.Error));
        });

    private async Task WriteTextAsync(RowSet rows, RowFormat format, Terminal target)
    {
        switch (format)
        {
            case RowFormat.Csv:
                await CsvExport.WriteAsync(rows, target.Out);
                break;
            case RowFormat.Json:
                target.Json(new
                {
                    Columns = rows.Columns.Select(column => column.Name),
                    Units = rows.Columns.Select(column => column.Unit),
                    rows.Rows,
                    results.Manifest.Complete,
                });
                break;
            case RowFormat.Table:
                string[][] shown = [.. rows.Rows.Take(MostRowsShown + 1).Select(row => row.Select(Cells.Of).ToArray())];
                target.Table([.. rows.Columns.Select(column => column.Name)], shown.Take(MostRowsShown));
                target.Line(shown.Length > MostRowsShown
                    ? $"Only the first {MostRowsShown:N0} rows are shown. Use --format csv for all of them."
                    : Show.Count(shown.Length, "row") + (results.Manifest.Complete ? "" : ", of partial results"));
                break;
            default:
                var map = new GeoJsonExport(results, system, format == RowFormat.GeojsonLines ? Lines : BusShape.Point);
                await map.WriteAsync(rows, target.Out);
                if (map.Warning is { } warning)
                    target.Warn([warning]);
                break;
        }
    }
}
