using RadialOpf.Query;
using RadialOpf.Query.Sql;
using RadialOpf.Server.Web.Pages;
using RadialOpf.Server.Web.Parts;
using RadialOpf.Server.Web.Serving;
using RadialOpf.Server.Web.Views;
using RadialOpf.Studies.Results;

namespace RadialOpf.Server.Web;

/// <summary>A study as one HTML file that needs nothing else, made of the app's own components.</summary>
internal static class Report
{
    public const int DefaultFeeders = 5;

    /// <param name="folder">The study.</param>
    /// <param name="worstFeeders">How many feeders get their pictures.</param>
    /// <param name="choice">Which analysis of each kind; by default the first.</param>
    /// <param name="inMiles">Whether distances are in miles.</param>
    public static async Task<string> RenderAsync(
        ResultFolder folder, int worstFeeders = DefaultFeeders, AnalysisChoice? choice = null, bool inMiles = false)
    {
        using var database = new Database(folder.Path);
        return await RenderAsync(new StudyResults(database, folder), worstFeeders, choice, inMiles);
    }

    public static async Task<string> RenderAsync(StudyResults results, int worstFeeders, AnalysisChoice? choice, bool inMiles)
    {
        // A report is sent on with the digest of all the tables, and not only of those that it shows.
        results.Folder.CheckAllTables();
        ReportView view = await ReportView.LoadAsync(
            new StudyView(results, new PageQuery(), choice) { InMiles = inMiles }, worstFeeders);
        return ReportFile.Seal(await Html.RenderAsync(
            new Frame(results.Manifest.Name, null, Html.Body<ReportPage, ReportView>(view)) { IsSelfContained = true }));
    }
}
