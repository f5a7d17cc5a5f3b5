using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Inspection;

/// <summary>Summarises a feeder, and looks for the faults that valid files often have.</summary>
internal static class FeederInspector
{
    public static FeederInspection Inspect(Feeder feeder)
    {
        FlowLayout layout = feeder.Layout;
        FlowResult flow = FlowSolver.Solve(feeder);
        Finding[] causes =
        [
            .. BypassChecks.Run(feeder),
            .. KvChecks.Run(feeder),
            .. SupplyChecks.Run(feeder),
            .. UnitChecks.Run(feeder, flow),
            .. TapChecks.Run(feeder, flow),
            .. SizeChecks.Run(feeder, flow),
            .. feeder.Warnings.Select(warning => new Finding(FindingKind.File, warning)),
            .. LookalikeNames(feeder),
            .. MissingRatings(layout, flow),
        ];
        IEnumerable<Finding> violations = LimitChecks.Run(feeder, flow, causes.Any(cause => cause.Severity == Severity.Error));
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
            Findings = [.. causes.Concat(violations).OrderBy(finding => finding.Severity)],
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
    private static IEnumerable<Finding> MissingRatings(FlowLayout layout, FlowResult flow)
    {
        ILookup<string, double> amps = flow.Branches.ToLookup(branch => branch.Name, branch => branch.CurrentA);
        FlowBranch[] unrated = [.. layout.Branches.Where(branch => !branch.IsRated && !branch.IsSwitch)
            .OrderByDescending(branch => amps[branch.Name].FirstOrDefault() * layout.Buses[branch.UpstreamBus].BaseKv)];
        return Finding.About(
            FindingKind.Ratings, unrated.Select(branch => branch.Name),
            $"{unrated.Length} of {layout.Branches.Length} branches have no rating",
            "No overload can be found on them, so hosting capacity may be overstated. Rate them, starting with these, " +
            "which carry the most.");
    }
}
