using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Opf.Envelope;

/// <summary>How a joint capacity is divided among its sites.</summary>
internal enum Sharing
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
internal sealed record Site(string Bus, double? MaxKw, int Row)
{
    public void Validate()
    {
        if (MaxKw is { } kw && !(kw is > 0 and < 1e12))
            throw new InputException($"Sites, row {Row}: max_kw is {MaxKw}. Give a power above zero, or none.");
    }
}

/// <summary>The joint capacity to find.</summary>
internal sealed record EnvelopeOptions
{
    public const int DefaultSamples = 1024;
    public const int MaxSites = 10_000;
    private const int MaxSamples = 100_000;

    public required IReadOnlyList<Site> Sites { get; init; }

    public Sharing Sharing { get; init; }

    /// <summary>Each site runs at one power factor of its own, from 1 down to this, absorbing.</summary>
    public double MinPf { get; init; } = 1;

    /// <summary>The operating point of what is already on the feeder.</summary>
    public Scales Scales { get; init; } = new();

    public double? VMinPu { get; init; }

    public double? VMaxPu { get; init; }

    /// <inheritdoc cref="OpfOptions.Ratings"/>
    public bool Ratings { get; init; } = true;

    /// <summary>Combinations of outputs to check with the AC power flow.</summary>
    public int Samples { get; init; } = DefaultSamples;

    public CounterRandom Random { get; init; } = CounterRandom.For(0, "envelope");

    /// <summary>Checks all that does not depend on the feeder.</summary>
    public void Validate()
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
