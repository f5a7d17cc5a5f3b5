using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Grains.Silo;
using RadialOpf.Query;
using RadialOpf.Query.Export;
using RadialOpf.Server.Api;
using RadialOpf.Server.Results;
using RadialOpf.Server.Web.Maps;
using RadialOpf.Server.Web.Pages;
using RadialOpf.Server.Web.Views;
using RadialOpf.Studies.Analyses.Hosting;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Server.Web.Serving;

/// <summary>The pages and downloads of a finished study.</summary>
internal static class ResultPages
{
    private const int MostFound = 30;

    public static void MapResultPages(this RouteGroupBuilder pages)
    {
        void Map(string path, Func<HttpContext, StudyView, Task<IResult>> answer) =>
            pages.MapGet(
                $"/studies/{{id}}{path}", async (string id, HttpContext context, IStudySource studies, ReaderShare readers) =>
            {
                StudyResults results;
                try
                {
                    results = await studies.OpenAsync(id);
                }
                catch (ApiException unfinished) when (unfinished.Status == StatusCodes.Status409Conflict)
                {
                    return TypedResults.LocalRedirect($"{Address.OfStudy(id, "/progress")}");
                }
                var study = new StudyView(results, PageQuery.Of(context.Request));
                Turns turns = path.StartsWith("/tables/", StringComparison.Ordinal) ? readers.Downloads
                    : path == "/filing" || BusView.SolvesFlows(study.Query) ? readers.Questions
                    : readers.Queries;
                using IDisposable turn = await turns.TakeAsync(context.RequestAborted);
                return await answer(context, study);
            });

        Map("", (context, study) => context.PageAsync<FleetPage, FleetView>(study.Manifest.Name, new FleetView(study)));
        Map("/findings", async (context, study) =>
            await context.PageAsync<FindingsPage, FindingsView>(
                $"Findings · {study.Manifest.Name}", await FindingsView.LoadAsync(study)));
        Map("/data", (context, study) => context.PageAsync<DataPage, StudyView>($"Data · {study.Manifest.Name}", study));
        Map("/failures", (context, study) =>
            context.PageAsync<FailuresPage, StudyView>($"Failed work · {study.Manifest.Name}", study));
        Map("/map", async (context, study) => await context.PageAsync<MapPage, MapView>(
            $"Map · {study.Manifest.Name}",
            new MapView(study, await FleetMaps.OfAsync(study.Results), context.RequestServices.GetRequiredService<MapTiles>()),
            assets: [.. Asset.Common, .. Asset.Map]));
        Map("/map/feeder", async (_, study) => TypedResults.Json(
            await (await FleetMaps.OfAsync(study.Results)).ReadWholeAsync(
                Find(() => study.Results.Feeder(study.Query.Required("feeder"))).Name),
            MapView.Json));
        Map("/map/buses", async (_, study) => TypedResults.Json(
            (await FleetMaps.OfAsync(study.Results)).Layers.Search(study.Query.Required("q"), MostFound)
                .Select(found => new { found.Feeder, found.Bus }).ToArray(),
            MapView.Json));
        Map("/feeder", ShowFeederAsync);
        Map("/bus", ShowBusAsync);
        Map("/filing", ShowFilingAsync);
        Map("/report", async (_, study) => TypedResults.File(
            Encoding.UTF8.GetBytes(await Report.RenderAsync(study.Results, Report.DefaultFeeders, study.Choice, study.InMiles)),
            "text/html", FileName(study, "report", "html")));
        Map("/tables/{table}.csv", (context, study) => DownloadAsync(context, study, "csv", "text/csv", async (rows, output) =>
        {
            await output.WriteAsync(CsvExport.ByteOrderMark);
            await CsvExport.WriteAsync(
                study.Query["coordinates"] is null ? rows : new BusPlaces(study.Results, null).WithCoordinates(rows), output);
        }));
        Map("/tables/{table}.geojson", (context, study) => DownloadAsync(
            context, study, "geojson", "application/geo+json",
            new GeoJsonExport(study.Results, null, BusShape.Point).WriteAsync));
        Map("/tables/{table}.xlsx", DownloadWorkbookAsync);
        Map("/{**unknown}", (_, _) => throw new ApiException(StatusCodes.Status404NotFound, "The study has no such page."));
    }

    private static async Task<IResult> ShowFeederAsync(HttpContext context, StudyView study)
    {
        PlannedFeeder feeder = Find(() => study.Results.Feeder(study.Query.Required("feeder")));
        Feeder? network = feeder.Hash is null ? null : await study.Results.ReadNetworkAsync(feeder.Name);
        FeederView view = await SlowlyAsync(context, _ => new FeederView(study, feeder, network));
        return await context.PageAsync<FeederPage, FeederView>($"{feeder.Name} · {study.Manifest.Name}", view);
    }

    private static async Task<IResult> ShowBusAsync(HttpContext context, StudyView study)
    {
        string feeder = Find(() => study.Results.Feeder(study.Query.Required("feeder"))).Name;
        Feeder network = await study.Results.ReadNetworkAsync(feeder);
        int bus = Find(() => network.Layout.FindBus(study.Query.Required("bus")));
        BusView view = await SlowlyAsync(context, cancellation => new BusView(study, feeder, network, bus, cancellation));
        return await context.PageAsync<BusPage, BusView>($"Bus {view.Bus.Name} · {feeder}", view);
    }

    private static async Task<IResult> ShowFilingAsync(HttpContext context, StudyView study)
    {
        PageQuery query = study.Query;
        string feeder = Find(() => study.Results.Feeder(query.Required("feeder"))).Name;
        Feeder network = await study.Results.ReadNetworkAsync(feeder);
        FilingView view = await SlowlyAsync(context, cancellation =>
        {
            WhatIfRequest request = query.Number("position") is { } position ? study.QuestionOf(feeder, position, cancellation)
                : BusQuestion.Of(study, feeder, query.Required("bus"), query.Number("kw") ?? 0, query["kind"], cancellation);
            request = request with { Remedies = true, Margins = true };
            return new FilingView(request, WhatIf.Answer(network, request, cancellation: cancellation), network, null);
        });
        return await context.PageAsync<FilingPage, FilingView[]>(view.Title, [view]);
    }

    private static async Task<IResult> DownloadAsync(
        HttpContext context, StudyView study, string extension, string mediaType, Func<RowSet, TextWriter, Task> write)
    {
        string table = Find(() => study.Results.Table((string)context.GetRouteValue("table")!)).Name;
        context.Response.ContentType = $"{mediaType}; charset=utf-8";
        context.Response.Headers.ContentDisposition = $"attachment; filename={FileName(study, table, extension)}";

        // It is not disposed of: that would start the response, and an error could no longer be shown as a page.
        var output = new StreamWriter(context.Response.Body, bufferSize: 1 << 16, leaveOpen: true);
        RowSet rows = study.Results.Stream(table);
        await write(rows with { Rows = rows.Rows.TakeWhile(_ => !context.RequestAborted.IsCancellationRequested) }, output);
        await output.FlushAsync();
        return TypedResults.Empty;
    }

    // A zip file is finished by writes that block, so it is made in a scratch file.
    private static async Task<IResult> DownloadWorkbookAsync(HttpContext context, StudyView study)
    {
        string table = Find(() => study.Results.Table((string)context.GetRouteValue("table")!)).Name;
        FileStream scratch = File.Create(Path.GetTempFileName(), 1 << 16, FileOptions.DeleteOnClose);
        context.Response.RegisterForDisposeAsync(scratch);
        RowSet rows = study.Results.Stream(table);
        await WorkbookExport.WriteAsync(
            rows with { Rows = rows.Rows.TakeWhile(_ => !context.RequestAborted.IsCancellationRequested) }, study.Manifest,
            scratch);
        scratch.Position = 0;
        return TypedResults.File(scratch, WorkbookExport.MediaType, FileName(study, table, "xlsx"));
    }

    // Users' names stay out of headers and file names.
    private static string FileName(StudyView study, string content, string extension) =>
        $"{content}-{study.Manifest.Study}{(study.Manifest.Complete ? "" : "-partial")}.{extension}";

    private static Task<T> SlowlyAsync<T>(HttpContext context, Func<CancellationToken, T> work) =>
        context.RequestServices.GetRequiredService<SlowWork>().RunAsync(work, context.RequestAborted);

    private static T Find<T>(Func<T> lookup)
    {
        try
        {
            return lookup();
        }
        catch (InputException unknown)
        {
            throw new ApiException(StatusCodes.Status404NotFound, unknown.Message);
        }
    }
}
