using System.CommandLine;
using RadialOpf.Cli.Output;
using RadialOpf.Core;
using RadialOpf.Query;
using RadialOpf.Server.Web;
using RadialOpf.Studies.Results;

namespace RadialOpf.Cli.Commands;

internal sealed class ReportCommand : ResultsCommand
{
    private readonly Argument<string> folder;
    private readonly Option<string?> output;
    private readonly Option<int?> worst;
    private readonly Option<string[]> analyses;
    private readonly Option<bool> miles;

    public ReportCommand(Terminal terminal) : base("report", "Write a study as one self-contained HTML file.", terminal)
    {
        folder = Study("DIR");
        output = Text(
            "--out", $"The file. [default: {ReportFile.Name} in the result folder; with --server, in the current one]");
        worst = Declare(new Option<int?>("--worst")
        {
            Description = $"How many feeders get their pictures. [default: {Report.DefaultFeeders}]",
        });
        analyses = Declare(
            new Option<string[]>("--analysis") { Description = "The one to picture, of several of a kind. May be repeated." });
        miles = Flag("--miles", "Give distances in miles.");
    }

    protected override async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        int feeders = parsed.GetValue(worst) ?? Report.DefaultFeeders;
        if (feeders < 0)
            throw new InputException($"--worst is {feeders}. Give 0 or more.");
        ResultFolder results = await OpenAsync(parsed, folder, cancellation);
        string path = parsed.GetValue(output) ?? ReportFile.PathIn(IsRemote(parsed) ? "" : results.Path);
        string html = await Report.RenderAsync(
            results, feeders, Choose(results.Manifest, parsed.GetValue(analyses) ?? []), parsed.GetValue(miles));
        OutputFile.Write(path, file => file.Write(html));
        if (WantsJson(parsed))
            Terminal.Json(new { Report = Path.GetFullPath(path), results.Manifest.Complete });
        else
            Terminal.Line($"Report  {path}");
        return ExitCode.Done;
    }

    private static AnalysisChoice Choose(Manifest manifest, string[] names)
    {
        var choice = new AnalysisChoice(
            manifest, kind => manifest.Analyses.FirstOrDefault(entry => entry.Kind == kind && names.Contains(entry.Name))?.Name);
        return names.FirstOrDefault(name => !choice.Includes(name)) is not { } unused ? choice : throw new InputException(
            $"--analysis {unused} cannot be used. Give at most one of each kind, from " +
            $"{string.Join(", ", manifest.Analyses.Select(entry => entry.Name))}.");
    }
}
