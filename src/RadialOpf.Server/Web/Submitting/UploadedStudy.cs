using Microsoft.AspNetCore.Http;
using RadialOpf.Client;
using RadialOpf.Core;
using RadialOpf.Formats;
using RadialOpf.Formats.Builtin;
using RadialOpf.Server.Api;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Server.Web.Submitting;

/// <summary>
/// A study from the web form. Its files go into a scratch folder, where the usual readers read them under a
/// <see cref="FileFence"/>, so that no path in the study or in an OpenDSS script reaches anything else.
/// </summary>
internal static class UploadedStudy
{
    public const int MaxFiles = 10_000;

    public const string Starter = """
        version: 1
        name: first-study
        seed: 42
        feeders:
          - builtin:sce47
          - builtin:sce56
          # - path: north/
          #   tags: {substation: North}
        analyses:
          - kind: hosting
            judge: primary
            profile: builtin:synthetic # or the name of your own CSV
          - kind: c1-margin
          - kind: dg-scaling
            judge: primary
            load_scales: [0.3, 1.0]
          - kind: monte-carlo
            judge: primary
            samples: 10000
            load: {uniform: [0.2, 1.2]}
            pv: {uniform: [0, 1]}
          - kind: opf

        """;

    // They are generated while the browser waits. The command line takes larger fleets.
    private const long MaxSyntheticBuses = 2_000_000;
    private const string StudyName = "study.yaml";

    public static async Task<StudyInfo> SubmitAsync(
        string yaml, IFormFileCollection files, StudyService service, CancellationToken cancellation)
    {
        string folder = Directory.CreateTempSubdirectory("radialopf-upload-").FullName;
        try
        {
            foreach (IFormFile file in files)
                await SaveAsync(file, folder, cancellation);
            return await service.SubmitAsync(await ResolveAsync(yaml, folder, service, cancellation), cancellation);
        }
        catch (InputException error)
        {
            throw new InputException(Unplaced(error.Message, folder));
        }
        finally
        {
            Directory.Delete(folder, recursive: true);
        }
    }

    private static async Task<StudyRequest> ResolveAsync(
        string yaml, string folder, StudyService service, CancellationToken cancellation)
    {
        using IDisposable fence = FileFence.Around(folder);
        StudyFile study = StudyFile.Read(Path.Combine(folder, StudyName), yaml.ReplaceLineEndings("\n"));
        if (study.Feeders.Sum(entry => (double?)entry.Keys.Synthetic?.Count * entry.Keys.Synthetic?.Buses) > MaxSyntheticBuses)
        {
            throw new InputException(
                $"The form takes up to {MaxSyntheticBuses:N0} synthetic buses. For more, use 'radialopf run --server'.");
        }
        if (study.Feeders.FirstOrDefault(entry => entry.Keys.Path is { } path && LeavesFolder(path)) is { } outside)
            throw new InputException($"'{outside.Keys.Path}': {FileFence.Refusal}", outside.Keys.FileLine);
        if (study.Feeders.All(entry =>
                entry.Keys.Path?.StartsWith(BuiltinFeeders.Prefix, StringComparison.OrdinalIgnoreCase) != false)
            && Directory.EnumerateFiles(folder, "*", SearchOption.AllDirectories).FirstOrDefault(IsSurelyFeeder) is { } unused)
        {
            throw new InputException($"The study names none of the chosen feeders, such as {unused}. List them under feeders.");
        }
        StudyRequest request = await new StudyResolver(study, folder).ResolveAsync(
            service.AddFeederAsync, threads: 2, cancellation);

        // The scratch folder's name differs each time, and must not change the study's id.
        RequestedFeeder[] feeders =
        [
            .. request.Feeders.Select(
                feeder => feeder with { Error = feeder.Error is { } error ? Unplaced(error, folder) : null }),
        ];
        return feeders.Any(feeder => feeder.Error is null)
            ? request with { Feeders = feeders }
            : throw new InputException($"No feeder could be read. {feeders[0].Error}");
    }

    private static async Task SaveAsync(IFormFile file, string folder, CancellationToken cancellation)
    {
        string name = FolderForm.PathOf(file).Replace('\\', '/');
        string path = Path.Combine(folder, name);
        try
        {
            if (LeavesFolder(name) || name.Contains(':', StringComparison.Ordinal) || !FileFence.IsInside(path, folder))
                throw new InputException($"The file name '{name}' is not a plain relative path. Rename it.");
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            await using var copy = new FileStream(path, FileMode.CreateNew);
            await file.CopyToAsync(copy, cancellation);
        }
        catch (Exception error) when (error is IOException or ArgumentException or UnauthorizedAccessException)
        {
            throw new InputException(
                $"The file '{name}' cannot be kept: its name is taken or not valid, or the server's disk is full.");
        }
    }

    // A CSV file or a workbook may be a profile instead.
    private static bool IsSurelyFeeder(string path) => Path.GetExtension(path).ToUpperInvariant() is ".JSON" or ".M" or ".DSS";

    private static bool LeavesFolder(string path) =>
        Path.IsPathRooted(path.Replace('\\', '/')) || path.Contains("://", StringComparison.Ordinal)
            || path.Split('/', '\\').Contains("..");

    private static string Unplaced(string message, string folder) => message
        .Replace(folder + Path.DirectorySeparatorChar, "", StringComparison.Ordinal).Replace(
            folder, ".", StringComparison.Ordinal);
}
