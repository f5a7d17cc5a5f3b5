using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Core.TimeSeries;

namespace RadialOpf.Core.Profiles;

/// <summary>
/// The year in which each device follows its own shape. Shorter shapes repeat, and finer ones are averaged to hours.
/// </summary>
internal static class OwnYear
{
    public const string Name = "own";

    private const int MostSamplesPerHour = 60;

    public static FeederYear Of(Feeder feeder)
    {
        var shapes = OwnDrive.Of(feeder, ShapeSet.Yearly);
        LoadShape[] followed = shapes.Followed;
        if (followed.Length == 0)
        {
            throw new InputException(
                $"No device of '{feeder.Name}' has a yearly or daily shape. Give a profile's file, or builtin:synthetic.");
        }
        int count = followed.Any(shape => Math.Round(shape.LengthHours, 3) == Profile.LeapYearHours)
            ? Profile.LeapYearHours
            : Profile.CommonYearHours;
        int samples = (int)Math.Clamp(Math.Round(1 / followed.Min(shape => shape.IntervalHours ?? 1)), 1, MostSamplesPerHour);
        double[] Hourly(Func<double, double> factor)
        {
            var means = new double[count];
            for (int sample = 0; sample < count * samples; sample++)
                means[sample / samples] += factor((sample + 1.0) / samples) / samples;
            return means;
        }
        Drive drive = shapes.Drive;
        FlowDevice[] devices = drive.Feeder.Layout.Devices;
        double[][] series = [.. drive.Factors.Select(Hourly), [.. Enumerable.Repeat(1.0, count)]];

        // A load without a shape keeps its power, as in OpenDSS. PV without one follows the shared sun.
        int[] groups = [.. devices.Zip(drive.GroupOfDevice, (device, group) =>
            group < 0 && ClassYear.IsLoad(device) ? series.Length - 1 : group)];
        var weights = devices.Zip(groups).Where(each => ClassYear.IsLoad(each.First))
            .AggregateBy(each => each.Second, 0.0, (kw, each) => kw + Math.Abs(each.First.Kw)).ToArray();
        double allKw = Math.Max(weights.Sum(group => group.Value), 1e-9);
        static double Bounded(double value) => Math.Clamp(value, 0, Profile.LargestMultiplier);
        var profile = new Profile
        {
            Name = Name,
            Load = [.. series[0].Select(
                (_, hour) => Bounded(weights.Sum(group => group.Value * series[group.Key][hour]) / allKw))],
            Pv = drive.Sun is { } sun ? [.. Hourly(sun).Select(Bounded)] : new double[count],
            Warnings = [.. shapes.Unfollowed, .. shapes.Unshaped(DeviceKind.Load, "keep their power all year"),
                .. drive.Sun is null ? ["No PV has a shape in the feeder's file, so a synthetic PV shape is used."]
                    : shapes.Unshaped(DeviceKind.Pv, "follow the mean of the others")],
        };
        profile = drive.Sun is null ? profile with { Pv = SyntheticProfile.PvIn(profile.AllHours()) } : profile;
        return new FeederYear(drive.Feeder, profile, profile.AllHours())
        {
            Groups = [.. Enumerable.Range(0, count)
                .Select(hour => new GroupFactors(groups, Array.ConvertAll(series, values => values[hour])))],
        };
    }
}
