using System.CommandLine;
using RadialOpf.Cli.Output;
using RadialOpf.Client;

namespace RadialOpf.Cli.Commands;

internal sealed class DeleteCommand : ServerCommand
{
    private readonly Argument<string> study;

    public DeleteCommand(Terminal terminal)
        : base("delete", "Remove a study and its tables from a server.", terminal) => study = StudyId();

    protected override async Task<int> RunAsync(RadialOpfClient client, ParseResult parsed, CancellationToken cancellation)
    {
        string id = parsed.GetRequiredValue(study);
        await client.DeleteAsync(id, cancellation);
        if (WantsJson(parsed))
            Terminal.Json(new { Study = id, Deleted = true });
        else
            Terminal.Line($"Study {id} is deleted.");
        return ExitCode.Done;
    }
}
