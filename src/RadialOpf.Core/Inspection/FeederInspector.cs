using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Inspection;

/// <summary>Summarises a feeder, and looks for the faults that valid files often have.</summary>
internal static class FeederInspector
{
    private const double SlackPu = 1e-9;

    public static FeederInspection Inspect(Feeder feeder)
    {
        FlowLayout layout = feeder.Layout;
        FlowResult flow = FlowSolver.Solve(feeder);
        bool hasPv = layout.Devices.Any(device => device is { Kind: DeviceKind.Pv, Kw: > 0 });
        return new FeederInspection
        {
            Name = feeder.Name,
            ThreePhase = feeder.IsThreePhase,
            Buses = layout.Buses.Length,
            Sources = layout.Buses.Count(bus => bus.Parent < 0),
            Branches = layout.Branches.Length,
            Transformers = layout.Branches.Count(branch => branch.IsTransformer),
            BaseKv = [.. layout.Buses.Select(bus => Math.Round(bus.BaseKv, 3)).Distinct().OrderDescending()],
            LongestPathKm = layout.Buses.Max(bus => bus.DistanceKm) is > 0 and var km ? km : null,
            Devices = [.. layout.Devices.GroupBy(device => device.Kind).OrderBy(kind => kind.Key).Select(Total)],
            Flow = flow.Converged
                ? new FlowSummary(
                    flow.SourceKw, flow.LossKw, flow.VMinPu, flow.VMaxPu, flow.Branches.Max(branch => branch.LoadingPct))
                : null,
            UnsuppliedBuses = feeder.UnsuppliedBuses,
            Findings =
            [
                .. feeder.Warnings.Select(warning => new Finding(FindingKind.File, warning)),
                .. LookalikeNames(feeder),
                .. UnitChecks.Run(feeder, flow),
                .. MissingRatings(feeder),
                .. Violations(layout, flow, "At nameplate"),
                .. hasPv ? Violations(layout, FlowSolver.Solve(feeder, new Scales { Pv = 0 }), "Without PV") : [],
            ],
        };
    }

    private static DeviceTotal Total(IGrouping<DeviceKind, FlowDevice> devices)
    {
        int sign = devices.Key is DeviceKind.Load or DeviceKind.ControllableLoad ? -1 : 1;
        return new DeviceTotal(devices.Key, devices.Count(), devices.Sum(d => sign * d.Kw), devices.Sum(d => sign * d.Kvar));
    }

    private static IEnumerable<Finding> LookalikeNames(Feeder feeder) => Finding.About(
        FindingKind.Names,
        feeder.Layout.Buses.Select(bus => bus.Name).Concat(feeder.UnsuppliedBuses)
            .GroupBy(name => name.Trim().TrimStart('0').TrimEnd('.'), StringComparer.OrdinalIgnoreCase)
            .Where(group => group.Count() > 1).Select(group => string.Join(" / ", group.Take(3).Select(name => $"'{name}'"))),
        "Bus names differ only in case, leading zeros or their last mark",
            "They are separate buses: spell them alike if they are one.");

    // A switch without a rating is usual, and limits nothing that its lines do not.
    private static IEnumerable<Finding> MissingRatings(Feeder feeder)
    {
        string[] unrated = [.. feeder.Layout.Branches.Where(branch => !branch.IsRated && !branch.IsSwitch).Select(b => b.Name)];
        return Finding.About(
            FindingKind.Ratings, unrated, $"{unrated.Length} of {feeder.Layout.Branches.Length} branches have no rating",
            "No overload can be found on them, so hosting capacity may be overstated.");
    }

    private static IEnumerable<Finding> Violations(FlowLayout layout, FlowResult flow, string state)
    {
        if (!flow.Converged)
        {
            return [new Finding(
                FindingKind.NoSolution, $"{state}, the power flow has no solution. Check the units of powers and impedances.")];
        }
        var solved = flow.Buses.ToDictionary(bus => (bus.Bus, bus.Phase), bus => bus.VJudgedPu ?? bus.VPu);
        var nodes = layout.Nodes.Index().Where(node => node.Item.IsJudged).Select(node =>
            (Name: layout.NodeName(node.Index), Limits: node.Item,
                VPu: solved[(layout.Buses[node.Item.Bus].Name, node.Item.Phase)])).ToList();
        return
        [
            .. Finding.About(FindingKind.Limits,
                nodes.Where(node => node.VPu < node.Limits.VMinPu - SlackPu).OrderBy(node => node.VPu)
                    .Select(node => $"{node.Name} ({node.VPu:0.0000} < {node.Limits.VMinPu:0.####})"),
                $"{state}, voltage is below its limit", "Check the loads, the taps and the source voltage."),
            .. Finding.About(FindingKind.Limits,
                nodes.Where(node => node.VPu > node.Limits.VMaxPu + SlackPu).OrderByDescending(node => node.VPu)
                    .Select(node => $"{node.Name} ({node.VPu:0.0000} > {node.Limits.VMaxPu:0.####})"),
                $"{state}, voltage is above its limit", "Check the generation, the capacitors and the source voltage."),
            .. Finding.About(FindingKind.Limits,
                flow.Branches.Where(branch => branch.LoadingPct > 100).OrderByDescending(branch => branch.LoadingPct)
                    .Select(branch => $"{branch.Name} ({branch.LoadingPct:0.#}%)"),
                $"{state}, branches are overloaded", "Check their ratings."),
        ];
    }
}
