using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using RadialOpf.Client;
using RadialOpf.Studies.Results;

namespace RadialOpf.Server.Api;

/// <summary>The routes for feeders, studies and silos.</summary>
internal static class StudyRoutes
{
    private const string JsonType = "application/json";
    private const string ParquetType = "application/vnd.apache.parquet";

    // Bodies are read as text whatever type they claim, as curl's default is a form.
    private const string AnyType = "*/*";

    public static void MapStudies(this RouteGroupBuilder api)
    {
        RouteGroupBuilder changes = api.MapGroup("").RequireAuthorization(Access.Write)
            .ProducesProblem(StatusCodes.Status403Forbidden);

        changes.MapPost("/feeders", UploadAsync)
            .Accepts<JsonObject>(JsonType, AnyType)
            .Describe("UploadFeeder", "Check and store a feeder file in RadialOpf's JSON format.", 400, 413);
        api.MapMethods("/feeders/{hash}", [HttpMethods.Get, HttpMethods.Head], GetFeederAsync)
            .Produces<JsonObject>()
            .ProducesProblem(StatusCodes.Status404NotFound)
            .WithSummary("A stored feeder.");

        changes.MapPost("/studies", SubmitAsync)
            .Accepts<StudySubmission>(JsonType, AnyType)
            .Describe("SubmitStudy", "Start a study. Safe to repeat: the same study gets the same id.", 400, 413, 429);
        api.MapGet("/studies", (StudyService service, int limit = StudyService.DefaultPageSize, string? cursor = null) =>
                service.ListAsync(limit, cursor))
            .Describe("ListStudies", "One page of studies, the newest first.", 400);
        api.MapGet("/studies/{study}", (string study, StudyService service) => service.GetAsync(study))
            .Describe("GetStudy", "A study's progress, with an estimate of the time left.", 404);
        changes.MapPost("/studies/{study}/cancel", (string study, StudyService service) => service.CancelAsync(study))
            .Describe("CancelStudy", "Stop a running study, and keep its finished work.", 404);
        changes.MapPost("/studies/{study}/resume", (string study, StudyService service, CancellationToken cancellation) =>
                service.ResumeAsync(study, cancellation))
            .Describe(
                "ResumeStudy", "Compute what is missing or damaged; as a new study, if another engine finished it.", 404, 429);
        changes.MapPost("/studies/{study}/repair", (string study, StudyService service, CancellationToken cancellation) =>
                service.RepairAsync(study, cancellation))
            .Describe("RepairStudy", "Check a finished study's files, and write damaged ones again.", 404, 409, 429);
        changes.MapDelete("/studies/{study}", async (string study, StudyService service) =>
            {
                await service.DeleteAsync(study);
                return TypedResults.NoContent();
            })
            .Describe("DeleteStudy", "Remove a study that is not running, with its tables.", 404, 409);
        api.MapGet("/studies/{study}/files/{file}", GetFileAsync)
            .Produces<Stream>(StatusCodes.Status200OK, ParquetType, JsonType)
            .Describe("GetStudyFile", "manifest.json, or a table that it lists, as TABLE.parquet.", 404, 409);

        api.MapGet("/silos", async (StudyService service) => new SiloList(await service.ListSilosAsync()))
            .Describe("ListSilos", "The silos, with their threads and work.");
    }

    /// <summary>Gives a route its operation id, its summary, and the statuses that it refuses with.</summary>
    public static RouteHandlerBuilder Describe(this RouteHandlerBuilder route, string name, string summary, params int[] refusals)
    {
        foreach (int status in refusals)
            route.ProducesProblem(status);
        return route.WithName(name).WithSummary(summary);
    }

    public static async Task<byte[]> ReadBodyAsync(HttpRequest request, ApiLimits limits, CancellationToken cancellation)
    {
        try
        {
            using var body = new MemoryStream();
            await request.Body.CopyToAsync(body, cancellation);
            return body.ToArray();
        }
        catch (BadHttpRequestException error) when (error.StatusCode == StatusCodes.Status413PayloadTooLarge)
        {
            throw new ApiException(
                error.StatusCode,
                $"The upload exceeds the server's limit of {limits.UploadMegabytes} MB. Split it, or raise --max-upload-mb.");
        }
    }

    private static async Task<FeederInfo> UploadAsync(
        HttpRequest request, ApiLimits limits, StudyService service, CancellationToken cancellation) =>
        await service.UploadFeederAsync(await ReadBodyAsync(request, limits, cancellation), cancellation);

    private static async Task<StudyInfo> SubmitAsync(
        HttpRequest request, ApiLimits limits, StudyService service, CancellationToken cancellation) =>
        await service.SubmitAsync(await ReadBodyAsync(request, limits, cancellation), cancellation);

    private static async Task<IResult> GetFeederAsync(string hash, StudyService service, CancellationToken cancellation) =>
        TypedResults.Bytes(await service.ReadFeederAsync(hash, cancellation), JsonType);

    private static async Task<IResult> GetFileAsync(
        string study, string file, HttpResponse response, StudyService service, CancellationToken cancellation)
    {
        Stream content = await service.OpenFileAsync(study, file, cancellation);
        // With its length, any client can tell a transfer that was broken off.
        response.ContentLength = content.Length;
        return TypedResults.Stream(content, file == Manifest.FileName ? JsonType : ParquetType, file);
    }
}

internal sealed record SiloList(IReadOnlyList<SiloInfo> Silos);
