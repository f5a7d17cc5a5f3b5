using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;

namespace RadialOpf.Core.TimeSeries;

/// <summary>What moves a feeder's devices through time. A time is in hours, and names the end of its step.</summary>
/// <param name="Feeder">The feeder to solve, as in <see cref="FeederYear"/>.</param>
/// <param name="GroupOfDevice">A place among the factors for each device of its layout, or −1 for one that does not move.</param>
/// <param name="Factors">Each group's multiplier at a time.</param>
/// <param name="Sun">The share of its size that a further PV plant would give, if anything tells.</param>
internal sealed record Drive(Feeder Feeder, int[] GroupOfDevice, Func<double, double>[] Factors, Func<double, double>? Sun)
{
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>Each value of a profile holds for its whole interval, and the profile repeats after its end.</summary>
    public static Drive Of(Feeder feeder, Profile profile, CancellationToken cancellation)
    {
        double perHour = 3600 / (profile.StepSeconds ?? 3600);
        int count = profile.Load.Count;
        int Place(double hour) => (int)(((long)Math.Ceiling(hour * perHour - 1e-6) - 1 + count) % count);
        Func<double, double> Following(IReadOnlyList<double> values) => hour => values[Place(hour)];
        FeederYear? year = profile.StepSeconds is null ? FeederYear.Of(feeder, profile, HourChoice.All, cancellation) : null;
        var (groups, series, warnings) = ClassYear.Match(feeder, profile);
        if (year?.Groups is [{ } first, ..] factors)
        {
            groups = first.GroupOfDevice;
            series = [.. first.Factors.Select((_, group) => Array.ConvertAll(factors, hour => hour!.Factors[group]))];
        }
        feeder = year?.Feeder ?? feeder;
        int GroupOf(FlowDevice device, int place) => series.Length > 0 && groups[place] >= 0 ? groups[place] + 2
            : ClassYear.IsLoad(device) ? 0
            : device.Kind == DeviceKind.Pv ? 1
            : -1;
        IReadOnlyList<double> load = year is null ? profile.Load : [.. year.Hours.Select(hour => hour.Load)];
        return new Drive(
            feeder, [.. feeder.Layout.Devices.Select(GroupOf)],
            [Following(load), Following(profile.Pv), .. series.Select(Following)],
            Following(profile.Pv))
        {
            Warnings = year?.Warnings ?? warnings,
        };
    }
}
