using RadialOpf.Server.Web.Parts;
using RadialOpf.Studies.Results;

namespace RadialOpf.Server.Web.Views;

/// <summary>Every analysis's own summary, as <c>run</c> prints it. It covers the kinds that have no picture too.</summary>
public sealed class FindingsView
{
    /// <summary>A fleet up to this size is listed whole.</summary>
    internal const int MostRows = 20;
    private const int RowsShown = 10;

    private FindingsView(StudyView study, IReadOnlyList<SummarySection> sections)
    {
        Study = study;
        HashSet<string> feeders = [.. study.Manifest.Feeders.Select(feeder => feeder.Name)];
        GridColumn<IReadOnlyList<string>> Column(SummarySection section, string title, int place) =>
            new(title, row =>
                new Cell(row[place], title == "Feeder" && feeders.Contains(row[place]) ? study.FeederLink(row[place]) : null))
            {
                IsNumber = place > 0 && section.Rows.Take(RowsShown).All(row => row[place] is "" or [>= '0' and <= '9', ..]),
            };
        Sections =
        [
            .. sections.Select(section =>
                (section, Grid.Of(
                    section.Rows, section.Rows.Skip(MostRows).Any() ? RowsShown : MostRows,
                    section.Columns.Select((title, place) => Column(section, title, place))))),
        ];
    }

    internal StudyView Study { get; }

    internal IReadOnlyList<(SummarySection Section, Grid Table)> Sections { get; }

    internal static async Task<FindingsView> LoadAsync(StudyView study) =>
        new(study, await study.Results.Folder.SummariseAsync());
}
