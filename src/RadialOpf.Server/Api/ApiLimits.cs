using RadialOpf.Studies.Planning;

namespace RadialOpf.Server.Api;

/// <summary>What one request may ask of the server.</summary>
internal sealed record ApiLimits
{
    public int UploadMegabytes { get; init; } = 64;

    /// <summary>In one study.</summary>
    public long Scenarios { get; init; } = StudyPlan.MaxScenarios;

    /// <summary>Unfinished studies, which all share the cores.</summary>
    public int Studies { get; init; } = 20;

    public long UploadBytes => (long)UploadMegabytes << 20;
}
