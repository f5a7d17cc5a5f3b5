using System.Text.Json.Nodes;

namespace RadialOpf.Client;

/// <summary>May this much connect at this bus?</summary>
public sealed record ConnectionRequest
{
    /// <summary>As the feeder names it.</summary>
    public required string Bus { get; init; }

    /// <summary>The unit's size, above zero.</summary>
    public required double Kw { get; init; }

    /// <summary>Whether the unit follows the profile's PV, rather than running at full power in every hour.</summary>
    public bool PvShaped { get; init; }

    /// <summary>
    /// The keys of a hosting analysis, such as <c>{"direction": "load", "judge": "primary"}</c>. A profile is built in, or given
    /// in place.
    /// </summary>
    public JsonObject? Settings { get; init; }
}

/// <summary>The answer to a <see cref="ConnectionRequest"/>.</summary>
public sealed record ConnectionAnswer
{
    /// <summary>Whether no size up to the one asked about violates a criterion in any hour.</summary>
    public required bool Allowed { get; init; }

    /// <summary>The answer in words, with the conditions under which it holds.</summary>
    public required string Verdict { get; init; }

    /// <summary>The most that may connect; infinite when nothing limits it.</summary>
    public required double HostingKw { get; init; }

    /// <summary>What sets that, such as <c>overvoltage</c>.</summary>
    public required string Limit { get; init; }

    /// <summary>The bus, bus.phase or branch where it does.</summary>
    public string? At { get; init; }

    /// <summary>When it does, such as "07-15 13:00"; null for a snapshot.</summary>
    public string? Hour { get; init; }

    /// <summary>The linear screen and condition C1, which do not decide the answer.</summary>
    public JsonObject? Screen { get; init; }

    /// <summary>The worst voltages and loading with the unit, in the limiting hour.</summary>
    public required JsonObject Flow { get; init; }

    /// <summary>The criteria that lack data, and so limit nothing.</summary>
    public required IReadOnlyList<string> NotAssessed { get; init; }

    /// <summary>What to know before trusting the answer.</summary>
    public required IReadOnlyList<string> Warnings { get; init; }

    /// <summary>Whose limits counted: <c>all</c> or <c>primary</c>.</summary>
    public string Judged { get; init; } = "all";

    /// <summary>
    /// How many secondary buses there are, and how many of them and their branches are outside their limits already.
    /// </summary>
    public JsonObject? Secondaries { get; init; }

    /// <summary>If a violation that is already there is the limit: which, where and when, and what other settings give.</summary>
    public string? HeldDown { get; init; }
}
