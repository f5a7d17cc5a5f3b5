using System.Numerics;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Hosting.Paths;

/// <summary>Neighbouring hours, and the buses whose minimum may lie in them, by their places among the tallies.</summary>
internal sealed record OpenHours(int[] Hours, List<int> Buses);

/// <summary>
/// Finds the few hours that could still lower some bus's minimum capacity, by branch and bound over boxes of hours.
/// <para>
/// A run of similar hours is wrapped in an <see cref="HourBox"/>, and <see cref="BoxScreen{T}"/> tries to prove that each bus
/// takes its minimum so far throughout the box. A box is dropped for the buses at which that succeeds. For the others it is cut
/// into eight parts, which are screened in turn, until only single hours are left.
/// </para>
/// </summary>
internal static class HourPruning
{
    private const int Lanes = Batch.Lanes;

    // Eight parts fill one vector of the widest kind, and measured best.
    private const int Halvings = 3;

    /// <summary>
    /// Returns the single hours that must be solved, in the order given, which is that of <see cref="HourOrder"/>.
    /// </summary>
    public static List<OpenHours> Run(
        HostingProblem problem, PathKernels paths, int[] hours, BusTally[] tallies, CancellationToken cancellation)
    {
        List<OpenHours> open = [new OpenHours(hours, [.. Enumerable.Range(0, tallies.Length)])];
        do
        {
            IEnumerable<OpenHours> parts = open.SelectMany(
                whole => Halve(whole.Hours, Halvings).Select(part => whole with { Hours = part }));
            open = [.. parts.Chunk(Lanes).SelectMany(batch => Screen(problem, paths, batch, tallies, cancellation))];
        }
        while (open.Exists(box => box.Hours.Length > 1));
        return open;
    }

    private static IEnumerable<int[]> Halve(int[] hours, int times) => times == 0 || hours.Length == 1 ? [hours]
        : [.. Halve(hours[..(hours.Length / 2)], times - 1), .. Halve(hours[(hours.Length / 2)..], times - 1)];

    private static IEnumerable<OpenHours> Screen(
        HostingProblem problem, PathKernels paths, OpenHours[] batch, BusTally[] tallies, CancellationToken cancellation)
    {
        HourBox[] boxes = Array.ConvertAll(batch, open => HourBox.Around(problem, open.Hours));
        OpenHours[] left = Array.ConvertAll(batch, open => open with { Buses = [] });
        var asked = new uint[tallies.Length];
        for (int box = 0; box < batch.Length; box++)
        {
            foreach (int bus in batch[box].Buses)
                asked[bus] |= 1u << box;
        }
        paths.LoadBoxes(boxes);
        bool sizesPv = problem.SizesPv;
        Span<double> enoughKw = stackalloc double[Lanes];
        for (int bus = 0; bus < tallies.Length; bus++)
        {
            if (asked[bus] == 0)
                continue;
            cancellation.ThrowIfCancellationRequested();
            double withoutPv = tallies[bus].EnoughKw(0);
            for (int box = 0; box < Lanes; box++)
                enoughKw[box] = (asked[bus] >> box & 1) == 0 ? 0 : sizesPv ? tallies[bus].EnoughKw(boxes[box].MostPv) : withoutPv;
            for (uint unproven = paths.Screen(tallies[bus].Bus, enoughKw); unproven != 0; unproven &= unproven - 1)
                left[BitOperations.TrailingZeroCount(unproven)].Buses.Add(bus);
        }
        return left.Where(open => open.Buses.Count > 0);
    }
}
