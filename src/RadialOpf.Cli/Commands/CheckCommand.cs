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
                report.WeakC1Holds,
                report.WeakC1Margin,
                report.WeakC1Limit,
            });
            return ExitCode.Done;
        }
        Terminal.Line($"{feeder.Name}: condition C1 {(report.C1Holds ? "holds" : "does not hold")}.");
        PrintMargin("C1", report.C1Margin);
        PrintLimit(report.C1Holds, report.C1Limit);
        string conditions = string.Join(", ", report.SufficientConditions.Select(name => $"({name})").DefaultIfEmpty("none"));
        Terminal.Line($"Of the sufficient conditions (i) to (v), these hold: {conditions}.");
        Terminal.Line(
            $"Weak C1, which allows a zero resistance or reactance, {(report.WeakC1Holds ? "holds" : "does not hold")}.");
        PrintMargin("Weak C1", report.WeakC1Margin);
        if (report.WeakC1Margin != report.C1Margin || report.WeakC1Limit?.Line != report.C1Limit?.Line)
            PrintLimit(report.WeakC1Holds, report.WeakC1Limit);
        foreach (string feature in report.OutsideTheorem)
        {
            Terminal.Line(report.WeakC1Holds && feature.StartsWith(ExactnessCheck.ImpedanceNotPositive, StringComparison.Ordinal)
                ? $"Outside the paper's theorem, but covered by weak C1: {feature}."
                : $"Outside the theorem, so only a replay can show exactness: {feature}.");
        }
        return ExitCode.Done;
    }

    private void PrintMargin(string condition, double margin) => Terminal.Line(double.IsFinite(margin)
        ? $"{condition} margin: {margin:0.0000} times the generation and capacitors."
        : $"{condition} margin: unlimited.");

    private void PrintLimit(bool holds, C1Violation? limit)
    {
        if (limit is null)
            return;
        Terminal.Line(
            $"{(holds ? "Beyond the margin it fails" : "It fails")} at line {limit.Line}, on the path " +
            $"{string.Join(" > ", limit.Path)}.");
        Terminal.Line(limit.Reason);
    }
}
