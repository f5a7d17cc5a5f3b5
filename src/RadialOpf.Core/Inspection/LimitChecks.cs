using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Inspection;

/// <summary>Finds the violations that are there before any unit. Each is listed in the first state that has it.</summary>
internal sealed class LimitChecks
{
    private const double SlackPu = 1e-9, LightLoad = 0.3;
    private readonly FlowLayout layout;
    private readonly bool hasErrors, hasPrimary;
    private readonly HashSet<(string What, string Name)> listed = [];

    private LimitChecks(FlowLayout layout, bool hasErrors)
    {
        (this.layout, this.hasErrors) = (layout, hasErrors);
        hasPrimary = layout.Buses.Any(bus => bus is { IsPrimary: true, Parent: >= 0 });
    }

    /// <param name="feeder">The feeder.</param>
    /// <param name="nameplate">Its flow at nameplate.</param>
    /// <param name="hasErrors">Whether faults were found that may cause the violations.</param>
    public static IEnumerable<Finding> Run(Feeder feeder, FlowResult nameplate, bool hasErrors)
    {
        var checks = new LimitChecks(feeder.Layout, hasErrors);
        bool hasPv = feeder.Layout.Devices.Any(device => device is { Kind: DeviceKind.Pv, Kw: > 0 });
        return
        [
            .. checks.In(nameplate, "At nameplate"),
            .. hasPv ? checks.In(FlowSolver.Solve(feeder, new Scales { Pv = 0 }), "Without PV") : [],
            .. nameplate.Converged ? checks.In(FlowSolver.Solve(feeder, new Scales { Load = LightLoad }), "At 30% load") : [],
        ];
    }

    private List<Finding> In(FlowResult flow, string state)
    {
        if (!flow.Converged)
        {
            string advice = flow.Warnings is [var cause, ..] ? cause : "Check the units of powers and impedances.";
            return [new Finding(FindingKind.NoSolution, $"{state}, the power flow has no solution. {Advice(advice)}")];
        }
        var solved = flow.Buses.ToDictionary(bus => (bus.Bus, bus.Phase), bus => bus.VJudgedPu ?? bus.VPu);
        var nodes = layout.Nodes.Index().Where(node => node.Item.IsJudged).Select(node =>
            (Name: layout.SpokenName(node.Index), Limits: node.Item, IsSecondary: IsSecondary(node.Item.Bus),
                VPu: solved[(layout.Buses[node.Item.Bus].Name, node.Item.Phase)])).ToList();
        HashSet<string> services = [.. layout.Branches.Where(each => each.Buses.Any(IsSecondary)).Select(each => each.Name)];
        return
        [
            .. ByLevel(state, "voltage is below its limit", "Check the loads, the taps and the source voltage.",
                nodes.Where(node => node.VPu < node.Limits.VMinPu - SlackPu).OrderBy(node => node.VPu)
                    .Select(node => (node.Name, $"{node.VPu:0.0000} < {node.Limits.VMinPu:0.####}", node.IsSecondary))),
            .. ByLevel(state, "voltage is above its limit",
                "Check the generation, the capacitors, the taps and the source voltage.",
                nodes.Where(node => node.VPu > node.Limits.VMaxPu + SlackPu).OrderByDescending(node => node.VPu)
                    .Select(node => (node.Name, $"{node.VPu:0.0000} > {node.Limits.VMaxPu:0.####}", node.IsSecondary))),
            .. ByLevel(state, "branches are overloaded", "Check their ratings.",
                flow.Branches.Where(branch => branch.LoadingPct > 100).OrderByDescending(branch => branch.LoadingPct)
                    .Select(branch => (branch.Name, $"{branch.LoadingPct:0.#}%", services.Contains(branch.Name)))),
        ];
    }

    private IEnumerable<Finding> ByLevel(
        string state, string what, string advice, IEnumerable<(string Name, string Detail, bool IsSecondary)> violations)
    {
        var fresh = violations.Where(each => listed.Add((what, each.Name)))
            .ToLookup(each => each.IsSecondary, each => (each.Name, each.Detail));
        return
        [
            .. Finding.About(FindingKind.Limits, fresh[false], $"{state}, {what}", Advice(advice)),
            .. Finding.About(FindingKind.Limits, fresh[true], $"{state}, secondary {what}",
                $"{Advice(advice)} A study with --judge primary passes over them.", Severity.Note),
        ];
    }

    private string Advice(string usual) => hasErrors ? "Repair the errors above first, as they may be the cause." : usual;

    private bool IsSecondary(int bus) => hasPrimary && !layout.Buses[bus].IsPrimary;
}
