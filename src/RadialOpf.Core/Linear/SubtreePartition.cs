using RadialOpf.Core.Network;

namespace RadialOpf.Core.Linear;

/// <summary>A connected part of a feeder. Part 0 holds every source.</summary>
/// <param name="Buses">Its own buses, in the network's order.</param>
/// <param name="Children">The parts that hang from it, in the network's order.</param>
/// <param name="Root">Its bus nearest the source.</param>
internal sealed record SubtreePart(int[] Buses, int[] Children, int Root);

/// <summary>Cuts a network into connected parts of some hundreds of buses.</summary>
internal sealed class SubtreePartition
{
    public const int DefaultPartBuses = 256;

    public SubtreePartition(RadialNetwork network, int partBuses = DefaultPartBuses)
    {
        var uncut = new int[network.Count];
        var startsPart = new bool[network.Count];
        int left = network.Count;
        for (int bus = network.Count - 1; bus >= 0; bus--)
        {
            if (network.Parent[bus] is not (>= 0 and var parent))
                continue;
            // A cut must leave enough for the part above, which would otherwise be the source alone.
            startsPart[bus] = ++uncut[bus] >= partBuses && left - uncut[bus] >= Math.Max(2, partBuses / 2);
            if (startsPart[bus])
                left -= uncut[bus];
            else
                uncut[parent] += uncut[bus];
        }

        var partOf = new int[network.Count];
        List<(List<int> Buses, List<int> Children)> parts = [([], [])];
        for (int bus = 0; bus < network.Count; bus++)
        {
            partOf[bus] = network.Parent[bus] < 0 ? 0 : partOf[network.Parent[bus]];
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
