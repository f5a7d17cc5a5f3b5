using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.CompilerServices;
using RadialOpf.Core.Hosting.Search;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;

namespace RadialOpf.Core.Hosting;

/// <summary>The feeder without any project, over all the hours of a problem.</summary>
/// <param name="Violations">Those of the limits that are judged.</param>
/// <param name="Secondaries">Whether judged or not.</param>
/// <param name="OnSecondaries">Whether a judged violation lies on a secondary.</param>
internal sealed record Survey(ExistingViolation[] Violations, SecondaryCount Secondaries, bool OnSecondaries);

/// <summary>Finds where and when a feeder breaks its limits before anything is added.</summary>
internal sealed class BaseSurvey
{
    private const int Lanes = Batch.Lanes, MostKept = 64;

    // A server is asked about one bus after another in the same year.
    private static readonly ConditionalWeakTable<FeederYear, ConcurrentDictionary<string, Survey>> Known = [];

    private readonly HostingProblem problem;
    private readonly CriteriaJudge judge;
    private readonly HashSet<int> owners, secondaryBuses = [], secondaryBranches = [];
    private readonly SortedDictionary<Limit, Finding> findings = [];
    private int[][] batch = [];
    private bool onSecondaries;

    private BaseSurvey(HostingProblem problem, IEnumerable<int> buses)
    {
        (this.problem, judge) = (problem, new CriteriaJudge(problem));
        owners = [Scope.Everyone, .. buses.Select(problem.Scope.OwnerOfBus)];
    }

    /// <param name="problem">The question.</param>
    /// <param name="buses">Where projects are tried, which decides whose low-voltage networks are judged.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static Survey Run(HostingProblem problem, IEnumerable<int> buses, CancellationToken cancellation)
    {
        HostingOptions options = problem.Options;
        if (problem.Year is not { } year || !ReferenceEquals(options.Hours, year.Hours))
            return Solve(problem, buses, cancellation);
        string question = string.Join(
            '/', options.Scales, options.VMinPu, options.VMaxPu, options.Judge, problem.RegulatorsFloat, problem.JudgesSourceFlow,
            string.Join(' ', problem.Criteria), string.Join(' ', problem.ReverseBranches),
            string.Join(' ', buses.Select(problem.Scope.OwnerOfBus).Distinct().Order()));
        ConcurrentDictionary<string, Survey> known = Known.GetOrCreateValue(year);
        if (known.Count > MostKept)
            known.Clear();
        return known.GetOrAdd(question, _ => Solve(problem, buses, cancellation));
    }

    private static Survey Solve(HostingProblem problem, IEnumerable<int> buses, CancellationToken cancellation)
    {
        var survey = new BaseSurvey(problem, buses);
        foreach (int[][] batch in DistinctHours.Of(problem).Chunk(Lanes))
        {
            cancellation.ThrowIfCancellationRequested();
            survey.Add(batch);
        }
        var secondaries = new SecondaryCount(
            problem.Layout.Buses.Count(bus => !bus.IsPrimary && bus.Parent >= 0), survey.secondaryBuses.Count,
            survey.secondaryBranches.Count);
        return new Survey(
            [.. survey.findings.Select(each => survey.Describe(each.Key, each.Value))], secondaries, survey.onSecondaries);
    }

    private static bool AnyAbove(ReadOnlySpan<double> lanes, double sign, double limit)
    {
        bool any = false;
        for (int first = 0; first < Lanes; first += Vector<double>.Count)
            any |= Vector.GreaterThanAny(new Vector<double>(lanes[first..]) * sign, Vector.Create(sign * limit));
        return any;
    }

    private void Add(int[][] alikeHours)
    {
        batch = alikeHours;
        judge.Load(Array.ConvertAll(batch, alike => problem.PointAt(alike[0])));
        var (layout, scope, options) = (problem.Layout, problem.Scope, problem.Options);
        for (int node = 0; node < layout.Nodes.Length; node++)
        {
            ReadOnlySpan<double> volts = judge.BaseVoltagesPu.Slice(node * Lanes, Lanes);
            int bus = layout.Nodes[node].Bus;
            if (layout.Nodes[node].IsJudged
                && Note(Limit.Overvoltage, node, bus, volts, 1, options.VMaxPu - BaseCase.AtLimitPu)
                | Note(Limit.Undervoltage, node, bus, volts, -1, options.VMinPu + BaseCase.AtLimitPu)
                && !layout.Buses[bus].IsPrimary)
            {
                secondaryBuses.Add(bus);
            }
        }
        for (int gauge = 0; gauge < judge.Gauges.Length; gauge++)
        {
            int branch = judge.Gauges[gauge];
            if (Note(Limit.Thermal, branch, branch, judge.BaseLoading.Slice(gauge * Lanes, Lanes), 1, 1)
                && scope.NetworkOfBranch(branch) != Scope.Everyone)
            {
                secondaryBranches.Add(branch);
            }
        }
        foreach (int branch in problem.JudgesSourceFlow ? [.. problem.ReverseBranches, -1] : problem.ReverseBranches)
        {
            Note(Limit.ReverseFlow, branch, branch,
                [.. Enumerable.Range(0, Lanes).Select(lane => judge.BaseReverseKw(lane, branch))], 1, 0);
        }

        for (int lane = 0; lane < batch.Length; lane++)
        {
            if (!judge.HasBase(lane))
                Record(Limit.Collapse, -1, -1, lane, 0, 1);
        }
    }

    /// <summary>Says whether a node or branch is beyond a limit in some lane, and records that if it is judged.</summary>
    private bool Note(Limit limit, int element, int place, ReadOnlySpan<double> values, double sign, double bound)
    {
        if (!AnyAbove(values, sign, bound))
            return false;
        Scope scope = problem.Scope;
        var (network, owner) = limit == Limit.ReverseFlow ? (Scope.Everyone, Scope.Everyone)
            : limit == Limit.Thermal ? (scope.NetworkOfBranch(place), scope.OwnerOfBranch(place))
            : (scope.NetworkOfBus(place), scope.OwnerOfBus(place));
        bool isJudged = problem.Judges(limit) && owners.Contains(owner), isBeyond = false;
        for (int lane = 0; lane < batch.Length; lane++)
        {
            if (!judge.HasBase(lane) || !(sign * values[lane] > sign * bound))
                continue;
            isBeyond = true;
            if (isJudged)
                Record(limit, element, place, lane, values[lane], sign);
        }
        onSecondaries |= isBeyond && isJudged && network != Scope.Everyone;
        return isBeyond;
    }

    private void Record(Limit limit, int element, int place, int lane, double value, double sign)
    {
        if (!findings.TryGetValue(limit, out Finding? finding))
            findings[limit] = finding = new Finding(new bool[problem.Hours.Count]) { Worst = (value, element, batch[lane][0]) };
        if (sign * value > sign * finding.Worst.Value)
            finding.Worst = (value, element, batch[lane][0]);
        finding.Places.Add(place);
        foreach (int hour in batch[lane])
            finding.InHour[hour] = true;
    }

    private ExistingViolation Describe(Limit limit, Finding finding)
    {
        var (value, element, hour) = finding.Worst;
        string? at = limit == Limit.ReverseFlow && element < 0 ? "the source" : problem.ElementName(0, limit, element);
        return new ExistingViolation(limit, value, at, problem.Options.Hours?[hour].Label)
        {
            HasPhases = problem.Feeder.IsThreePhase,
            Places = limit == Limit.Collapse ? 0 : finding.Places.Count,
            Hours = finding.InHour.Count(isIn => isIn),
            When = problem.Options.Hours is { } hours
                ? HourSpans.Describe([.. hours.Where((_, place) => finding.InHour[place])], hours.Count)
                : null,
        };
    }

    private sealed record Finding(bool[] InHour)
    {
        public (double Value, int Element, int Hour) Worst { get; set; }

        public HashSet<int> Places { get; } = [];
    }
}
