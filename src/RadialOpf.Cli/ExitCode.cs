namespace RadialOpf.Cli;

internal static class ExitCode
{
    public const int Done = 0;

    /// <summary>Not converged, infeasible, inexact, interrupted, or a study with failed work.</summary>
    public const int NoValidAnswer = 1;

    public const int BadInput = 2;
}
