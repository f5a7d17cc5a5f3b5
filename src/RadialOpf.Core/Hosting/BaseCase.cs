using RadialOpf.Core.Hosting.Search;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Hosting;

/// <summary>What a planner should know about the feeder before anything is added.</summary>
internal static class BaseCase
{
    /// <summary>A voltage this near to its limit has no room left, as behind a source that is set at the ceiling.</summary>
    public const double AtLimitPu = 1e-5;

    /// <summary>Those of some limits, each with its hour, that are broken in that hour without any project.</summary>
    public static HashSet<(int Hour, Limit Limit, int Element)> FindViolated(
        HostingProblem problem, IEnumerable<(Capacity Capacity, int Hour)> limits)
    {
        var byHour =
            limits.Where(least => least.Capacity.Limit is not (Limit.VoltageChange or Limit.Protection or Limit.Unbounded))
            .Select(least => (least.Hour, least.Capacity.Limit, least.Capacity.Element)).Distinct().ToLookup(limit => limit.Hour);
        var violated = new HashSet<(int, Limit, int)>();
        using IDisposable lease = problem.Borrow(out HostingProblem borrowing);
        CriteriaJudge? judge = null;
        ILookup<int, int>? gauges = null;
        foreach (var batch in byHour.Chunk(Batch.Lanes))
        {
            (judge ??= new CriteriaJudge(borrowing)).Load(Array.ConvertAll(batch, hour => problem.PointAt(hour.Key)));
            gauges ??= judge.Gauges.Index().ToLookup(gauge => gauge.Item, gauge => gauge.Index);
            foreach (var (lane, hour) in batch.Index())
            {
                violated.UnionWith(hour.Where(each => !judge.HasBase(lane) || each.Limit switch
                {
                    Limit.Overvoltage =>
                        judge.BaseVoltagesPu[each.Element * Batch.Lanes + lane] > problem.Options.VMaxPu - AtLimitPu,
                    Limit.Undervoltage =>
                        judge.BaseVoltagesPu[each.Element * Batch.Lanes + lane] < problem.Options.VMinPu + AtLimitPu,
                    Limit.Thermal => gauges[each.Element].Any(gauge => judge.BaseLoading[gauge * Batch.Lanes + lane] > 1),
                    Limit.ReverseFlow => judge.BaseReverseKw(lane, each.Element) > 0,
                    _ => false,
                }));
            }
        }
        return violated;
    }

    public static IEnumerable<string> Warnings(HostingProblem problem, SearchMethod method)
    {
        var (options, layout) = (problem.Options, problem.Layout);
        int unrated = layout.Branches.Count(branch => !branch.IsRated);
        if (options.Judge != problem.Scope.Part)
            yield return "The feeder has no primary bus beside its source, so every node and branch is judged.";
        if (method != options.Search && problem.Feeder.ModelsControls && options.ProjectPhases is null)
        {
            yield return options.Hourly && problem.RegulatorsFloat
                ? "Hourly figures with floating regulators need the full search, which takes far longer than the minima alone."
                : "The full search was used, which takes far longer. " +
                    "The fast one needs a feeder that falls into separate zones, " +
                    "with one grounded source and no devices that follow their voltages by a control.";
        }
        foreach (string warning in Connections.QueueWarnings.Of(problem.Feeder, options.Queue, options.Direction))
            yield return warning;
        if (problem.Judges(Limit.Thermal) && unrated > 0)
            yield return $"{unrated:N0} of {layout.Branches.Length:N0} branches have no rating, and so no thermal limit.";
        if (layout.Nodes.Any(node => node.IsJudged && (node.VMinPu > options.VMinPu || node.VMaxPu < options.VMaxPu)))
            yield return $"The feeder's file has tighter limits than the {options.VMinPu} to {options.VMaxPu} pu used here.";
        if (options.Regulators == RegulatorMode.Float && !problem.Feeder.ModelsControls)
            yield return "The taps of a balanced feeder are fixed, so its regulators do not float.";
        if (options.Hours?.All(hour => hour.Pv == 0) == true && layout.Devices.Any(device => device.Kind == DeviceKind.Pv))
            yield return "The profile has no PV in any hour, so the feeder's own PV counts as switched off.";
    }
}
