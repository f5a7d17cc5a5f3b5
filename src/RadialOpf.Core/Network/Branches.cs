using System.Text.Json.Serialization;

namespace RadialOpf.Core.Network;

/// <summary>Something that joins two buses.</summary>
public abstract record Branch : Located
{
    /// <summary>By default "from-to".</summary>
    [JsonPropertyOrder(-3)]
    public string? Name { get; init; }

    /// <summary>One end.</summary>
    [JsonPropertyOrder(-2)]
    public required string From { get; init; }

    /// <summary>The other end.</summary>
    [JsonPropertyOrder(-1)]
    public required string To { get; init; }

    /// <summary>True when the branch carries nothing through.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool Open { get; init; }

    /// <summary>The one end that is open. The branch still draws charging or magnetising current at the other.</summary>
    public BranchEnd? OpenAt { get; init; }

    internal string Label => Name ?? $"{From}-{To}";

    internal bool IsClosed => !Open && OpenAt is null;
}

/// <summary>An end of a branch.</summary>
public enum BranchEnd
{
    /// <summary>The end at <see cref="Branch.From"/>.</summary>
    From,

    /// <summary>The end at <see cref="Branch.To"/>.</summary>
    To,
}

/// <summary>A line or cable, as a pi section. Its impedance may be zero.</summary>
public sealed record Line : Branch
{
    /// <summary>Resistance of the whole length.</summary>
    public required double ROhm { get; init; }

    /// <summary>Reactance of the whole length.</summary>
    public required double XOhm { get; init; }

    /// <summary>Charging susceptance of the whole length, in microsiemens.</summary>
    public double? BUs { get; init; }

    /// <summary>Leakage conductance of the whole length, in microsiemens.</summary>
    public double? GUs { get; init; }

    /// <summary>The most current at either end.</summary>
    public double? RatingA { get; init; }

    /// <summary>Used for pictures only.</summary>
    public double? LengthKm { get; init; }
}

/// <summary>An ideal switch.</summary>
public sealed record Switch : Branch
{
    /// <summary>The most current.</summary>
    public double? RatingA { get; init; }
}

/// <summary>An ideal ratio at the from end, followed by a pi section.</summary>
public sealed record Transformer : Branch
{
    /// <summary>The power that the percent impedances refer to.</summary>
    public required double Kva { get; init; }

    /// <summary>Winding resistance.</summary>
    public required double RPct { get; init; }

    /// <summary>Leakage reactance.</summary>
    public required double XPct { get; init; }

    /// <summary>Rated voltage of the from winding; by default its bus's nominal voltage.</summary>
    public double? FromKv { get; init; }

    /// <summary>Rated voltage of the to winding; by default its bus's nominal voltage.</summary>
    public double? ToKv { get; init; }

    /// <summary>Multiplies the from winding's turns, so a tap above 1 lowers the voltage at the to end.</summary>
    public double? Tap { get; init; }

    /// <summary>The angle by which the to end lags.</summary>
    public double? ShiftDeg { get; init; }

    /// <summary>Core loss at rated voltage.</summary>
    public double? NoLoadKw { get; init; }

    /// <summary>Reactive power drawn at rated voltage with no load.</summary>
    public double? MagnetizingKvar { get; init; }

    /// <summary>The most current, as power at rated voltage; by default <see cref="Kva"/>. Zero means unrated.</summary>
    public double? RatingKva { get; init; }
}
