using RadialOpf.Core;
using RadialOpf.Storage.Blobs;
using RadialOpf.Studies.Analyses;

namespace RadialOpf.Studies.Planning;

/// <summary>A feeder of a study. It has a hash and facts, or else an error.</summary>
internal sealed record PlannedFeeder(
    string Name, string? Hash, FeederFacts? Facts, string? Error, IReadOnlyDictionary<string, string> Tags);

/// <summary>One analysis on one feeder.</summary>
/// <param name="Feeder">The feeder.</param>
/// <param name="Analysis">The analysis.</param>
/// <param name="Size">Its units and scenarios.</param>
/// <param name="Key">The hash of everything that its results depend on, which names its blobs in every study that has it.</param>
internal sealed record Job(PlannedFeeder Feeder, AnalysisEntry Analysis, JobSize Size, string Key);

/// <summary>A checked study as it is stored. Jobs are numbered feeder by feeder, and worked out when asked for.</summary>
internal sealed class StudyPlan
{
    public const int Version = 1;
    public const int IdLength = 16;
    public const long MaxScenarios = 100_000_000_000;
    private readonly PlannedFeeder[] readable;
    private readonly string[] settingsHashes;
    private readonly JobSize[] sizes;

    public StudyPlan(Content content, long maxScenarios = long.MaxValue)
    {
        Study = content;
        readable = [.. content.Feeders.Where(feeder => feeder.Facts is not null)];
        settingsHashes =
            [.. content.Analyses.Select(entry => Hashes.Of($"{entry.Kind}\n{entry.SettingsAsJson().ToJsonString()}"))];
        sizes = new JobSize[JobCount];
        for (int job = 0; job < JobCount; job++)
        {
            var (feeder, analysis) = Math.DivRem(job, content.Analyses.Count);
            sizes[job] = content.Analyses[analysis].Settings.Size(readable[feeder].Facts!);
            Units += sizes[job].Units;
            Scenarios += sizes[job].Scenarios;
            if (Scenarios > maxScenarios)
            {
                throw new InputException(
                    $"The study has too many scenarios: the limit is {maxScenarios:N0}. Use fewer samples, or split it.");
            }
        }
    }

    public Content Study { get; }

    /// <summary>The same study on the same engine always gets the same id, which makes submitting safe to repeat.</summary>
    public string Id => Study.Id;

    public int JobCount => readable.Length * Study.Analyses.Count;

    public long Units { get; }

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
        string id = Hashes.Of($"{Hashes.Engine}\n{request.ToJson()}")[..IdLength];
        return new StudyPlan(new Content(Version, id, request.Name, request.Seed, request.Analyses, feeders), maxScenarios);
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
        Feeders =
        [
            .. Study.Feeders.Select(feeder =>
                new RequestedFeeder { Name = feeder.Name, Hash = feeder.Hash, Error = feeder.Error, Tags = feeder.Tags }),
        ],
    };

    public JobSize SizeOf(int job) => sizes[job];

    public Job JobAt(int job)
    {
        var (feeder, analysis) = Math.DivRem(job, Study.Analyses.Count);
        string key = Hashes.Of(FormattableString.Invariant(
            $"{Hashes.Engine}\n{readable[feeder].Hash}\n{settingsHashes[analysis]}\n{Study.Seed}\n{readable[feeder].Name}"));
        return new Job(readable[feeder], Study.Analyses[analysis], SizeOf(job), key[..40]);
    }

    private static string BlobName(string id) => $"{FolderOf(id)}/plan.json";

    internal sealed record Content(
        int Version, string Id, string Name, long Seed, IReadOnlyList<AnalysisEntry> Analyses,
        IReadOnlyList<PlannedFeeder> Feeders);
}
