using System.Net;
using System.Net.Http.Headers;
using System.Net.Http.Json;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace RadialOpf.Client;

public sealed partial class RadialOpfClient
{
    private static readonly TimeSpan LongestRetryPause = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan RequestTimeout = TimeSpan.FromMinutes(5);
    private readonly HttpClient http;
    private readonly string serverName;
    private volatile bool wasReached;

    /// <summary>Creates a client. Nothing is sent yet.</summary>
    /// <param name="server">The server's address, such as <c>http://127.0.0.1:8080</c>.</param>
    /// <param name="token">Its API token, if it has one.</param>
    /// <param name="handler">
    /// Sends the requests, for a proxy or a private certificate authority. The client disposes of it.
    /// </param>
    /// <exception cref="ArgumentException">The address is not HTTP or HTTPS, or the token cannot be sent in a header.</exception>
    public RadialOpfClient(Uri server, string? token = null, HttpMessageHandler? handler = null)
    {
        ArgumentNullException.ThrowIfNull(server);
        if (!server.IsAbsoluteUri || server.Scheme is not ("http" or "https"))
            throw new ArgumentException("The server's address must start with http:// or https://.", nameof(server));
        if (token is not null && !CanSend(token))
            throw new ArgumentException("A token holds only visible ASCII characters.", nameof(token));
        serverName = server.GetComponents(UriComponents.SchemeAndServer | UriComponents.Path, UriFormat.UriEscaped).TrimEnd('/');
        handler ??= new SocketsHttpHandler
        {
            AllowAutoRedirect = false,
            UseProxy = !server.IsLoopback,
            ConnectTimeout = TimeSpan.FromSeconds(10),
            PooledConnectionLifetime = TimeSpan.FromMinutes(2),
        };
        http = new HttpClient(handler) { BaseAddress = new Uri($"{serverName}/api/v1/"), Timeout = Timeout.InfiniteTimeSpan };
        if (!string.IsNullOrEmpty(token))
            http.DefaultRequestHeaders.Authorization = new AuthenticationHeaderValue("Bearer", token);
    }

    /// <summary>
    /// How long a request is repeated while the server is restarting or its storage is away; one minute by default.
    /// A server that has never answered this client is not waited for, as its address is probably wrong.
    /// </summary>
    public TimeSpan Patience { get; init; } = TimeSpan.FromMinutes(1);

    /// <summary>How the API spells its JSON, for storing or building requests. It cannot be changed.</summary>
    public static JsonSerializerOptions Json { get; } = Frozen(new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower) },
    });

    internal TimeProvider Time { get; init; } = TimeProvider.System;

    /// <summary>Told of each failure that is about to be retried.</summary>
    public Action<RadialOpfException>? OnRetry { get; init; }

    /// <inheritdoc/>
    public void Dispose() => http.Dispose();

    /// <summary>Whether a token fits in a header, which takes visible ASCII only.</summary>
    public static bool CanSend(string token) => token.All(letter => letter is > ' ' and <= '~');

    internal Task<T> GetAsync<T>(string path, CancellationToken cancellation) =>
        SendAsync<T>(HttpMethod.Get, path, null, cancellation);

    /// <summary>Sends JSON to a path under <c>/api/v1/</c>, and reads JSON. The request must be safe to repeat.</summary>
    internal Task<T> SendAsync<T>(HttpMethod method, string path, object? body, CancellationToken cancellation) =>
        SendAsync(
            method, path, body is null ? null : JsonSerializer.SerializeToUtf8Bytes(body, Json), ReadJsonAsync<T>, cancellation);

    // Escaping leaves dots alone, and a segment of dots would be resolved away.
    private static string Segment(string text) => text.Trim('.').Length == 0 ? "-" : Uri.EscapeDataString(text);

    private static TimeSpan Min(TimeSpan first, TimeSpan second) => first < second ? first : second;

    private static Task<bool> IgnoreAsync(HttpContent content, CancellationToken cancellation)
    {
        content.Dispose();
        return Task.FromResult(true);
    }

    private static async Task<T> ReadJsonAsync<T>(HttpContent content, CancellationToken cancellation)
    {
        using (content)
            return await content.ReadFromJsonAsync<T>(Json, cancellation) ?? throw new JsonException("It is null.");
    }

    private async Task<T> SendAsync<T>(
        HttpMethod method, string path, byte[]? body, Func<HttpContent, CancellationToken, Task<T>> read,
        CancellationToken cancellation)
    {
        long started = Time.GetTimestamp();
        for (TimeSpan pause = LongestRetryPause / 16; ; pause = Min(pause * 2, LongestRetryPause))
        {
            try
            {
                return await SendOnceAsync(method, path, body, read, cancellation);
            }
            catch (RadialOpfException error) when (error.MayPass && wasReached && Time.GetElapsedTime(started) < Patience)
            {
                OnRetry?.Invoke(error);
                await Task.Delay(pause, Time, cancellation);
            }
        }
    }

    private async Task<T> SendOnceAsync<T>(
        HttpMethod method, string path, byte[]? body, Func<HttpContent, CancellationToken, Task<T>> read,
        CancellationToken cancellation)
    {
        const int LargeBodyBytes = 1 << 16;
        using var request = new HttpRequestMessage(method, path);
        if (body is not null)
        {
            request.Content =
                new ByteArrayContent(body) { Headers = { ContentType = new MediaTypeHeaderValue("application/json") } };
            // Otherwise the refusal of a large body arrives as a broken connection.
            request.Headers.ExpectContinue = body.Length > LargeBodyBytes;
        }
        using var timeout = new CancellationTokenSource(RequestTimeout, Time);
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellation, timeout.Token);
        try
        {
            HttpResponseMessage response = await http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, limit.Token);
            wasReached = true;
            return response.IsSuccessStatusCode
                ? await read(response.Content, limit.Token)
                : throw await RefusalAsync(response, limit.Token);
        }
        catch (JsonException error)
        {
            throw new RadialOpfException(
                $"The answer from {serverName} is not what a RadialOpf server sends. Check the address.", HttpStatusCode.OK,
                error);
        }
        catch (Exception error) when (
            error is HttpRequestException or IOException or OperationCanceledException && !cancellation.IsCancellationRequested)
        {
            string cause = error is OperationCanceledException
                ? "It did not answer in time"
                : error.GetBaseException().Message.TrimEnd('.');
            throw new RadialOpfException(
                $"The server at {serverName} cannot be reached: {cause}. Check the address, and that it is running.",
                cause: error);
        }
    }

    private async Task<RadialOpfException> RefusalAsync(HttpResponseMessage response, CancellationToken cancellation)
    {
        using (response)
        {
            string? detail;
            try
            {
                detail = (await ReadJsonAsync<Problem>(response.Content, cancellation)).Detail;
            }
            catch (JsonException)
            {
                // A proxy's error page, or the answer to HEAD.
                detail = null;
            }
            detail ??= response.StatusCode == HttpStatusCode.Unauthorized
                ? "The token is missing or wrong. The command line reads it from RADIALOPF_TOKEN."
                : $"The server at {serverName} answered {(int)response.StatusCode} {response.ReasonPhrase}. Check the address.";
            return new RadialOpfException(detail, response.StatusCode) { RetryAfter = response.Headers.RetryAfter?.Delta };
        }
    }

    private sealed record Problem(string? Detail);

    private static JsonSerializerOptions Frozen(JsonSerializerOptions options)
    {
        options.MakeReadOnly(populateMissingResolver: true);
        return options;
    }
}
