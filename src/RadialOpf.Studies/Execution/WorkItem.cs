namespace RadialOpf.Studies.Execution;

/// <summary>One step of a study: a slice of a job, the merging of a job, or the publishing of the tables.</summary>
internal readonly record struct WorkItem(int Job, int Slice)
{
    public static WorkItem Publish { get; } = new(-1, -1);

    public bool IsPublish => Job < 0;

    public bool IsMerge => Job >= 0 && Slice < 0;

    public static WorkItem Merge(int job) => new(job, -1);
}

/// <param name="Kind">How it ended.</param>
/// <param name="SlicesComputed">Slices that had to be computed, as no stored result served.</param>
/// <param name="Message">Why it failed.</param>
internal sealed record WorkOutcome(OutcomeKind Kind, int SlicesComputed = 0, string? Message = null);

internal enum OutcomeKind
{
    /// <summary>The step is done.</summary>
    Done,

    /// <summary>The slice's whole job is already merged, so none of its slices is needed.</summary>
    JobAlreadyMerged,

    /// <summary>The input does not suit the analysis. Trying again is pointless.</summary>
    Refused,

    /// <summary>An unexpected error, which may not recur.</summary>
    Crashed,

    /// <summary>The machine that had it vanished, or could not reach another.</summary>
    Lost,

    /// <summary>The storage failed, which is no fault of the step.</summary>
    StorageFailed,

    /// <summary>It was returned undone, by a machine that is draining or after a cancel. That is no setback.</summary>
    HandedBack,
}
