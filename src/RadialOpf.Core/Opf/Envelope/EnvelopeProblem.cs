using System.Numerics;
using RadialOpf.Core.Linear;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf.Model;

namespace RadialOpf.Core.Opf.Envelope;

/// <summary>A checked joint capacity problem, with the linear model of the feeder as it is without the sites.</summary>
internal sealed class EnvelopeProblem
{
    // The rise in squared voltage that a site may be expected to be allowed.
    private const double TypicalRise = 0.1;
    private const double LargestSite = 100;

    public EnvelopeProblem(BalancedFeeder feeder, EnvelopeOptions options)
    {
        (Feeder, Options) = (options.Ratings ? feeder : feeder.WithoutRatings(), options);
        Band = VoltageBand.Of(feeder.Layout, options.VMinPu, options.VMaxPu);
        Buses = options.FindBuses(feeder.Layout);

        // Shunts count at the most that they can inject within the band, which keeps linear DistFlow an upper bound.
        var injections = new Complex[Network.Count];
        foreach (NetworkDevice device in Network.Devices)
            injections[device.Bus] += Existing(device);
        for (int bus = 0; bus < Network.Count; bus++)
        {
            double Most(double perV) => perV * Network.ToSquared(bus, perV > 0 ? Band.CeilingPu[bus] : Band.FloorPu[bus]);
            if (Network.Parent[bus] >= 0)
                injections[bus] += new Complex(Most(-Network.ShuntG[bus]), Most(Network.ShuntB[bus]));
        }
        LinearFlows = LinearDistFlow.Flows(Network, injections);
        LinearVoltages = LinearDistFlow.SquaredVoltages(Network, LinearFlows);
        SiteSizes = [.. options.Sites.Select((site, k) => SizeAlone(Buses[k], site.MaxKw) / Math.Sqrt(Buses.Length))];
        Sizes = new FlowSizes(
            Network, Network.Devices.Select(device => (device.Bus, Existing(device).Magnitude)).Concat(Buses.Zip(SiteSizes)));
    }

    public BalancedFeeder Feeder { get; }

    public RadialNetwork Network => Feeder.Network;

    public EnvelopeOptions Options { get; }

    public VoltageBand Band { get; }

    /// <summary>By site.</summary>
    public int[] Buses { get; }

    public double[] SiteSizes { get; }

    public FlowSizes Sizes { get; }

    public Complex[] LinearFlows { get; }

    public double[] LinearVoltages { get; }

    public Complex Existing(NetworkDevice device) => Options.Scales.Of(device.Kind) * new Complex(device.P, device.Q);

    private double SizeAlone(int bus, double? maxKw)
    {
        double resistance = 0, size = Math.Min(LargestSite, (maxKw ?? double.PositiveInfinity) / RadialNetwork.BaseKva);
        for (; Network.Parent[bus] >= 0; bus = Network.Parent[bus])
            (resistance, size) = (resistance + Network.R[bus], Math.Min(size, Network.MaxCurrent[bus]));
        return Math.Min(size, TypicalRise / (2 * resistance));
    }
}
