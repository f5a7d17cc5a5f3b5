using System.CommandLine;
using RadialOpf.Cli.Output;
using RadialOpf.Client;

namespace RadialOpf.Cli.Commands;

/// <summary>Asks a server to change one study, and shows where the study then stands.</summary>
internal sealed class ChangeStudyCommand : ServerCommand
{
    private readonly Argument<string> study;
    private readonly Func<RadialOpfClient, string, CancellationToken, Task<StudyInfo>> change;

    private ChangeStudyCommand(
        string name, string description, Terminal terminal,
        Func<RadialOpfClient, string, CancellationToken, Task<StudyInfo>> change)
        : base(name, description, terminal) => (study, this.change) = (StudyId(), change);

    public static ChangeStudyCommand Cancel(Terminal terminal) => new(
        "cancel", "Stop a study on a server. Its finished work is kept.", terminal,
        (client, id, token) => client.CancelAsync(id, token));

    public static ChangeStudyCommand Resume(Terminal terminal) => new(
        "resume", "Carry on with a study on a server, and retry what failed.", terminal,
        (client, id, token) => client.ResumeAsync(id, token));

    protected override async Task<int> RunAsync(RadialOpfClient client, ParseResult parsed, CancellationToken cancellation)
    {
        string id = parsed.GetRequiredValue(study);
        StudyInfo now = await change(client, id, cancellation);
        if (now.Study != id)
            Terminal.Note($"Study {id} was computed by another engine, so it stays as it is. The new study is {now.Study}.");
        StudyStatusReport.Print(Terminal, now, WantsJson(parsed));
        return ExitCode.Done;
    }
}
