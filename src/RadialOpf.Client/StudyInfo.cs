namespace RadialOpf.Client;

/// <summary>Where a study stands.</summary>
public enum StudyState
{
    /// <summary>It is being computed, and carries on without any client.</summary>
    Running,

    /// <summary>Its tables are written, and nothing failed.</summary>
    Complete,

    /// <summary>Its tables are written, but lack the feeders or jobs that failed.</summary>
    Incomplete,

    /// <summary>A user stopped it. Resuming reuses its finished work.</summary>
    Cancelled,

    /// <summary>It could not go on, and has no tables. See <see cref="StudyInfo.Error"/>.</summary>
    Failed,
}

/// <summary>A study on a server, and its progress.</summary>
public sealed record StudyInfo
{
    /// <summary>Its id: a hash of the study and of the server's engine.</summary>
    public required string Study { get; init; }

    /// <summary>The name that it was submitted with.</summary>
    public required string Name { get; init; }

    /// <summary>Where it stands.</summary>
    public required StudyState State { get; init; }

    /// <summary>The code that computes it, or that did. Null from a server of the first release.</summary>
    public string? Engine { get; init; }

    /// <summary>How many feeders it has.</summary>
    public int Feeders { get; init; }

    /// <summary>How many slices of work it has.</summary>
    public long Units { get; init; }

    /// <summary>Slices that are finished: those computed and those reused.</summary>
    public long UnitsDone { get; init; }

    /// <summary>Slices computed since it was last submitted or resumed.</summary>
    public long UnitsComputed { get; init; }

    /// <summary>Slices whose results were found in storage.</summary>
    public long UnitsReused { get; init; }

    /// <summary>How many operating points it assesses.</summary>
    public long Scenarios { get; init; }

    /// <summary>The operating points of the finished slices.</summary>
    public long ScenariosDone { get; init; }

    /// <summary>Feeders that could not be read, and jobs that were set aside.</summary>
    public int Failed { get; init; }

    /// <summary>How often work was tried again.</summary>
    public long Retries { get; init; }

    /// <summary>An estimate from the recent pace. Null unless the study is running and has a pace.</summary>
    public double? SecondsLeft { get; init; }

    /// <summary>When it was last submitted or resumed.</summary>
    public DateTimeOffset Started { get; init; }

    /// <summary>When it stopped running.</summary>
    public DateTimeOffset? Ended { get; init; }

    /// <summary>Why it failed, or what it is waiting for.</summary>
    public string? Error { get; init; }
}

/// <summary>Some of a server's studies, the newest first.</summary>
public sealed record StudyPage
{
    /// <summary>The studies of this page.</summary>
    public required IReadOnlyList<StudyInfo> Studies { get; init; }

    /// <summary>The cursor of the following page; null on the last.</summary>
    public string? Next { get; init; }
}
