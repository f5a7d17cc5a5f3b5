using System.Numerics;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Faults;

/// <summary>
/// Three-phase faults on a balanced feeder. A project's current divides where its path meets the fault's. The source's impedance is
/// given the angle of the path's, which makes the fault current least.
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
