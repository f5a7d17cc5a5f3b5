namespace RadialOpf.Core.Hosting.Paths;

/// <summary>A rectangle in the plane of the load and PV multipliers.</summary>
internal readonly record struct HourBox(double LeastLoad, double MostLoad, double LeastPv, double MostPv)
{
    public static HourBox Around(HostingProblem problem, int[] hours)
    {
        var box = new HourBox(double.PositiveInfinity, 0, double.PositiveInfinity, 0);
        foreach (int hour in hours)
        {
            var (load, pv) = (problem.Hours[hour].Load, problem.Hours[hour].Pv);
            box = new(
                Math.Min(box.LeastLoad, load), Math.Max(box.MostLoad, load), Math.Min(box.LeastPv, pv), Math.Max(box.MostPv, pv));
        }
        return box;
    }
}
