using RadialOpf.Core.Hosting;
using RadialOpf.Query;
using RadialOpf.Query.Fleet;
using RadialOpf.Studies.Analyses.Hosting;

namespace RadialOpf.Server.Web.Views;

/// <summary>A study in at most five lines: what was studied, its chief findings, and how far to rely on them.</summary>
internal static class ReportBrief
{
    private const int MostFindings = 3, MostNamed = 3;

    public static string[] Of(FleetView fleet) => [Scope(fleet), .. Findings(fleet).Take(MostFindings), Caution(fleet)];

    private static string Scope(FleetView fleet) =>
        $"{Show.Count(fleet.Rows.Count, "feeder")} with " +
        $"{Show.Number(fleet.Rows.Sum(row => row.Feeder.Facts?.LoadKw) / 1000, 1)} MW " +
        $"of load and {Show.Number(fleet.Rows.Sum(row => row.Feeder.Facts?.PvKw) / 1000, 1)} MW of PV " +
        $"{(fleet.Rows.Count == 1 ? "was" : "were")} " +
        $"studied{(fleet.Study.Manifest.Date is { } date ? $" on {Show.Date(date)}" : "")}.";

    private static IEnumerable<string> Findings(FleetView fleet)
    {
        IReadOnlyList<FleetRow> rows = fleet.Rows;
        string Some(Func<FleetRow, bool> counts, Func<FleetRow, double?> figure) =>
            $"{rows.Count(counts):N0} of {Show.Count(rows.Count(row => figure(row) is not null), "feeder")}";
        if (rows.Where(row => row.HostingKw is not null).OrderBy(row => row.HostingKw).ToArray() is [_, ..] ranked)
        {
            string kind = KindOf(fleet.Study.Choice.SettingsOf<HostingAnalysis>()!);
            yield return $"A typical bus can take {string.Join(", or ", Typical(fleet))}. " +
                $"The commonest limit on {kind} is " +
                $"{Show.Word(ranked.CountBy(row => row.HostingLimit ?? "").MaxBy(each => each.Value).Key)}.";
            yield return $"On {Some(row => row.BusesWithoutCapacity > 0, row => row.HostingKw)}, " +
                $"some bus can take no more {kind}. " +
                (ranked.Length == 1 ? "" : "The tightest, by their typical bus: " + string.Join(
                    ", ", ranked.Take(Math.Min(MostNamed, ranked.Length - 1))
                        .Select(row => $"{row.Name} ({Show.Capacity(row.HostingKw, " kW")})")) + ".");
        }
        if (rows.Any(row => row.Risk is not null))
        {
            yield return "With load and sun drawn at random, " +
                $"a limit is broken at times on {Some(row => row.Risk > 0, row => row.Risk)}.";
        }

        if (rows.Any(row => row.HostingKw is not null))
        {
            yield return "A limit is broken today, with nothing added, " +
                $"on {Some(row => row.ViolatesAlready, row => row.HostingKw)}.";
        }

        if (rows.Any(row => row.PvLimitScale is not null))
            yield return $"Twice today's PV breaks a limit on {Some(row => row.PvLimitScale < 2, row => row.PvLimitScale)}.";
        if (rows.Any(row => row.OpfPoints is not null))
        {
            yield return $"Set points are proven optimal at {rows.Sum(row => row.OpfOptimal):N0} of " +
                $"{rows.Sum(row => row.OpfPoints):N0} operating points.";
        }

        if (rows.Any(row => row.C1Margin is not null))
        {
            yield return "The condition for an exact optimal power flow holds on " +
                $"{Some(row => row.C1Margin > 1, row => row.C1Margin)}.";
        }

        yield return "Each analysis's findings are at the end.";
    }

    private static string KindOf(HostingAnalysis settings) => settings.Direction == HostingDirection.Load ? "load" : "generation";

    /// <summary>For the pictured analysis, and for the first in the other direction.</summary>
    private static IEnumerable<string> Typical(FleetView fleet) =>
        from entry in fleet.Study.Manifest.Analyses.Where(entry => entry.Settings is HostingAnalysis)
            .OrderBy(entry => !fleet.Study.Choice.Includes(entry.Name))
            .DistinctBy(entry => KindOf((HostingAnalysis)entry.Settings))
        let choice = new AnalysisChoice(fleet.Study.Manifest, kind => kind == entry.Kind ? entry.Name : null)
        let kw = FleetView.Median(FleetQuery.Run(fleet.Study.Results, choice).Select(row => row.HostingKw).OfType<double>())
        where kw is not null
        select $"{Show.Capacity(kw, " kW")} {(kw is double.PositiveInfinity ? "" : "of ")}new " +
            $"{KindOf((HostingAnalysis)entry.Settings)}";

    private static string Caution(FleetView fleet)
    {
        HostingAnalysis? hosting = fleet.Study.Choice.SettingsOf<HostingAnalysis>();
        string? On(Func<FleetRow, bool> counts, string what) =>
            fleet.Rows.Count(counts) is > 0 and int count ? $"{what} on {Show.Count(count, "feeder")}" : null;
        string?[] cautions =
        [
            On(row => row.Failures.Count > 0, "work failed"),
            On(row => row.HeldDown is not null, "limits that are broken already hold the figures down"),
            On(row => row.HostingLacksData, "a criterion lacks data"),
            hosting is not null && StudyAssumptions.IsSynthetic(hosting, fleet.Study.Manifest) ? "the year of load is synthetic"
                : null,
            hosting is { Profile: null } ? On(row => row.Feeder.Facts is { HasProfile: false }, "only one hour was studied")
                : null,
        ];
        return cautions.Any(caution => caution is not null) ? $"Take care: {string.Join("; ", cautions.OfType<string>())}."
            : "All the work succeeded. The figures hold for the models and settings that are listed at the end.";
    }
}
