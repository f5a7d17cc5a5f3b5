using System.Text.Json.Serialization;
using RadialOpf.Grains.Scenarios;
using RadialOpf.Studies.Execution;

namespace RadialOpf.Grains.Studies;

/// <summary>Drives one study to its end. Its key is the study's id, and its plan must be in storage.</summary>
[Alias("study")]
internal interface IStudyGrain : IGrainWithStringKey
{
    /// <summary>
    /// Starts the study, or gives a stopped or incomplete one another go. A running or complete one is left alone.
    /// </summary>
    [Alias("start")]
    Task<StudyStatus> StartAsync();

    /// <summary>
    /// As <see cref="StartAsync"/>, but a complete study runs again too, which mends its damaged tables. Neither touches a study
    /// that another engine has published.
    /// </summary>
    [Alias("resume")]
    Task<StudyStatus> ResumeAsync();

    [Alias("status"), ResponseTimeout("00:00:10")]
    Task<StudyStatus> GetStatusAsync();

    /// <summary>Stops the study. Finished work stays in storage, and one that had tables has them again.</summary>
    [Alias("cancel")]
    Task<StudyStatus> CancelAsync();

    /// <summary>Forgets the study, unless it is running. Returns whether it did.</summary>
    [Alias("forget")]
    Task<bool> ForgetAsync();

    /// <summary>Stores a running study's plan again, for a silo that found it damaged.</summary>
    [Alias("restore-plan")]
    Task RestorePlanAsync();

    [Alias("report")]
    Task ReportAsync(WorkOrder order, WorkOutcome outcome);
}

internal enum StudyPhase
{
    NotStarted,
    Running,
    Complete,

    /// <summary>The tables are written, but some feeders or jobs failed.</summary>
    Incomplete,
    Cancelled,

    /// <summary>The study could not go on, and has no tables.</summary>
    Failed,
}

[GenerateSerializer, Immutable, Alias("study-status")]
internal sealed record StudyStatus
{
    [Id(0)]
    public StudyPhase Phase { get; init; }

    [Id(1)]
    [JsonPropertyName("units")]
    public long Slices { get; init; }

    [Id(2)]
    [JsonPropertyName("units_done")]
    public long SlicesDone { get; init; }

    /// <summary>The rest of <see cref="SlicesDone"/> were reused from storage.</summary>
    [Id(3)]
    [JsonPropertyName("units_computed")]
    public long SlicesComputed { get; init; }

    [Id(4)]
    public long Scenarios { get; init; }

    [Id(5)]
    public long ScenariosDone { get; init; }

    /// <summary>Feeders that could not be read, and jobs that were given up.</summary>
    [Id(6)]
    public int Failed { get; init; }

    [Id(7)]
    public long Retries { get; init; }

    /// <summary>Why it failed, or what it is waiting for.</summary>
    [Id(8)]
    public string? Error { get; init; }

    [Id(9)]
    public string Name { get; init; } = "";

    [Id(10)]
    public int Feeders { get; init; }

    [Id(11)]
    public DateTimeOffset Started { get; init; }

    [Id(12)]
    public DateTimeOffset? Ended { get; init; }

    [Id(13)]
    public double? SecondsLeft { get; init; }

    /// <summary>Filled in for callers. What is stored is <see cref="StoredStudy.Engine"/>.</summary>
    [Id(14), JsonIgnore]
    public string? Engine { get; init; }

    [JsonIgnore]
    public bool HasTables => Phase is StudyPhase.Complete or StudyPhase.Incomplete;
}
