using RadialOpf.Core;
using RadialOpf.Storage.Blobs;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Studies.Execution;

/// <summary>The jobs' results in storage, which studies share.</summary>
internal static class StoredWork
{
    private const int RemovalsAtOnce = 16;

    public static string FolderOf(string jobKey) => $"work/{jobKey}";

    /// <summary>Whether a blob is a job's result, which can be computed again.</summary>
    public static bool Holds(string blob) => blob.StartsWith(FolderOf(""), StringComparison.Ordinal);

    /// <summary>
    /// Removes the results of a study's jobs, except those that other studies have too. Removing too much only costs time.
    /// </summary>
    public static async Task RemoveUnsharedAsync(IBlobStore store, string study, IEnumerable<string> otherStudies)
    {
        HashSet<string> keys = [.. await JobKeysAsync(store, study)];
        foreach (string other in otherStudies.TakeWhile(_ => keys.Count > 0))
            keys.ExceptWith(await JobKeysAsync(store, other));
        await Parallel.ForEachAsync(
            keys, new ParallelOptions { MaxDegreeOfParallelism = RemovalsAtOnce },
            async (key, token) => await store.DeleteFolderAsync(FolderOf(key), token));
    }

    private static async Task<IEnumerable<string>> JobKeysAsync(IBlobStore store, string study)
    {
        try
        {
            return await StudyPlan.LoadAsync(store, study) is { } plan
                ? Enumerable.Range(0, plan.JobCount).Select(job => plan.JobAt(job).Key)
                : [];
        }
        catch (InputException)
        {
            // A damaged plan must not stop any study from being deleted.
            return [];
        }
    }
}
