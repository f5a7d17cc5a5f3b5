using RadialOpf.Core.Faults;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.Hosting.Paths;
using RadialOpf.Core.Nodal;
using RadialOpf.Core.Opf;
using RadialOpf.Core.Opf.Local.Models;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Network;

/// <summary>
/// A feeder with all three phases alike. With one tree per source and loads of constant power, it is in the paper's model. Any
/// other is solved by nodes, and has all but what rests on the paper's theorem.
/// </summary>
public sealed class BalancedFeeder : Feeder
{
    private const int NamesShown = 10;
    private readonly Lazy<FlowLayout> layout;
    private readonly RadialNetwork trees;
    private readonly NodalView? nodal;

    /// <summary>Validates a description.</summary>
    /// <exception cref="InputException">A value is impossible, or a bus is unknown.</exception>
    public BalancedFeeder(FeederDescription description) : this(description, alwaysNodal: false)
    {
    }

    /// <param name="description">The feeder.</param>
    /// <param name="alwaysNodal">Uses the nodal solver even on a tree, so that the two solvers can be compared.</param>
    internal BalancedFeeder(FeederDescription description, bool alwaysNodal)
    {
        ArgumentNullException.ThrowIfNull(description);
        DescriptionValidator.Validate(description);
        var topology = new Topology(description);
        Description = description;
        trees = NetworkCompiler.Compile(description, topology);
        Departure = ModelDeparture.Find(topology, trees);
        nodal = Departure is null && !alwaysNodal ? null : new NodalView(description, trees);
        UnsuppliedBuses = topology.Unsupplied;
        string?[] found = [UnsuppliedBuses.Count == 0 ? null : DescribeUnsupplied(), ModelDeparture.WarnOfLoops(topology)];
        Warnings = [.. description.Warnings, .. found.OfType<string>()];
        layout = new(() => nodal?.Layout ?? BalancedLayout.Create(description, trees));
    }

    /// <summary>The feeder as its file would hold it.</summary>
    public FeederDescription Description { get; }

    /// <inheritdoc/>
    public override string Name => Description.Name;

    /// <inheritdoc/>
    public override bool IsThreePhase => false;

    /// <inheritdoc/>
    public override IReadOnlyList<string> UnsuppliedBuses { get; }

    /// <inheritdoc/>
    public override IReadOnlyList<string> Warnings { get; }

    /// <summary>Null when the feeder is in the paper's model.</summary>
    internal ModelDeparture? Departure { get; }

    /// <summary>The paper's model of the feeder.</summary>
    /// <exception cref="InputException">The feeder is outside it.</exception>
    internal RadialNetwork Network => Departure is null ? trees : throw Departure.Refusal();

    /// <summary>The supplied generators that hold a voltage.</summary>
    internal IEnumerable<NetworkDevice> VoltageHolders =>
        trees.Devices.Where(device => device.Description is Generator { VPu: not null });

    internal override bool HasPaperModel => Departure is null;

    internal override FlowLayout Layout => layout.Value;

    internal override object Document => Description;

    internal override Profile? Profile => Description.Profile;

    internal override bool ModelsControls => false;

    internal override IReadOnlyList<Bus> BusDetails => Description.Buses;

    internal override IEnumerable<Landmark> Landmarks => Landmark.In(Layout).Concat(
        Description.Switches.Concat<Branch>(Description.Lines).Where(branch => !branch.IsClosed)
            .SelectMany(branch => Landmark.At(Layout, LandmarkKind.OpenSwitch, branch.Label, branch.From, branch.To)));

    /// <summary>What optimal power flow is solved on when the feeder is outside the paper's model, and otherwise null.</summary>
    /// <exception cref="InputException">
    /// A model of the relaxation is asked for, or a device has no range to search in.
    /// </exception>
    internal ThreePhaseFeeder? CircuitToDispatch(OpfOptions options)
    {
        if (Departure is null)
            return null;
        if (options.NamesModel)
            throw Departure.Refusal();
        NodalDispatch.RequireRanges(trees.Devices);
        return nodal!.Circuit;
    }

    /// <inheritdoc/>
    public override BalancedFeeder ToBalanced() => this;

    internal override IBatchFlow CreateBatchFlow(BatchFlowOptions options) =>
        nodal is null ? new BalancedBatchFlow(this, options) : new NodalBatchFlow(nodal, options);

    internal override BalancedFeeder WithProfile(Profile profile) => new(Description with { Profile = profile });

    internal override BalancedFeeder OnTheGlobe(IReadOnlyList<Bus> buses, IEnumerable<string> warnings) =>
        new(Description with { Buses = buses, Geographic = true, Warnings = [.. Description.Warnings, .. warnings] });

    internal override BalancedFeeder WithDevices(IReadOnlyList<AddedDevice> devices)
    {
        IEnumerable<(string Name, string Bus, double Kw, double Kvar)> Of(DeviceKind kind) => devices
            .Where(each => each.Kind == kind)
            .Select(each => (each.Name, Layout.Buses[each.Power.Bus].Name, each.Power.Kw, each.Power.Kvar));
        return new(Description with
        {
            Loads = [.. Description.Loads, .. Of(DeviceKind.Load).Select(
                each => new Load { Name = each.Name, Bus = each.Bus, Kw = -each.Kw, Kvar = -each.Kvar })],
            Pv = [.. Description.Pv, .. Of(DeviceKind.Pv).Select(each => new PvInverter
            {
                Name = each.Name, Bus = each.Bus, Kw = each.Kw, Kva = double.Hypot(each.Kw, each.Kvar), SetKvar = each.Kvar,
            })],
            Generators = [.. Description.Generators, .. Of(DeviceKind.Generator).Select(
                each => new Generator { Name = each.Name, Bus = each.Bus, Kw = each.Kw, Kvar = each.Kvar })],
        });
    }

    internal override BalancedFeeder WithoutRating(string branch) => new(Description with
    {
        Lines = [.. Description.Lines.Select(each => each.Label == branch ? each with { RatingA = null } : each)],
        Switches = [.. Description.Switches.Select(each => each.Label == branch ? each with { RatingA = null } : each)],
        Transformers = [.. Description.Transformers.Select(each => each.Label == branch ? each with { RatingKva = 0 } : each)],
    });

    internal override ICapacitySolver CreateCapacitySolver(HostingProblem problem) =>
        nodal?.CreateCapacitySolver(problem) ?? new PathSearch(problem, this);

    internal override DispatchModel CreateDispatchModel(OperatingRules rules) =>
        nodal?.Circuit.CreateDispatchModel(rules) ?? new BalancedDispatchModel(this, rules);

    internal override IFaultModel? CreateFaultModel(double? sourceFaultMva) =>
        sourceFaultMva is not { } mva ? null : nodal is null ? new BalancedFaults(this, mva) : new NodalFaults(nodal, mva);

    private string DescribeUnsupplied()
    {
        var unsupplied = UnsuppliedBuses.ToHashSet();
        double lostKw = Description.Loads.Where(load => unsupplied.Contains(load.Bus)).Sum(load => NetworkDevices.Power(load).Kw);
        string more = UnsuppliedBuses.Count > NamesShown ? ", ..." : "";
        return $"{UnsuppliedBuses.Count} unsupplied bus(es), with {lostKw:0.###} kW of load, are left out of every result: " +
            $"{string.Join(", ", UnsuppliedBuses.Take(NamesShown))}{more}. Close a switch or add a line to supply them.";
    }
}
