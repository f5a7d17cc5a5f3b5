using System.Numerics;
using RadialOpf.Core.Network;

namespace RadialOpf.Core.Exactness;

/// <summary>
/// Stands for all the vectors A·…·A·u of <see cref="C1Condition"/> that arrive at one bus from its subtree. They are directions
/// in the (P, Q) plane, and all lie between the two of least and greatest slope. A linear map keeps that so, and if those two
/// have positive entries, so do all between. Two rays therefore decide C1, in O(n) for the whole tree.
/// </summary>
internal readonly record struct C1Cone(C1Ray Flattest, C1Ray Steepest)
{
    public bool IsEmpty => Flattest is { P: 0, Q: 0 };

    public C1Cone Union(C1Cone other) => IsEmpty ? other : other.IsEmpty ? this : new C1Cone(
        other.Flattest.IsFlatterThan(Flattest) ? other.Flattest : Flattest,
        Steepest.IsFlatterThan(other.Steepest) ? other.Steepest : Steepest);

    /// <summary>Carries the cone across the line from a bus to its parent, and adds that line's own u.</summary>
    /// <param name="network">The network.</param>
    /// <param name="bus">The bus.</param>
    /// <param name="mostFlow">Ŝ(p̄, q̄) on the line.</param>
    /// <param name="squaredFloor">The bus's lower limit on v.</param>
    /// <param name="breach">Set when a product fails the test; the cone returned then means nothing.</param>
    /// <param name="form">Which test the products must pass.</param>
    public C1Cone Cross(
        RadialNetwork network, int bus, Complex mostFlow, double squaredFloor, out C1Breach? breach, C1Form form = C1Form.Strict)
    {
        breach = null;
        // The two ends of a line without impedance are one bus to the theorem.
        if (network.IsZeroImpedance(bus))
            return this;
        double r = network.R[bus], x = network.X[bus];
        if (!Passes(form, r, x))
        {
            breach = new C1Breach(bus, bus);
            return default;
        }
        var own = C1Ray.Normalised(r, x, bus);
        if (IsEmpty)
            return new C1Cone(own, own);

        double p = 2 * Math.Max(mostFlow.Real, 0) / squaredFloor, q = 2 * Math.Max(mostFlow.Imaginary, 0) / squaredFloor;
        var result = new C1Cone(own, own);
        foreach (C1Ray ray in (ReadOnlySpan<C1Ray>)[Flattest, Steepest])
        {
            double weight = p * ray.P + q * ray.Q, newP = ray.P - r * weight, newQ = ray.Q - x * weight;
            if (!Passes(form, newP, newQ))
            {
                breach = new C1Breach(ray.Origin, bus);
                return default;
            }
            var crossed = C1Ray.Normalised(newP, newQ, ray.Origin);
            result = result.Union(new C1Cone(crossed, crossed));
        }
        return result;
    }

    // The weak test needs no tolerance: an entry that is zero on paper only ever has an exact zero subtracted from it.
    private static bool Passes(C1Form form, double p, double q) =>
        form == C1Form.Strict ? p > 0 && q > 0 : p >= 0 && q >= 0 && p + q > 0;
}

/// <summary>What is asked of each product A·…·A·u.</summary>
internal enum C1Form
{
    /// <summary>The paper's C1: both entries are positive.</summary>
    Strict,

    /// <summary>
    /// Weak C1, whose theorem is in docs/methods/certificates.md: neither entry is negative, and one is positive.
    /// </summary>
    Weak,
}

/// <summary>A direction in the (P, Q) plane, and the bus whose line it started from.</summary>
internal readonly record struct C1Ray(double P, double Q, int Origin)
{
    // Only the direction matters, and a long path would shrink the length to nothing.
    public static C1Ray Normalised(double p, double q, int origin) => new(p / (p + q), q / (p + q), origin);

    public bool IsFlatterThan(C1Ray other) => Q * other.P < other.Q * P;
}

/// <summary>
/// The u of the line above <paramref name="Origin"/> fails the test at the line above <paramref name="At"/>.
/// </summary>
internal readonly record struct C1Breach(int Origin, int At);
