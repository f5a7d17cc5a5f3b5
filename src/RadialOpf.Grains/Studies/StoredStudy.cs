using RadialOpf.Studies.Execution;

namespace RadialOpf.Grains.Studies;

/// <summary>What a study grain stores. It does not grow with the number of units.</summary>
internal sealed record StoredStudy
{
    public StudyStatus Status { get; init; } = new();

    public StudyCheckpoint Checkpoint { get; init; } = StudyCheckpoint.Start;

    /// <summary>The build whose work the checkpoint counts.</summary>
    public string? Engine { get; init; }

    /// <summary>How often in a row the study's silo died before any unit was computed.</summary>
    public int FruitlessStarts { get; init; }
}
