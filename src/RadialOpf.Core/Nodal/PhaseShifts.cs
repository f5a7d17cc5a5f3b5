using RadialOpf.Core.Network;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Nodal;

/// <summary>
/// The angle by which transformers turn each bus. While the shifts round every loop cancel, they change no magnitude and no
/// power, so the network can be solved without them, and its admittance matrix stays symmetric.
/// </summary>
internal sealed class PhaseShifts
{
    private const double RoundingDeg = 1e-9;
    private readonly Dictionary<string, double> offsets = new(StringComparer.Ordinal);

    /// <exception cref="InputException">The shifts round a loop do not cancel.</exception>
    public PhaseShifts(IEnumerable<Source> sources, IEnumerable<Branch> closed)
    {
        Branch[] branches = [.. closed];
        static double ShiftDeg(Branch branch) => (branch as Transformer)?.ShiftDeg ?? 0;
        ILookup<string, (string Bus, double TurnDeg)> neighbours = branches
            .SelectMany(
                branch => new[] { (branch.From, (branch.To, -ShiftDeg(branch))), (branch.To, (branch.From, ShiftDeg(branch))) })
            .ToLookup(end => end.Item1, end => end.Item2, StringComparer.Ordinal);
        foreach (Source source in sources.Where(source => offsets.TryAdd(source.Bus, source.AngleDeg ?? 0)))
        {
            for (var pending = new Queue<string>([source.Bus]); pending.TryDequeue(out string? bus);)
            {
                foreach (var next in neighbours[bus].Where(next => offsets.TryAdd(next.Bus, offsets[bus] + next.TurnDeg)))
                    pending.Enqueue(next.Bus);
            }
        }
        double Left(Branch branch) =>
            Math.Abs(Math.IEEERemainder(offsets[branch.From] - ShiftDeg(branch) - offsets[branch.To], 360));
        if (Array.Find(branches, branch => Left(branch) > RoundingDeg) is { } first)
        {
            string[] shifters =
                [.. branches.Where(branch => ShiftDeg(branch) != 0).Select(unit => $"{unit.Label} ({ShiftDeg(unit):G4}°)")];
            throw new InputException(
                $"{DescriptionValidator.Describe(first)} closes a loop whose transformers shift the phase by " +
                $"{Left(first):G4}° in all, " +
                "which is not modelled. Give transformers that work in parallel the same shift, or open the loop. " +
                "Those with a " +
                $"shift are: {ThreePhaseFeeder.Some(shifters)}.", first.FileLine);
        }
    }

    /// <summary>What a bus's angle is ahead of the one that is solved for.</summary>
    public double OffsetDeg(string bus) => offsets[bus];
}
