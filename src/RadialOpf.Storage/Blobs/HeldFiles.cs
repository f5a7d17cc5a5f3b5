namespace RadialOpf.Storage.Blobs;

/// <summary>
/// Replaces and removes files that another program may have open. Windows refuses both meanwhile, and a virus scanner or an
/// indexer opens every new file for a moment.
/// </summary>
public static class HeldFiles
{
    /// <summary>How long a held file is waited for.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);
    private const int SharingViolation = unchecked((int)0x80070020), LockViolation = unchecked((int)0x80070021);
    private static readonly TimeSpan FirstPause = TimeSpan.FromMilliseconds(10);

    /// <summary>Replaces the target, waiting for whoever holds it.</summary>
    public static Task MoveAsync(string source, string target) =>
        RetryAsync(() => File.Move(source, target, overwrite: true), File.Exists(target) ? target : source, TimeProvider.System);

    /// <summary>Removes a file if it is there, waiting for whoever holds it.</summary>
    public static Task DeleteAsync(string path) =>
        File.Exists(path) ? RetryAsync(() => File.Delete(path), path, TimeProvider.System) : Task.CompletedTask;

    /// <exception cref="IOException">The file stayed held. The message names it.</exception>
    public static async Task RetryAsync(Action change, string path, TimeProvider time)
    {
        long started = time.GetTimestamp();
        for (TimeSpan pause = FirstPause; ; pause *= 2)
        {
            try
            {
                change();
                return;
            }
            // Moving onto an open file is reported as a lack of rights.
            catch (Exception error) when (
                error is UnauthorizedAccessException or IOException { HResult: SharingViolation or LockViolation })
            {
                if (time.GetElapsedTime(started) >= Patience)
                    throw new IOException($"{path} is open in another program, or is read-only. Close it there.", error);
            }
            await Task.Delay(pause, time).ConfigureAwait(false);
        }
    }
}
