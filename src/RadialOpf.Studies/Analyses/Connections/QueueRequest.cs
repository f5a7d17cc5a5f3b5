using RadialOpf.Core;
using RadialOpf.Core.Connections;
using RadialOpf.Core.Network;
using RadialOpf.Formats.Documents;

namespace RadialOpf.Studies.Analyses.Connections;

/// <summary>Which of these projects pass on a stored feeder, in their order?</summary>
internal sealed record QueueRequest
{
    public required IReadOnlyList<Project> Projects { get; init; }

    /// <summary>The feeder's name, for relays and projects that name one; by default the name in its file.</summary>
    public string? Feeder { get; init; }

    public QueueAnalysis Settings { get; init; } = new();

    /// <summary>Reads untrusted JSON. It opens no file.</summary>
    public static QueueRequest Parse(string json) =>
        DocumentBinder.Bind<QueueRequest>(JsonDocumentReader.Parse(json), "the question");

    public QueueAnswer Answer(Feeder feeder, CancellationToken cancellation)
    {
        QueueAnalysis settings = Settings.Queue is null
            ? Settings with { Queue = new(new() { Projects = Projects }) }
            : throw new InputException("The settings have a queue. Give all projects under projects.");
        settings.Validate();
        string name = Feeder ?? feeder.Name;
        QueueAnswer answer = settings.Walk([new(name, feeder)], null, null, cancellation)[0];
        return answer with
        {
            Warnings =
                [.. feeder.Warnings, .. settings.Queue!.Strays([name]).Select(stray => $"Left out: {stray}"), .. answer.Warnings],
        };
    }
}
