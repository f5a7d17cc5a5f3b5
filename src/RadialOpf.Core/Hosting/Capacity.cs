using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Hosting;

/// <summary>What one bus can take in one hour.</summary>
/// <param name="Kw">A whole number of steps.</param>
/// <param name="Limit">What stops it.</param>
/// <param name="Element">
/// A node of the layout for the voltage criteria, and a branch for the others; -1 for the source or none.
/// </param>
internal readonly record struct Capacity(double Kw, Limit Limit, int Element)
{
    public const double StepKw = 1.0 / StepsPerKw;

    /// <summary>A bus that takes ten gigawatts counts as unbounded.</summary>
    public const double MostKw = 1e7;

    private const int StepsPerKw = 10;

    public static Capacity Unbounded => new(double.PositiveInfinity, Limit.Unbounded, -1);

    /// <summary>The hour has no power flow even without a project.</summary>
    public static Capacity Unsolvable => new(0, Limit.Collapse, -1);

    public static Capacity RoundedDown(double kw, Limit limit, int element) =>
        kw >= MostKw || limit == Limit.Unbounded ? Unbounded : new(RoundDown(kw), limit, element);

    public static double RoundDown(double kw) => Math.Floor(Math.Max(kw, 0) * StepsPerKw) / StepsPerKw;
}
