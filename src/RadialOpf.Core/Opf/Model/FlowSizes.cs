using RadialOpf.Core.Network;

namespace RadialOpf.Core.Opf.Model;

/// <summary>
/// The size of the flow that each line may be expected to carry, per unit. A line's variables are measured in it, so that the
/// cone of a service drop and that of the trunk look alike to the solver. Sizes affect rounding and speed, not the problem.
/// </summary>
internal sealed record FlowSizes
{
    public const int Attempts = 3;

    // A flow that changes the voltage by this much is as large as any that a feeder carries.
    private const double LargestDropPu = 0.25;
    private const double LargestFlow = 1e3;
    private const double MostOverload = 100;
    private const double SmallestShare = 1e-4;

    private readonly RadialNetwork network;
    private readonly double[] cap;

    /// <param name="network">The network.</param>
    /// <param name="injections">The size of everything at a bus but its shunts. A size may be infinite.</param>
    public FlowSizes(RadialNetwork network, IEnumerable<(int Bus, double Size)> injections)
    {
        this.network = network;
        cap = new double[network.Count];
        Flow = new double[network.Count];
        double[] impedance = new double[network.Count];
        for (int bus = 0; bus < network.Count; bus++)
        {
            if (network.Parent[bus] >= 0)
                impedance[bus] = impedance[network.Parent[bus]] + double.Hypot(network.R[bus], network.X[bus]);
            cap[bus] = Math.Min(LargestDropPu / impedance[bus], LargestFlow);
            Flow[bus] = double.Hypot(network.ShuntG[bus], network.ShuntB[bus]);
        }
        foreach (var (bus, size) in injections)
            Flow[bus] += Capped(bus, size);

        for (int bus = network.Count - 1; bus >= 0; bus--)
        {
            if (network.Parent[bus] < 0)
                continue;
            Flow[bus] = Capped(bus, Flow[bus]);
            Flow[network.Parent[bus]] += Flow[bus];
        }
        Total = network.Sources.Sum(source => Flow[source.Bus]) is > 0 and var total ? total : 1;
        for (int bus = 0; bus < network.Count; bus++)
        {
            if (Flow[bus] == 0)
                Flow[bus] = Capped(bus, SmallestShare * Total);
        }
        Current = Flow;
    }

    /// <summary>By bus, on the line to its parent; at a source, its import.</summary>
    public double[] Flow { get; private init; }

    /// <summary>The square root of ℓ, which in a tight cone is the flow.</summary>
    public double[] Current { get; private init; }

    /// <summary>Over all sources.</summary>
    public double Total { get; }

    /// <summary>The loss at those currents.</summary>
    public double Loss => Current.Select((current, bus) => network.R[bus] * current * current + network.LossG[bus]).Sum();

    /// <summary>No scaling: every variable is per unit.</summary>
    public FlowSizes PerUnit() =>
        this with { Flow = Array.ConvertAll(Flow, _ => 1.0), Current = Array.ConvertAll(Flow, _ => 1.0) };

    /// <summary>
    /// What stalls is nearly always a relaxation that pulls a voltage down by wasting power, which on a line with little
    /// impedance takes an enormous ℓ. Later attempts are sized for wasting a hundredth, and then all, of what the feeder can
    /// carry.
    /// </summary>
    public FlowSizes ForAttempt(int attempt)
    {
        if (attempt == 0)
            return this;
        double share = attempt == 1 ? 0.01 : 1;
        double[] flow = [.. Flow.Select((size, bus) => Math.Max(size, share * Math.Min(cap[bus], MostOverload * Total)))];
        double CurrentOf(double size, int bus) =>
            network.IsZeroImpedance(bus) ? size : Math.Max(size, Math.Sqrt(size / double.Hypot(network.R[bus], network.X[bus])));
        return this with { Flow = flow, Current = [.. flow.Select(CurrentOf)] };
    }

    public double Capped(int bus, double size) => Math.Min(size, cap[bus]);
}
