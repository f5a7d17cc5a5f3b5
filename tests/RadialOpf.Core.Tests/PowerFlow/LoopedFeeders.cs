using RadialOpf.Core.Network;
using RadialOpf.Testing;

namespace RadialOpf.Core.Tests.PowerFlow;

internal static class LoopedFeeders
{
    /// <summary>
    /// Adds up to three ties between any buses, some of them tapped transformers, and takes the phase shifts away.
    /// </summary>
    public static FeederDescription WithLoops(this FeederDescription tree, int seed)
    {
        var random = new Random(seed * 31 + 5);
        string[] buses = [.. tree.AllBranches().SelectMany(branch => new[] { branch.From, branch.To }).Distinct()];
        Branch[] ties = [.. Enumerable.Range(0, random.Next(1, 4)).Select(Branch (tie) =>
        {
            random.Shuffle(buses);
            Branch branch = random.Next(3) == 0
                ? new Transformer { From = "", To = "", Kva = 3000, RPct = 1, XPct = 5, Tap = random.Between(0.98, 1.02),
                    NoLoadKw = 4 }
                : new Line { From = "", To = "", ROhm = random.Between(0.3, 2), XOhm = random.Between(0.3, 2), RatingA = 200 };
            return branch with { Name = $"tie {tie}", From = buses[0], To = buses[1] };
        })];
        return tree with
        {
            Lines = [.. tree.Lines, .. ties.OfType<Line>()],
            Transformers = [.. tree.Transformers.Select(unit => unit with { ShiftDeg = null }), .. ties.OfType<Transformer>()],
        };
    }
}
