using System.Numerics;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Faults;

/// <summary>
/// Bolted three-phase faults on a balanced, radial feeder, in closed form and in per unit. The fault current is the source's
/// voltage over <c>total</c>, the impedance of the source and of the path to the fault. Only the size of the source's impedance
/// is known, so it is given the angle of the path's, which makes the current least.
/// <para>
/// A project's current divides where its path to the source meets the fault's, in inverse proportion to the impedances towards
/// the source and towards the fault. <c>Share</c> is the part that passes the relay.
/// </para>
/// </summary>
internal sealed class BalancedFaults(BalancedFeeder feeder, double sourceFaultMva) : IFaultModel
{
    public IEnumerable<Fault> At(int bus, int relayBranch)
    {
        RadialNetwork network = feeder.Network;
        FlowBranch relay = feeder.Layout.Branches[relayBranch];
        var toFault = new Dictionary<int, Complex>();
        Complex path = 0;
        int root = bus;
        for (int onPath = bus; onPath >= 0; onPath = network.Parent[onPath])
        {
            (toFault[onPath], root) = (path, onPath);
            path += new Complex(network.R[onPath], network.X[onPath]);
        }
        double source = RadialNetwork.BaseKva / (1000 * sourceFaultMva), total = path.Magnitude + source;
        double ampsPerUnit = PiSection.BaseAmps(network.BaseKv[relay.UpstreamBus]) / network.VoltageScale[relay.UpstreamBus];
        var meets = new int[network.Count];
        for (int other = 0; other < meets.Length; other++)
            meets[other] = toFault.ContainsKey(other) ? other : network.Parent[other] < 0 ? -1 : meets[network.Parent[other]];
        double Share(int meet) => meet < 0 ? 0
            : (meet >= relay.DownstreamBus ? toFault[meet].Magnitude : (path - toFault[meet]).Magnitude + source) / total;
        double volts = network.Sources.Find(candidate => candidate.Bus == root)!.Description.VPu;
        yield return new Fault(volts / total * ampsPerUnit, projectBus =>
            Share(meets[projectBus]) * network.VoltageScale[projectBus] / RadialNetwork.BaseKva * ampsPerUnit);
    }
}
