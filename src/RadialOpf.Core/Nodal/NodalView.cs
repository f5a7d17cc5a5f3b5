using System.Numerics;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.Hosting.Zones;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Nodal;

/// <summary>
/// A balanced feeder as the three-phase (nodal) solver sees it, for feeders that the sweep cannot solve: those with loops, or
/// with loads that depend on voltage. It is the one-conductor circuit of <see cref="NodalDescription"/>, with its buses,
/// branches and devices named as the balanced feeder's are.
/// </summary>
internal sealed class NodalView
{
    private readonly Lazy<double[][]> reactances;

    public NodalView(FeederDescription feeder, RadialNetwork trees)
    {
        Description = new NodalDescription(feeder, trees);
        Circuit = new ThreePhaseFeeder(Description.Circuit);
        Branches = Array.ConvertAll(Circuit.Layout.Branches, branch => Description.Branches[branch.Name]);
        Relabel(Circuit.Layout, [.. feeder.Buses.Where(bus => bus.Internal == true).Select(bus => bus.Name)]);
        Layout = Circuit.Layout with { NameComparison = StringComparison.Ordinal };
        Nodes = Array.ConvertAll(Layout.Buses, bus => Circuit.Network.Table.Find(bus.Name, 1)!.Value);
        Held =
        [
            .. VoltageHolders.Find(trees).Select(held => held with
            {
                Bus = Layout.FindBus(trees.BusNames[held.Bus]),
                SquaredVoltage = held.SquaredVoltage * trees.VoltageScale[held.Bus] * trees.VoltageScale[held.Bus],
            }),
        ];
        reactances = new(FindReactances);
    }

    public NodalDescription Description { get; }

    public ThreePhaseFeeder Circuit { get; }

    public FlowLayout Layout { get; }

    /// <summary>What each branch of the layout stands for.</summary>
    public Branch[] Branches { get; }

    /// <summary>The circuit's node at each bus of the layout.</summary>
    public int[] Nodes { get; }

    public HeldBus[] Held { get; }

    /// <summary>The reactance that two of the held buses share, per unit.</summary>
    public double SharedReactance(int a, int b) => reactances.Value[a][b];

    /// <summary>The fast search knows nothing of generators that hold a voltage, which are settled outside the circuit.</summary>
    public ICapacitySolver CreateCapacitySolver(HostingProblem problem) =>
        Held.Length > 0 ? new CapacityScan(problem, paths: null) : new ZoneSearch(problem, Circuit);

    /// <summary>
    /// Gives the circuit's layout the balanced feeder's names and kinds of device. This is done in place, before anything else
    /// has seen the circuit, so that its own solvers scale each device by its real kind, and report in the user's names.
    /// </summary>
    private void Relabel(FlowLayout layout, HashSet<string> internalBuses)
    {
        for (int place = 0; place < layout.Buses.Length; place++)
        {
            FlowBus bus = layout.Buses[place];
            bool isInternal = internalBuses.Contains(bus.Name);
            layout.Nodes[place] = isInternal ? FlowNode.Unjudged(place) : layout.Nodes[place] with { Phase = null };
            layout.Buses[place] = bus with
            {
                Phases = Phases.All,
                DistanceOhm = bus.DistanceOhm * NodalDescription.Phases,
                IsInternal = isInternal,
            };
        }
        for (int place = 0; place < Branches.Length; place++)
            layout.Branches[place] = layout.Branches[place] with { Name = Branches[place].Label };
        for (int place = 0; place < layout.Devices.Length; place++)
        {
            FlowDevice own = layout.Devices[place];
            layout.Devices[place] =
                BalancedLayout.Device(Description.Devices[own.Name]) with { Bus = own.Bus, Response = own.Response };
        }
    }

    private double[][] FindReactances()
    {
        ThreePhaseNetwork network = Circuit.Network;
        Complex[] factors = network.FactoriseUnloaded(network.Primitives);
        int Row(HeldBus held) => network.Pattern.RowOf(Nodes[held.Bus]);
        double BaseOhm(HeldBus a, HeldBus b) =>
            PiSection.BaseOhm(Math.Sqrt(Layout.Buses[a.Bus].BaseKv * Layout.Buses[b.Bus].BaseKv)) / NodalDescription.Phases;
        return Array.ConvertAll(Held, injected =>
        {
            var volts = new Complex[network.Pattern.Count + 1];
            volts[Row(injected)] = 1;
            network.Pattern.Solve(factors, volts);
            return Array.ConvertAll(Held, other => volts[Row(other)].Imaginary / BaseOhm(injected, other));
        });
    }
}
