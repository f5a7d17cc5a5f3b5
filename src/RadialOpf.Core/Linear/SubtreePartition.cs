using RadialOpf.Core.Network;

namespace RadialOpf.Core.Linear;

/// <summary>A connected part of a feeder. Part 0 holds every source.</summary>
/// <param name="Buses">Its own buses, in the network's order.</param>
/// <param name="Children">The parts that hang from it, in the network's order.</param>
/// <param name="Root">Its bus nearest the source.</param>
internal sealed record SubtreePart(int[] Buses, int[] Children, int Root);

/// <summary>
/// Cuts a tree into connected parts of some hundreds of buses, so that a linear screen can keep each part's sums and redo only
/// the parts on a project's path. It counts buses from the leaves up, and cuts wherever a subtree has gathered enough.
/// </summary>
internal sealed class SubtreePartition
{
    public const int DefaultPartBuses = 256;

    public SubtreePartition(RadialNetwork network, int partBuses = DefaultPartBuses) : this(network.Parent, _ => true, partBuses)
    {
    }

    /// <param name="parents">Each bus's parent, which comes before it; -1 at a source.</param>
    /// <param name="mayStart">Whether a part may start at a bus.</param>
    /// <param name="partBuses">About how many buses a part has.</param>
    public SubtreePartition(int[] parents, Func<int, bool> mayStart, int partBuses)
    {
        var uncut = new int[parents.Length];
        var startsPart = new bool[parents.Length];
        int left = parents.Length;
        for (int bus = parents.Length - 1; bus >= 0; bus--)
        {
            if (parents[bus] is not (>= 0 and var parent))
                continue;
            // A cut must leave enough for the part above, which would otherwise be the source alone.
            startsPart[bus] = ++uncut[bus] >= partBuses && left - uncut[bus] >= Math.Max(2, partBuses / 2) && mayStart(bus);
            if (startsPart[bus])
                left -= uncut[bus];
            else
                uncut[parent] += uncut[bus];
        }

        var partOf = new int[parents.Length];
        List<(List<int> Buses, List<int> Children)> parts = [([], [])];
        for (int bus = 0; bus < parents.Length; bus++)
        {
            partOf[bus] = parents[bus] < 0 ? 0 : partOf[parents[bus]];
            if (startsPart[bus])
            {
                parts[partOf[bus]].Children.Add(parts.Count);
                partOf[bus] = parts.Count;
                parts.Add(([], []));
            }
            parts[partOf[bus]].Buses.Add(bus);
        }
        Parts = [.. parts.Select(part => new SubtreePart([.. part.Buses], [.. part.Children], part.Buses[0]))];
    }

    /// <summary>Parents come before their children.</summary>
    public SubtreePart[] Parts { get; }
}
