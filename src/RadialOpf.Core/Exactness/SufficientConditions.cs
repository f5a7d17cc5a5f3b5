using System.Numerics;
using RadialOpf.Core.Linear;
using RadialOpf.Core.Network;

namespace RadialOpf.Core.Exactness;

/// <summary>
/// Checks the five earlier conditions of Gan, Li, Topcu and Low's Theorem 4, each of which implies <see cref="C1Condition"/>.
/// All need every line's r and x to be positive. With every injection at its upper bound, (i) to (iv) ask this of each line
/// that has others below it:
/// <code>
///   (i)     neither real nor reactive power flows back towards the source
///   (ii)    r/x is the same in the lines below
///   (iii)   r/x does not fall in the lines below, and no real power flows back
///   (iv)    r/x does not rise in the lines below, and no reactive power flows back
/// </code>
/// Conditions (ii) to (iv) also need the line's linear rise of squared voltage to be less than the squared voltage floor.
/// Condition (v) asks that a 2 × 2 matrix, gathered along the path from the source, keeps each line's (r, x) positive.
/// </summary>
internal static class SufficientConditions
{
    // Lines of one conductor type have the same r/x only up to rounding.
    private const double RatioRounding = 1e-12;
    private static readonly string[] Names = ["i", "ii", "iii", "iv", "v"];

    /// <summary>The names of the conditions that hold for these upper bounds on each bus's injection.</summary>
    public static string[] Holding(C1Condition condition, ReadOnlySpan<Complex> upperBounds)
    {
        RadialNetwork network = condition.Network;
        Complex[] flows = LinearDistFlow.Flows(network, upperBounds);
        bool[] holds = [true, true, true, true, true];
        var lineAbove = new int[network.Count];
        var paths = new PathMatrix[network.Count];
        for (int bus = 0; bus < network.Count; bus++)
        {
            int parent = network.Parent[bus];
            (lineAbove[bus], paths[bus]) = parent < 0 ? (-1, new PathMatrix(1, 0, 0, 1)) : (lineAbove[parent], paths[parent]);
            if (parent < 0 || network.IsZeroImpedance(bus))
                continue;
            double r = network.R[bus], x = network.X[bus];
            if (!(r > 0 && x > 0))
                return [];

            // The line above has this one below it, so it is no leaf line: (i) to (iv) constrain exactly those.
            if (lineAbove[bus] is >= 0 and var above)
            {
                double p = Math.Max(flows[above].Real, 0), q = Math.Max(flows[above].Imaginary, 0);
                bool keepsVoltage = condition.SquaredFloors[above] > LinearDistFlow.Rise(network, above, new Complex(p, q));
                double ratioGrowth = r * network.X[above] / (x * network.R[above]) - 1;
                holds[0] &= p == 0 && q == 0;
                holds[1] &= Math.Abs(ratioGrowth) <= RatioRounding && keepsVoltage;
                holds[2] &= ratioGrowth >= -RatioRounding && p == 0 && keepsVoltage;
                holds[3] &= ratioGrowth <= RatioRounding && q == 0 && keepsVoltage;
            }
            PathMatrix path = paths[bus];
            holds[4] &= path.ProductP * r > path.SumQ * x && path.ProductQ * x > path.SumP * r;

            double scaledP = 2 * Math.Max(flows[bus].Real, 0) / condition.SquaredFloors[bus];
            double scaledQ = 2 * Math.Max(flows[bus].Imaginary, 0) / condition.SquaredFloors[bus];
            paths[bus] = new PathMatrix(
                path.ProductP * (1 - r * scaledP), path.SumQ + r * scaledQ, path.SumP + x * scaledP,
                path.ProductQ * (1 - x * scaledQ));
            lineAbove[bus] = bus;
        }
        return [.. Names.Where((_, i) => holds[i])];
    }

    /// <summary>The entries of condition (v)'s matrix along a path, row by row and without their signs.</summary>
    private readonly record struct PathMatrix(double ProductP, double SumQ, double SumP, double ProductQ);
}
