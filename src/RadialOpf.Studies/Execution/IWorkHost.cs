using RadialOpf.Core.Linear;
using RadialOpf.Core.Network;

namespace RadialOpf.Studies.Execution;

/// <summary>What a machine provides to run work on.</summary>
internal interface IWorkHost
{
    Task<Feeder> GetFeederAsync(string hash);

    Task<ScreenResult> ScreenAsync(string hash, ScreenQuery query);

    /// <summary>Runs a computation on a thread that is meant for that.</summary>
    Task<T> ComputeAsync<T>(Func<T> compute, CancellationToken cancellation);
}

/// <summary>A host could not reach another machine. The work itself is not at fault.</summary>
internal sealed class WorkLostException(Exception cause) : Exception(cause.Message.Split('\n')[0], cause);
