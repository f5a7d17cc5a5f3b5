using System.CommandLine;
using RadialOpf.Cli.Output;
using RadialOpf.Core;
using RadialOpf.Query;
using RadialOpf.Query.Export;
using RadialOpf.Query.Sql;
using RadialOpf.Server.Web;
using RadialOpf.Studies.Results;

namespace RadialOpf.Cli.Commands;

internal sealed class QueryCommand : ResultsCommand
{
    private const int MostRowsShown = 1000;
    private readonly Argument<string> folder;
    private readonly Argument<string?> sql = new("SQL")
    {
        Description = "A DuckDB query. Without one, the tables, columns and units are listed.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<Format> format;
    private readonly Option<string?> output;

    public QueryCommand(Terminal terminal) : base("query", "Run SQL over a study's tables, or export them.", terminal)
    {
        folder = Study("DIR");
        Arguments.Add(sql);
        format = Choice<Format>("--format", "How to write the rows. GeoJSON needs the columns feeder and bus.");
        output = Text("--out", "A file to write. Its extension (.csv, .json, .geojson) gives the format, unless --format does.");
    }

    private enum Format
    {
        Table,
        Csv,
        Json,
        Geojson,
        GeojsonLines,
    }

    protected override async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        string? path = parsed.GetValue(output);
        Format chosen = ChooseFormat(parsed, path);
        ResultFolder results = await OpenAsync(parsed, folder, cancellation);

        async Task WriteAsync(RowSet rows)
        {
            if (path is null)
            {
                await WriteAsAsync(chosen, rows, results, Terminal);
                return;
            }
            await OutputFile.WriteAsync(path, file =>
            {
                if (chosen == Format.Csv)
                    file.Write(CsvExport.ByteOrderMark);
                return WriteAsAsync(chosen, rows, results, new Terminal(file, Terminal.Error));
            });
            if (WantsJson(parsed))
                Terminal.Json(new { Out = Path.GetFullPath(path) });
            else
                Terminal.Note($"Wrote {path}.");
        }

        if (parsed.GetValue(sql) is { } text)
            await UserSql.RunAsync(results, text, WriteAsync);
        else if (chosen == Format.Table && path is null)
            List(results.Manifest);
        else
            await WriteAsync(UserSql.Describe(results.Manifest));
        return ExitCode.Done;
    }

    private static async Task WriteAsAsync(Format format, RowSet rows, ResultFolder results, Terminal target)
    {
        switch (format)
        {
            case Format.Csv:
                await CsvExport.WriteAsync(rows, target.Out);
                break;
            case Format.Json:
                target.Json(new
                {
                    Columns = rows.Columns.Select(column => column.Name),
                    Units = rows.Columns.Select(column => column.Unit),
                    rows.Rows,
                    results.Manifest.Complete,
                });
                break;
            case Format.Table:
                string[][] shown = [.. rows.Rows.Take(MostRowsShown + 1).Select(row => row.Select(Cells.Of).ToArray())];
                target.Table([.. rows.Columns.Select(column => column.Name)], shown.Take(MostRowsShown));
                target.Line(shown.Length > MostRowsShown
                    ? $"Only the first {MostRowsShown:N0} rows are shown. Use --format csv for all of them."
                    : Show.Count(shown.Length, "row") + (results.Manifest.Complete ? "" : ", of partial results"));
                break;
            default:
                var map = new GeoJsonExport(results.Manifest, results.ReadFeederAsync, asLines: format == Format.GeojsonLines);
                await map.WriteAsync(rows, target.Out);
                if (map.Skipped > 0)
                    target.Warn([$"{map.Skipped:N0} rows are left out, since their buses have no longitude and latitude."]);
                break;
        }
    }

    private Format ChooseFormat(ParseResult parsed, string? path)
    {
        Format? given = parsed.GetResult(format) is null ? null : parsed.GetValue(format);
        if (path is null && WantsJson(parsed))
        {
            return given is Format.Table or Format.Csv
                ? throw new InputException("--json and --format ask for different things. Give one of them.")
                : given ?? Format.Json;
        }
        return given ?? Path.GetExtension(path)?.ToLowerInvariant() switch
        {
            null => Format.Table,
            ".csv" => Format.Csv,
            ".json" => Format.Json,
            ".geojson" => Format.Geojson,
            _ => throw new InputException(
                "The extension names no format. End it in .csv, .json or .geojson, or give --format.", file: path),
        };
    }

    private void List(Manifest manifest)
    {
        foreach (IGrouping<string, object?[]> table in UserSql.Describe(manifest).Rows.GroupBy(
            row => $"{row[0]} ({row[1]:N0} rows)"))
        {
            Terminal.Line(table.Key);
            Terminal.Table(["Column", "Type", "Unit"], table.Select(row => row[2..].Select(Cells.Of).ToArray()));
        }
    }
}
