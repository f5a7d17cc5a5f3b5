using System.Numerics;
using RadialOpf.Core.Exactness;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Linear;

/// <summary>An operating point to screen: the feeder at some scales, and perhaps one added project.</summary>
internal sealed record ScreenQuery
{
    public Scales Scales { get; init; } = new();

    /// <summary>Limits for every bus, in place of the feeder's own.</summary>
    public double? VMinPu { get; init; }

    public double? VMaxPu { get; init; }

    public AddedProject? Project { get; init; }

    /// <summary>Queued projects, at their power in this operating point.</summary>
    public IReadOnlyList<AddedProject> Queued { get; init; } = [];

    public bool Equals(ScreenQuery? other) => other is not null
        && (Scales, VMinPu, VMaxPu, Project).Equals((other.Scales, other.VMinPu, other.VMaxPu, other.Project))
        && Queued.SequenceEqual(other.Queued);

    public override int GetHashCode() => HashCode.Combine(Scales, VMinPu, VMaxPu, Project, Queued.Count);
}

/// <summary>All that the rest of a feeder needs to know of a subtree, seen from the bus that it hangs from.</summary>
/// <param name="Injection">Its summed injections.</param>
/// <param name="MostInjection">Its summed upper bounds (p̄, q̄).</param>
/// <param name="Excess">The largest linear voltage rise below that bus, less the ceiling where it occurs.</param>
/// <param name="TightestBus">Where that is; -1 when there is no bus with a ceiling.</param>
/// <param name="Cone">Its C1 rays.</param>
/// <param name="Breach">Its first C1 breach.</param>
internal sealed record SubtreeAggregate(
    Complex Injection, Complex MostInjection, double Excess, int TightestBus, C1Cone Cone, C1Breach? Breach)
{
    public static SubtreeAggregate Nothing { get; } = new(0, 0, double.NegativeInfinity, -1, default, null);

    public SubtreeAggregate Beside(SubtreeAggregate other) => new(
        Injection + other.Injection,
        MostInjection + other.MostInjection,
        Math.Max(Excess, other.Excess),
        other.Excess > Excess ? other.TightestBus : TightestBus,
        Cone.Union(other.Cone),
        other.Breach?.At > (Breach?.At ?? -1) ? other.Breach : Breach);
}

/// <summary>What linear DistFlow and C1 say about an operating point, without a power flow.</summary>
/// <param name="NetInjectionKw">Generation less load; positive means reverse flow, losses aside.</param>
/// <param name="TightestBus">The bus that comes closest to its ceiling, or goes furthest over it.</param>
/// <param name="LinearVPu">The linear voltage there, an upper bound on the real one.</param>
/// <param name="BelowCeiling">
/// True proves that no bus is above its ceiling, where no reactance is negative. False proves nothing.
/// </param>
/// <param name="C1Violation">Null when C1 holds.</param>
internal sealed record ScreenResult(
    double NetInjectionKw, string? TightestBus, double LinearVPu, bool BelowCeiling, C1Violation? C1Violation);

/// <summary>
/// Screens an operating point of a balanced feeder with <see cref="LinearDistFlow"/> and <c>C1Condition</c>, without a power
/// flow.
/// <para>
/// Both can be summed up from the leaves. A <c>SubtreeAggregate</c> holds a subtree's injection, its C1 rays, and its excess:
/// the largest rise of the squared voltage within it, less the squared ceiling where that occurs. Crossing a line adds that
/// line's rise to the excess, and adding the source's squared voltage tells whether any bus is above its ceiling. A part's
/// aggregate follows from its own buses and its children's aggregates, so an added project changes only those of the parts on
/// its path.
/// </para>
/// </summary>
internal sealed class SubtreeModel(RadialNetwork network, int partBuses = SubtreePartition.DefaultPartBuses)
{
    private readonly C1Condition condition = new(network);
    private Floors? lastFloors;

    public SubtreePart[] Parts { get; } = new SubtreePartition(network, partBuses).Parts;

    /// <summary>
    /// The query without what lies outside the part's subtree, so that a kept aggregate still serves.
    /// </summary>
    public ScreenQuery AsSeenBy(int part, ScreenQuery query)
    {
        bool IsBelow(AddedProject project) =>
            part == 0 || (project.Bus >= Parts[part].Root && project.Bus < network.SubtreeEnd[Parts[part].Root]);
        return query with
        {
            Project = query.Project is { } own && IsBelow(own) ? own : null,
            Queued = [.. query.Queued.Where(IsBelow)],
        };
    }

    /// <summary>Aggregates one part, given the aggregates of <see cref="SubtreePart.Children"/>.</summary>
    public SubtreeAggregate Aggregate(int part, ScreenQuery query, IReadOnlyList<SubtreeAggregate> children)
    {
        var below = new Dictionary<int, SubtreeAggregate>();
        void Hang(int bus, SubtreeAggregate aggregate) =>
            below[bus] = below.TryGetValue(bus, out var other) ? other.Beside(aggregate) : aggregate;

        foreach (var (child, aggregate) in Parts[part].Children.Zip(children))
            Hang(network.Parent[Parts[child].Root], aggregate);
        double[] floors = SquaredFloors(query.VMinPu);
        ILookup<int, AddedProject> added =
            query.Queued.Append(query.Project).OfType<AddedProject>().ToLookup(project => project.Bus);
        foreach (int bus in Enumerable.Reverse(Parts[part].Buses))
        {
            SubtreeAggregate own = below.GetValueOrDefault(bus, SubtreeAggregate.Nothing);
            Hang(network.Parent[bus], Cross(bus, added[bus].Aggregate(own, Connect), query, floors[bus]));
        }
        return below[network.Parent[Parts[part].Root]];
    }

    /// <summary>Reads part 0's aggregate.</summary>
    public ScreenResult Conclude(ScreenQuery query, SubtreeAggregate whole)
    {
        int bus = whole.TightestBus;
        double linearVPu = bus < 0 ? double.NaN : network.ToMagnitudePu(bus, Math.Max(0, whole.Excess + Ceiling(bus, query)));
        return new ScreenResult(
            whole.Injection.Real * RadialNetwork.BaseKva, bus < 0 ? null : network.BusNames[bus], linearVPu, whole.Excess <= 0,
            whole.Breach is { } breach ? condition.Describe(breach) : null);
    }

    /// <summary>Aggregates every part here, with nothing kept.</summary>
    public ScreenResult Screen(ScreenQuery query)
    {
        var aggregates = new SubtreeAggregate[Parts.Length];
        for (int part = Parts.Length - 1; part >= 0; part--)
            aggregates[part] = Aggregate(part, query, [.. Parts[part].Children.Select(child => aggregates[child])]);
        return Conclude(query, aggregates[0]);
    }

    /// <summary>It may be switched off, so its upper bound is never below zero.</summary>
    private static SubtreeAggregate Connect(SubtreeAggregate below, AddedProject project) => below with
    {
        Injection = below.Injection + new Complex(project.Kw, project.Kvar) / RadialNetwork.BaseKva,
        MostInjection =
            below.MostInjection + new Complex(Math.Max(project.Kw, 0), Math.Max(project.Kvar, 0)) / RadialNetwork.BaseKva,
    };

    /// <summary>Every part of a query has the same floors, so those of the last query are kept.</summary>
    private double[] SquaredFloors(double? vMinPu)
    {
        if (vMinPu is not { } floor)
            return condition.SquaredFloors;
        Floors? floors = lastFloors;
        if (floors?.VMinPu != floor)
            lastFloors = floors = new Floors(floor, new C1Condition(network, floor).SquaredFloors);
        return floors.Squared;
    }

    private double Ceiling(int bus, ScreenQuery query) => network.ToSquared(bus, query.VMaxPu ?? network.VMaxPu[bus]);

    private SubtreeAggregate Cross(int bus, SubtreeAggregate below, ScreenQuery query, double squaredFloor)
    {
        Complex flow = below.Injection + condition.Injections.Operating(bus, query.Scales);
        Complex most = below.MostInjection + condition.Injections.UpperBound(bus, query.Scales);
        if (network.Parent[bus] < 0)
        {
            double sourceV = network.Sources.Find(source => source.Bus == bus)!.SquaredVoltage;
            return below with { Injection = flow, MostInjection = most, Excess = below.Excess + sourceV, Cone = default };
        }
        var (excess, tightest) =
            -Ceiling(bus, query) > below.Excess ? (-Ceiling(bus, query), bus) : (below.Excess, below.TightestBus);
        C1Breach? breach = below.Breach;
        C1Cone cone = breach is null ? below.Cone.Cross(network, bus, most, squaredFloor, out breach) : default;
        return new SubtreeAggregate(flow, most, excess + LinearDistFlow.Rise(network, bus, flow), tightest, cone, breach);
    }

    private sealed record Floors(double VMinPu, double[] Squared);
}
