using Microsoft.Extensions.FileSystemGlobbing;
using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Core.Synthetic;
using RadialOpf.Formats;
using RadialOpf.Formats.Builtin;

namespace RadialOpf.Studies.Planning;

/// <summary>Finds and reads a study file's feeders, on the user's machine. A broken one is noted, and stops no other.</summary>
internal sealed class StudyResolver
{
    private const long MaxSyntheticBuses = 100_000_000;
    private readonly StudyFile study;
    private readonly string folder;
    private readonly List<Source> sources = [];

    /// <summary>Lists the feeders without reading any, so that a mistake in the study is reported at once.</summary>
    public StudyResolver(StudyFile study, string folder)
    {
        this.study = study;
        this.folder = folder;
        long syntheticBuses = 0;
        foreach (FeederKeys entry in study.Feeders.Select(entry => entry.Keys))
        {
            int before = sources.Count;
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

    /// <param name="store">Stores one feeder where the study will run, and returns its hash.</param>
    /// <param name="threads">How many feeders to read at a time.</param>
    /// <param name="cancellation">Stops the reading.</param>
    public async Task<StudyRequest> ResolveAsync(
        Func<Feeder, CancellationToken, Task<string>> store, int threads, CancellationToken cancellation)
    {
        var feeders = new RequestedFeeder[sources.Count];
        var options = new ParallelOptions { MaxDegreeOfParallelism = threads, CancellationToken = cancellation };
        await Parallel.ForAsync(0, sources.Count, options, async (i, token) =>
        {
            Source source = sources[i];
            feeders[i] = new RequestedFeeder
            {
                Name = source.Entry.Name ?? source.Label,
                Tags = source.Entry.Tags,
                FileLine = source.Entry.FileLine,
            };
            try
            {
                Feeder feeder = source.Read();
                feeders[i] = feeders[i] with { Name = source.Entry.Name ?? feeder.Name, Hash = await store(feeder, token) };
            }
            catch (InputException error)
            {
                // The path is made relative, so that the results do not depend on where the study was started from.
                string? file = error.File is null ? null : Relative(error.File);
                feeders[i] = feeders[i] with { Error = new InputException(error.Problem, error.Line, file).Message };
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
        };
    }

    private string Relative(string path) => Path.GetRelativePath(folder, path).Replace('\\', '/');

    private IEnumerable<Source> Generated(FeederKeys entry, SyntheticFleet fleet)
    {
        if (fleet.Count < 1 || fleet.Buses is < SyntheticFeeder.MinBuses or > Feeder.MaxBuses)
        {
            throw new InputException(
                $"synthetic needs a count of 1 or more, and {SyntheticFeeder.MinBuses} to {Feeder.MaxBuses:N0} buses.",
                entry.FileLine);
        }
        long seed = fleet.Seed ?? study.Seed;
        return Enumerable.Range(0, fleet.Count).Select(index =>
            new Source(entry, SyntheticFeeder.NameOf(fleet.Buses, seed, index), () =>
                SyntheticFeeder.Generate(fleet.Buses, seed, index)));
    }

    private IEnumerable<Source> Files(FeederKeys entry)
    {
        string pattern = entry.Path!.Replace('\\', '/');
        if (pattern.StartsWith(BuiltinFeeders.Prefix, StringComparison.OrdinalIgnoreCase))
            return [new Source(entry, pattern, () => FeederFile.Read(pattern))];
        if (string.IsNullOrWhiteSpace(pattern) || pattern.Contains('\0', StringComparison.Ordinal))
            throw new InputException("A feeder's path is empty or not valid. Correct it.", entry.FileLine);
        int star = pattern.IndexOf('*', StringComparison.Ordinal);
        IEnumerable<string> paths = star < 0 ? [Path.Combine(folder, pattern)] : Glob(
            pattern, pattern.LastIndexOf('/', star) + 1, entry.FileLine);
        return paths.Select(path => new Source(entry, Relative(path), () => FeederFile.Read(path)));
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

    private sealed record Source(FeederKeys Entry, string Label, Func<Feeder> Read);
}
