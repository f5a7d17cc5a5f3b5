using RadialOpf.Studies.Execution;
using RadialOpf.Studies.Results;

namespace RadialOpf.Grains.Studies;

/// <summary>What a study grain stores. It does not grow with the number of slices.</summary>
internal sealed record StoredStudy
{
    public StudyStatus Status { get; init; } = new();

    public StudyCheckpoint Checkpoint { get; init; } = StudyCheckpoint.Start;

    /// <summary>The build whose work the checkpoint counts.</summary>
    public string? Engine { get; init; }

    /// <summary>How often in a row the study's silo died before any slice was computed.</summary>
    public int FruitlessStarts { get; init; }

    /// <summary>While a study that has tables runs again: its status before, to which it returns if it is stopped.</summary>
    public StudyStatus? Earlier { get; init; }

    /// <summary>
    /// The study as its published tables show it; null if it never had any. A manifest outranks what a grain remembers.
    /// </summary>
    public StoredStudy? AsPublished(Manifest? manifest)
    {
        if (manifest is null)
            return Earlier is null ? null : new StoredStudy { Status = Earlier, Engine = Engine };
        StudyStatus known = Earlier ?? Status;
        return new StoredStudy
        {
            Engine = manifest.Engine,
            Status = known with
            {
                Phase = manifest.Complete ? StudyPhase.Complete : StudyPhase.Incomplete,
                Name = manifest.Name,
                Feeders = manifest.Feeders.Count,
                SlicesDone = manifest.Complete ? known.Slices : known.SlicesDone,
                Scenarios = Math.Max(known.Scenarios, manifest.Scenarios),
                ScenariosDone = manifest.Scenarios,
                Failed = manifest.Failures.Count,
                Error = Status.Error,
                SecondsLeft = null,
            },
        };
    }
}
