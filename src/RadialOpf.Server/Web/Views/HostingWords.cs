using RadialOpf.Studies.Analyses.Hosting;

namespace RadialOpf.Server.Web.Views;

/// <summary>What a reader must know before relying on a hosting capacity.</summary>
internal static class HostingWords
{
    public static string Basis(HostingSummaryRow summary, bool feedersHaveOwnYears = false) =>
        $"Hosting capacity is for one new project of {Show.Word(summary.Direction)} at a time, " +
        (feedersHaveOwnYears ? "in the worst hour of each feeder’s year"
            : summary.Hours > 1
            ? $"in the worst of {summary.Hours:N0} hours of the profile “{summary.Profile}”"
            : "at a single operating point") +
        ". The figures of different buses cannot be added up.";

    public static IEnumerable<string> Cautions(HostingSummaryRow? summary)
    {
        if (summary is { Explanation.Length: > 0 })
            yield return summary.Explanation;
        else if (summary is { ExistingViolations.Length: > 0 })
            yield return $"Limits already broken before anything is added: {summary.ExistingViolations}";
        if (summary is { SecondaryBuses: > 0, Basis: { } basis })
            yield return basis;
        if (summary is { NotAssessed.Length: > 0 })
            yield return $"Not assessed for hosting capacity: {summary.NotAssessed}";
        if (summary is { Warnings.Length: > 0 })
            yield return summary.Warnings;
    }
}
