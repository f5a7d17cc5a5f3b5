using RadialOpf.Server.Web.Pages;
using RadialOpf.Server.Web.Parts;
using RadialOpf.Server.Web.Serving;
using RadialOpf.Server.Web.Views;

namespace RadialOpf.Server.Web;

/// <summary>The pages to file with applications, as one HTML file that needs nothing else.</summary>
internal static class Filing
{
    public static string Render(FilingView[] pages)
    {
        string title = pages is [var only] ? only.Title : "Applications";
        return Html.RenderAsync(new Frame(title, null, Html.Body<FilingPage, FilingView[]>(pages)) { IsSelfContained = true })
            .GetAwaiter().GetResult();
    }
}
