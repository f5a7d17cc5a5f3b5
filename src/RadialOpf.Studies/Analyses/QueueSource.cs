using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;
using RadialOpf.Core;
using RadialOpf.Core.Connections;
using RadialOpf.Formats.Documents;
using RadialOpf.Formats.Sites;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Studies.Analyses;

/// <summary>The keys of a queue, where a path or a list of projects does not say enough.</summary>
internal sealed record QueueKeys
{
    /// <summary>A CSV file or a workbook, relative to the study file.</summary>
    public string? Path { get; init; }

    /// <summary>In place of a file.</summary>
    public IReadOnlyList<Project> Projects { get; init; } = [];

    /// <summary>Whether projects on feeders that the study lacks are left out. Otherwise they are an error.</summary>
    public bool SkipOtherFeeders { get; init; }

    /// <summary>What was assumed when its file was read.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];
}

/// <summary>A queue in a study: a file until it is inlined, or the projects themselves.</summary>
[JsonConverter(typeof(Converter))]
internal sealed class QueueSource : IReadsItself<QueueSource>
{
    private const int MostErrors = 10;

    private readonly ILookup<string, (int Index, Project Item)> byFeeder;

    public QueueSource(QueueKeys keys)
    {
        Keys = keys;
        static DateOnly? DateOf(Project project) =>
            DateOnly.TryParseExact(project.Date, "yyyy-MM-dd", CultureInfo.InvariantCulture, default, out DateOnly date) ? date
                : null;
        Projects = [.. keys.Projects.Where(project => project.Counts).OrderBy(project => DateOf(project) ?? DateOnly.MaxValue)];
        byFeeder = Projects.Index().ToLookup(each => each.Item.Feeder ?? "", StringComparer.OrdinalIgnoreCase);
    }

    public QueueKeys Keys { get; }

    /// <summary>Those that are not withdrawn, in their order.</summary>
    public IReadOnlyList<Project> Projects { get; }

    public static QueueSource Read(DocumentNode node, string key) => new(node switch
    {
        MapNode => DocumentBinder.Bind<QueueKeys>(node, key),
        ListNode => new QueueKeys { Projects = DocumentBinder.Bind<Project[]>(node, key) },
        _ => new QueueKeys { Path = DocumentBinder.Bind<string>(node, key) },
    });

    /// <summary>Those on a feeder, and those that name none.</summary>
    public Project[] On(string feeder) =>
        [.. byFeeder[feeder].Union(byFeeder[""]).OrderBy(each => each.Index).Select(each => each.Item)];

    /// <summary>Empty for a feeder without projects. Rows play no part, since those of other feeders move them.</summary>
    public string HashOf(IEnumerable<string> feeders)
    {
        Project[] own = [.. feeders.SelectMany(feeder => byFeeder[feeder]).Union(byFeeder[""]).OrderBy(each => each.Index)
            .Select(each => each.Item with { Row = null })];
        return own.Length == 0 ? "" : Hashes.Of(JsonSerializer.Serialize(own, DocumentWriter.FileOptions));
    }

    public QueueSource Inline(string folder)
    {
        var warnings = new List<string>();
        return Keys is { Path: { } path, Projects.Count: 0 }
            ? new(Keys with { Path = null, Projects = QueueFile.Read(Path.Combine(folder, path), warnings), Warnings = warnings })
            : this;
    }

    public void Validate()
    {
        if (Keys.Path is not null)
        {
            throw new InputException(
                $"queue names the file '{Keys.Path}', and a server opens no file. Give either a path or the projects.");
        }
        foreach (Project project in Projects)
            project.Validate();
    }

    /// <summary>Says of each project that is on none of these feeders where it is, and what may have been meant.</summary>
    public string[] Strays(IReadOnlyCollection<string> feeders)
    {
        var known = feeders.ToHashSet(StringComparer.OrdinalIgnoreCase);
        return
        [
            .. byFeeder.Where(own => own.Key != "" && !known.Contains(own.Key)).Take(MostErrors).Select(own =>
                own.First().Item.Error($"there is no feeder '{own.Key}'.{Spelling.Nearest(own.Key, feeders)}").Message),
        ];
    }

    public void RequireFeeders(IReadOnlyCollection<string> feeders)
    {
        if (feeders.Count > 1 && byFeeder[""].FirstOrDefault().Item is { } loose)
            throw loose.Error("it names no feeder, and there are several. Add a column feeder to the queue.");
        if (!Keys.SkipOtherFeeders && Strays(feeders) is [_, ..] strays)
        {
            throw new InputException(
                $"{string.Join('\n', strays)}\nTo leave such projects out, write queue: " +
                $"{{path: FILE, skip_other_feeders: true}}.");
        }
    }

    /// <summary>For a study's summary. It starts with a space.</summary>
    public string Describe(IReadOnlyList<PlannedFeeder> feeders)
    {
        Project[] counted = [.. feeders.SelectMany(feeder => On(feeder.Name))];
        return $" The queue holds {QueueWarnings.Tally(counted) ?? "no project"} on these feeders" +
            (Projects.Count > counted.Length ? $", and {Projects.Count - counted.Length:N0} on others, which are left out."
                : ".") +
            string.Concat(Keys.Warnings.Select(warning => $" {warning}"));
    }

    private sealed class Converter : JsonConverter<QueueSource>
    {
        public override QueueSource Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            QueueSource.Read(JsonDocumentReader.Parse(JsonElement.ParseValue(ref reader).GetRawText()), "queue");

        public override void Write(Utf8JsonWriter writer, QueueSource value, JsonSerializerOptions options) =>
            JsonSerializer.Serialize(writer, value.Keys, DocumentWriter.FileOptions);
    }
}
