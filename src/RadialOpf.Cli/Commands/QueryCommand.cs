using System.CommandLine;
using RadialOpf.Cli.Output;
using RadialOpf.Core;
using RadialOpf.Query;
using RadialOpf.Query.Export;
using RadialOpf.Query.Sql;
using RadialOpf.Studies.Geography;
using RadialOpf.Studies.Results;

namespace RadialOpf.Cli.Commands;

internal sealed class QueryCommand : ResultsCommand
{
    private readonly Argument<string> folder;
    private readonly Argument<string?> sql = new("SQL")
    {
        Description = "A DuckDB query. Without one, the tables, columns and units are listed.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<RowFormat> format;
    private readonly Option<string?> output;
    private readonly Option<bool> coordinates;
    private readonly Func<ParseResult, CoordinateSystem?> crs;

    public QueryCommand(Terminal terminal) : base("query", "Run SQL over a study's tables, or export them.", terminal)
    {
        folder = Study("DIR");
        Arguments.Add(sql);
        format = Choice<RowFormat>("--format", "How to write the rows. GeoJSON needs the columns feeder and bus.");
        output = Text("--out", "A file to write. Its extension (.csv, .json, .geojson, .xlsx) gives the format.");
        coordinates = Flag("--coordinates", "Add each bus's x and y. It needs the columns feeder and bus.");
        crs = CrsOption();
    }

    protected override async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        string? path = parsed.GetValue(output);
        RowFormat chosen = ChooseFormat(parsed, path);
        CoordinateSystem? system = crs(parsed);
        ResultFolder results = await OpenAsync(parsed, folder, cancellation);
        using var database = new Database(results.Path);
        var study = new StudyResults(database, results);

        async Task WriteAsync(RowSet rows)
        {
            rows = parsed.GetValue(coordinates) ? new BusPlaces(study, system).WithCoordinates(rows) : rows;
            await new RowWriter(study, system, Terminal).WriteAsync(rows, chosen, path);
            if (path is null)
                return;
            if (WantsJson(parsed))
                Terminal.Json(new { Out = Path.GetFullPath(path) });
            else
                Terminal.Note($"Wrote {path}.");
        }

        if (parsed.GetValue(sql) is { } text)
            await UserSql.RunAsync(results, text, WriteAsync);
        else if (chosen == RowFormat.Table && path is null)
            List(results.Manifest);
        else
            await WriteAsync(UserSql.Describe(results.Manifest));
        return ExitCode.Done;
    }

    private RowFormat ChooseFormat(ParseResult parsed, string? path)
    {
        RowFormat? given = parsed.GetResult(format) is null ? null : parsed.GetValue(format);
        if (path is null && WantsJson(parsed))
        {
            return given is RowFormat.Table or RowFormat.Csv
                ? throw new InputException("--json and --format ask for different things. Give one of them.")
                : given ?? RowFormat.Json;
        }
        return given ?? (path is null ? RowFormat.Table : RowWriter.FormatOf(path)) ?? throw new InputException(
            "The extension names no format. End it in .csv, .json, .geojson or .xlsx, or give --format.", file: path);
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
