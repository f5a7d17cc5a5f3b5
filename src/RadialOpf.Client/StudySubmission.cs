using System.Text.Json.Nodes;

namespace RadialOpf.Client;

/// <summary>
/// A study as a server takes it. It names no file: feeders are uploaded first, and profiles are given in place.
/// </summary>
public sealed record StudySubmission
{
    /// <summary>The version of this format.</summary>
    public int Version { get; init; } = 1;

    /// <summary>The name that lists and results show.</summary>
    public required string Name { get; init; }

    /// <summary>The seed of all random numbers.</summary>
    public long Seed { get; init; }

    /// <summary>The feeders, with distinct names.</summary>
    public required IReadOnlyList<StudyFeeder> Feeders { get; init; }

    /// <summary>The analyses, with the keys of a study file, such as <c>{"kind": "c1-margin"}</c>.</summary>
    public required IReadOnlyList<JsonObject> Analyses { get; init; }

    /// <summary>Transformers that feeders share.</summary>
    public IReadOnlyList<StudySubstation>? Substations { get; init; }
}

/// <summary>A transformer that several feeders share. It needs a rating, a limit on reverse flow, or both.</summary>
public sealed record StudySubstation
{
    /// <summary>What results call it.</summary>
    public required string Name { get; init; }

    /// <summary>Their names in the study; by default those whose tag <c>substation</c> is this name.</summary>
    public IReadOnlyList<string>? Feeders { get; init; }

    /// <summary>The most apparent power, in either direction.</summary>
    public double? RatingKva { get; init; }

    /// <summary>The most real power that may flow back through it.</summary>
    public double? MaxReverseKw { get; init; }
}

/// <summary>A feeder of a submitted study. It has either a hash or an error.</summary>
public sealed record StudyFeeder
{
    /// <summary>What the <c>feeder</c> column of the results holds.</summary>
    public required string Name { get; init; }

    /// <summary>The hash that its upload returned.</summary>
    public string? Hash { get; init; }

    /// <summary>Why its file could not be read. The study then reports it, and ends as incomplete.</summary>
    public string? Error { get; init; }

    /// <summary>Labels to total by, such as <c>substation</c>.</summary>
    public IReadOnlyDictionary<string, string>? Tags { get; init; }
}

/// <summary>A feeder that a server has checked and stored.</summary>
public sealed record FeederInfo
{
    /// <summary>What a study names it by.</summary>
    public required string Hash { get; init; }

    /// <summary>The name in its file.</summary>
    public required string Name { get; init; }

    /// <summary>What to know before trusting its results.</summary>
    public required IReadOnlyList<string> Warnings { get; init; }
}
