using System.CommandLine;
using RadialOpf.Cli.Output;
using RadialOpf.Cli.Remote;
using RadialOpf.Client;
using RadialOpf.Core;
using RadialOpf.Grains.Studies;
using RadialOpf.Server.Local;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;

namespace RadialOpf.Cli.Commands;

internal sealed class RunCommand : CliCommand
{
    private readonly Argument<string> study;
    private readonly Option<string?> output;
    private readonly Option<int?> threads;
    private readonly Option<string?> server;
    private readonly Option<bool> detach;

    public RunCommand(Terminal terminal) : base("run", "Run a study over a fleet of feeders.", terminal)
    {
        study = Positional("STUDY", "The study's YAML file.");
        output = Text("--out", "The result folder. Earlier work in it is reused. [default: results/ and the study file's name]");
        threads = Declare(new Option<int?>("--threads") { Description = "Compute threads. [default: one per core]" });
        server = Text("--server", "Run on this server, and not here. Its token is read from RADIALOPF_TOKEN.");
        detach = Flag("--detach", "With --server: print the study's id, and do not wait.");
    }

    public override TimeSpan? StopTimeout => TimeSpan.FromSeconds(5);

    protected override async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        string path = parsed.GetRequiredValue(study);
        string folder = parsed.GetValue(output) ?? Path.Combine("results", Path.GetFileNameWithoutExtension(path));
        if (parsed.GetValue(server) is null && parsed.GetValue(detach))
            throw new InputException("--detach needs --server: a local run ends with this process.");
        if (parsed.GetValue(server) is not null && parsed.GetValue(threads) is not null)
            Terminal.Warn(["--threads has no effect with --server. Give it to 'serve'."]);
        StudyFile file = StudyFile.Read(path);
        Terminal.Warn(file.Warnings);
        if (parsed.GetValue(server) is { } url)
            return await RunOnServerAsync(url, file, folder, parsed, cancellation);
        StudyStatus status;
        ResultFolder results;
        try
        {
            using var progress = new ProgressLine(Terminal);
            (status, results) = await LocalRun.RunAsync(
                file, path, folder, parsed.GetValue(threads) ?? Environment.ProcessorCount,
                now => progress.Show(now.UnitsDone, now.Units, now.ScenariosDone, now.Failed, now.SecondsLeft), cancellation);
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            Terminal.Note($"Stopped. Finished work is kept in {folder}: run the same command again to carry on.");
            return ExitCode.NoValidAnswer;
        }
        return await StudyReport.PrintAsync(
            Terminal, results, status.UnitsComputed, status.UnitsDone - status.UnitsComputed, WantsJson(parsed));
    }

    private async Task<int> RunOnServerAsync(
        string url, StudyFile file, string folder, ParseResult parsed, CancellationToken cancellation)
    {
        using RadialOpfClient client = ServerConnection.Open(url, Terminal);
        StudyInfo? info = null;
        try
        {
            // A folder that cannot be written must not come to light only in the morning.
            if (!parsed.GetValue(detach))
                await LocalRun.Claim(folder).DisposeAsync();
            info = await RemoteStudy.SubmitAsync(client, file, parsed.GetRequiredValue(study), cancellation);
            if (parsed.GetValue(detach))
            {
                StudyStatusReport.Print(Terminal, info, WantsJson(parsed));
                return ExitCode.Done;
            }
            Terminal.Note($"Study {info.Study} is on the server. It runs on if you stop this command.");
            StudyInfo ended = info.State == StudyState.Complete
                ? info with { UnitsComputed = 0, UnitsReused = info.UnitsDone }
                : await RemoteStudy.FollowAsync(client, info.Study, Terminal, cancellation);
            return await DownloadCommand.CollectAsync(client, ended, folder, Terminal, WantsJson(parsed), cancellation);
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            Terminal.Note(info is null
                ? "Stopped. Run the same command again to carry on."
                : $"The study runs on. 'radialopf download {info.Study} --wait' collects it, and 'radialopf cancel " +
                    $"{info.Study}' stops it.");
            return ExitCode.NoValidAnswer;
        }
    }
}
