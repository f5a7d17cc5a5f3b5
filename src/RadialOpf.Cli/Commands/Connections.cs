using RadialOpf.Cli.Output;
using RadialOpf.Core;
using RadialOpf.Studies.Analyses;
using RadialOpf.Studies.Analyses.Connections;
using RadialOpf.Studies.Analyses.Hosting;

namespace RadialOpf.Cli.Commands;

/// <summary>What a command's feeder is connected with: its queue, and the other feeders of its substation.</summary>
/// <param name="Members">The command's own feeder comes first.</param>
/// <param name="Queue">The projects on them.</param>
/// <param name="Substation">Null if none is given.</param>
internal sealed record Connections(NamedFeeder[] Members, QueueSource? Queue, SubstationEntry? Substation)
{
    public string Name => Members[0].Name;

    /// <summary>What was assumed or left out when the queue was read.</summary>
    public IReadOnlyList<string> Warnings => Queue?.Keys.Warnings ?? [];

    /// <summary>A utility's queue covers many feeders, so the rows of others are left out, with a warning.</summary>
    public static QueueSource ReadQueue(string path, IReadOnlyList<string> feeders, Terminal terminal) =>
        InputException.InFile(path, () =>
    {
        QueueSource all = new QueueSource(new() { Path = path, SkipOtherFeeders = true }).Inline("");
        all.RequireFeeders(feeders);
        var own = feeders.SelectMany(all.On).ToHashSet();
        string[] strays = all.Strays(feeders);
        if (own.Count == 0 && strays.Length > 0)
        {
            throw new InputException(
                $"{string.Join('\n', strays)}\nNo project is on this feeder. If the queue calls it otherwise, " +
                "give --feeder-name.");
        }
        string[] warnings = [.. all.Keys.Warnings, .. strays.Select(stray => $"Left out: {stray}")];
        terminal.Warn(warnings);
        return new QueueSource(
            new() { Projects = [.. all.Projects.Where(own.Contains)], Warnings = warnings, SkipOtherFeeders = true });
    });

    /// <summary>The settings with the substation as the command's feeder sees it.</summary>
    public HostingAnalysis Apply(HostingAnalysis settings)
    {
        settings.Validate();
        return Substation?.Apply(settings, Members, CancellationToken.None) ?? settings;
    }
}
