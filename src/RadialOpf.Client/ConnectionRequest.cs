using System.Text.Json.Nodes;

namespace RadialOpf.Client;

/// <summary>May this much connect at this bus?</summary>
public sealed record ConnectionRequest
{
    /// <summary>As the feeder names it.</summary>
    public required string Bus { get; init; }

    /// <summary>The project's size, above zero.</summary>
    public required double Kw { get; init; }

    /// <summary>Whether the project follows the profile's PV, rather than running at full power in every hour.</summary>
    public bool PvShaped { get; init; }

    /// <summary>Such as "B"; by default all that the bus has.</summary>
    public string? Phases { get; init; }

    /// <summary>Whether to say what it would lose by accepting curtailment, over 8,760 hours.</summary>
    public bool? Flexible { get; init; }

    /// <summary>Whether to try the cheap remedies if it fails.</summary>
    public bool? Remedies { get; init; }

    /// <summary>Whether to give the size that each criterion allows alone.</summary>
    public bool? Margins { get; init; }

    /// <summary>
    /// The keys of a hosting analysis, such as <c>{"direction": "load", "judge": "primary"}</c>. A profile is built in, or given
    /// in place, as are <c>queue</c> and <c>substation</c>.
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

    /// <summary>The worst voltages and loading with the project, in the limiting hour.</summary>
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

    /// <summary>The most that the feeder's own limits allow; null unless a substation is judged.</summary>
    public double? WithoutSubstationKw { get; init; }

    /// <summary>What it would lose by accepting curtailment, if that was asked.</summary>
    public FlexibleAnswer? Flexible { get; init; }

    /// <summary>What might let it connect, if it fails and that was asked.</summary>
    public IReadOnlyList<RemedyAnswer> Remedies { get; init; } = [];

    /// <summary>The size that each criterion allows alone, if that was asked.</summary>
    public JsonArray? Margins { get; init; }
}

/// <summary>A project that is turned down whenever the feeder needs it.</summary>
public sealed record FlexibleAnswer
{
    /// <summary>What it would give or take in the year without any limit.</summary>
    public required double EnergyKwh { get; init; }

    /// <summary>What it loses if it follows each hour's capacity.</summary>
    public required double CurtailedKwh { get; init; }

    /// <summary>The same as a share of its energy.</summary>
    public required double CurtailedPct { get; init; }

    /// <summary>In how many hours it is turned down.</summary>
    public required int CurtailedHours { get; init; }

    /// <summary>For each <c>month</c>, a safe <c>limit_kw</c> for each hour of the day.</summary>
    public required JsonArray Schedule { get; init; }

    /// <summary>What other sizes lose.</summary>
    public required JsonArray Curve { get; init; }
}

/// <summary>One change that might let a project connect.</summary>
public sealed record RemedyAnswer
{
    /// <summary>In a queue, whose remedy it is.</summary>
    public string? Project { get; init; }

    /// <summary>Its kind, such as <c>volt-var</c>.</summary>
    public required string Remedy { get; init; }

    /// <summary>The change in words.</summary>
    public required string Change { get; init; }

    /// <summary>Whether the project passes with it.</summary>
    public required bool Allowed { get; init; }

    /// <summary>The capacity with it.</summary>
    public required double MaxKw { get; init; }

    /// <summary>The limit that comes next.</summary>
    public required string Limit { get; init; }

    /// <summary>Where that is.</summary>
    public string? At { get; init; }
}
