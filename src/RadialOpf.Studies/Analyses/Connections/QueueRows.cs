using RadialOpf.Core.Connections;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Studies.Analyses.Connections;

/// <summary>A project in its turn. Its position counts from 1 on its own feeder.</summary>
internal sealed record QueueRow(
    string Project, int Position, string Bus, ProjectKind Kind, double Kw, string? Phases, string? Status, string? Date,
    bool Allowed, double MaxKw, Limit Limit, string? At, string? Hour, HostingDirection Direction, bool AlreadyViolated,
    double? WithoutSubstationKw)
{
    public static QueueRow Of(ProjectVerdict verdict, int place)
    {
        var (project, allowed, direction, room) = verdict;
        return new(
            project.Name, place + 1, verdict.Bus, project.Kind, project.Kw, project.Phases, project.Status, project.Date, allowed,
            room.Kw, room.Limit, room.At, room.Hour?.Label, direction, room.IsAlreadyViolated, verdict.WithoutSubstationKw);
    }
}

/// <summary>See <see cref="SiteRemedy"/>.</summary>
internal sealed record QueueRemedyRow(
    string Project, int Position, RemedyKind Remedy, string Change, bool Allowed, double MaxKw, Limit Limit, string? At,
    string? Hour)
{
    public static IEnumerable<QueueRemedyRow> Of(ProjectVerdict verdict, int place) => verdict.Remedies.Select(each =>
        new QueueRemedyRow(
            verdict.Project.Name, place + 1, each.Remedy, each.Change, each.Allowed, each.MaxKw, each.Limit, each.At, each.Hour));
}

internal sealed record QueueSummaryRow(
    int Projects, int Passed, double Kw, double PassedKw, int Hours, string? Profile, JudgedPart Judged, string NotAssessed,
    string Warnings);

/// <summary>One feeder's queue, as the command line and the API give it.</summary>
internal sealed record QueueAnswer(
    string Feeder, QueueRow[] Projects, QueueRemedyRow[] Remedies, int Hours, string? Profile, JudgedPart Judged,
    string[] NotAssessed, string[] Warnings)
{
    public static Dictionary<string, IReadOnlyList<QueueRow>> ByFeeder(IEnumerable<QueueAnswer> answers) =>
        answers.ToDictionary(answer => answer.Feeder, IReadOnlyList<QueueRow> (answer) => answer.Projects);

    public QueueSummaryRow ToSummary() => new(
        Projects.Length, Projects.Count(row => row.Allowed), Projects.Sum(row => row.Kw),
        Projects.Where(row => row.Allowed).Sum(row => row.Kw), Hours, Profile, Judged, string.Join("; ", NotAssessed),
        string.Join(' ', Warnings));
}
