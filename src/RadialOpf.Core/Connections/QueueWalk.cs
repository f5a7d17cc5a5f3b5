using RadialOpf.Core.Hosting;
using RadialOpf.Core.Network;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Connections;

/// <summary>A project in its turn.</summary>
/// <param name="Project">The project.</param>
/// <param name="Allowed">Whether it passes, and so counts for the later ones.</param>
/// <param name="Direction">For storage, the direction that leaves it less.</param>
/// <param name="Room">The largest size at its bus, and what sets that.</param>
public sealed record ProjectVerdict(Project Project, bool Allowed, HostingDirection Direction, Headroom Room)
{
    /// <summary>Its bus, as the feeder spells it.</summary>
    public string Bus { get; init; } = Project.Bus;

    /// <summary>Null unless a substation is judged.</summary>
    internal double? WithoutSubstationKw { get; init; }

    internal SiteRemedy[] Remedies { get; init; } = [];
}

/// <summary>Judges one feeder's projects in their order. Each that passes is connected for those after it.</summary>
/// <param name="feeder">The feeder.</param>
/// <param name="options">Their queue is what is connected already.</param>
internal sealed class QueueWalk(Feeder feeder, HostingOptions options)
{
    private readonly List<ProjectVerdict> verdicts = [];
    private IReadOnlyList<Project> connected = options.Queue;

    public IReadOnlyList<ProjectVerdict> Verdicts => verdicts;

    /// <summary>Whether to try remedies for those that fail.</summary>
    public bool TriesRemedies { get; init; }

    public IEnumerable<string> Warnings
    {
        get
        {
            Project[] all = [.. verdicts.Select(verdict => verdict.Project)];
            string[] overruled = [.. verdicts
                .Where(each => !each.Allowed && ProjectStatus.Of(each.Project.Status) is Standing.Approved or Standing.Built)
                .Select(each => each.Project.Name)];
            if (overruled.Length > 0)
            {
                yield return $"{overruled.Length:N0} project(s) are approved or built, yet do not pass, " +
                    "and so are not counted for " +
                    $"later ones: {ThreePhaseFeeder.Some(overruled)}. 'what-if --queue' counts them all.";
            }
            if (options.Inverter != InverterMode.FixedPf && verdicts.SkipLast(1).Any(verdict => verdict.Allowed))
                yield return "Each project is judged with its curves, but counts for later ones at full power and without them.";
            if (verdicts.SkipLast(1).Any(first => first.Allowed && all.Any(
                other => !other.Directions.Intersect(first.Project.Directions).Any())))
            {
                yield return "Queued load and generation make room for each other, which is lost if one is not built.";
            }
            foreach (string warning in QueueWarnings.Of(feeder, all, null))
                yield return warning;
        }
    }

    /// <summary>What the feeder draws with those that have passed.</summary>
    public HeadFlows Flows(HostingDirection question, bool wholeYear, CancellationToken cancellation) =>
        HeadFlows.Of(feeder, options with { Direction = question, Queue = connected }, wholeYear, cancellation);

    /// <param name="project">The next in the queue.</param>
    /// <param name="substation">Gives the substation as it stands for a direction, if it changes along the queue.</param>
    /// <param name="cancellation">Stops the work.</param>
    public ProjectVerdict Judge(
        Project project, Func<HostingDirection, SubstationLoad>? substation, CancellationToken cancellation)
    {
        var answers = Array.ConvertAll(project.Directions, direction =>
        {
            var asked = SiteQuestion.Of(feeder, options with { Queue = connected }, project, direction);
            asked = substation is null ? asked
                : asked with { Options = asked.Options with { Substation = substation(direction) } };
            return (Question: asked, Bus: asked.Solve(cancellation));
        });
        var (question, bus) = answers.MinBy(answer => SiteQuestion.RoomOf(answer.Bus).Kw);
        Headroom room = SiteQuestion.RoomOf(bus);
        bool allowed = project.Kw <= room.Kw;
        verdicts.Add(new(project, allowed, question.Options.Direction, room)
        {
            Bus = bus.Bus,
            WithoutSubstationKw = answers.Min(answer => answer.Bus.WithoutSubstation?.PvKw ?? answer.Bus.WithoutSubstation?.Kw),
            Remedies = TriesRemedies && !allowed ? SiteRemedies.Try(question, room, cancellation) : [],
        });
        connected = allowed ? [.. connected, project.AsJudged(options.PowerFactor, options.Reactive)] : connected;
        return verdicts[^1];
    }
}
