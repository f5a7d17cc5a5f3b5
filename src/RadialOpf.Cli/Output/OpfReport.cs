using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf;

namespace RadialOpf.Cli.Output;

/// <summary>Shows an optimal power flow with its certificate.</summary>
internal static class OpfReport
{
    public static void Print(Terminal terminal, Feeder feeder, OpfResult result, bool prices)
    {
        terminal.Line($"{feeder.Name}: {Spelling.Word(result.Status)}. {result.Summary}");
        if (result.LossKw is not null)
        {
            terminal.Line($"Objective {result.ObjectiveKw:0.000} {result.ObjectiveUnit}; loss {result.LossKw:0.000} kW, " +
                $"import {result.ImportKw:0.000} kW, PV curtailed {result.CurtailedKw:0.000} kW.");
        }
        terminal.Table(["Device", "Bus", "kW", "kvar"], result.Devices.Select(point =>
            new[] { point.Name, point.Bus, Fixed(point.Kw, 1), Fixed(point.Kvar, 1) }));
        terminal.Table(["Bus", "Voltage pu", "Price per kW", "Price per kvar"], result.Buses.Where(_ => prices).Select(bus =>
            new[] { bus.Bus, $"{bus.VPu:0.00000}", Fixed(bus.PricePerKw, 5), Fixed(bus.PricePerKvar, 5) }));
        terminal.Table(["Control", "Stands at"], result.Controls.Select(control =>
            new[] { control.Name,
                control.Quantity == "tap_pu" ? $"{control.Value:0.00000} pu" : $"{control.Value} step(s) on" }));
        terminal.Line("Certificate");
        foreach (var (check, finding) in Findings(result.Certificate, result.ObjectiveUnit)
            .Where(line => line.Finding is not null))
        {
            terminal.Line($"  {check,-20}{finding}");
        }
    }

    /// <summary>A number with so many decimals, and never "-0.0".</summary>
    public static string Fixed(double value, int decimals) =>
        (Math.Round(value, decimals) + 0).ToString($"F{decimals}", System.Globalization.CultureInfo.InvariantCulture);

    public static string Describe(ReplayReport replay) => !replay.Converged ? "no power flow solution" :
        $"{(replay.MeetsLimits ? "meets every limit" : $"misses {replay.Violations.Count} limit(s)")}, {replay.VMinPu:0.0000} " +
        $"to {replay.VMaxPu:0.0000} pu" +
        (replay.MaxLoadingPct > 0 ? $", loading up to {replay.MaxLoadingPct:0.0}%" : "");

    private static (string Check, string? Finding)[] Findings(OpfCertificate proof, string unit) =>
    [
        .. proof.IsInPaperModel ? OfTheorem(proof) : [],
        ("AC replay",
            proof.FailedAssumptions.Contains(OpfCertificate.NoTree) && proof.Replay is { } flow ? Describe(flow) : null),
        ("Three-phase replay", proof.ThreePhaseReplay is { } phases ? Describe(phases) : null),
        ("Lower bound", proof.Bound is { } bound
            ? $"{bound:0.000} {unit}{(proof.Gap is { } gap ? $", {gap:0.0e+0} below the replay" : "")}"
            : proof.WhyNoBound is { } reason ? $"none, as {reason}" : null),
        ("Epsilon", proof.Epsilon is { } epsilon ? $"{epsilon:G4} pu squared" : null),
        ("Modification", proof.ModificationCost is { } cost ? $"costs at most {cost:0.000} {unit}, by plain SOCP's bound" : null),
        ("Local search", proof.Steps > 0 ? $"{proof.Steps} convex steps" : null),
        ("Capacitor search", proof.Nodes is { } nodes ? $"{nodes} nodes" : null),
        ("Solver", proof.SolverIterations == 0
            ? null
            : $"{proof.SolverStatus} to {proof.SolverPrecision:0.0e+0} in {proof.SolverIterations} iterations"),
    ];

    private static (string Check, string? Finding)[] OfTheorem(OpfCertificate proof) =>
    [
        ("Assumptions", proof.AssumptionsHold
            ? "hold"
            : $"the theorem does not cover {string.Join("; ", proof.FailedAssumptions)}"),
        ("C1", proof.C1Violation is { } c1 ? $"fails at line {c1.Line}, on the path from line {c1.FromLine}" : "holds"),
        ("C2", proof.C2Holds is null ? null : proof.C2Violation is { } c2 ? $"fails: {c2}" : "holds"),
        ("Cone gap", proof.ConeGapKw is { } kw ? $"{proof.ConeGapPu:0.0e+0} pu at most, and {kw:0.000} kW of loss in all" : null),
        ("AC replay", proof.Replay is { } replay ? Describe(replay) : null),
        ("Uniqueness", proof.Unique ? "by the theorem, every optimum has these flows and voltages" : null),
    ];
}
