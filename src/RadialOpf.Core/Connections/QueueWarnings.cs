using RadialOpf.Core.Hosting;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Connections;

/// <summary>What is assumed of the projects that count.</summary>
internal static class QueueWarnings
{
    /// <param name="feeder">Their feeder.</param>
    /// <param name="projects">Its queue.</param>
    /// <param name="question">Null where each project is a question of its own.</param>
    public static IEnumerable<string> Of(Feeder feeder, IEnumerable<Project> projects, HostingDirection? question)
    {
        (Func<Project, bool> Applies, string What)[] doubts =
        [
            (project => question is { } asked && !project.Directions.Contains(asked),
                $"make room for {(question is { } word ? Spelling.Word(word) : "")}, which is lost if they are not built"),
            (project => ProjectStatus.Of(project.Status) == Standing.Built,
                "are marked as built, and count twice if the feeder's file has them too"),
            (project => ProjectStatus.Of(project.Status) == Standing.Unknown, "have a status that is not known, and are counted"),
            (project =>
                !feeder.IsThreePhase && project.Phases is { } phases and not "3" && PhaseNames.Parse(phases) != Phases.All,
                "are on fewer than three phases, which a balanced feeder cannot show, so their effect on those is understated"),
        ];
        foreach (var (applies, what) in doubts)
        {
            if (projects.Where(project => project.Counts && applies(project)).Select(each => each.Name)
                .ToArray() is [_, ..] names)
            {
                yield return $"{names.Length:N0} queued project(s) {what}: {ThreePhaseFeeder.Some(names)}.";
            }
        }
    }

    /// <summary>Such as "3 queued projects (1,200 kW)"; null if none counts.</summary>
    public static string? Tally(IEnumerable<Project> projects) =>
        projects.Where(project => project.Counts).ToArray() is [_, ..] counted
            ? $"{counted.Length:N0} queued project{(counted.Length == 1 ? "" : "s")} ({counted.Sum(each => each.Kw):#,0.#} kW)"
            : null;
}
