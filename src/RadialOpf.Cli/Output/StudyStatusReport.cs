using RadialOpf.Client;
using RadialOpf.Core;

namespace RadialOpf.Cli.Output;

/// <summary>Shows where a server's studies stand.</summary>
internal static class StudyStatusReport
{
    public static void Print(Terminal terminal, StudyInfo study, bool json)
    {
        if (json)
        {
            terminal.Json(study);
            return;
        }
        PrintTable(terminal, [study]);
        if (study.Error is not null)
            terminal.Line(study.State == StudyState.Running ? $"Waiting: {study.Error}" : study.Error);
        terminal.Line(study.State switch
        {
            StudyState.Running => $"It runs on without you. 'radialopf download {study.Study} --wait' collects the results.",
            StudyState.Complete => $"'radialopf download {study.Study}' collects the results.",
            StudyState.Incomplete => $"'radialopf download {study.Study}' collects the partial results, and says what failed.",
            _ => $"'radialopf resume {study.Study}' carries on from the finished work.",
        });
    }

    public static void PrintTable(Terminal terminal, IEnumerable<StudyInfo> studies) => terminal.Table(
        ["Study", "Name", "State", "Slices done", "Scenarios", "Failed", "Time left", "Started (UTC)"],
        studies.Select(study => new[]
        {
            study.Study, study.Name, Spelling.Word(study.State), $"{study.UnitsDone:N0}/{study.Units:N0}",
            $"{study.ScenariosDone:N0}",
            $"{study.Failed}", study.SecondsLeft is { } left ? ProgressLine.Duration(left) : "",
            $"{study.Started.UtcDateTime:yyyy-MM-dd HH:mm}",
        }));
}
