using System.Runtime.CompilerServices;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.PowerFlow;

/// <summary>Which voltages and ratings count as limits. A bus is primary above 1 kV line to line, and else secondary.</summary>
public enum JudgedPart
{
    /// <summary>Every node and branch.</summary>
    All,

    /// <summary>
    /// Primary nodes, and branches whose ends are all primary. A project on a secondary bus is also held to the limits of its own
    /// low-voltage network and service transformer.
    /// </summary>
    Primary,
}

/// <summary>Which buses get a result.</summary>
public enum BusLevel
{
    /// <summary>Every bus.</summary>
    All,

    /// <summary>Buses above 1 kV, line to line.</summary>
    Primary,

    /// <summary>Buses of 1 kV or less.</summary>
    Secondary,
}

/// <summary>
/// A <see cref="JudgedPart"/> on one feeder. Each bus and branch has an owner. That is <see cref="Everyone"/> if its limits hold
/// for every project, and otherwise the low-voltage network whose own projects alone are held to them.
/// </summary>
internal sealed class Scope
{
    public const int Everyone = -1;

    private static readonly ConditionalWeakTable<FlowLayout, int[]> Networks = [];
    private readonly FlowLayout layout;
    private readonly int[] networkOfBus;

    public Scope(FlowLayout layout, JudgedPart judge)
    {
        this.layout = layout;
        HasPrimary = layout.Buses.Any(bus => bus.IsPrimary && bus.Parent >= 0);
        Part = HasPrimary ? judge : JudgedPart.All;
        networkOfBus = Networks.GetValue(layout, FindNetworks);
    }

    /// <summary>Whether there is a primary bus beside the source.</summary>
    public bool HasPrimary { get; }

    /// <summary>What is judged. That is everything on a feeder without a primary, which would otherwise have no limits.</summary>
    public JudgedPart Part { get; }

    public bool JudgesEverything => Part == JudgedPart.All || Array.TrueForAll(networkOfBus, network => network == Everyone);

    /// <summary>The same number for all buses of one low-voltage network; <see cref="Everyone"/> on the primary.</summary>
    public int NetworkOfBus(int bus) => networkOfBus[bus];

    /// <summary>A service transformer belongs to the network that it feeds.</summary>
    public int NetworkOfBranch(int branch)
    {
        FlowBranch ends = layout.Branches[branch];
        int network = Math.Max(networkOfBus[ends.UpstreamBus], networkOfBus[ends.DownstreamBus]);
        return ends.OtherBuses.Count == 0 ? network : Math.Max(network, ends.OtherBuses.Max(NetworkOfBus));
    }

    public int OwnerOfBus(int bus) => Part == JudgedPart.All ? Everyone : NetworkOfBus(bus);

    public int OwnerOfNode(int node) => OwnerOfBus(layout.Nodes[node].Bus);

    public int OwnerOfBranch(int branch) => Part == JudgedPart.All ? Everyone : NetworkOfBranch(branch);

    /// <summary>The level that was asked for, or else the one that goes with what is judged.</summary>
    public BusLevel LevelOr(BusLevel? asked) => asked ?? (Part == JudgedPart.Primary ? BusLevel.Primary : BusLevel.All);

    /// <summary>The places of a level's buses. It is an error if the feeder has none.</summary>
    public int[] BusesAt(BusLevel level)
    {
        int[] buses = [.. Enumerable.Range(0, layout.Buses.Length).Where(bus => layout.Buses[bus].IsAt(level))];
        return buses.Length > 0 ? buses : throw new InputException(
            $"The feeder has no {Spelling.Word(level)} bus: primary means above 1 kV, line to line. Use the level all.");
    }

    private static int[] FindNetworks(FlowLayout layout)
    {
        var networks = new Partition();
        foreach (FlowBranch branch in layout.Branches)
        {
            int[] secondary = [.. branch.Buses.Where(bus => !layout.Buses[bus].IsPrimary)];
            foreach (int bus in secondary)
                networks.Join(bus, secondary[0]);
        }
        return [.. layout.Buses.Select((bus, place) => bus.IsPrimary ? Everyone : networks.Representative(place))];
    }
}
