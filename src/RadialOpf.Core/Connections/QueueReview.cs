using RadialOpf.Core.Hosting;
using RadialOpf.Core.Network;

namespace RadialOpf.Core.Connections;

/// <summary>Takes applications in their order.</summary>
public static class QueueReview
{
    /// <summary>Gives each project its verdict, with those before it that passed counted as connected.</summary>
    /// <param name="feeder">The feeder.</param>
    /// <param name="projects">In their order. Those that are withdrawn get no verdict.</param>
    /// <param name="options">The hours and criteria. Their direction and buses play no part.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InputException">A project names a bus or phase that the feeder lacks.</exception>
    public static IReadOnlyList<ProjectVerdict> Judge(
        Feeder feeder, IEnumerable<Project> projects, HostingOptions? options = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(feeder);
        var walk = new QueueWalk(feeder, options ?? new());
        foreach (PlacedProject placed in PlacedProject.All(feeder, projects.Where(project => project.Counts)))
            walk.Judge(placed.Project, null, cancellation);
        return walk.Verdicts;
    }
}
