using System.Threading.RateLimiting;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using RadialOpf.Client;
using RadialOpf.Formats;
using RadialOpf.Grains.Feeders;
using RadialOpf.Grains.Silo;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Server.Api;

/// <summary>The routes for connection requests. They store nothing, so the read-only token may use them.</summary>
internal static class WhatIfRoute
{
    private const string JsonType = "application/json";

    // Each silo bounds its own queue. This bounds the bodies that one front end holds, and the calls that it has open.
    private const int MostAtOnce = 64;

    // A year's profile takes a few hundred kilobytes.
    private const int MostMegabytes = 2;

    public static void MapWhatIf(this RouteGroupBuilder api)
    {
        var questions = new ConcurrencyLimiter(new ConcurrencyLimiterOptions { PermitLimit = MostAtOnce });
        RouteHandlerBuilder Map(string question, Func<IWhatIfGrain, string, CancellationToken, Task<string>> ask) =>
            api.MapPost($"/feeders/{{hash}}/{question}", async (
                string hash, HttpRequest request, ApiLimits limits, FeederLibrary library, IGrainFactory grains,
                CancellationToken cancellation) =>
            {
                using RateLimitLease turn = questions.AttemptAcquire();
                if (!turn.IsAcquired)
                    throw new BusyException($"{MostAtOnce} questions are waiting already. Try again shortly.");
                byte[] body = await StudyRoutes.ReadBodyAsync(request, limits, cancellation);
                if (body.Length > MostMegabytes << 20)
                {
                    throw new ApiException(
                        StatusCodes.Status413PayloadTooLarge,
                        $"A question may take up to {MostMegabytes} MB. Send only its settings.");
                }
                if (await library.FindFactsAsync(hash, cancellation) is null)
                    throw new ApiException(StatusCodes.Status404NotFound, "No feeder with this hash is stored. Upload it.");
                return TypedResults.Text(
                    await ask(grains.GetGrain<IWhatIfGrain>(hash), TextFile.Decode(body), cancellation), JsonType);
            });
        Map("what-if", (grain, body, cancellation) => grain.AnswerAsync(body, cancellation))
            .Accepts<ConnectionRequest>(JsonType, "*/*")
            .Produces<ConnectionAnswer>()
            .Describe("WhatIf", "Whether a project may connect at a bus of a stored feeder.", 400, 404, 413, 429);
        Map("queue", (grain, body, cancellation) => grain.JudgeQueueAsync(body, cancellation))
            .Accepts<QueueQuestion>(JsonType, "*/*")
            .Produces<QueueVerdicts>()
            .Describe("Queue", "Which projects of a queue pass on a stored feeder, in their order.", 400, 404, 413, 429);
    }
}
