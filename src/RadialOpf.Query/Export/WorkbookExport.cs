using System.Globalization;
using RadialOpf.Core;
using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Results;
using SpreadCheetah;
using SpreadCheetah.Styling;
using SpreadCheetah.Worksheets;

namespace RadialOpf.Query.Export;

/// <summary>
/// An Excel workbook, written a row at a time. Text is stored as text, so 007 keeps its zeros and =1+1 never runs.
/// </summary>
internal static class WorkbookExport
{
    public const string MediaType = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";

    // Excel's own limits, less the row of headers.
    private const int MostRows = 1_048_575, MostLetters = 32_767;

    /// <summary>"hosting (kW)" for hosting_kw.</summary>
    public static string Header(Column column) => column.Unit is null ? column.Name
        : $"{(column.Name.LastIndexOf('_') is > 0 and var end ? column.Name[..end] : column.Name)} ({column.Unit})";

    /// <param name="rows">Those that one sheet cannot hold go on to the next.</param>
    /// <param name="manifest">The study, which a last sheet names.</param>
    /// <param name="output">It is left open.</param>
    /// <param name="rowsPerSheet">By default all that Excel allows.</param>
    public static async Task WriteAsync(RowSet rows, Manifest manifest, Stream output, int rowsPerSheet = MostRows)
    {
        await using Spreadsheet book = await Spreadsheet.CreateNewAsync(output);
        StyleId heading = book.AddStyle(new Style { Font = { Bold = true } });
        StyleId text = book.AddStyle(new Style { Format = NumberFormat.Standard(StandardNumberFormat.Text) });
        StyledCell Cell(object? value) => value switch
        {
            null => new(default(double?), null),
            bool truth => new(truth, null),
            long whole => new(whole, null),
            double number when double.IsFinite(number) => new(number, null),
            string { Length: > MostLetters } => throw new InputException(
                $"A value has over {MostLetters:N0} letters, which no cell of a workbook holds. Export CSV instead."),
            _ => new(Convert.ToString(value, CultureInfo.InvariantCulture), text),
        };
        async Task StartAsync(string sheet, string[] headers, int leastWidth)
        {
            var options = new WorksheetOptions { FrozenRows = 1 };
            foreach (var (place, header) in headers.Index())
                options.Column(place + 1).Width = Math.Clamp(header.Length + 3, leastWidth, 80);
            await book.StartWorksheetAsync(sheet, options);
            await book.AddHeaderRowAsync(headers, heading);
        }

        string[] headers = [.. rows.Columns.Select(Header)];
        await StartAsync("Results", headers, 14);
        long written = 0;
        foreach (object?[] row in rows.Rows)
        {
            if (written > 0 && written % rowsPerSheet == 0)
                await StartAsync($"Results {written / rowsPerSheet + 1}", headers, 14);
            await book.AddRowAsync(Array.ConvertAll(row, Cell));
            written++;
        }
        await StartAsync("About", ["study", "id", "date", "complete", "engine", "digest"], 22);
        object?[] about =
            [manifest.Name, manifest.Study, manifest.Date?.ToString("O", null), manifest.Complete, manifest.Engine,
                manifest.Digest];
        await book.AddRowAsync(Array.ConvertAll(about, Cell));
        await book.FinishAsync();
    }
}
