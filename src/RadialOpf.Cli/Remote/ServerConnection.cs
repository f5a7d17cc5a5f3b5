using RadialOpf.Cli.Output;
using RadialOpf.Client;
using RadialOpf.Core;
using RadialOpf.Server.Api;

namespace RadialOpf.Cli.Remote;

internal static class ServerConnection
{
    // Long enough to sit out a rolling upgrade, or a restart of the whole cluster.
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(10);

    /// <summary>A client with the user's token, which says so when it has to wait for the server.</summary>
    public static RadialOpfClient Open(string url, Terminal terminal)
    {
        if (!Uri.TryCreate(url, UriKind.Absolute, out Uri? server) || server.Scheme is not ("http" or "https"))
            throw new InputException("--server is not a valid address. Give one like http://127.0.0.1:8080.");
        string? token = Variables.Token;
        if (token is not null && !RadialOpfClient.CanSend(token))
            throw new InputException("RADIALOPF_TOKEN may hold only visible ASCII characters, and no spaces.");
        if (token is not null && server.Scheme == "http" && !Access.IsLoopback(server.Host))
            terminal.Warn([$"The token travels to {server.Host} unencrypted. Use https:// unless you trust the network."]);
        string? lastCause = null;
        return new RadialOpfClient(server, token)
        {
            Patience = Patience,
            OnRetry = error =>
            {
                if (Interlocked.Exchange(ref lastCause, error.Message) != error.Message)
                    terminal.Warn([$"{error.Message} Waiting for up to {Patience.TotalMinutes} minutes."]);
            },
        };
    }
}
