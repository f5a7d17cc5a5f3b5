using RadialOpf.Core.Faults;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.Opf.Local.Models;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;

namespace RadialOpf.Core.Network;

/// <summary>A validated, immutable distribution network, balanced or three-phase. Safe to share between threads.</summary>
public abstract class Feeder
{
    /// <summary>The most buses that one feeder may have.</summary>
    public const int MaxBuses = 200_000;

    private protected Feeder()
    {
    }

    /// <summary>The name that results carry.</summary>
    public abstract string Name { get; }

    /// <summary>Whether phases are modelled one by one.</summary>
    public abstract bool IsThreePhase { get; }

    /// <summary>Buses that no source reaches. They and their devices take no part in any result.</summary>
    public abstract IReadOnlyList<string> UnsuppliedBuses { get; }

    /// <summary>What a user should know before trusting results, unsupplied buses included.</summary>
    public abstract IReadOnlyList<string> Warnings { get; }

    internal abstract FlowLayout Layout { get; }

    /// <summary>What its own file format holds.</summary>
    internal abstract object Document { get; }

    /// <summary>
    /// Whether the model has regulators and switched capacitors that can act. In the paper's, all taps are fixed.
    /// </summary>
    internal abstract bool ModelsControls { get; }

    /// <summary>Whether <see cref="ToBalanced"/> gives trees with loads of constant power, as the theorem needs.</summary>
    internal virtual bool HasPaperModel => true;

    /// <summary>Null on a feeder whose controls never move.</summary>
    internal virtual SettledControls? Settled => null;

    /// <summary>Its own year, which takes the place of an analysis's profile.</summary>
    internal abstract Profile? Profile { get; }

    internal abstract IEnumerable<Landmark> Landmarks { get; }

    /// <summary>The buses that its file says more of than their names.</summary>
    internal abstract IReadOnlyList<Bus> BusDetails { get; }

    internal abstract Feeder WithProfile(Profile profile);

    /// <summary>The same feeder with other <see cref="BusDetails"/>, whose x and y are longitude and latitude.</summary>
    internal abstract Feeder OnTheGlobe(IReadOnlyList<Bus> buses, IEnumerable<string> warnings);

    /// <summary>The same buses and branches, with further devices.</summary>
    internal abstract Feeder WithDevices(IReadOnlyList<AddedDevice> devices);

    /// <summary>The same feeder, in which the branches of this name have no rating.</summary>
    internal abstract Feeder WithoutRating(string branch);

    /// <summary>Whether a generator or load can lie on just these of a bus's phases.</summary>
    internal virtual bool CanConnect(int bus, Phases phases) => true;

    /// <summary>This feeder as a balanced one: itself, or the single-phase equivalent of a three-phase feeder.</summary>
    public abstract BalancedFeeder ToBalanced();

    /// <summary>A solver with its own work space, for one thread.</summary>
    internal abstract IBatchFlow CreateBatchFlow(BatchFlowOptions options);

    /// <summary>The quickest way to the capacities of a hosting problem on this feeder, for one thread.</summary>
    internal abstract ICapacitySolver CreateCapacitySolver(HostingProblem problem);

    /// <summary>The feeder for a local search, for one thread.</summary>
    internal abstract DispatchModel CreateDispatchModel(OperatingRules rules);

    /// <summary>Null when the feeder's file has no source impedance, and the fault level is not given either.</summary>
    internal abstract IFaultModel? CreateFaultModel(double? sourceFaultMva);
}
