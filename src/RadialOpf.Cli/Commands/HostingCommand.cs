using System.CommandLine;
using RadialOpf.Cli.Output;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.Network;
using RadialOpf.Studies.Analyses.Hosting;

namespace RadialOpf.Cli.Commands;

internal sealed class HostingCommand : CapacityCommand
{
    private readonly Option<string?> buses;
    private readonly Option<bool> hourly, eachCriterion, flexible;

    public HostingCommand(Terminal terminal)
        : base("hosting", "Find how much generation or load each bus of a feeder can take.", terminal)
    {
        buses = Text("--buses", "The buses to study, with commas between. [default: those of --level]");
        hourly = Flag("--hourly", "Give the capacity in every hour of the profile.");
        eachCriterion = Flag("--each-criterion", "Give each criterion's own limit.");
        flexible = Flag("--flexible", "Give the sizes at which 1% and 5% of the energy is curtailed, over 8,760 hours.");
    }

    protected override int Run(Feeder feeder, ParseResult parsed)
    {
        Connections connections = Connect(parsed, feeder);
        HostingAnalysis settings = connections.Apply(Settings(parsed, connections) with
        {
            Buses = List(parsed.GetValue(buses)),
            Hourly = parsed.GetValue(hourly),
            EachCriterion = parsed.GetValue(eachCriterion),
            Flexible = parsed.GetValue(flexible),
        });
        HostingOptions options = settings.ToOptions(feeder, connections.Name);
        Terminal.Warn(options.Year?.Warnings ?? []);
        HostingResult result = Solve(feeder, options, Threads(parsed));
        Terminal.Warn(
        [
            .. result.HeldDown is { } held ? [held.Describe(remedy => remedy.Flags)]
                : result.ExistingViolations.Select(violation => $"Without any project there is already {violation}."),
            .. result.Warnings,
            .. result.NotAssessed.Select(lacking => $"Not assessed: {lacking}."),
        ]);
        if (result is { Converged: true, ExistingViolations.Count: > 0, HeldDown: null } && settings.AllowedWorseningPu == 0)
        {
            Terminal.Note(
                "A project that worsens such a violation, however little, is limited by it. --allowed-worsening sets how " +
                "much may pass.");
        }
        var report = new HostingReport(feeder, settings, options, result);
        if (WantsJson(parsed))
            Terminal.Json(report.ToJson());
        else
            report.Print(Terminal);
        return result.Converged ? ExitCode.Done : ExitCode.NoValidAnswer;
    }

    private HostingResult Solve(Feeder feeder, HostingOptions options, int threads)
    {
        // A quick answer needs no bar.
        using var progress = new ProgressLine(Terminal, quietSeconds: 1);
        var counting = new Lock();
        long done = 0, all = (long)new HostingProblem(feeder, options).FindBuses().Length * (options.Hours?.Count ?? 1);
        void Advance(long busHours)
        {
            lock (counting)
                progress.Show(done = Math.Min(all, done + busHours), all, "bus-hours");
        }
        Advance(0);
        return HostingCapacity.Solve(new HostingProblem(feeder, options) { Progress = Advance }, threads, CancellationToken.None);
    }
}
