using RadialOpf.Core.Faults;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.Hosting.Paths;
using RadialOpf.Core.Opf.Local.Models;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Network;

/// <summary>A feeder in the paper's model: one tree per source, with all three phases alike.</summary>
public sealed class BalancedFeeder : Feeder
{
    private const int NamesShown = 10;
    private readonly Lazy<FlowLayout> layout;

    /// <summary>Validates a description.</summary>
    /// <exception cref="InputException">A value is impossible, a bus is unknown, or the network has a loop.</exception>
    public BalancedFeeder(FeederDescription description)
    {
        ArgumentNullException.ThrowIfNull(description);
        DescriptionValidator.Validate(description);
        var topology = new Topology(description);
        Description = description;
        Network = NetworkCompiler.Compile(description, topology);
        UnsuppliedBuses = topology.Unsupplied;
        Warnings = UnsuppliedBuses.Count == 0 ? description.Warnings : [.. description.Warnings, DescribeUnsupplied()];
        layout = new(() => BalancedLayout.Create(description, Network));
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

    internal RadialNetwork Network { get; }

    internal override FlowLayout Layout => layout.Value;

    internal override object Document => Description;

    internal override bool ModelsControls => false;

    /// <inheritdoc/>
    public override BalancedFeeder ToBalanced() => this;

    internal override IBatchFlow CreateBatchFlow(BatchFlowOptions options) => new BalancedBatchFlow(this, options);

    internal override ICapacitySolver CreateCapacitySolver(HostingProblem problem) => new PathSearch(problem, this);

    internal override DispatchModel CreateDispatchModel(OperatingRules rules) => new BalancedDispatchModel(this, rules);

    internal override IFaultModel? CreateFaultModel(double? sourceFaultMva) =>
        sourceFaultMva is { } mva ? new BalancedFaults(this, mva) : null;

    private string DescribeUnsupplied()
    {
        var unsupplied = UnsuppliedBuses.ToHashSet();
        double lostKw = Description.Loads.Where(load => unsupplied.Contains(load.Bus)).Sum(load => NetworkDevices.Power(load).Kw);
        string more = UnsuppliedBuses.Count > NamesShown ? ", ..." : "";
        return $"{UnsuppliedBuses.Count} unsupplied bus(es), with {lostKw:0.###} kW of load, are left out of every result: " +
            $"{string.Join(", ", UnsuppliedBuses.Take(NamesShown))}{more}. Close a switch or add a line to supply them.";
    }
}
