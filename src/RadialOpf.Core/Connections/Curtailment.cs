using RadialOpf.Core.Hosting;

namespace RadialOpf.Core.Connections;

/// <summary>
/// The energy that a project loses if it is turned down to each hour's capacity. With its size in kW, an hour's output p for
/// each kW of size (<c>Output</c>) and that hour's capacity c (<c>CapacityKw</c>):
/// <code>
///   lost kWh = Σ max(0, p·size − c)
/// </code>
/// An hour starts to lose once the size passes c / p, so the loss is piecewise linear in the size. With the hours sorted by c /
/// p, one pass finds the size that loses a given share of its energy.
/// </summary>
/// <param name="hours">Each hour's capacity, and the share of its size that the project would give or take in it.</param>
internal sealed class Curtailment(IEnumerable<(double CapacityKw, double Output)> hours)
{
    private readonly (double CapacityKw, double Output)[] sorted =
        [.. hours.Where(hour => hour.Output > 0).OrderBy(hour => hour.CapacityKw / hour.Output)];

    /// <summary>What one kW of size gives or takes in the year.</summary>
    public double KwhPerKw => sorted.Sum(hour => hour.Output);

    public double CurtailedKwh(double kw) => sorted.Sum(hour => Math.Max(0, kw * hour.Output - hour.CapacityKw));

    public int CurtailedHours(double kw) => sorted.Count(hour => kw * hour.Output > hour.CapacityKw);

    /// <summary>The largest size that loses at most this share of its energy.</summary>
    public double SizeKw(double share)
    {
        double allowed = share * KwhPerKw, output = 0, capacityKw = 0;
        foreach (var hour in sorted)
        {
            if (output > allowed && capacityKw / (output - allowed) <= hour.CapacityKw / hour.Output)
                break;
            (output, capacityKw) = (output + hour.Output, capacityKw + hour.CapacityKw);
        }
        return output > allowed ? Capacity.RoundDown(capacityKw / (output - allowed)) : double.PositiveInfinity;
    }
}

/// <summary>The sizes that lose 1% and 5% of their energy: at full power in every hour, and following the PV shape.</summary>
internal sealed record FlexibleSizes(double OnePctKw, double FivePctKw, double? PvOnePctKw, double? PvFivePctKw)
{
    /// <param name="problem">It has the hours.</param>
    /// <param name="hourly">A bus's capacities in them.</param>
    /// <param name="mostKw">A limit on the nameplate, which no curtailment lifts.</param>
    public static FlexibleSizes Of(HostingProblem problem, Capacity[] hourly, double mostKw)
    {
        var flat = new Curtailment(hourly.Select(hour => (hour.Kw, 1.0)));
        Curtailment? sunny = problem.SizesPv && problem.Hours.Any(hour => hour.Pv > 0)
            ? new(hourly.Zip(problem.Hours, (capacity, hour) => (capacity.Kw, hour.Pv)))
            : null;
        double? Size(Curtailment? loss, double share) => loss is null ? null : Math.Min(loss.SizeKw(share), mostKw);
        return new(Size(flat, 0.01)!.Value, Size(flat, 0.05)!.Value, Size(sunny, 0.01), Size(sunny, 0.05));
    }
}
