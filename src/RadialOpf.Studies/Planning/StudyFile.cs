using System.Text.Json.Serialization;
using RadialOpf.Core;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Formats;
using RadialOpf.Formats.Documents;
using RadialOpf.Studies.Analyses;
using RadialOpf.Studies.Analyses.Connections;
using RadialOpf.Studies.Analyses.Hosting;

namespace RadialOpf.Studies.Planning;

/// <summary>A study as its YAML file holds it.</summary>
internal sealed record StudyFile
{
    public const int Version = 1;

    /// <summary>By default the file's name.</summary>
    public string? Name { get; init; }

    public long Seed { get; init; }

    public required IReadOnlyList<FeederEntry> Feeders { get; init; }

    public required IReadOnlyList<AnalysisEntry> Analyses { get; init; }

    /// <summary>Transformers that feeders share. They cap hosting capacity and the queue.</summary>
    public IReadOnlyList<SubstationEntry> Substations { get; init; } = [];

    /// <summary>What had to be assumed to read the file.</summary>
    [JsonIgnore]
    public IReadOnlyList<string> Warnings { get; init; } = [];

    public static StudyFile Parse(string yaml)
    {
        MapNode root = DocumentBinder.AsMap(YamlDocumentReader.Parse(yaml), "the study").WithoutVersion(Version);
        StudyFile study = DocumentBinder.Bind<StudyFile>(root, "the study");
        // A second analysis of a kind needs no name of its own.
        AnalysisEntry Numbered(AnalysisEntry entry, int place) =>
            entry.Name == entry.Kind
                && study.Analyses.Take(place).Count(earlier => earlier.Name == entry.Kind) is > 0 and var earlier
                ? entry with { Name = $"{entry.Kind}-{earlier + 1}" }
                : entry;
        return study with { Analyses = [.. study.Analyses.Take(StudyRequest.MaxAnalyses + 1).Select(Numbered)] };
    }

    /// <summary>Reads and checks a study and the profiles that it names. Its feeders are read later.</summary>
    /// <param name="path">The file, whose folder the study's paths start from.</param>
    /// <param name="yaml">Its text, if that does not come from the file.</param>
    public static StudyFile Read(string path, string? yaml = null) => InputException.InFile(path, () =>
    {
        var warnings = new List<string>();
        StudyFile study = Parse(yaml ?? TextFile.Read(path, warnings));
        AnalysisEntry[] analyses =
            [.. study.Analyses.Select(entry => entry with { Settings = entry.Settings.InlineFiles(FolderOf(path)) })];
        StudyRequest.ValidateAnalyses(
            analyses, feedersMayHaveProfiles: study.Feeders.Any(entry => entry.Keys.Profile is not null));
        return study with
        {
            Name = study.Name ?? Path.GetFileNameWithoutExtension(path),
            Analyses = analyses,
            Warnings = warnings,
        };
    });

    /// <summary>
    /// What a folder is studied by when there is no study file: generation and load on the primary, over 576 hours.
    /// </summary>
    /// <param name="folder">The study's paths start from it.</param>
    /// <param name="profile">By default the synthetic year. With {name} in it, each feeder has its own.</param>
    /// <param name="queue">Projects that count as connected.</param>
    /// <param name="crs">The system of the feeders' coordinates.</param>
    /// <param name="eachCriterion">Whether each criterion gets its own figure.</param>
    public static StudyFile OfFolder(
        string folder, ProfileSource? profile, QueueSource? queue = null, string? crs = null, bool eachCriterion = false)
    {
        ProfileSource? each = profile?.File is { } file && FeederProfiles.NamesFeeders(file)
            ? new(file with { Path = Path.GetFullPath(file.Path) })
            : null;
        var generation = new HostingAnalysis
        {
            Judge = JudgedPart.Primary,
            Queue = queue,
            EachCriterion = eachCriterion,
            Profile = each is null ? (profile ?? new("builtin:synthetic")).Inline("") : null,
        };
        generation.Validate();
        return new StudyFile
        {
            Name = Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder))) is { Length: > 0 } name ? name
                : "study",
            Feeders = [new FeederEntry(new FeederKeys { Path = ".", Profile = each, Crs = crs })],
            Analyses = [new("generation", "hosting", generation),
                new("load", "hosting", generation with { Direction = HostingDirection.Load })],
        };
    }

    /// <summary>Where the paths of a study file start from. A folder that is run without one stands for itself.</summary>
    public static string FolderOf(string path) =>
        Directory.Exists(path) ? path : Path.GetDirectoryName(path) is { Length: > 0 } folder ? folder : ".";
}

/// <summary>
/// An entry of <c>feeders</c>: a file, folder, glob or built-in name, alone or with further keys; or a synthetic fleet.
/// </summary>
internal sealed record FeederEntry(FeederKeys Keys) : IReadsItself<FeederEntry>
{
    public static FeederEntry Read(DocumentNode node, string key)
    {
        FeederKeys keys = node is ScalarNode
            ? new FeederKeys { Path = DocumentBinder.Bind<string>(node, key), FileLine = node.Line }
            : DocumentBinder.Bind<FeederKeys>(ProfileSource.Gather(DocumentBinder.AsMap(node, key)), key);
        return keys.Path is null != keys.Synthetic is null
            ? new FeederEntry(keys)
            : throw new InputException("A feeder needs either path or synthetic.", node.Line);
    }
}

internal sealed record FeederKeys : Located
{
    public string? Path { get; init; }

    public SyntheticFleet? Synthetic { get; init; }

    /// <summary>In place of the name in the feeder's file.</summary>
    public string? Name { get; init; }

    /// <summary>
    /// Each feeder's own year, in place of the analyses' profiles. {name} in its path or column is the feeder's name.
    /// </summary>
    public ProfileSource? Profile { get; init; }

    /// <summary>The system of its x and y, such as EPSG:2227. They are converted to longitude and latitude.</summary>
    public string? Crs { get; init; }

    /// <summary>Labels to total by, such as <c>substation</c>.</summary>
    public IReadOnlyDictionary<string, string> Tags { get; init; } = new Dictionary<string, string>();
}

internal sealed record SyntheticFleet
{
    public int Count { get; init; } = 1;

    public required int Buses { get; init; }

    /// <summary>With single-phase laterals, regulators, capacitors and secondaries, in place of balanced feeders.</summary>
    public bool ThreePhase { get; init; }

    /// <summary>By default the study's.</summary>
    public long? Seed { get; init; }
}
