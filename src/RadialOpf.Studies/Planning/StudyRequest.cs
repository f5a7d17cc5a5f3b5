using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Formats.Documents;
using RadialOpf.Studies.Analyses;
using RadialOpf.Studies.Analyses.Connections;

namespace RadialOpf.Studies.Planning;

/// <summary>
/// A study with every file resolved: feeders are hashes, and profiles are inlined. It is what a server is sent.
/// </summary>
internal sealed record StudyRequest
{
    public const int Version = 1;
    public const int MaxFeeders = 50_000;
    public const int MaxAnalyses = 50;
    private const int LongestName = 300;

    public required string Name { get; init; }

    public long Seed { get; init; }

    public required IReadOnlyList<RequestedFeeder> Feeders { get; init; }

    public required IReadOnlyList<AnalysisEntry> Analyses { get; init; }

    /// <summary>Transformers that feeders share. They cap hosting capacity and the queue.</summary>
    public IReadOnlyList<SubstationEntry> Substations { get; init; } = [];

    /// <summary>Reads untrusted JSON. It opens no file.</summary>
    public static StudyRequest Parse(string json) => DocumentBinder.Bind<StudyRequest>(
        DocumentBinder.AsMap(JsonDocumentReader.Parse(json), "the study").WithoutVersion(Version), "the study");

    public static void ValidateAnalyses(IReadOnlyList<AnalysisEntry> analyses, bool feedersMayHaveProfiles = false)
    {
        if (analyses.Count is 0 or > MaxAnalyses)
            throw new InputException($"The study has {analyses.Count} analyses. Give 1 to {MaxAnalyses}.");
        RequireDistinct(analyses.Select(entry => (entry.Name, entry.Settings.FileLine)), "analyses");
        foreach (AnalysisEntry entry in analyses)
        {
            try
            {
                entry.Settings.Validate();
                if (entry.Settings.NeedsFeedersProfile && !feedersMayHaveProfiles)
                    throw new InputException(ProfileSource.Missing);
            }
            catch (InputException error) when (error.File is null)
            {
                throw new InputException($"{entry.Name}: {error.Problem}", error.Line ?? entry.Settings.FileLine);
            }
        }
    }

    public string ToJson() => DocumentWriter.ToFile(this, Version);

    public void Validate()
    {
        RequireDistinct([(Name, null)], "studies");
        if (Feeders.Count is 0 or > MaxFeeders)
            throw new InputException($"The study has {Feeders.Count:N0} feeders. Give 1 to {MaxFeeders:N0}.");
        RequireDistinct(Feeders.Select(feeder => (feeder.Name, feeder.FileLine)), "feeders");
        if (Feeders.FirstOrDefault(feeder => feeder.Hash is null == feeder.Error is null) is { } unclear)
            throw new InputException($"Feeder '{unclear.Name}' needs either a hash or an error.", unclear.FileLine);
        ValidateAnalyses(Analyses, feedersMayHaveProfiles: true);
        RequireDistinct(Substations.Select(entry => (entry.Name, entry.FileLine)), "substations");
        foreach (SubstationEntry entry in ResolveSubstations())
            entry.Validate();
        foreach (AnalysisEntry entry in Analyses)
            entry.Settings.SplitQueue().Queue?.RequireFeeders([.. Feeders.Select(feeder => feeder.Name)]);
        if (Substations.Count > 0
            && Analyses.Any(entry => entry.Settings is Analyses.Hosting.CapacityAnalysis { Substation: not null }))
        {
            throw new InputException("The study lists substations, and an analysis has one of its own. Keep one of them.");
        }
    }

    public SubstationEntry[] ResolveSubstations() => SubstationEntry.Resolve(
        Substations, Feeders.ToDictionary(feeder => feeder.Name, feeder => feeder.Tags.GetValueOrDefault(SubstationEntry.Tag)));

    private static void RequireDistinct(IEnumerable<(string Name, int? Line)> named, string what)
    {
        var seen = new HashSet<string>(StringComparer.Ordinal);
        foreach (var (name, line) in named)
        {
            if (string.IsNullOrWhiteSpace(name) || name.Length > LongestName)
                throw new InputException($"The names of {what} need 1 to {LongestName} characters.", line);
            if (!seen.Add(name))
                throw new InputException($"Two {what} are named '{name}'. Remove one, or give it another name.", line);
        }
    }
}

/// <summary>A stored feeder, or the reason why its file could not be read.</summary>
internal sealed record RequestedFeeder : Located
{
    public required string Name { get; init; }

    public string? Hash { get; init; }

    public string? Error { get; init; }

    public IReadOnlyDictionary<string, string> Tags { get; init; } = new Dictionary<string, string>();
}
