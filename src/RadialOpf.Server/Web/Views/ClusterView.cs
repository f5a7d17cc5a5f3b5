using RadialOpf.Client;

namespace RadialOpf.Server.Web.Views;

/// <summary>Some studies, and the silos that work on them.</summary>
public sealed class ClusterView
{
    internal ClusterView(IReadOnlyList<StudyInfo> studies, IReadOnlyList<SiloInfo> silos, bool canWrite) =>
        (Studies, Silos, CanWrite) = (studies, silos, canWrite);

    internal IReadOnlyList<StudyInfo> Studies { get; }

    internal IReadOnlyList<SiloInfo> Silos { get; }

    internal bool CanWrite { get; }

    internal Address? Older { get; init; }

    /// <summary>How often the page asks for news.</summary>
    internal int PollMilliseconds => Studies.Any(study => study.State == StudyState.Running) ? 1000 : 5000;

    internal static (string Tone, string Label) Badge(StudyInfo study) => study.State switch
    {
        StudyState.Running => ("info", "Running"),
        StudyState.Complete => ("good", "Complete"),
        StudyState.Incomplete => ("warn", $"Partial: {study.Failed:N0} failed"),
        StudyState.Cancelled => ("", "Cancelled"),
        _ => ("bad", "Failed"),
    };

    /// <summary>Rounded down, so that only a finished study shows 100%.</summary>
    internal static string Done(StudyInfo study) => $"{100 * study.UnitsDone / Math.Max(1, study.Units)}%";

    internal static string Duration(double? seconds) => seconds switch
    {
        null => Show.Missing,
        < 90 => $"{Math.Ceiling(seconds.Value):0} s",
        < 5400 => $"{seconds / 60:0} min",
        _ => $"{seconds / 3600:0.0} h",
    };
}
