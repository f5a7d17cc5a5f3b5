using RadialOpf.Core.Faults;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.Hosting.Zones;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf.Local.Models;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;

namespace RadialOpf.Core.ThreePhase;

/// <summary>An unbalanced feeder, with every conductor modelled.</summary>
public sealed class ThreePhaseFeeder : Feeder
{
    private const int NamesShown = 10;

    // Further than this from its nominal voltage with no load, a bus has a wrong base or a wrong winding.
    private const double PlausibleOffsetPu = 0.2;

    private readonly Lazy<FlowPlan> plan;
    private readonly Lazy<BalancedFeeder> balanced;

    /// <summary>Checks a description and builds its circuit.</summary>
    /// <exception cref="InputException">A value is impossible, or a reference leads nowhere.</exception>
    public ThreePhaseFeeder(ThreePhaseDescription description)
    {
        ArgumentNullException.ThrowIfNull(description);
        ThreePhaseValidator.Validate(description);
        Network = new ThreePhaseNetwork(description);
        Buses = new ThreePhaseLayout(Network);
        if (Layout.Branches.Length == 0)
        {
            throw new InputException(
                $"No line or transformer leaves the source's bus '{description.Source.Bus}'. Check the bus names.");
        }
        UnsuppliedBuses =
            [.. Network.Table.BusNames.Where((_, bus) => Buses.Tree.PlaceOf[bus] < 0).Order(StringComparer.Ordinal)];
        Warnings = [.. description.Warnings, .. FindWarnings()];
        Settled = Network.Controls.Count > 0 ? new SettledControls() : null;
        plan = new(() => new FlowPlan(Network, Buses));
        balanced = new(() => new BalancedFeeder(BalancedReduction.Reduce(this)));
    }

    /// <summary>What it was built from. To change it, build another from a copy.</summary>
    public ThreePhaseDescription Description => Network.Description;

    /// <inheritdoc/>
    public override string Name => Description.Name;

    /// <inheritdoc/>
    public override bool IsThreePhase => true;

    /// <inheritdoc/>
    public override IReadOnlyList<string> UnsuppliedBuses { get; }

    /// <inheritdoc/>
    public override IReadOnlyList<string> Warnings { get; }

    internal ThreePhaseNetwork Network { get; }

    internal ThreePhaseLayout Buses { get; }

    internal FlowPlan Plan => plan.Value;

    internal override FlowLayout Layout => Buses.Flow;

    internal override object Document => Description;

    internal override Profile? Profile => Description.Profile;

    internal override bool ModelsControls => true;

    internal override SettledControls? Settled { get; }

    internal override IReadOnlyList<Bus> BusDetails => Description.Buses;

    internal override IEnumerable<Landmark> Landmarks => ThreePhaseLandmarks.Of(Description, Layout);

    /// <inheritdoc/>
    public override BalancedFeeder ToBalanced() => balanced.Value;

    internal override ThreePhaseBatchFlow CreateBatchFlow(BatchFlowOptions options) => new(plan.Value, options);

    internal override ThreePhaseFeeder WithProfile(Profile profile) => new(Description with { Profile = profile });

    internal override ThreePhaseFeeder OnTheGlobe(IReadOnlyList<Bus> buses, IEnumerable<string> warnings) =>
        new(Description with { Buses = buses, Geographic = true, Warnings = [.. Description.Warnings, .. warnings] });

    internal override ThreePhaseFeeder WithDevices(IReadOnlyList<AddedDevice> devices)
    {
        int NumberOf(int row) => Network.Pattern.NodeOf(row) is >= 0 and var node ? Network.Table.Nodes[node].Number : 0;
        IEnumerable<ThreePhaseDevice> Of(DeviceKind kind, int sign) =>
            from each in devices
            where each.Kind == kind
            let legs = Buses.ProjectLegs(each.Power.Bus, each.Power.Phases ?? Phases.All)
            select new ThreePhaseDevice
            {
                Name = each.Name,
                Bus = Layout.Buses[each.Power.Bus].Name,
                Across = Array.ConvertAll(legs, leg => new[] { NumberOf(leg.Row), NumberOf(leg.OtherRow) }),
                Kv = 1 / (1000 * legs[0].PerVolt),
                Kw = sign * each.Power.Kw,
                Kvar = sign * each.Power.Kvar,
                Response = Description.Responses.Count,
            };
        return new(Description with
        {
            Responses = [.. Description.Responses, new() { Kind = ResponseKind.Generator, VMinPu = 0.3, VMaxPu = 2 }],
            Loads = [.. Description.Loads, .. Of(DeviceKind.Load, -1)],
            Pv = [.. Description.Pv, .. Of(DeviceKind.Pv, 1)],
            Generators = [.. Description.Generators, .. Of(DeviceKind.Generator, 1)],
        });
    }

    internal override ThreePhaseFeeder WithoutRating(string branch) => new(Description with
    {
        Lines = [.. Description.Lines.Select(each => each.Name == branch ? each with { RatingA = null } : each)],
        Transformers = [.. Description.Transformers.Select(each => each.Name == branch ? each with { RatingKva = null } : each)],
    });

    internal override bool CanConnect(int bus, Phases phases) => Buses.ProjectLegs(bus, phases).Length > 0;

    internal override ICapacitySolver CreateCapacitySolver(HostingProblem problem) => new ZoneSearch(problem, this);

    internal override DispatchModel CreateDispatchModel(OperatingRules rules) => new ThreePhaseDispatchModel(this, rules);

    internal override IFaultModel CreateFaultModel(double? sourceFaultMva) => new ThreePhaseFaults(this);

    internal static string Some(IReadOnlyCollection<string> names) =>
        string.Join(", ", names.Take(NamesShown)) + (names.Count > NamesShown ? ", ..." : "");

    private IEnumerable<string> FindWarnings()
    {
        if (UnsuppliedBuses.Count > 0)
        {
            yield return $"{UnsuppliedBuses.Count} unsupplied bus(es) are left out of every result: {Some(UnsuppliedBuses)}. " +
                "Close a switch or add a line to supply them.";
        }
        if (Network.CutOff.Count > 0)
        {
            yield return $"{Network.CutOff.Count} device(s) are on a bus or phase that has no supply, and take no power there: " +
                $"{Some([.. Network.CutOff.Select(element => element.Name)])}.";
        }
        string[] unjudged =
        [
            .. Network.Legs.Where(leg => leg.Device >= 0 && Buses.LiveBeyondPhases.Overlaps([leg.From, leg.To]))
                .Select(leg => Network.Devices[leg.Device].Element.Name).Distinct(),
        ];
        if (unjudged.Length > 0)
        {
            yield return $"{unjudged.Length} device(s) are on live nodes above 3, whose voltages no limit judges: " +
                $"{Some(unjudged)}. " +
                "Give those nodes a bus of their own.";
        }
        if (Description.StorageControls.Count > 0)
        {
            yield return "Only a time series tracks the energy of batteries under a storage control. Elsewhere they act in " +
                "every scenario as if they held the file's. Remove the control to study the feeder without their help.";
        }
        string[] odd = [.. Enumerable.Range(0, Layout.Nodes.Length)
            .Where(node => Math.Abs(Buses.UnloadedPu(Buses.NodeProbes[node]) - 1) > PlausibleOffsetPu)
            .Select(Layout.SpokenName)];
        if (odd.Length > 0)
        {
            yield return $"{odd.Length} node(s) are more than 20% off their nominal voltage with no load, so their per-unit " +
                $"voltages mislead: {Some(odd)}. Check the voltage bases and the transformers' ratings.";
        }
    }
}
