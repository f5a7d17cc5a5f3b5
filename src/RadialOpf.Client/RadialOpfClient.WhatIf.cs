using System.Text.Json;

namespace RadialOpf.Client;

public sealed partial class RadialOpfClient
{
    /// <summary>Asks whether a project may connect at a bus. The read-only token is enough.</summary>
    /// <param name="feeder">The hash of a stored feeder.</param>
    /// <param name="request">The bus, the size and the criteria.</param>
    /// <param name="cancellation">Stops the request.</param>
    public Task<ConnectionAnswer> WhatIfAsync(
        string feeder, ConnectionRequest request, CancellationToken cancellation = default) =>
        WhatIfAsync<ConnectionAnswer>(feeder, request, cancellation);

    /// <summary>Takes a queue's projects in their order. The read-only token is enough.</summary>
    /// <param name="feeder">The hash of a stored feeder.</param>
    /// <param name="question">The projects and the criteria.</param>
    /// <param name="cancellation">Stops the request.</param>
    public Task<QueueVerdicts> JudgeQueueAsync(string feeder, QueueQuestion question, CancellationToken cancellation = default) =>
        SendAsync<QueueVerdicts>(HttpMethod.Post, $"feeders/{Segment(feeder)}/queue", question, cancellation);

    /// <summary>A what-if as JSON, for an answer with every key that the server gives.</summary>
    public Task<JsonElement> WhatIfAsJsonAsync(string feeder, JsonElement request, CancellationToken cancellation = default) =>
        WhatIfAsync<JsonElement>(feeder, request, cancellation);

    private Task<T> WhatIfAsync<T>(string feeder, object request, CancellationToken cancellation) =>
        SendAsync<T>(HttpMethod.Post, $"feeders/{Segment(feeder)}/what-if", request, cancellation);
}
