namespace RadialOpf.Server.Startup;

/// <summary>
/// Whether this node can serve. It judges only what is the node's own: if it followed the shared storage, a short outage would
/// take every replica out of service at once. Anyone may ask, so the answer is kept for a moment, and tells little.
/// </summary>
/// <param name="ownFolders">
/// Where the node must be able to write: its scratch folder, and its storage if that is a folder.
/// </param>
/// <param name="time">Ages the answer.</param>
/// <param name="connection">A front end's link to its cluster.</param>
internal sealed class Readiness(IReadOnlyList<string> ownFolders, TimeProvider time, ClusterConnection? connection)
{
    // A disk can have room for an empty file, and none for any result.
    private const int ProbeBytes = 1 << 20;
    private static readonly TimeSpan KeptFor = TimeSpan.FromSeconds(1);
    private readonly Lock gate = new();
    private Task<string?>? last;
    private long lastStarted;
    private volatile bool isDraining;

    public bool HasJoined => connection?.IsMade ?? true;

    public void BeginDrain() => isDraining = true;

    /// <summary>Null when ready.</summary>
    public Task<string?> FindObstacleAsync()
    {
        if (isDraining || !HasJoined)
            return Task.FromResult<string?>(isDraining ? "draining" : "waiting for a worker");
        lock (gate)
        {
            if (last is null || (last.IsCompleted && time.GetElapsedTime(lastStarted) > KeptFor))
            {
                last = Task.Run(() => ownFolders.All(CanWriteIn) ? null : "its disk is full or cannot be written");
                lastStarted = time.GetTimestamp();
            }
            return last;
        }
    }

    private static bool CanWriteIn(string folder)
    {
        try
        {
            string path = Path.Combine(folder, $".probe-{Path.GetRandomFileName()}");
            using FileStream probe = File.Create(path, bufferSize: 1, FileOptions.DeleteOnClose);
            probe.Write(new byte[ProbeBytes]);
            return true;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }
}
