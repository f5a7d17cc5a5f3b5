using System.Numerics;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Hosting.Zones;

/// <summary>
/// Lists the voltages and currents that a problem judges. Each becomes a <see cref="Watch"/> on a new reading of the
/// <see cref="ZoneModel"/>, scaled so that a voltage is in per unit and a current is a share of its rating. Watches of one
/// zone, kind, phase and owner are put side by side as a <see cref="WatchGroup"/>.
/// </summary>
internal sealed class WatchList(ZoneModel model, bool withServices)
{
    // The two ends of a line differ by its charging current. Below this share of its rating, one end stands for both.
    private const double LeastChargingShare = 5e-5;

    private readonly ThreePhaseLayout layout = model.Feeder.Buses;
    private readonly ZonePartition zones = model.Zones;
    private readonly Scope scope = model.Problem.Scope;
    private readonly bool[] isOnTrunk = new bool[model.Problem.Layout.Buses.Length];
    private readonly List<(Key Key, Watch Watch)> found = [];

    public (Watch[] Watches, WatchGroup[] Groups) Build()
    {
        for (int bus = isOnTrunk.Length - 1; bus > 0; bus--)
            isOnTrunk[layout.Flow.Buses[bus].Parent] |= isOnTrunk[bus] |= zones.IsKept(bus);
        AddVoltages();
        if (model.Problem.Judges(Limit.Thermal))
            AddCurrents();
        var anchors = model.Anchors.Index().ToLookup(anchor => (anchor.Item.Zone, anchor.Item.Phase), anchor => anchor.Index);
        var watches = new List<Watch>();
        var groups = new List<WatchGroup>();
        foreach (var members in found.GroupBy(each => each.Key, each => each.Watch).OrderBy(group => group.Key.Zone))
        {
            var (zone, kind, phase, owner, inServices) = members.Key;
            int[] top = [.. anchors[(zones.Parents[zone], phase)]], bottom = [.. anchors[(zone, phase)]];
            int[] both = top.Length > 1 || bottom.Length > 1 ? [] : [.. top, .. bottom];
            groups.Add(new WatchGroup(zone, kind, phase, owner, inServices, watches.Count, watches.Count + members.Count())
            {
                Anchors = both is [] ? (-1, -1) : (both[0], both[^1]),
            });
            watches.AddRange(members.Select(watch => watch with { Zone = zone }));
        }
        LinkVoltages(watches);
        return ([.. watches], [.. groups]);
    }

    /// <summary>
    /// Links each voltage to the one at the upper end of its line. Services are left out, since a single load's jump there can
    /// exceed the drop along a line.
    /// </summary>
    private void LinkVoltages(List<Watch> watches)
    {
        FlowNode[] nodes = layout.Flow.Nodes;
        var voltages = watches.Index().Where(each => each.Item is { RatedVa: 0, Service: < 0 })
            .ToDictionary(each => (nodes[each.Item.Element].Bus, nodes[each.Item.Element].Phase), each => each.Index);
        foreach (var ((bus, phase), place) in voltages)
        {
            var (_, parent, feeding) = layout.Tree.Buses[bus];
            bool isStraight = feeding?.Element is ThreePhaseLine line && line.FromNodes.AsSpan().SequenceEqual(line.ToNodes)
                && line.FromNodes.Contains(phase.GetValueOrDefault());
            watches[place] = watches[place] with
            {
                Above = isStraight ? voltages.GetValueOrDefault((parent, phase), -1) : -1,
                IsOnTrunk = isOnTrunk[bus],
            };
        }
    }

    private bool IsInService(int bus) => zones.ServiceOfBus[bus] != ZonePartition.NoService;

    private void AddVoltages()
    {
        foreach (var (place, node) in layout.Flow.Nodes.Index())
        {
            if (!node.IsJudged || (IsInService(node.Bus) && !withServices))
                continue;
            NodeWeight[] voltage = model.VoltageOf(layout.NodeProbes[place]);
            var key = new Key(
                zones.ZoneOfBus[node.Bus], WatchKind.Voltage, ZoneModel.PhaseOf(model.AtNoLoad(voltage)),
                scope.OwnerOfBus(node.Bus), IsInService(node.Bus));
            int service = model.ServiceAt(node.Bus);
            found.Add((key, new Watch(model.AddReading(voltage, key.Zone, service, key.Phase), place, service, 0)));
        }
    }

    private void AddCurrents()
    {
        foreach (var (branch, (primitive, ends)) in layout.Tree.Branches.Index())
        {
            int bus = layout.Flow.Branches[branch].DownstreamBus;
            if (IsInService(bus) && !withServices)
                continue;
            var key = new Key(
                zones.ZoneOfBus[bus], isOnTrunk[bus] ? WatchKind.TrunkCurrent : WatchKind.LateralCurrent, 0,
                scope.OwnerOfBranch(branch), IsInService(bus));
            foreach (Terminal end in ends.Where(end => end.RatedAmps is not null).Skip(HasEqualEnds(primitive) ? 1 : 0))
            {
                foreach (int conductor in end.Phases)
                    AddCurrent(key, branch, primitive, end, conductor);
            }
        }
    }

    private bool HasEqualEnds(Primitive primitive) =>
        primitive is { Element: ThreePhaseLine { RatingA: { } amps }, Terminals: [var from, _] }
        && from.Phases.All(
            conductor => (primitive.Y[conductor, conductor] + primitive.Y[conductor, conductor + from.End]).Modulus()
            * 2 * model.Kron.NoLoadVolts(primitive.Nodes[conductor]).Modulus() < LeastChargingShare * amps);

    private void AddCurrent(Key key, int branch, Primitive primitive, Terminal end, int conductor)
    {
        ControlWiring wiring = model.Feeder.Network.Controls;
        int regulator = wiring.PlaceOf(primitive), service = model.ServiceAt(layout.Flow.Branches[branch].DownstreamBus);
        double amps = end.RatedAmps.GetValueOrDefault();
        key = key with { Phase = ZoneModel.PhaseOf(model.Kron.NoLoadVolts(primitive.Nodes[conductor])) };
        bool Taps(int other) => regulator >= 0 && wiring.Regulators[regulator].Taps(other);
        int AddPart(bool tapped) => model.AddReading(
            [
                .. Enumerable.Range(0, primitive.Nodes.Length)
                    .Where(other => primitive.Nodes[other] != NodeTable.Ground && Taps(other) == tapped)
                    .Select(other => new NodeWeight(primitive.Nodes[other], primitive.Y[conductor, other] / amps))
                    .Where(term => term.Weight != Complex.Zero),
            ],
            key.Zone, service, key.Phase, isCurrent: true);
        double volts = 1000 * layout.Flow.Buses[layout.Tree.PlaceOf[end.Bus]].BaseKv / Math.Sqrt(3);
        found.Add((key, new Watch(AddPart(tapped: false), branch, service, amps * volts)
        {
            Regulator = regulator,
            TappedReading = regulator < 0 ? 0 : AddPart(tapped: true),
            IsTapped = Taps(conductor),
        }));
    }

    private readonly record struct Key(int Zone, WatchKind Kind, int Phase, int Owner, bool InServices);
}
