using RadialOpf.Core.Hosting;
using RadialOpf.Core.Profiles;

namespace RadialOpf.Core.Connections;

/// <summary>What a size loses in a year.</summary>
public sealed record CurtailmentPoint(double Kw, double CurtailedKwh, double CurtailedPct, int CurtailedHours);

/// <summary>The most that a project may give or take in each hour of the day, in one month.</summary>
public sealed record MonthLimits(int Month, IReadOnlyList<double> LimitKw);

/// <summary>A project that is turned down whenever the feeder needs it.</summary>
/// <param name="EnergyKwh">What it would give or take in the year without any limit.</param>
/// <param name="CurtailedKwh">What it loses if it follows each hour's capacity.</param>
/// <param name="CurtailedPct">The same as a share of its energy.</param>
/// <param name="CurtailedHours">In how many hours it is turned down.</param>
/// <param name="OnePctKw">The size that loses 1%.</param>
/// <param name="FivePctKw">The size that loses 5%.</param>
/// <param name="ScheduledKwh">What it loses by the schedule, which needs no signal from the utility.</param>
/// <param name="ScheduledPct">The same as a share of its energy.</param>
/// <param name="Schedule">Limits that are safe on every day of their month.</param>
/// <param name="Curve">From the firm capacity upwards.</param>
/// <param name="ProtectionKw">A limit on the nameplate that is below its size, and that no curtailment lifts.</param>
public sealed record FlexibleConnection(
    double EnergyKwh, double CurtailedKwh, double CurtailedPct, int CurtailedHours, double OnePctKw, double FivePctKw,
    double ScheduledKwh, double ScheduledPct, IReadOnlyList<MonthLimits> Schedule, IReadOnlyList<CurtailmentPoint> Curve,
    double? ProtectionKw)
{
    private const int CurveSteps = 20;

    internal static FlexibleConnection Of(SiteQuestion question, int threads, CancellationToken cancellation)
    {
        var (kw, options) = (question.Kw, question.Options);
        IReadOnlyList<ProfileHour> year = options.Hours!;
        double[] capacityKw = HourlyKw(question, threads, cancellation);
        double Output(ProfileHour hour) => options.PvShaped ? hour.Pv : 1;
        var loss = new Curtailment(capacityKw.Zip(year.Select(Output)));
        double Pct(double kwh, double sizeKw) => kwh == 0 ? 0 : 100 * kwh / (sizeKw * loss.KwhPerKw);
        CurtailmentPoint At(double sizeKw) =>
            new(sizeKw, loss.CurtailedKwh(sizeKw), Pct(loss.CurtailedKwh(sizeKw), sizeKw), loss.CurtailedHours(sizeKw));

        var limits = year.Zip(capacityKw)
            .AggregateBy(each => (each.First.Month, each.First.Hour), kw, (least, each) => Math.Min(least, each.Second))
            .ToDictionary();
        double scheduledKwh = year.Sum(hour => Math.Max(0, kw * Output(hour) - limits[(hour.Month, hour.Hour)]));
        double firmKw = loss.SizeKw(0), lastKw = Math.Max(1.5 * kw, double.IsFinite(loss.SizeKw(0.1)) ? loss.SizeKw(0.1) : 0);
        double mostKw = ProtectionReach.Of(new HostingProblem(question.Feeder, options), [question.Bus], cancellation)[0].Kw;
        CurtailmentPoint own = At(kw);
        return new(
            kw * loss.KwhPerKw, own.CurtailedKwh, own.CurtailedPct, own.CurtailedHours, Math.Min(loss.SizeKw(0.01), mostKw),
            Math.Min(loss.SizeKw(0.05), mostKw), scheduledKwh, Pct(scheduledKwh, kw),
            [.. Enumerable.Range(1, 12).Select(month =>
                new MonthLimits(month, [.. Enumerable.Range(0, 24).Select(hour => limits.GetValueOrDefault((month, hour)))]))],
            [.. Enumerable.Range(0, double.IsFinite(firmKw) ? CurveSteps + 1 : 0)
                .Select(step => At(Capacity.RoundDown(firmKw + (lastKw - firmKw) * step / CurveSteps)))],
            mostKw < kw ? mostKw : null);
    }

    /// <summary>Its chief figures in words.</summary>
    public string Describe() =>
        (ProtectionKw is { } most ? $"No curtailment helps above {most:N1} kW, where a relay loses its reach. " : "") +
        (CurtailedHours == 0 ? "As a flexible connection it is never turned down."
            : $"As a flexible connection it loses {CurtailedKwh:N0} of {EnergyKwh:N0} kWh ({CurtailedPct:0.##}%) in " +
                $"{CurtailedHours:N0} hours, or {ScheduledPct:0.##}% by the fixed schedule.") +
        (double.IsFinite(FivePctKw) ? $" It would lose 1% at {OnePctKw:N1} kW, and 5% at {FivePctKw:N1} kW." : "");

    /// <summary>The hourly figures of the three-phase fast search are estimates, and a schedule must be safe.</summary>
    private static double[] HourlyKw(SiteQuestion question, int threads, CancellationToken cancellation)
    {
        HostingOptions options = question.Options with
        {
            Hourly = true,
            PvShaped = false,
            Search =
                question.Feeder is { IsThreePhase: false, HasPaperModel: true } ? question.Options.Search : SearchMethod.Full,
        };
        ProfileHour[][] runs = [.. options.Hours!.Chunk((options.Hours!.Count + threads - 1) / threads)];
        return [.. HostingCapacity.InParallel(runs.Length, run =>
            (question with { Options = options with { Hours = runs[run] } }).Solve(cancellation).Hourly.ToArray())
            .SelectMany(run => run).Select(hour => hour.Kw)];
    }
}
