using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Hosting.Search;

/// <summary>
/// The capacity of one bus in one hour as a reduced model estimates it, with the range in which the full flow should find it.
/// </summary>
/// <param name="Kw">Its capacity, not rounded.</param>
/// <param name="LeastKw">The least that the full flow is expected to give.</param>
/// <param name="MostKw">The most.</param>
/// <param name="Limit">What stops it.</param>
/// <param name="Element">As in <see cref="Capacity"/>.</param>
/// <param name="Elasticity">How fast the strain grows with the size there, each as a share of itself.</param>
/// <param name="TerminalPu">The voltage that the project's curves see there.</param>
internal readonly record struct Estimate(
    double Kw, double LeastKw, double MostKw, Limit Limit, int Element, double Elasticity, double TerminalPu)
{
    /// <summary>Whether the capacity is known to within a share, or within some kW.</summary>
    public bool IsWithin(double share, double kw) => Math.Max(Kw - LeastKw, MostKw - Kw) <= Math.Max(share * Kw, kw);
}
