using System.CommandLine;
using RadialOpf.Cli.Output;
using RadialOpf.Core;
using RadialOpf.Query;
using RadialOpf.Query.Export;
using RadialOpf.Query.Maps;
using RadialOpf.Query.Sql;
using RadialOpf.Server.Web.Maps;
using RadialOpf.Studies.Geography;
using RadialOpf.Studies.Results;

namespace RadialOpf.Cli.Commands;

internal sealed class MapCommand : ResultsCommand
{
    private readonly Argument<string> folder;
    private readonly Option<string?> output;
    private readonly Option<string[]> analyses;
    private readonly Func<ParseResult, CoordinateSystem?> crs;
    private readonly Func<ParseResult, MapTiles> tiles;

    public MapCommand(Terminal terminal)
        : base("map", "Write a study's capacity map: a page to publish, or its line sections for a GIS.", terminal)
    {
        folder = Study("DIR");
        output = Text("--out", "The file: .html for the page, or .geojson, .csv, .xlsx or .json for the sections.");
        analyses = Declare(new Option<string[]>("--analysis")
        {
            Description = "The hosting analysis whose sections to write, of several for generation or load. May be repeated.",
        });
        crs = CrsOption();
        tiles = TileOptions();
    }

    protected override async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        string path =
            parsed.GetValue(output) ?? throw new InputException("--out is missing. Give map.html, or sections.geojson.");
        RowFormat? format = path.EndsWith(".html", StringComparison.OrdinalIgnoreCase) ? null
            : RowWriter.FormatOf(path) ?? throw new InputException(
                "The extension names no format. End it in .html, .geojson, .csv, .xlsx or .json.", file: path);
        var (system, background) = (crs(parsed), tiles(parsed));
        ResultFolder opened = await OpenAsync(parsed, folder, cancellation);
        using var database = new Database(opened.Path);
        var results = new StudyResults(database, opened);
        var sections = new SectionTable(results, parsed.GetValue(analyses) ?? []);
        if (format is { } kind)
        {
            bool isShapes = kind == RowFormat.Geojson;
            await new RowWriter(results, system, Terminal) { Lines = BusShape.Section }.WriteAsync(
                sections.Read(system, withCoordinates: !isShapes), isShapes ? RowFormat.GeojsonLines : kind, path);
            Terminal.Warn(sections.Warnings);
        }
        else
        {
            await OutputFile.WriteAsync(
                path, async file => Terminal.Warn(await MapFile.WriteAsync(results, system, background, file)));
        }
        if (WantsJson(parsed))
            Terminal.Json(new { Out = Path.GetFullPath(path), opened.Manifest.Complete });
        else
            Terminal.Line($"Wrote {path}.");
        return ExitCode.Done;
    }
}
