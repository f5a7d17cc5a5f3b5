using RadialOpf.Core.Network;

namespace RadialOpf.Formats.Profiles;

internal enum ProfileUnit
{
    Multiplier,
    Percent,
    Kw,
    Mw,
    Kva,
    Mva,
    Amps,
}

/// <summary>Which end of its interval a time names.</summary>
internal enum StampedAt
{
    Start,
    End,
}

/// <summary>What a measurement is used for.</summary>
internal enum ProfileUse
{
    /// <summary>It is divided by its peak, and multiplies the loads of the feeder's file.</summary>
    Shape,

    /// <summary>The loads are scaled until the head of the feeder matches it with the feeder's PV off.</summary>
    Gross,

    /// <summary>The loads are scaled until the head of the feeder matches it with the feeder's PV at work.</summary>
    Net,
}

/// <summary>What settles the questions that a profile's file leaves open.</summary>
internal record ProfileOptions : Located
{
    /// <summary>The column or tag of the load, where there are several.</summary>
    public string? Column { get; init; }

    /// <summary>The unit of the load, where its header does not say.</summary>
    public ProfileUnit? Unit { get; init; }

    /// <summary>For times in UTC: the hours that the feeder's standard time is ahead, such as -8.</summary>
    public double? UtcOffset { get; init; }

    /// <summary>Whether a time is the start or the end of its interval.</summary>
    public StampedAt? Stamps { get; init; }

    /// <summary>Whether the load gives only the shape, or the level too, as gross or net load.</summary>
    public ProfileUse? Use { get; init; }

    /// <summary>Whether spikes, dropouts, flat lines and switching events are repaired, as they are by default.</summary>
    public bool? Repair { get; init; }

    /// <summary>For a time series: steps that are finer than an hour are kept, and less than a year will do.</summary>
    internal bool KeepsSteps { get; init; }

    /// <summary>How a message names one of these, for the command line and for a study.</summary>
    internal static string Named(string key) => $"--profile-{key.Replace('_', '-')} (profile_{key} in a study)";
}
