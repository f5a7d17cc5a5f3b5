using RadialOpf.Core.Network;

namespace RadialOpf.Core.Hosting.Paths;

/// <summary>
/// The fast capacity search on a balanced feeder. Buses that are held to the same limits share one set of
/// <see cref="PathKernels"/>. Where those do not apply, every bus is searched by full power flows.
/// </summary>
internal sealed class PathSearch(HostingProblem problem, BalancedFeeder feeder) : ICapacitySolver
{
    public SearchMethod Run(BusTally[] tallies, CancellationToken cancellation)
    {
        foreach (IGrouping<int, BusTally> alike in tallies.GroupBy(tally => problem.Scope.OwnerOfBus(tally.Bus)))
        {
            if (PathKernels.TryCreate(problem, feeder, alike.Key) is not { } paths)
                return new CapacityScan(problem, paths: null).Run(tallies, cancellation);
            new CapacityScan(problem, paths).Run([.. alike], cancellation);
        }
        return SearchMethod.Fast;
    }
}
