using System.Text.Json.Nodes;

namespace RadialOpf.Client;

/// <summary>Which of these projects pass, each with those before it that passed?</summary>
public sealed record QueueQuestion
{
    /// <summary>Their order is by date, and otherwise as given.</summary>
    public required IReadOnlyList<QueuedProject> Projects { get; init; }

    /// <summary>The keys of a queue analysis, such as <c>{"judge": "primary", "remedies": true}</c>.</summary>
    public JsonObject? Settings { get; init; }
}

/// <summary>An application to connect.</summary>
public sealed record QueuedProject
{
    /// <summary>Its name or number.</summary>
    public required string Project { get; init; }

    /// <summary>As the feeder names it.</summary>
    public required string Bus { get; init; }

    /// <summary>Its size, above zero.</summary>
    public required double Kw { get; init; }

    /// <summary><c>pv</c>, which is the default, <c>generation</c>, <c>load</c> or <c>storage</c>.</summary>
    public string? Kind { get; init; }

    /// <summary>Such as "B"; by default all that its bus has.</summary>
    public string? Phases { get; init; }

    /// <summary>A positive power factor absorbs reactive power, and a negative one injects it.</summary>
    public double? Pf { get; init; }

    /// <summary>One that is withdrawn gets no verdict.</summary>
    public string? Status { get; init; }

    /// <summary>When it applied.</summary>
    public DateOnly? Date { get; init; }
}

/// <summary>The answer to a <see cref="QueueQuestion"/>.</summary>
public sealed record QueueVerdicts
{
    /// <summary>In their order.</summary>
    public required IReadOnlyList<QueueVerdict> Projects { get; init; }

    /// <summary>For those that fail, if that was asked.</summary>
    public required IReadOnlyList<RemedyAnswer> Remedies { get; init; }

    /// <summary>The criteria that lack data, and so limit nothing.</summary>
    public required IReadOnlyList<string> NotAssessed { get; init; }

    /// <summary>What to know before trusting the answer.</summary>
    public required IReadOnlyList<string> Warnings { get; init; }
}

/// <summary>A project in its turn.</summary>
public sealed record QueueVerdict
{
    /// <summary>Its name or number.</summary>
    public required string Project { get; init; }

    /// <summary>Whether it passes, and so counts for the later ones.</summary>
    public required bool Allowed { get; init; }

    /// <summary>The largest size that would pass; infinite when nothing limits it.</summary>
    public required double MaxKw { get; init; }

    /// <summary>What sets that, such as <c>overvoltage</c>.</summary>
    public required string Limit { get; init; }

    /// <summary>Where it does.</summary>
    public string? At { get; init; }

    /// <summary>When it does; null for a snapshot.</summary>
    public string? Hour { get; init; }
}
