using Microsoft.Extensions.FileSystemGlobbing;
using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Core.Synthetic;
using RadialOpf.Formats;
using RadialOpf.Formats.Builtin;
using RadialOpf.Formats.Finding;
using RadialOpf.Studies.Analyses.Connections;
using RadialOpf.Studies.Execution;
using RadialOpf.Studies.Geography;

namespace RadialOpf.Studies.Planning;

/// <summary>Finds and reads a study file's feeders, on the user's machine. A broken one is noted, and stops no other.</summary>
internal sealed class StudyResolver
{
    private const long MaxSyntheticBuses = 100_000_000;
    private readonly StudyFile study;
    private readonly string folder;
    private readonly FeederProfiles profiles;
    private readonly List<Source> sources = [];

    /// <summary>Lists the feeders without building any, so that a mistake in the study is reported at once.</summary>
    public StudyResolver(StudyFile study, string folder)
    {
        this.study = study;
        this.folder = folder;
        profiles = new FeederProfiles(folder);
        long syntheticBuses = 0;
        foreach (FeederKeys entry in study.Feeders.Select(entry => entry.Keys))
        {
            int before = sources.Count;
            _ = SystemOf(entry);
            syntheticBuses += (long?)entry.Synthetic?.Buses * entry.Synthetic?.Count ?? 0;
            if (syntheticBuses > MaxSyntheticBuses)
            {
                throw new InputException(
                    $"The synthetic fleets exceed the limit of {MaxSyntheticBuses:N0} buses. Make them smaller.", entry.FileLine);
            }
            sources.AddRange(
                (entry.Synthetic is { } fleet ? Generated(entry, fleet) : Files(entry)).Take(StudyRequest.MaxFeeders + 1));
            if (sources.Count > StudyRequest.MaxFeeders)
            {
                throw new InputException(
                    $"The study exceeds the limit of {StudyRequest.MaxFeeders:N0} feeders. Split it.", entry.FileLine);
            }
            if (entry.Name is not null && sources.Count - before > 1)
            {
                throw new InputException(
                    $"name '{entry.Name}' would apply to several feeders. Remove it, or name one file.", entry.FileLine);
            }
        }
        if (sources.Count == 0)
            throw new InputException("The study has no feeders. List at least one.");
    }

    public StudyFile Study => study;

    /// <summary>The feeders that were chosen from folders and patterns, relative to the study.</summary>
    public List<string> Chosen { get; } = [];

    /// <summary>What was passed over there, each with the reason.</summary>
    public List<(string Path, string Reason)> PassedOver { get; } = [];

    /// <summary>What earlier runs have read, if they stored their feeders where this one does.</summary>
    public ReadFeeders? Known { get; set; }

    /// <summary>Is told how many feeders are read, and of how many, one call at a time.</summary>
    public Action<int, int>? Progress { get; set; }

    /// <summary>How many feeders were unchanged, and so not parsed again.</summary>
    public int Reused { get; private set; }

    /// <param name="store">Stores one feeder where the study will run, and returns its hash.</param>
    /// <param name="threads">How many feeders to read at a time.</param>
    /// <param name="cancellation">Stops the reading.</param>
    public async Task<StudyRequest> ResolveAsync(
        Func<Feeder, CancellationToken, Task<string>> store, int threads, CancellationToken cancellation)
    {
        var feeders = new RequestedFeeder[sources.Count];
        int done = 0;
        using var memory = new MemoryGate();
        var options = new ParallelOptions { MaxDegreeOfParallelism = threads, CancellationToken = cancellation };
        await Parallel.ForAsync(0, sources.Count, options, async (i, token) =>
        {
            Source source = sources[i];
            feeders[i] = new RequestedFeeder
            {
                Name = source.Entry.Name ?? source.Label,
                Tags = TagsOf(source),
                FileLine = source.Entry.FileLine,
            };
            (string, string)? known = null;
            try
            {
                known = OriginOf(source) is { } origin ? await Known!.FindAsync(origin, token) : null;
                var (name, hash) = known
                    ?? await memory.RunAsync(
                        "Reading this feeder", source.MemoryBytes, () => ReadAsync(source, store, token), token);
                feeders[i] = feeders[i] with { Name = source.Entry.Name ?? name, Hash = hash };
            }
            catch (InputException error)
            {
                // The path is made relative, so that the results do not depend on where the study was started from.
                string? file = error.File is null ? null : Relative(error.File);
                string problem = error.Problem.Replace($"\n{Path.Join(folder, " ")[..^1]}", "\n", StringComparison.Ordinal);
                feeders[i] = feeders[i] with { Error = new InputException(problem, error.Line, file).Message };
            }
            source.Shared?.Release();
            lock (feeders)
            {
                Reused += known is null ? 0 : 1;
                Progress?.Invoke(++done, feeders.Length);
            }
        });
        // Copies of one template often keep its name; their paths still tell them apart.
        var shared = feeders.CountBy(feeder => feeder.Name).Where(name => name.Value > 1).Select(name => name.Key).ToHashSet();
        RequestedFeeder Distinct(RequestedFeeder feeder, Source source) =>
            shared.Contains(feeder.Name) ? feeder with { Name = source.Entry.Name ?? source.Label } : feeder;
        return new StudyRequest
        {
            Name = study.Name ?? "study",
            Seed = study.Seed,
            Feeders = [.. feeders.Zip(sources, Distinct)],
            Analyses = study.Analyses,
            Substations = study.Substations,
        };
    }

    private async Task<(string Name, string Hash)> ReadAsync(
        Source source, Func<Feeder, CancellationToken, Task<string>> store, CancellationToken cancellation)
    {
        using ReadLog? log = OriginOf(source) is null ? null : new ReadLog();
        source.Shared?.Open(log);
        Feeder feeder = source.Read();
        feeder = profiles.Attach(SystemOf(source.Entry)?.Locate(feeder) ?? feeder, source.Entry, log);
        string hash = await store(feeder, cancellation);
        if (log is not null)
            await Known!.AddAsync(OriginOf(source)!, feeder.Name, hash, log, cancellation);
        return (feeder.Name, hash);
    }

    /// <summary>
    /// What a feeder is remembered by. Null if it cannot be: the files that it depends on are kept relative to this.
    /// </summary>
    private string? OriginOf(Source source) => Known is null ? null
        : source.Entry is { Profile: null, Crs: null } ? source.Origin
        : Path.IsPathFullyQualified(source.Origin)
        ? $"{source.Origin}#{profiles.KeyOf(source.Entry)}{SystemOf(source.Entry)?.Name}"
        : null;

    private static CoordinateSystem? SystemOf(FeederKeys entry) =>
        entry.Crs is null ? null : CoordinateSystem.Parse(entry.Crs, entry.FileLine);

    /// <summary>The study's own tags win over the file's.</summary>
    private static IReadOnlyDictionary<string, string> TagsOf(Source source) =>
        source.Substation is null || source.Entry.Tags.Keys.Contains(SubstationEntry.Tag, StringComparer.OrdinalIgnoreCase)
            ? source.Entry.Tags
            : new Dictionary<string, string>(source.Entry.Tags) { [SubstationEntry.Tag] = source.Substation };

    private string Relative(string path) => Path.GetRelativePath(folder, path).Replace('\\', '/');

    private IEnumerable<Source> Generated(FeederKeys entry, SyntheticFleet fleet)
    {
        int fewest = fleet.ThreePhase ? SyntheticThreePhaseFeeder.MinBuses : SyntheticFeeder.MinBuses;
        if (fleet.Count < 1 || fleet.Buses < fewest || fleet.Buses > Feeder.MaxBuses)
        {
            throw new InputException(
                $"synthetic needs a count of 1 or more, and {fewest} to {Feeder.MaxBuses:N0} buses.", entry.FileLine);
        }

        var (buses, seed) = (fleet.Buses, fleet.Seed ?? study.Seed);
        Source Make(int index) => fleet.ThreePhase
            ? new Source(entry, SyntheticThreePhaseFeeder.NameOf(buses, seed, index),
                () => SyntheticThreePhaseFeeder.Generate(buses, seed, index))
            : new Source(entry, SyntheticFeeder.NameOf(buses, seed, index), () => SyntheticFeeder.Generate(buses, seed, index));
        long bytes = FeederFacts.MemoryBytesOf(buses, fleet.ThreePhase);
        return Enumerable.Range(0, fleet.Count).Select(index => Make(index) with { MemoryBytes = bytes });
    }

    private IEnumerable<Source> Files(FeederKeys entry)
    {
        string pattern = entry.Path!.Replace('\\', '/');
        if (pattern.StartsWith(BuiltinFeeders.Prefix, StringComparison.OrdinalIgnoreCase))
            return [new Source(entry, pattern, () => FeederFile.Read(pattern))];
        if (string.IsNullOrWhiteSpace(pattern) || pattern.Contains('\0', StringComparison.Ordinal))
            throw new InputException("A feeder's path is empty or not valid. Correct it.", entry.FileLine);
        int star = pattern.IndexOf('*', StringComparison.Ordinal);
        string named = Path.Combine(folder, pattern);
        string[] paths =
            star >= 0 ? Choose(FeederFinder.Among(Glob(pattern, pattern.LastIndexOf('/', star) + 1, entry.FileLine)), entry)
            : FindFleet(named, entry) is { } found ? Choose(found, entry)
            : [named];
        return paths.SelectMany(path => FeedersIn(path, entry));
    }

    private IEnumerable<Source> FeedersIn(string path, FeederKeys entry)
    {
        Source At(string file) => new(entry, Relative(file), () => FeederFile.Read(file))
        {
            Origin = Path.GetFullPath(file),
            MemoryBytes = FileFence.Allows(file) && new FileInfo(file) is { Exists: true, Length: <= TextFile.MaxBytes } info
                ? info.Length * MemoryBudget.BytesPerByteRead
                : 0,
        };
        if (SharedFile.List(path) is not { } shared)
            return [At(path)];
        Source whole = At(shared.Path);
        return shared.Parts.Select(part => whole with
        {
            Label = shared.Label(whole.Label, part),
            Origin = $"{whole.Origin}#{Uri.EscapeDataString(part.Name)}",
            Read = () => shared.Read(part),
            Substation = part.Substation,
            Shared = shared,
        });
    }

    /// <summary>
    /// Null for a file, and for a folder that an entry names for its own CSV tables, whatever lies beside them.
    /// </summary>
    private static FoundFeeders? FindFleet(string path, FeederKeys entry)
    {
        if (!FileFence.Allows(path) || !Directory.Exists(path))
            return null;
        FoundFeeders found = FeederFinder.Under(path);
        bool isOne = found.Feeders is [] ? FeederFinder.HasTable(path)
            : entry.FileLine is not null && found.Feeders.Contains(Path.TrimEndingDirectorySeparator(Path.GetFullPath(path)));
        return isOne ? null : found;
    }

    private string[] Choose(FoundFeeders found, FeederKeys entry)
    {
        Chosen.AddRange(found.Feeders.Select(Relative));
        PassedOver.AddRange(found.PassedOver.Select(other => (Relative(other.Path), other.Reason)));
        string example = found.PassedOver is [var first, ..] ? $" {Relative(first.Path)} was passed over: {first.Reason}." : "";
        return found.Feeders.Length > 0 ? found.Feeders : throw new InputException(
            $"No feeder was found{(entry.Path == "." ? " here" : $" in '{entry.Path}'")}. {FeederFinder.Kinds}{example}",
            entry.FileLine);
    }

    private string[] Glob(string pattern, int fixedLength, int? line)
    {
        string root = Path.Combine(folder, pattern[..fixedLength]);
        try
        {
            string[] found =
                [.. new Matcher().AddInclude(pattern[fixedLength..]).GetResultsInFullPath(root).Order(StringComparer.Ordinal)];
            return found.Length > 0
                ? found
                : throw new InputException($"No file matches '{pattern}'. Paths are relative to the study file's folder.", line);
        }
        catch (Exception error) when (error is ArgumentException or IOException or UnauthorizedAccessException)
        {
            throw new InputException($"The pattern '{pattern}' cannot be searched: {error.Message}", line);
        }
    }

    private sealed record Source(FeederKeys Entry, string Label, Func<Feeder> Read)
    {
        /// <summary>What tells it from every other feeder on this machine.</summary>
        public string Origin { get; init; } = Label;

        /// <summary>What reading it is known to take. The files that a script includes are sized as they are read.</summary>
        public long MemoryBytes { get; init; }

        public string? Substation { get; init; }

        /// <summary>Its file, where that may hold other feeders too.</summary>
        public SharedFile? Shared { get; init; }
    }
}
