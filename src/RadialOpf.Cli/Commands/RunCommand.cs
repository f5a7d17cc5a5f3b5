using System.CommandLine;
using RadialOpf.Cli.Output;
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

    public RunCommand(Terminal terminal) : base("run", "Run a study over a fleet of feeders.", terminal)
    {
        study = Positional("STUDY", "The study's YAML file.");
        output = Text("--out", "The result folder. Earlier work in it is reused. [default: results/ and the study file's name]");
        threads = Declare(new Option<int?>("--threads") { Description = "Compute threads. [default: one per core]" });
    }

    public override TimeSpan? StopTimeout => TimeSpan.FromSeconds(5);

    protected override async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        string path = parsed.GetRequiredValue(study);
        string folder = parsed.GetValue(output) ?? Path.Combine("results", Path.GetFileNameWithoutExtension(path));
        StudyFile file = StudyFile.Read(path);
        Terminal.Warn(file.Warnings);
        StudyStatus status;
        ResultFolder results;
        try
        {
            using var progress = new ProgressLine(Terminal);
            (status, results) = await LocalRun.RunAsync(
                file, path, folder, parsed.GetValue(threads) ?? Environment.ProcessorCount,
                now => progress.Show(now.UnitsDone, now.Units, now.ScenariosDone, now.Failed), cancellation);
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            Terminal.Note($"Stopped. Finished work is kept in {folder}: run the same command again to carry on.");
            return ExitCode.NoValidAnswer;
        }
        return await StudyReport.PrintAsync(Terminal, results, status.UnitsComputed, status.UnitsDone - status.UnitsComputed, WantsJson(parsed));
    }
}
