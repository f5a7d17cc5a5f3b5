using RadialOpf.Core;
using RadialOpf.Core.Profiles;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>The year that a script's own load shapes describe: their hourly mean, weighted by each device's kW.</summary>
internal static class ShapeProfile
{
    /// <summary>The PV series is empty unless the PV systems have yearly shapes too.</summary>
    public static Profile Read(string path)
    {
        ThreePhaseDescription feeder = OpenDssReader.Read(path).Description;
        ThreePhaseValidator.Validate(feeder);
        ThreePhaseDevice[] loads = [.. feeder.Loads.Where(load => !load.Fixed)];
        int hours = feeder.Shapes.Any(shape => HoursOf(shape) == Profile.LeapYearHours)
            ? Profile.LeapYearHours
            : Profile.CommonYearHours;
        double[] load = Mean(loads, feeder.Shapes, hours, out double share) ?? throw new InputException(
            $"Only {share:P0} of its load has a shape of a whole year at even intervals. Give the year as a CSV profile.");
        string rest = share < 1 ? $" The {1 - share:P1} of the load that has no such shape follows the rest." : "";
        return new Profile
        {
            Name = feeder.Name,
            Load = load,
            Pv = Mean(feeder.Pv, feeder.Shapes, hours, out _) ?? [],
            Warnings =
                ["Every load follows the mean of the script's yearly shapes, and not its own shape, " +
                    $"as it does with the profile 'own'.{rest}"],
        };
    }

    private static double HoursOf(LoadShape shape) => Math.Round(shape.Kw.Length * shape.IntervalHours.GetValueOrDefault(), 3);

    /// <summary>Null unless most of the power has a shape of that many hours.</summary>
    private static double[]? Mean(
        IReadOnlyList<ThreePhaseDevice> devices, IReadOnlyList<LoadShape> shapes, int hours, out double share)
    {
        var yearly =
            devices.Where(device => device is { Kw: > 0, Shape: { } shape } && HoursOf(shapes[shape]) == hours).ToArray();
        double shapedKw = yearly.Sum(device => device.Kw);
        share = shapedKw > 0 ? shapedKw / devices.Where(device => device.Kw > 0).Sum(device => device.Kw) : 0;
        if (share < 0.5)
            return null;
        var mean = new double[hours];
        foreach (IGrouping<int, ThreePhaseDevice> group in yearly.GroupBy(device => device.Shape!.Value))
        {
            double[] points = shapes[group.Key].Kw;
            double weight = group.Sum(device => device.Kw) / shapedKw;
            for (long hour = 0; hour < hours; hour++)
            {
                int first = (int)(hour * points.Length / hours), end = (int)((hour + 1) * points.Length / hours);
                mean[hour] += weight * points[first..Math.Max(end, first + 1)].Average();
            }
        }
        return mean;
    }
}
