using System.CommandLine;
using RadialOpf.Cli.Output;
using RadialOpf.Cli.Remote;
using RadialOpf.Client;
using RadialOpf.Core;
using RadialOpf.Server.Local;
using RadialOpf.Studies.Analyses;
using RadialOpf.Studies.Geography;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;

namespace RadialOpf.Cli.Commands;

internal sealed class RunCommand : CliCommand
{
    private readonly Argument<string> study;
    private readonly Option<string?> output, queue;
    private readonly Func<ParseResult, ProfileSource?> profile;
    private readonly Func<ParseResult, int> threads;
    private readonly Option<string?> server;
    private readonly Option<bool> detach, eachCriterion;
    private readonly Func<ParseResult, CoordinateSystem?> crs;
    private volatile string afterStop = "Nothing was changed.";

    public RunCommand(Terminal terminal) : base("run", "Run a study over a fleet of feeders.", terminal)
    {
        study = Positional("STUDY", "The study's YAML file, or a folder of feeders to find their hosting capacity.");
        profile = ProfileOption(
            "With a folder: a year of load and PV, or own. {name} in it or in its column is each feeder's name. " +
            "[default: builtin:synthetic]");
        queue = Text("--queue", "With a folder: a table of projects that count as connected, with a column feeder.");
        crs = CrsOption();
        eachCriterion = Flag("--each-criterion", "With a folder: give each criterion's own figure, which takes longer.");
        output = Text("--out", "The result folder. Earlier work in it is reused. [default: results/ and the study's name]");
        threads = ThreadsOption();
        server = Text("--server", "Run on this server, and not here. Its token is read from RADIALOPF_TOKEN.");
        detach = Flag("--detach", "With --server: print the study's id, and do not wait.");
    }

    public override TimeSpan? StopTimeout => TimeSpan.FromSeconds(5);

    public override string AfterStop(ParseResult parsed) => afterStop;

    protected override async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        string path = parsed.GetRequiredValue(study);
        bool isFleet = Directory.Exists(path);
        if (!isFleet
            && ((profile(parsed) ?? (object?)crs(parsed) ?? parsed.GetValue(queue)) is not null
                || parsed.GetValue(eachCriterion)))
        {
            throw new InputException(
                "--profile goes with a folder, as do --queue, --crs and --each-criterion. A study file has keys for them.");
        }

        if (parsed.GetValue(server) is null && parsed.GetValue(detach))
            throw new InputException("--detach needs --server: a local run ends with this process.");
        if (parsed.GetValue(server) is not null && parsed.GetResult("--threads") is not null)
            Terminal.Warn(["--threads has no effect with --server. Give it to 'serve'."]);
        int threadCount = threads(parsed);
        QueueSource? projects = parsed.GetValue(queue) is { } table ? new QueueSource(new() { Path = table }).Inline("") : null;
        StudyFile file = isFleet
            ? StudyFile.OfFolder(path, profile(parsed), projects, crs(parsed)?.Name, parsed.GetValue(eachCriterion))
            : StudyFile.Read(path);
        string folder =
            parsed.GetValue(output) ?? Path.Combine("results", isFleet ? file.Name! : Path.GetFileNameWithoutExtension(path));
        Terminal.Warn(file.Warnings);
        StudyResolver resolver = InputException.InFile(path, () => new StudyResolver(file, StudyFile.FolderOf(path)));
        FoundReport.Print(Terminal, resolver);
        using var reading = new ProgressLine(Terminal, quietSeconds: 1);
        resolver.Progress = (done, all) =>
        {
            reading.Show(done, all, "feeders read");
            if (done == all)
                reading.Dispose();
        };
        if (parsed.GetValue(server) is { } url)
            return await RunOnServerAsync(url, resolver, folder, parsed, cancellation);
        afterStop = $"Finished work and any earlier results are kept in {folder}: run the same command again to carry on.";
        RunProgress status;
        ResultFolder results;
        using (var progress = new ProgressLine(Terminal))
        {
            (status, results) = await LocalRun.RunAsync(
                resolver, path, folder, threadCount,
                now => progress.Show(now.SlicesDone, now.Slices, now.ScenariosDone, now.Failed, now.SecondsLeft),
                warning => Terminal.Warn([warning]), cancellation);
        }
        afterStop = $"The study's tables are whole in {folder}. 'radialopf report' writes their report.";
        return await StudyReport.PrintAsync(
            Terminal, results, status.SlicesComputed, status.SlicesDone - status.SlicesComputed, WantsJson(parsed), resolver);
    }

    private async Task<int> RunOnServerAsync(
        string url, StudyResolver resolver, string folder, ParseResult parsed, CancellationToken cancellation)
    {
        using RadialOpfClient client = ServerConnection.Open(url, Terminal);
        afterStop = "The feeders that were uploaded stay on the server: run the same command again to carry on.";
        // A folder that cannot be written must not come to light only in the morning.
        if (!parsed.GetValue(detach))
            await (await LocalRun.ClaimAsync(folder, StudyTables.NamesFor(resolver.Study.Analyses))).DisposeAsync();
        StudyInfo info = await RemoteStudy.SubmitAsync(client, resolver, parsed.GetRequiredValue(study), cancellation);
        afterStop = $"The study runs on. 'radialopf download {info.Study} --wait' collects it, and 'radialopf cancel " +
            $"{info.Study}' stops it.";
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
}
