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
        options.Validate();
        (Feeder, Options) = (options.Ratings ? feeder : feeder.WithoutRatings(), options);
        if (options.Sites.Count == 0)
            throw new InputException("There are no sites. Name at least one bus.");
        if (Network.Devices.Find(device => device.Description is Generator { VPu: not null }) is { } holder)
        {
            throw new InputException(
                $"Joint capacity does not model a generator that holds a voltage, and '{holder.Name}' does. " +
                "Give it a fixed kvar.");
        }
        Band = VoltageBand.Of(feeder.Layout, options.VMinPu, options.VMaxPu);
        Buses = [.. options.Sites.Select(FindBus)];
        if (options.Sites.GroupBy(site => site.Bus)
            .FirstOrDefault(group => group.Count() > 1)?.ToArray() is [var first, var second, ..])
        {
            throw new InputException($"Sites, row {second.Row}: bus '{first.Bus}' is already in row {first.Row}. List it once.");
        }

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

    /// <summary>The most reactive power that a site may absorb per unit of its output.</summary>
    public double Absorption => NetworkDevices.KvarPerKw(Options.MinPf);

    public Complex Existing(NetworkDevice device) => Options.Scales.Of(device.Kind) * new Complex(device.P, device.Q);

    private int FindBus(Site site)
    {
        try
        {
            int bus = Feeder.Layout.FindBus(site.Bus);
            return Network.Parent[bus] >= 0
                ? bus
                : throw new InputException($"Bus '{site.Bus}' is a source, so the feeder sets it no limit. Leave it out.");
        }
        catch (InputException error)
        {
            throw new InputException($"Sites, row {site.Row}: {error.Problem}");
        }
    }

    private double SizeAlone(int bus, double? maxKw)
    {
        double resistance = 0, size = Math.Min(LargestSite, (maxKw ?? double.PositiveInfinity) / RadialNetwork.BaseKva);
        for (; Network.Parent[bus] >= 0; bus = Network.Parent[bus])
            (resistance, size) = (resistance + Network.R[bus], Math.Min(size, Network.MaxCurrent[bus]));
        return Math.Min(size, TypicalRise / (2 * resistance));
    }
}
