using RadialOpf.Core.Hosting;
using RadialOpf.Core.Network;

namespace RadialOpf.Core.Connections;

/// <summary>What can be offered to a project that does not pass as it stands. A battery is taken as generation.</summary>
public static class ProjectReview
{
    /// <summary>The capacity with each cheap remedy on its own. There are none for a project that passes.</summary>
    /// <exception cref="InputException">The project names a bus or phase that the feeder lacks.</exception>
    public static IReadOnlyList<SiteRemedy> Remedies(
        Feeder feeder, Project project, HostingOptions options, CancellationToken cancellation = default)
    {
        SiteQuestion question = Pose(feeder, project, options);
        Headroom room = SiteQuestion.RoomOf(question.Solve(cancellation));
        return project.Kw <= room.Kw ? [] : SiteRemedies.Try(question, room, cancellation);
    }

    /// <summary>What the project loses in a year if it is turned down whenever the feeder needs that.</summary>
    /// <exception cref="InputException">The options lack some of the year's hours.</exception>
    public static FlexibleConnection Flexible(
        Feeder feeder, Project project, HostingOptions options, CancellationToken cancellation = default) =>
        Pose(feeder, project, options) is { Options.Hours.Count: >= 8760 } question
            ? FlexibleConnection.Of(question, threads: 1, cancellation)
            : throw new InputException("Curtailment needs the whole year. Set the options' hours to a profile's AllHours().");

    private static SiteQuestion Pose(Feeder feeder, Project project, HostingOptions options)
    {
        ArgumentNullException.ThrowIfNull(feeder);
        ArgumentNullException.ThrowIfNull(project);
        ArgumentNullException.ThrowIfNull(options);
        project.Validate();
        return SiteQuestion.Of(
            feeder, options, project, project.Kind == ProjectKind.Load ? HostingDirection.Load : HostingDirection.Generation);
    }
}
