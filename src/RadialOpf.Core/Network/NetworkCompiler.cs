using System.Numerics;

namespace RadialOpf.Core.Network;

/// <summary>Converts a validated description to per unit, and scales its taps away.</summary>
internal sealed class NetworkCompiler
{
    // No result is judged by these. Condition C1 needs a floor at every bus, and a bound on a shunt needs a ceiling.
    private static readonly VoltageLimits InternalLimits = new() { VMinPu = 0.5, VMaxPu = 1.5 };

    private readonly FeederDescription feeder;
    private readonly RadialNetwork network;
    private readonly Dictionary<string, int> index = new(StringComparer.Ordinal);
    private readonly Dictionary<string, Bus> details;

    private NetworkCompiler(FeederDescription feeder, int buses)
    {
        this.feeder = feeder;
        network = new RadialNetwork(buses);
        details = feeder.Buses.ToDictionary(bus => bus.Name, StringComparer.Ordinal);
    }

    public static RadialNetwork Compile(FeederDescription feeder, Topology topology)
    {
        var compiler = new NetworkCompiler(feeder, topology.Order.Count);
        RadialNetwork network = compiler.network;
        foreach (var (name, branch) in topology.Order)
            compiler.AddBus(name, branch);
        for (int bus = network.Count - 1; bus >= 0; bus--)
        {
            network.SubtreeEnd[bus] = Math.Max(network.SubtreeEnd[bus], bus + 1);
            if (network.Parent[bus] is >= 0 and var parent)
                network.SubtreeEnd[parent] = Math.Max(network.SubtreeEnd[parent], network.SubtreeEnd[bus]);
        }
        compiler.AddShunts();
        network.Devices.AddRange(NetworkDevices.Compile(feeder, compiler.index).OrderBy(device => device.Bus));
        VoltageHolders.Validate(network, compiler.ClosersWithoutReactance(topology));
        return network;
    }

    private IEnumerable<(int From, int To)> ClosersWithoutReactance(Topology topology) =>
        from branch in topology.LoopClosers
        let ends = (From: index[branch.From], To: index[branch.To])
        where PiSection.Of(branch, network.BaseKv[ends.From], network.BaseKv[ends.To]).Z.Imaginary == 0
        select ends;

    private void AddBus(string name, Branch? branch)
    {
        int bus = index[name] = index.Count;
        Bus? own = details.GetValueOrDefault(name);
        network.BusNames[bus] = name;
        network.Branches[bus] = branch;
        if (branch is null)
        {
            Source source = feeder.AllSources()[network.Sources.Count];
            network.Sources.Add(new NetworkSource(bus, source));
            network.Parent[bus] = -1;
            network.BaseKv[bus] = own?.BaseKv ?? feeder.BaseKv;
            network.VoltageScale[bus] = 1;
            network.AngleOffsetRad[bus] = double.DegreesToRadians(source.AngleDeg ?? 0);
            network.VMaxPu[bus] = network.MaxCurrent[bus] = network.MaxCurrentAtParent[bus] = double.PositiveInfinity;
            return;
        }
        VoltageLimits limits = own?.Internal == true ? InternalLimits : feeder.Limits;
        network.VMinPu[bus] = own?.VMinPu ?? limits.VMinPu;
        network.VMaxPu[bus] = own?.VMaxPu ?? limits.VMaxPu;
        AddBranch(bus, branch, own?.BaseKv);
    }

    private void AddBranch(int bus, Branch branch, double? ownKv)
    {
        bool feedsTo = branch.To == network.BusNames[bus];
        int parent = network.Parent[bus] = index[feedsTo ? branch.From : branch.To];
        double? windingKv = branch is Transformer transformer ? (feedsTo ? transformer.ToKv : transformer.FromKv) : null;
        network.BaseKv[bus] = ownKv ?? windingKv ?? network.BaseKv[parent];
        var (from, to) = feedsTo ? (parent, bus) : (bus, parent);
        PiSection section = PiSection.Of(branch, network.BaseKv[from], network.BaseKv[to]);

        network.VoltageScale[bus] =
            feedsTo ? network.VoltageScale[parent] / section.Ratio : network.VoltageScale[parent] * section.Ratio;
        if (network.VoltageScale[bus] is not (> 1e-3 and < 1e3))
        {
            throw new InputException(
                $"Transformer '{branch.Label}': its ratio puts bus '{network.BusNames[bus]}' at " +
                $"{network.VoltageScale[bus]:G3} times " +
                "its nominal voltage. Check from_kv, to_kv and tap.", branch.FileLine);
        }
        network.AngleOffsetRad[bus] = network.AngleOffsetRad[parent] + (feedsTo ? -section.ShiftRad : section.ShiftRad);
        double referral = network.VoltageScale[to] * network.VoltageScale[to];
        network.R[bus] = section.Z.Real / referral;
        network.X[bus] = section.Z.Imaginary / referral;
        network.EndG[bus] = section.EndY.Real * referral;
        network.EndB[bus] = section.EndY.Imaginary * referral;
        network.MaxCurrent[bus] = (feedsTo ? section.MaxCurrentTo : section.MaxCurrentFrom) * network.VoltageScale[bus];
        network.MaxCurrentAtParent[bus] =
            (feedsTo ? section.MaxCurrentFrom : section.MaxCurrentTo) * network.VoltageScale[parent];
    }

    private void AddShunts()
    {
        for (int bus = 0; bus < network.Count; bus++)
        {
            if (network.Parent[bus] < 0)
                continue;
            var referred = new Complex(network.EndG[bus], network.EndB[bus]);
            AddAdmittance(bus, referred, isLoss: true);
            AddAdmittance(network.Parent[bus], referred, isLoss: true);
        }
        foreach (Branch branch in feeder.AllBranches().Where(branch => branch.OpenAt is not null))
            AddDanglingBranch(branch);
        foreach (Shunt shunt in feeder.Shunts)
        {
            if (index.TryGetValue(shunt.Bus, out int bus))
            {
                AddAdmittance(
                    bus, Refer(bus, new Complex(shunt.Kw ?? 0, shunt.Kvar ?? 0) / RadialNetwork.BaseKva), isLoss: false);
            }
        }
    }

    // Seen from its closed end, a branch that is open at the other is one admittance.
    private void AddDanglingBranch(Branch branch)
    {
        bool closedAtFrom = branch.OpenAt == BranchEnd.To;
        if (!index.TryGetValue(closedAtFrom ? branch.From : branch.To, out int bus))
            return;
        double kv = network.BaseKv[bus];
        PiSection section = PiSection.Of(branch, kv, kv);
        Complex admittance = section.EndY + section.EndY / (1 + section.Z * section.EndY);
        AddAdmittance(bus, Refer(bus, closedAtFrom ? admittance / (section.Ratio * section.Ratio) : admittance), isLoss: true);
    }

    private Complex Refer(int bus, Complex admittance) => admittance * network.VoltageScale[bus] * network.VoltageScale[bus];

    private void AddAdmittance(int bus, Complex referred, bool isLoss)
    {
        network.ShuntG[bus] += referred.Real;
        network.ShuntB[bus] += referred.Imaginary;
        network.LossG[bus] += isLoss ? referred.Real : 0;
        network.HasShunts |= referred != 0;
    }
}
