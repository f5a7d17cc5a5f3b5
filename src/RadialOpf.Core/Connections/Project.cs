using System.Text.Json.Serialization;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Connections;

/// <summary>What a project connects.</summary>
public enum ProjectKind
{
    /// <summary>Generation that follows the PV shape.</summary>
    Pv,

    /// <summary>Generation that may run at full power in any hour.</summary>
    Generation,

    /// <summary>Load that may draw its full power in any hour.</summary>
    Load,

    /// <summary>It may give or take its full power in any hour.</summary>
    Storage,
}

/// <summary>An application to connect.</summary>
public sealed record Project
{
    /// <summary>Its name or number.</summary>
    [JsonPropertyName("project")]
    public required string Name { get; init; }

    /// <summary>Where it connects.</summary>
    public required string Bus { get; init; }

    /// <summary>Its size, above zero.</summary>
    public required double Kw { get; init; }

    /// <summary>The feeder that it is on, where a queue covers several.</summary>
    public string? Feeder { get; init; }

    /// <summary>By default pv.</summary>
    public ProjectKind Kind { get; init; }

    /// <summary>Letters such as "B", or how many; by default all that its bus has.</summary>
    public string? Phases { get; init; }

    /// <summary>Its power factor. A positive one absorbs reactive power, and a negative one injects it.</summary>
    public double? Pf { get; init; }

    /// <summary>Free text. A project that is withdrawn, cancelled, rejected or the like does not count.</summary>
    public string? Status { get; init; }

    /// <summary>When it applied, as 2024-01-31.</summary>
    public string? Date { get; init; }

    /// <summary>Its row in the queue's file, which errors name.</summary>
    public int? Row { get; init; }

    /// <summary>The ways in which it can strain a feeder.</summary>
    internal HostingDirection[] Directions => Kind switch
    {
        ProjectKind.Load => [HostingDirection.Load],
        ProjectKind.Storage => [HostingDirection.Generation, HostingDirection.Load],
        _ => [HostingDirection.Generation],
    };

    internal bool Counts => ProjectStatus.Of(Status) != Standing.Withdrawn;

    /// <summary>With the power factor that it was judged at, if it has none of its own.</summary>
    internal Project AsJudged(double powerFactor, ReactiveFlow reactive) =>
        this with { Pf = Pf ?? (reactive == ReactiveFlow.Injecting ? -powerFactor : powerFactor) };

    internal InputException Error(string problem) =>
        new($"{(Row is null ? "Project" : $"Queue row {Row}, project")} '{Name}': {problem}");

    internal void Validate()
    {
        if (string.IsNullOrWhiteSpace(Name) || string.IsNullOrWhiteSpace(Bus))
            throw Error("it needs a name and a bus.");
        if (Kw is not (> 0 and <= Capacity.MostKw))
            throw Error($"kw is {Kw}. Give its size above zero, and say by its kind whether it is load.");
        if (Pf is { } pf && Math.Abs(pf) is not (>= 0.1 and <= 1))
            throw Error($"pf is {pf}. Give 0.1 to 1 for one that absorbs reactive power, or its negative for one that injects.");
        if (Phases is not (null or "1" or "2" or "3") && PhaseNames.Parse(Phases) is null)
            throw Error($"phases is '{Phases}'. Give letters, such as B or ABC.");
    }
}
