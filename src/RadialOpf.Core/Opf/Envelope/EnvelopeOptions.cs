using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;

namespace RadialOpf.Core.Opf.Envelope;

/// <summary>How a joint capacity is divided among its sites.</summary>
public enum Sharing
{
    /// <summary>The largest total, however unevenly it falls.</summary>
    Total,

    /// <summary>The same for every site, up to the least of their own limits.</summary>
    Equal,
}

/// <summary>A candidate site.</summary>
/// <param name="Bus">Its bus.</param>
/// <param name="MaxKw">The most that it could use.</param>
/// <param name="Row">Its row in the user's list, for messages.</param>
public sealed record Site(string Bus, double? MaxKw = null, int Row = 1)
{
    internal int FindBus(FlowLayout layout)
    {
        try
        {
            int bus = Array.FindIndex(layout.Buses, each => each.Name.Equals(Bus, layout.NameComparison)) is >= 0 and var found
                ? found
                : layout.FindBus(Bus);
            return layout.Buses[bus] switch
            {
                { Parent: < 0 } =>
                    throw new InputException($"Bus '{Bus}' is a source, so the feeder sets it no limit. Leave it out."),
                { Phases: Phases.None } => throw new InputException($"Bus '{Bus}' has no supplied phase. Leave it out."),
                _ => bus,
            };
        }
        catch (InputException error)
        {
            throw new InputException($"Sites, row {Row}: {error.Problem}");
        }
    }

    internal void Validate()
    {
        if (MaxKw is { } kw && !(kw is > 0 and < 1e12))
            throw new InputException($"Sites, row {Row}: max_kw is {MaxKw}. Give a power above zero, or none.");
    }
}

/// <summary>The joint capacity to find.</summary>
public sealed record EnvelopeOptions
{
    internal const int DefaultSamples = 1024;
    internal const int MaxSites = 10_000;
    private const int MaxSamples = 100_000;

    /// <summary>The candidates.</summary>
    public required IReadOnlyList<Site> Sites { get; init; }

    /// <summary>How the total is divided.</summary>
    public Sharing Sharing { get; init; }

    /// <summary>Each site runs at one power factor of its own, from 1 down to this, absorbing.</summary>
    public double MinPf { get; init; } = 1;

    /// <summary>The operating point of what is already on the feeder.</summary>
    public Scales Scales { get; init; } = new();

    /// <summary>In place of the feeder's own floor.</summary>
    public double? VMinPu { get; init; }

    /// <summary>In place of the feeder's own ceiling.</summary>
    public double? VMaxPu { get; init; }

    /// <inheritdoc cref="OpfOptions.Ratings"/>
    public bool Ratings { get; init; } = true;

    /// <summary>By default the feeder's own model.</summary>
    public NetworkModel? Network { get; init; }

    /// <summary>Whether regulators and controlled capacitors settle around each combination of outputs.</summary>
    public bool Controls { get; init; } = true;

    /// <summary>Whose limits count. A site's own low-voltage network always does.</summary>
    public JudgedPart Judge { get; init; }

    /// <summary>The hours in which the allocation must hold, as factors on <see cref="Scales"/>; null for those alone.</summary>
    public IReadOnlyList<ProfileHour>? Hours { get; init; }

    /// <inheritdoc cref="Hosting.HostingOptions.Queue"/>
    public IReadOnlyList<Connections.Project> Queue { get; init; } = [];

    /// <inheritdoc cref="Hosting.HostingOptions.Year"/>
    internal FeederYear? Year { get; init; }

    /// <summary>Combinations of outputs to check with the AC power flow.</summary>
    public int Samples { get; init; } = DefaultSamples;

    internal CounterRandom Random { get; init; } = CounterRandom.For(0, "envelope");

    /// <summary>The most reactive power that a site may absorb per unit of its output.</summary>
    internal double Absorption => NetworkDevices.KvarPerKw(MinPf);

    /// <summary>
    /// A site's share of its allocation in a sample. Limits are mostly broken at corners, so those come first: all sites on, then
    /// each one alone and all but each one, for up to half the samples. The rest are random corners, with a random share of the
    /// sites on, and at even places random points inside.
    /// </summary>
    public double ShareIn(int sample, int site)
    {
        if (sample == 0)
            return 1;
        if (sample <= Math.Min(2 * Sites.Count, Samples / 2))
            return (site == (sample - 1) / 2) == (sample % 2 == 1) ? 1 : 0;
        CounterRandom random = Random.Child(sample);
        return sample % 2 == 0 ? random.Uniform(site) : random.Uniform(site) < random.Uniform(-1) ? 1 : 0;
    }

    /// <summary>Each site's place in a feeder's layout.</summary>
    internal int[] FindBuses(FlowLayout layout)
    {
        if (Sites.Count == 0)
            throw new InputException("There are no sites. Name at least one bus.");
        int[] buses = [.. Sites.Select(site => site.FindBus(layout))];
        return Sites.Zip(buses).GroupBy(each => each.Second, each => each.First)
            .FirstOrDefault(alike => alike.Count() > 1)?.ToArray() is [var first, var second, ..]
            ? throw new InputException($"Sites, row {second.Row}: bus '{first.Bus}' is already in row {first.Row}. List it once.")
            : buses;
    }

    /// <summary>Checks all that does not depend on the feeder.</summary>
    internal void Validate()
    {
        new OpfOptions { Scales = Scales, VMinPu = VMinPu, VMaxPu = VMaxPu }.Validate();
        if (!(MinPf is >= 0.5 and <= 1))
            throw new InputException($"The least power factor is {MinPf}. Give 0.5 to 1, such as 0.9.");
        if (Samples is < Batch.Lanes or > MaxSamples)
            throw new InputException($"The number of samples is {Samples}. Give {Batch.Lanes} to {MaxSamples:N0}.");
        if (Sites.Count > MaxSites)
            throw new InputException($"There are {Sites.Count:N0} sites, and the limit is {MaxSites:N0}.");
        foreach (Site site in Sites)
            site.Validate();
    }
}
