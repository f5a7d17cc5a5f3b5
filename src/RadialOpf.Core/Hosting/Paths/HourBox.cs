using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Hosting.Paths;

/// <summary>
/// A box of operating points that contains some hours: each load, PV or group factor lies within its radius of the centre's.
/// Each factor is called a side of the box.
/// </summary>
/// <param name="Centre">The middle of every factor's range.</param>
/// <param name="Radii">Of the shared load, of the shared PV, and then of each group of devices.</param>
internal readonly record struct HourBox(OperatingPoint Centre, double[] Radii)
{
    public const int LoadSide = 0, PvSide = 1, FirstGroupSide = 2;

    public double MostPv => Centre.Pv + Radii[PvSide];

    public static HourBox Around(HostingProblem problem, int[] hours)
    {
        GroupFactors?[]? year = problem.Year?.Groups;
        GroupFactors? first = problem.PointAt(hours[0]).Groups;
        int sides = FirstGroupSide + (first?.Factors.Length ?? 0);
        double[] least = new double[sides], most = new double[sides], factors = new double[sides];
        Array.Fill(least, double.PositiveInfinity);
        Array.Fill(most, double.NegativeInfinity);
        foreach (int place in hours)
        {
            var hour = problem.Hours[place];
            (factors[LoadSide], factors[PvSide]) = (hour.Load, hour.Pv);
            year?[hour.Index]!.Factors.CopyTo(factors, FirstGroupSide);
            for (int side = 0; side < sides; side++)
                (least[side], most[side]) = (Math.Min(least[side], factors[side]), Math.Max(most[side], factors[side]));
        }
        double[] middles = [.. least.Zip(most, (low, high) => (low + high) / 2)];
        var centre = new OperatingPoint(problem.Options.Scales)
        {
            Load = middles[LoadSide],
            Pv = middles[PvSide],
            Groups = first is null ? null : first with { Factors = middles[FirstGroupSide..] },
        };
        return new HourBox(centre, [.. least.Zip(most, (low, high) => (high - low) / 2)]);
    }
}
