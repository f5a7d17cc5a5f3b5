using System.CommandLine;
using RadialOpf.Cli.Output;
using RadialOpf.Cli.Remote;
using RadialOpf.Client;
using RadialOpf.Core;
using RadialOpf.Studies.Results;

namespace RadialOpf.Cli.Commands;

internal sealed class DownloadCommand : ServerCommand
{
    private readonly Argument<string> study;
    private readonly Option<string?> output;
    private readonly Option<bool> wait;

    public DownloadCommand(Terminal terminal) : base("download", "Collect a study's results from a server.", terminal)
    {
        study = StudyId();
        output = Text("--out", "The result folder. [default: results/ and the study's id]");
        wait = Flag("--wait", "If the study is still running, wait for it.");
    }

    /// <summary>Downloads and prints a study that is no longer running, and returns the exit code.</summary>
    public static async Task<int> CollectAsync(
        RadialOpfClient client, StudyInfo ended, string folder, Terminal terminal, bool json, CancellationToken cancellation)
    {
        if (ended.State is StudyState.Cancelled or StudyState.Failed)
        {
            terminal.Fail(
                $"Study {ended.Study} {(ended.State == StudyState.Cancelled ? "was cancelled." : $"stopped. {ended.Error}")} " +
                $"Its finished work is kept: 'radialopf resume {ended.Study}' carries on.");
            return ExitCode.NoValidAnswer;
        }
        ResultFolder results = await new StudyDownload(client, ended.Study, folder, terminal).RunAsync(cancellation);
        return await StudyReport.PrintAsync(terminal, results, ended.UnitsComputed, ended.UnitsReused, json);
    }

    public override string AfterStop(ParseResult parsed) =>
        "Earlier results in the folder are whole, and the study is as it was on the server. Run the same command again to " +
        "carry on.";

    protected override async Task<int> RunAsync(RadialOpfClient client, ParseResult parsed, CancellationToken cancellation)
    {
        string id = parsed.GetRequiredValue(study);
        StudyInfo info = await client.GetStudyAsync(id, cancellation);
        if (info.State == StudyState.Running)
        {
            info = parsed.GetValue(wait)
                ? await RemoteStudy.FollowAsync(client, id, Terminal, cancellation)
                : throw new InputException(
                    $"Study {id} is still running ({info.UnitsDone:N0} of {info.Units:N0} slices). Add --wait, or " +
                    "come back later.");
        }
        return await CollectAsync(
            client, info, parsed.GetValue(output) ?? Path.Combine("results", id), Terminal, WantsJson(parsed), cancellation);
    }
}
