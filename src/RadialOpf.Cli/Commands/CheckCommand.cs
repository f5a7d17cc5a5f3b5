using System.CommandLine;
using RadialOpf.Cli.Output;
using RadialOpf.Core.Exactness;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Cli.Commands;

internal sealed class CheckCommand : FeederCommand
{
    private readonly Func<ParseResult, Scales> scales;
    private readonly Option<double?> vMin;

    public CheckCommand(Terminal terminal)
        : base("check", "Check condition C1, under which the convex relaxation is exact.", terminal)
    {
        vMin = Number("--v-min", "A voltage floor in pu, in place of the feeder's own.");
        scales = ScaleOptions();
    }

    protected override int Run(Feeder feeder, ParseResult parsed)
    {
        ExactnessReport report = ExactnessCheck.Run(Balanced(feeder), parsed.GetValue(vMin), scales(parsed));
        if (WantsJson(parsed))
        {
            Terminal.Json(new
            {
                Feeder = feeder.Name,
                report.C1Holds,
                report.C1Margin,
                report.C1Limit,
                report.SufficientConditions,
                report.OutsideTheorem,
                BalancedEquivalent = feeder.IsThreePhase,
            });
            return ExitCode.Done;
        }
        Terminal.Line($"{feeder.Name}: condition C1 {(report.C1Holds ? "holds" : "does not hold")}.");
        Terminal.Line(double.IsFinite(report.C1Margin)
            ? $"C1 margin: {report.C1Margin:0.0000} times the generation and capacitors."
            : "C1 margin: unlimited.");
        if (report.C1Limit is { } limit)
        {
            Terminal.Line(
                $"{(report.C1Holds ? "Beyond the margin it fails" : "It fails")} at line {limit.Line}, on the path " +
                $"{string.Join(" > ", limit.Path)}.");
            Terminal.Line(limit.Reason);
        }
        string conditions = string.Join(", ", report.SufficientConditions.Select(name => $"({name})").DefaultIfEmpty("none"));
        Terminal.Line($"Of the sufficient conditions (i) to (v), these hold: {conditions}.");
        foreach (string feature in report.OutsideTheorem)
            Terminal.Line($"Outside the theorem, so only a replay can show exactness: {feature}.");
        return ExitCode.Done;
    }
}
