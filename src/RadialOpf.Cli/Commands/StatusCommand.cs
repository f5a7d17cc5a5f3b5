using System.CommandLine;
using RadialOpf.Cli.Output;
using RadialOpf.Client;
using RadialOpf.Core;
using RadialOpf.Server.Api;

namespace RadialOpf.Cli.Commands;

internal sealed class StatusCommand : ServerCommand
{
    private readonly Argument<string> study;
    private readonly Option<int> limit;

    public StatusCommand(Terminal terminal)
        : base("status", "Show one study on a server; or, without an id, its studies and silos.", terminal)
    {
        study = StudyId();
        study.Arity = ArgumentArity.ZeroOrOne;
        limit = Declare(new Option<int>("--limit")
        {
            Description = "How many studies to list, the newest first.",
            DefaultValueFactory = _ => 20,
        });
    }

    protected override async Task<int> RunAsync(RadialOpfClient client, ParseResult parsed, CancellationToken cancellation)
    {
        if (parsed.GetValue(study) is { } id)
        {
            StudyInfo found = await client.GetStudyAsync(id, cancellation);
            StudyStatusReport.Print(Terminal, found, WantsJson(parsed));
            return found.State is StudyState.Incomplete or StudyState.Failed ? ExitCode.NoValidAnswer : ExitCode.Done;
        }
        var (studies, more) = await ListAsync(client, parsed.GetValue(limit), cancellation);
        IReadOnlyList<SiloInfo> silos = await client.ListSilosAsync(cancellation);
        if (WantsJson(parsed))
        {
            Terminal.Json(new { Studies = studies, More = more, Silos = silos });
            return ExitCode.Done;
        }
        StudyStatusReport.PrintTable(Terminal, studies);
        if (more || studies.Count == 0)
            Terminal.Line(more ? "There are older studies. Raise --limit to see them." : "The server has no studies.");
        Terminal.Table(["Silo", "Threads", "Busy", "Work items", "Slices computed", "Engine"], silos.Select(silo => new[]
        {
            silo.Draining ? $"{silo.Address} (draining)" : silo.Address, $"{silo.Threads}", $"{silo.BusyThreads}",
            $"{silo.Work.Values.Sum()}", $"{silo.UnitsComputed:N0}", silo.Engine,
        }));
        return ExitCode.Done;
    }

    private static async Task<(List<StudyInfo> Studies, bool More)> ListAsync(
        RadialOpfClient client, int most, CancellationToken cancellation)
    {
        if (most < 1)
            throw new InputException($"--limit is {most}. Give 1 or more.");
        var studies = new List<StudyInfo>();
        string? cursor = null;
        do
        {
            StudyPage page = await client.ListStudiesAsync(
                Math.Min(most - studies.Count, StudyService.MaxPageSize), cursor, cancellation);
            studies.AddRange(page.Studies);
            cursor = page.Next;
        }
        while (cursor is not null && studies.Count < most);
        return (studies, cursor is not null);
    }
}
