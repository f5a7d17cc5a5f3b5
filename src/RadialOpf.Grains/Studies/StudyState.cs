using RadialOpf.Studies.Execution;

namespace RadialOpf.Grains.Studies;

/// <summary>What a study grain stores. It does not grow with the number of units.</summary>
[GenerateSerializer, Alias("study-state")]
internal sealed class StudyState
{
    [Id(0)]
    public int Version { get; set; } = 1;

    [Id(1)]
    public StudyStatus Status { get; set; } = new();

    [Id(2)]
    public StudyCheckpoint Checkpoint { get; set; } = StudyCheckpoint.Start;
}
