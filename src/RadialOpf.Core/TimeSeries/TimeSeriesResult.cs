using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.TimeSeries;

/// <summary>A regulator's transformer or a switched capacitor, over a run.</summary>
/// <param name="Element">Its name in the feeder.</param>
/// <param name="IsRegulator">Otherwise it is a capacitor.</param>
/// <param name="Operations">Taps or switchings between the ends of steps, from the file's position.</param>
/// <param name="Position">At the end: taps from neutral, or steps that are on.</param>
public sealed record ControlHistory(string Element, bool IsRegulator, long Operations, int Position);

/// <summary>A battery over a run: what it holds at the end, and what it gave to the feeder and took from it.</summary>
public sealed record BatteryHistory(string Element, double Kwh, double DischargedKwh, double ChargedKwh);

/// <summary>A limit that is broken at one place.</summary>
/// <param name="Limit">Overvoltage, undervoltage or thermal.</param>
/// <param name="At">The node or branch.</param>
/// <param name="Hours">For how long in all.</param>
/// <param name="Worst">Per unit, of the nominal voltage or of the rating.</param>
/// <param name="Beyond">By how much that passes the limit.</param>
/// <param name="WorstHour">When.</param>
/// <param name="FirstHour">When it is first broken.</param>
public sealed record ViolationHistory(
    Limit Limit, string At, double Hours, double Worst, double Beyond, double WorstHour, double FirstHour);

/// <summary>
/// The figures of a whole run. Energies and hours are over the steps that have a solution; an extreme is null if there is none,
/// or nothing of its kind is judged. The hour of an extreme is when its first step ends.
/// </summary>
public sealed record TimeSeriesTotals(
    long Steps,
    double StepSeconds,
    double StartHour,
    ControlTiming ControlMode,
    string Profile,
    long UnsolvedSteps,
    long HuntingSteps,
    double SourceKwh,
    double LossKwh,
    double? PeakKw,
    double? PeakHour,
    double? VMinPu,
    string? VMinAt,
    double? VMinHour,
    double? VMaxPu,
    string? VMaxAt,
    double? VMaxHour,
    double? LoadingPct,
    string? LoadingAt,
    double? LoadingHour,
    double OvervoltageHours,
    double UndervoltageHours,
    double OverloadHours,
    double ReverseHours,
    double ReverseKwh,
    double ReversePeakKw,
    long TapOperations,
    long CapacitorOperations,
    double CurtailedKwh,
    double? ProjectKwh,
    double? ProjectCurtailedKwh);

/// <summary>What a time series found.</summary>
/// <param name="Totals">The whole run.</param>
/// <param name="Controls">Regulators, and then switched capacitors.</param>
/// <param name="Storage">Each battery.</param>
/// <param name="Violations">The longest first.</param>
/// <param name="Series">In order of time.</param>
/// <param name="Warnings">What was assumed, and what went wrong.</param>
public sealed record TimeSeriesResult(
    TimeSeriesTotals Totals, IReadOnlyList<ControlHistory> Controls, IReadOnlyList<BatteryHistory> Storage,
    IReadOnlyList<ViolationHistory> Violations, IReadOnlyList<SeriesPoint> Series, IReadOnlyList<string> Warnings)
{
    internal static TimeSeriesResult Of(TimeSeriesProblem problem, Tally tally, RunState last)
    {
        var (clock, layout) = (problem.Clock, problem.Layout);
        double Kwh(int place) => (double)tally.Milliwatts[place] / Tally.MilliwattsPerKw * clock.StepHours;
        double Energy(Summed kind) => Kwh((int)kind);
        double Hours(Counted kind) => tally.Steps[(int)kind] * clock.StepMs / RunClock.MsPerHour;
        double? Value(Extreme extreme) => extreme.Step < 0 ? null : extreme.Value;
        double? When(Extreme extreme) => extreme.Step < 0 ? null : clock.HourAt(extreme.Step);
        string? Node(Extreme extreme) => extreme.Step < 0 ? null : layout.NodeName(extreme.Element);
        string? Branch(Extreme extreme) => extreme.Step < 0 ? null : layout.Branches[extreme.Element].Name;
        ControlHistory[] controls =
            [.. tally.Operations.Select((count, k) => problem.Controls.Describe(last.Positions, k, count))];
        bool hasProject = problem.Options.Project is not null;
        var totals = new TimeSeriesTotals(
            clock.Steps, clock.StepMs / 1000.0, clock.StartMs / RunClock.MsPerHour, clock.Controls,
            problem.Options.Profile?.Name ?? Profiles.OwnYear.Name, tally.Steps[(int)Counted.Unsolved],
            tally.Steps[(int)Counted.Hunting],
            Energy(Summed.Source), Energy(Summed.Loss), Value(tally.SourceKw), When(tally.SourceKw),
            Value(tally.VMin), Node(tally.VMin), When(tally.VMin), Value(tally.VMax), Node(tally.VMax), When(tally.VMax),
            100 * Value(tally.Loading), Branch(tally.Loading), When(tally.Loading),
            Hours(Counted.Overvoltage), Hours(Counted.Undervoltage), Hours(Counted.Overload),
            Hours(Counted.Reverse), Energy(Summed.Reverse), tally.ReverseKw.Value,
            controls.Sum(each => each.IsRegulator ? each.Operations : 0),
            controls.Sum(each => each.IsRegulator ? 0 : each.Operations),
            Energy(Summed.Curtailed), hasProject ? Energy(Summed.Project) : null,
            hasProject ? Energy(Summed.ProjectCurtailed) : null);
        ViolationHistory Describe(Breach breach) => new(
            breach.Limit, (breach.Limit == Limit.Thermal ? Branch(breach.Worst) : Node(breach.Worst))!,
            breach.Steps * clock.StepMs / RunClock.MsPerHour, breach.Worst.Value, breach.Limit switch
            {
                Limit.Overvoltage => breach.Worst.Value - problem.Nodes[breach.Worst.Element].VMaxPu,
                Limit.Undervoltage => problem.Nodes[breach.Worst.Element].VMinPu - breach.Worst.Value,
                _ => breach.Worst.Value - 1,
            }, clock.HourAt(breach.Worst.Step), clock.HourAt(breach.FirstStep));
        return new TimeSeriesResult(
            totals, controls,
            [.. problem.Batteries.Select((battery, k) => new BatteryHistory(
                battery.Device.Name, last.Batteries[k].Kwh, Kwh(Tally.PlaceOfBattery(k, false)),
                Kwh(Tally.PlaceOfBattery(k, true))))],
            [.. tally.Breaches.Select(Describe).OrderByDescending(each => (each.Hours, each.Beyond))], tally.Series,
            [.. problem.Warnings, .. Troubles(problem, tally)]);
    }

    private static IEnumerable<string> Troubles(TimeSeriesProblem problem, Tally tally)
    {
        string Some(Counted kind) =>
            $"{tally.Steps[(int)kind]:N0} step(s), " +
            $"the first ending on {problem.Clock.Label(problem.Clock.HourAt(tally.FirstSteps[(int)kind]))}";
        if (tally.Steps[(int)Counted.Unsolved] > 0)
            yield return $"The power flow has no solution in {Some(Counted.Unsolved)}. They are left out of every figure.";
        if (tally.Steps[(int)Counted.Hunting] > 0)
            yield return $"The controls do not come to rest in {Some(Counted.Hunting)}. Check their bands and settings.";
        if (!problem.Layout.Branches.Any(branch => branch.IsRated))
            yield return "No line or transformer has a rating, so no overload can be found.";
    }
}
