using System.CommandLine;
using RadialOpf.Cli.Output;
using RadialOpf.Cli.Remote;
using RadialOpf.Client;
using RadialOpf.Server.Startup;

namespace RadialOpf.Cli.Commands;

/// <summary>A command that talks to a server.</summary>
internal abstract class ServerCommand : CliCommand
{
    private readonly Option<string?> server;

    protected ServerCommand(string name, string description, Terminal terminal) : base(name, description, terminal)
    {
        server = Text(
            "--server",
            $"The server; its token is read from RADIALOPF_TOKEN. [default: RADIALOPF_SERVER, or {ServerSettings.DefaultUrl}]");
    }

    public override string AfterStop(ParseResult parsed) =>
        "The server may have taken the request already. 'radialopf status' shows, and the command is safe to repeat.";

    protected Argument<string> StudyId() => Positional("STUDY", "The study's id, as 'run' and 'status' print it.");

    protected abstract Task<int> RunAsync(RadialOpfClient client, ParseResult parsed, CancellationToken cancellation);

    protected sealed override async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        using RadialOpfClient client = ServerConnection.Open(
            parsed.GetValue(server) ?? Variables.Server ?? ServerSettings.DefaultUrl, Terminal);
        return await RunAsync(client, parsed, cancellation);
    }
}
