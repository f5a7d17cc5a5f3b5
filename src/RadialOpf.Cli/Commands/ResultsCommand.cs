using System.CommandLine;
using RadialOpf.Cli.Output;
using RadialOpf.Cli.Remote;
using RadialOpf.Client;
using RadialOpf.Core;
using RadialOpf.Query;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;

namespace RadialOpf.Cli.Commands;

/// <summary>
/// A command that reads finished studies: result folders, or with <c>--server</c> copies that it keeps on this machine.
/// </summary>
internal abstract class ResultsCommand : CliCommand
{
    private readonly Option<string?> server, cache;

    protected ResultsCommand(string name, string description, Terminal terminal) : base(name, description, terminal)
    {
        server = Text("--server", "Download the study from this server first. Give its id in place of a folder.");
        cache = Text("--cache", "Where downloads are kept. [default: radialopf/studies in your local application data]");
    }

    protected Argument<string> Study(string name) => Positional(name, "A study's result folder; with --server, its id.");

    protected bool IsRemote(ParseResult parsed) => parsed.GetValue(server) is not null;

    /// <summary>Opens the study that an argument names, and warns if it is partial.</summary>
    protected async Task<ResultFolder> OpenAsync(ParseResult parsed, Argument<string> study, CancellationToken cancellation)
    {
        string named = parsed.GetRequiredValue(study);
        bool isId = Hashes.IsHex(named, StudyPlan.IdLength), isFolder = Directory.Exists(named);
        ResultFolder results = parsed.GetValue(server) switch
        {
            { } url when isId || !isFolder => await DownloadAsync(url, named, parsed.GetValue(cache), cancellation),
            null when isId && !isFolder =>
                throw new InputException($"There is no folder {named}. If it is a study's id, give --server too."),
            _ => await ResultFolder.OpenAsync(named),
        };
        if (StudyResults.PartialLabel(results.Manifest) is { } partial)
            Terminal.Warn([$"{named}: {partial} See the {StudyTables.Failures.Name} table."]);
        return results;
    }

    private async Task<ResultFolder> DownloadAsync(string url, string study, string? cacheFolder, CancellationToken cancellation)
    {
        if (!Hashes.IsHex(study, StudyPlan.IdLength))
        {
            throw new InputException(
                $"'{study}' is not a study's id, which has {StudyPlan.IdLength} hexadecimal digits. 'radialopf " +
                "status' lists them.");
        }
        cacheFolder ??= Path.Combine(
            Environment.GetFolderPath(
                Environment.SpecialFolder.LocalApplicationData, Environment.SpecialFolderOption.DoNotVerify), "radialopf",
                "studies");
        using RadialOpfClient client = ServerConnection.Open(url, Terminal);
        return await new StudyDownload(client, study, Path.Combine(cacheFolder, study), Terminal).RunAsync(cancellation);
    }
}
