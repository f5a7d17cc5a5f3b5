using System.CommandLine;
using RadialOpf.Cli.Output;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.Network;
using RadialOpf.Studies.Analyses.Hosting;

namespace RadialOpf.Cli.Commands;

internal sealed class HostingCommand : CapacityCommand
{
    private readonly Option<string?> buses;
    private readonly Option<bool> hourly, eachCriterion;

    public HostingCommand(Terminal terminal)
        : base("hosting", "Find how much generation or load each bus of a feeder can take.", terminal)
    {
        buses = Text("--buses", "The buses to study, with commas between. [default: all]");
        hourly = Flag("--hourly", "Give the capacity in every hour of the profile.");
        eachCriterion = Flag("--each-criterion", "Give each criterion's own limit.");
    }

    protected override int Run(Feeder feeder, ParseResult parsed)
    {
        HostingAnalysis settings = Settings(parsed) with
        {
            Buses = List(parsed.GetValue(buses)),
            Hourly = parsed.GetValue(hourly),
            EachCriterion = parsed.GetValue(eachCriterion),
        };
        settings.Validate();
        Terminal.Warn(settings.Profile?.Year.Warnings ?? []);
        HostingResult result = Solve(feeder, settings.ToOptions(feeder.Name));
        Terminal.Warn(
        [
            .. result.Warnings,
            .. result.NotAssessed.Select(lacking => $"Not assessed: {lacking}."),
            .. result.ExistingViolations.Select(violation => $"Without any unit there is already {violation}."),
        ]);
        if (result is { Converged: true, ExistingViolations.Count: > 0 } && settings.AllowedWorseningPu == 0)
        {
            Terminal.Note(
                "A unit that worsens such a violation, however little, is limited by it. --allowed-worsening sets how " +
                "much may pass.");
        }
        var report = new HostingReport(feeder, settings, result);
        if (WantsJson(parsed))
            Terminal.Json(report.ToJson());
        else
            report.Print(Terminal);
        return result.Converged ? ExitCode.Done : ExitCode.NoValidAnswer;
    }

    /// <summary>Shares the buses of a large question among the cores. No bus's answer depends on the others.</summary>
    private static HostingResult Solve(Feeder feeder, HostingOptions options)
    {
        const int FewestBusesPerCore = 32;
        string[] names = Array.ConvertAll(new HostingProblem(feeder, options).FindBuses(), bus => feeder.Layout.Buses[bus].Name);
        HostingResult[] parts =
        [
            .. names.Chunk(Math.Max(FewestBusesPerCore, (names.Length - 1) / Environment.ProcessorCount + 1))
                .Select(part => Task.Run(() => HostingCapacity.Solve(feeder, options with { Buses = part }))).ToArray()
                .Select(task => task.GetAwaiter().GetResult()),
        ];
        return parts[0] with
        {
            Buses = [.. parts.SelectMany(part => part.Buses)],
            Converged = parts.All(part => part.Converged),
            ExistingViolations = BaseCase.Worst(parts.SelectMany(part => part.ExistingViolations)),
        };
    }
}
