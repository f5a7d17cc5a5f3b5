using System.CommandLine;
using RadialOpf.Cli.Output;
using RadialOpf.Query;
using RadialOpf.Studies.Results;

namespace RadialOpf.Cli.Commands;

/// <summary>A command that reads finished studies.</summary>
internal abstract class ResultsCommand(string name, string description, Terminal terminal) : CliCommand(name, description, terminal)
{
    protected Argument<string> Study(string name) => Positional(name, "A study's result folder.");

    /// <summary>Opens the study that an argument names, and warns if it is partial.</summary>
    protected async Task<ResultFolder> OpenAsync(ParseResult parsed, Argument<string> study, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        string named = parsed.GetRequiredValue(study);
        ResultFolder results = await ResultFolder.OpenAsync(named);
        if (StudyResults.PartialLabel(results.Manifest) is { } partial)
            Terminal.Warn([$"{named}: {partial} See the {StudyTables.Failures.Name} table."]);
        return results;
    }
}
