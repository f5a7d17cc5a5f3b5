using RadialOpf.Core.Hosting.Search;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Hosting;

/// <summary>What a planner should know about the feeder before anything is added.</summary>
internal static class BaseCase
{
    /// <summary>Looks at the hours that leave a bus without capacity, and then at the outermost ones.</summary>
    public static ExistingViolation[] FindViolations(HostingProblem problem, BusTally[] tallies)
    {
        IEnumerable<int> blocked = tallies.Select(tally => tally.Minimum).Where(least => least.Capacity.Kw == 0)
            .OrderByDescending(least => least.Capacity.Limit).Select(least => least.Hour).Distinct().Take(Batch.Lanes / 2);
        int[] hours = [.. blocked.Union(HourOrder.Of(problem)).Take(Batch.Lanes)];
        var judge = new CriteriaJudge(problem);
        judge.Load([.. hours.Select(problem.PointAt)]);
        return Violations(problem, judge, hours);
    }

    /// <summary>The worst violation of each criterion in the first lanes of a judge that has just loaded these hours.</summary>
    public static ExistingViolation[] Violations(HostingProblem problem, CriteriaJudge judge, int[] hours) =>
        Worst(hours.SelectMany((hour, lane) => InLane(problem, judge, lane, problem.Options.Hours?[hour].Label)));

    public static ExistingViolation[] Worst(IEnumerable<ExistingViolation> violations) =>
    [
        .. violations.GroupBy(violation => violation.Criterion).OrderBy(group => group.Key)
            .Select(group => group.MaxBy(violation => group.Key == Limit.Undervoltage ? -violation.Value : violation.Value)!),
    ];

    public static IEnumerable<string> Warnings(HostingProblem problem)
    {
        var (options, layout) = (problem.Options, problem.Layout);
        int unrated = layout.Branches.Count(branch => !branch.IsRated);
        if (problem.Judges(Limit.Thermal) && unrated > 0)
            yield return $"{unrated:N0} of {layout.Branches.Length:N0} branches have no rating, and so no thermal limit.";
        if (layout.Nodes.Any(node => node.IsJudged && (node.VMinPu > options.VMinPu || node.VMaxPu < options.VMaxPu)))
            yield return $"The feeder's file has tighter limits than the {options.VMinPu} to {options.VMaxPu} pu used here.";
        if (options.Regulators == RegulatorMode.Float && !problem.Feeder.ModelsControls)
            yield return "The taps of a balanced feeder are fixed, so its regulators do not float.";
        if (options.Hours?.All(hour => hour.Pv == 0) == true && layout.Devices.Any(device => device.Kind == DeviceKind.Pv))
            yield return "The profile has no PV in any hour, so the feeder's own PV counts as switched off.";
    }

    private static IEnumerable<ExistingViolation> InLane(HostingProblem problem, CriteriaJudge judge, int lane, string? hour)
    {
        if (!judge.HasBase(lane))
        {
            yield return new ExistingViolation(Limit.Collapse, 0, null, hour);
            yield break;
        }
        LaneExtremes worst = judge.BaseExtremes(lane);
        if (problem.Judges(Limit.Overvoltage) && worst.VMaxPu > problem.Options.VMaxPu)
            yield return new ExistingViolation(Limit.Overvoltage, worst.VMaxPu, worst.VMaxAt, hour);
        if (problem.Judges(Limit.Undervoltage) && worst.VMinPu < problem.Options.VMinPu)
            yield return new ExistingViolation(Limit.Undervoltage, worst.VMinPu, worst.VMinAt, hour);
        if (problem.Judges(Limit.Thermal) && worst.Loading > 1)
            yield return new ExistingViolation(Limit.Thermal, worst.Loading, worst.LoadingAt, hour);
        if (worst.ReverseKw > 0)
            yield return new ExistingViolation(Limit.ReverseFlow, worst.ReverseKw, worst.ReverseAt, hour);
    }
}
