using RadialOpf.Core;
using RadialOpf.Storage.Blobs;
using RadialOpf.Studies.Analyses;
using RadialOpf.Studies.Analyses.Connections;

namespace RadialOpf.Studies.Planning;

/// <summary>A feeder of a study. It has a hash and facts, or else an error.</summary>
internal sealed record PlannedFeeder(
    string Name, string? Hash, FeederFacts? Facts, string? Error, IReadOnlyDictionary<string, string> Tags);

/// <summary>One analysis on one feeder.</summary>
/// <param name="Feeder">The feeder.</param>
/// <param name="Analysis">The analysis.</param>
/// <param name="Size">Its slices and scenarios.</param>
/// <param name="Key">The hash of everything that its results depend on, which names its blobs in every study that has it.</param>
internal sealed record Job(PlannedFeeder Feeder, AnalysisEntry Analysis, JobSize Size, string Key)
{
    /// <inheritdoc cref="JobContext.Inputs"/>
    public IReadOnlyList<Job> Inputs { get; init; } = [];

    /// <inheritdoc cref="JobContext.Members"/>
    public IReadOnlyList<PlannedFeeder> Members { get; init; } = [];
}

/// <summary>
/// A checked study as it is stored. Jobs are numbered feeder by feeder, and worked out when asked for. Those of the
/// <see cref="SecondStage"/> follow, and count neither as slices nor as scenarios.
/// </summary>
internal sealed class StudyPlan
{
    public const int Version = 1;
    public const int IdLength = 16;
    public const long MaxScenarios = 100_000_000_000;
    private readonly PlannedFeeder[] readable;
    private readonly string[] settingsHashes;
    private readonly JobSize[] sizes;
    private readonly Job[] later = [];
    private readonly Dictionary<int, int> replacements = [];

    public StudyPlan(Content content, long maxScenarios = long.MaxValue)
    {
        Study = content;
        readable = [.. content.Feeders.Where(feeder => feeder.Facts is not null)];
        settingsHashes = [.. content.Analyses.Select(entry => entry with { Settings = entry.Settings.SplitQueue().Shared })
            .Select(entry => Hashes.Of($"{entry.Kind}\n{entry.SettingsAsJson().ToJsonString()}"))];
        sizes = new JobSize[FirstStageJobs];
        for (int job = 0; job < FirstStageJobs; job++)
        {
            var (feeder, analysis) = Math.DivRem(job, content.Analyses.Count);
            sizes[job] = content.Analyses[analysis].Settings.Size(readable[feeder].Facts!);
            Slices += sizes[job].Slices;
            Scenarios += sizes[job].Scenarios;
            if (Scenarios > maxScenarios)
            {
                throw new InputException(
                    $"The study has too many scenarios: the limit is {maxScenarios:N0}. Use fewer samples, or split it.");
            }
        }
        if (content.Substations.Count == 0)
            return;
        var firstJobs =
            readable.Index().ToDictionary(feeder => feeder.Item.Name, feeder => feeder.Index * content.Analyses.Count);
        var second = new SecondStage(
            content,
            (feeder, analysis) => firstJobs.TryGetValue(feeder, out int job) ? (job + analysis, JobAt(job + analysis)) : null,
            KeyOf);
        later = [.. second.Gathering, .. second.Replacing.Select(each => each.Job)];
        int first = JobCount - second.Replacing.Count;
        replacements = second.Replacing.Index().ToDictionary(each => each.Item.Replaced, each => first + each.Index);
    }

    public Content Study { get; }

    /// <summary>The same study on the same engine always gets the same id, which makes submitting safe to repeat.</summary>
    public string Id => Study.Id;

    public int FirstStageJobs => readable.Length * Study.Analyses.Count;

    public int JobCount => FirstStageJobs + later.Length;

    public long Slices { get; }

    public long Scenarios { get; }

    public int UnreadableFeeders => Study.Feeders.Count - readable.Length;

    /// <summary>The blob folder of a study's plan, tables and manifest.</summary>
    public static string FolderOf(string id) => $"studies/{id}";

    /// <summary>Checks a request against the stored feeders and the limit on scenarios. It stores nothing.</summary>
    public static async Task<StudyPlan> CreateAsync(
        StudyRequest request, FeederLibrary library, long maxScenarios = MaxScenarios, CancellationToken cancellation = default)
    {
        request.Validate();
        var feeders = new PlannedFeeder[request.Feeders.Count];
        var lookups = new ParallelOptions { MaxDegreeOfParallelism = 16, CancellationToken = cancellation };
        await Parallel.ForAsync(0, feeders.Length, lookups, async (i, token) =>
        {
            RequestedFeeder feeder = request.Feeders[i];
            FeederFacts? facts = feeder.Hash is null ? null : await library.FindFactsAsync(feeder.Hash, token)
                ?? throw new InputException(
                    $"Feeder '{feeder.Name}' has a hash that is not stored. Upload it first.", feeder.FileLine);
            feeders[i] = new PlannedFeeder(feeder.Name, feeder.Hash, facts, feeder.Error, feeder.Tags);
        });
        StudyRequest.ValidateAnalyses(request.Analyses, feeders.Any(feeder => feeder.Facts?.HasProfile ?? true));
        SubstationEntry[] substations = request.ResolveSubstations();
        string id = Hashes.Of($"{Hashes.Engine}\n{request.ToJson()}")[..IdLength];
        return new StudyPlan(new Content(Version, id, request.Name, request.Seed, request.Analyses, Tagged(feeders, substations))
        {
            Substations = substations,
        }, maxScenarios);
    }

    /// <summary>Null when there is no such study.</summary>
    public static async Task<StudyPlan?> LoadAsync(IBlobStore store, string id, CancellationToken cancellation = default) =>
        Hashes.IsHex(id, IdLength) && await store.ReadAsync(BlobName(id), cancellation) is { } json
            ? new StudyPlan(StoredJson.Read<Content>(json, BlobName(id), Version))
            : null;

    /// <summary>The ids of all stored plans.</summary>
    public static async Task<IReadOnlyList<string>> ListAsync(IBlobStore store, CancellationToken cancellation = default) =>
    [
        .. (await store.ListAsync("studies", cancellation)).Select(blob => (Blob: blob, Id: blob.Split('/')[1]))
            .Where(found => Hashes.IsHex(found.Id, IdLength) && found.Blob == BlobName(found.Id)).Select(found => found.Id),
    ];

    public Task SaveAsync(IBlobStore store, CancellationToken cancellation = default) =>
        store.WriteAsync(BlobName(Id), StoredJson.Write(Study), cancellation);

    /// <summary>The request that gives this study on the engine that is running.</summary>
    public StudyRequest ToRequest() => new()
    {
        Name = Study.Name,
        Seed = Study.Seed,
        Analyses = Study.Analyses,
        Substations = Study.Substations,
        Feeders =
        [
            .. Study.Feeders.Select(feeder =>
                new RequestedFeeder { Name = feeder.Name, Hash = feeder.Hash, Error = feeder.Error, Tags = feeder.Tags }),
        ],
    };

    public JobSize SizeOf(int job) => job < FirstStageJobs ? sizes[job] : JobAt(job).Size;

    /// <summary>Whether a job builds on earlier ones that may still be running, and so should wait for them.</summary>
    public bool StartsRound(int job) => job == JobCount - replacements.Count;

    /// <summary>
    /// The job whose rows are published for one of the first stage: itself, unless its feeder has a substation.
    /// </summary>
    public int FinalJobOf(int job) => replacements.GetValueOrDefault(job, job);

    public Job JobAt(int job)
    {
        if (job >= FirstStageJobs)
            return later[job - FirstStageJobs];
        var (feeder, analysis) = Math.DivRem(job, Study.Analyses.Count);
        string? queue = Study.Analyses[analysis].Settings.SplitQueue().Queue?.HashOf([readable[feeder].Name]);
        return new Job(readable[feeder], Study.Analyses[analysis], SizeOf(job), KeyOf(FormattableString.Invariant(
            $"{readable[feeder].Hash}\n{settingsHashes[analysis]}{queue}\n{Study.Seed}\n{readable[feeder].Name}")));
    }

    private static string KeyOf(string dependsOn) => Hashes.Of($"{Hashes.Engine}\n{dependsOn}")[..40];

    /// <summary>A substation's feeders can be totalled by it, unless they have such a tag of their own.</summary>
    private static PlannedFeeder[] Tagged(PlannedFeeder[] feeders, SubstationEntry[] substations)
    {
        var homes = substations.SelectMany(entry => entry.Feeders, (entry, feeder) => (feeder, entry.Name)).ToDictionary();
        return Array.ConvertAll(feeders, feeder =>
            homes.TryGetValue(feeder.Name, out string? home)
                && !feeder.Tags.Keys.Contains(SubstationEntry.Tag, StringComparer.OrdinalIgnoreCase)
                ? feeder with { Tags = new Dictionary<string, string>(feeder.Tags) { [SubstationEntry.Tag] = home } }
                : feeder);
    }

    private static string BlobName(string id) => $"{FolderOf(id)}/plan.json";

    internal sealed record Content(
        int Version, string Id, string Name, long Seed, IReadOnlyList<AnalysisEntry> Analyses,
        IReadOnlyList<PlannedFeeder> Feeders)
    {
        public IReadOnlyList<SubstationEntry> Substations { get; init; } = [];
    }
}
