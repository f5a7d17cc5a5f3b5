using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Hosting.Paths;

/// <summary>The operating points around a centre in which no load's or PV plant's factor is further off than its radius.</summary>
internal readonly record struct HourBox(OperatingPoint Centre, double LoadRadius, double PvRadius)
{
    public double MostPv => Centre.Pv + PvRadius;

    public static HourBox Around(HostingProblem problem, int[] hours)
    {
        (double Middle, double Radius) Range(Func<int, double> factor)
        {
            double least = double.PositiveInfinity, most = double.NegativeInfinity;
            foreach (double value in hours.Select(factor))
                (least, most) = (Math.Min(least, value), Math.Max(most, value));
            return ((least + most) / 2, (most - least) / 2);
        }
        var (load, pv) = (Range(hour => problem.Hours[hour].Load), Range(hour => problem.Hours[hour].Pv));
        var centre = new OperatingPoint(problem.Options.Scales) { Load = load.Middle, Pv = pv.Middle };
        if (problem.PointAt(hours[0]).Groups is not { } first)
            return new HourBox(centre, load.Radius, pv.Radius);

        // On a balanced feeder only loads have groups.
        GroupFactors?[] year = problem.Options.Year!.Groups!;
        var groups = first.Factors.Select((_, group) => Range(hour => year[problem.Hours[hour].Index]!.Factors[group])).ToArray();
        return new HourBox(
            centre with { Groups = first with { Factors = Array.ConvertAll(groups, group => group.Middle) } },
            Math.Max(load.Radius, groups.Max(group => group.Radius)), pv.Radius);
    }
}
