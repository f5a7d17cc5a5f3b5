namespace RadialOpf.Core;

/// <summary>
/// The memory that work may take in this process. Work is sized before it starts, because a container is killed whole when it
/// runs out, and the error may as well strike a bystander's thread.
/// </summary>
internal static class MemoryBudget
{
    /// <summary>What parsing takes at its peak, for each byte of a feeder's text.</summary>
    public const int BytesPerByteRead = 20;

    private const string Remedy = "Give the process more memory, or split the feeder.";

    // The rest is for the runtime, the caches and the garbage that is not collected yet.
    private const double UsableShare = 0.8;

    /// <summary>It follows a container's limit, and DOTNET_GCHeapHardLimit.</summary>
    public static long Bytes { get; } = (long)(UsableShare * GC.GetGCMemoryInfo().TotalAvailableMemoryBytes);

    public static string RanOut => $"The work needs more than the {Bytes >> 20:N0} MB of memory that it may use here. {Remedy}";

    /// <exception cref="InputException">The work does not fit.</exception>
    public static void Require(string work, long neededBytes, long? budgetBytes = null)
    {
        if (neededBytes > (budgetBytes ?? Bytes))
        {
            throw new InputException(
                $"{work} needs about {neededBytes >> 20:N0} MB of memory, and may use {(budgetBytes ?? Bytes) >> 20:N0} MB " +
                $"here. {Remedy}");
        }
    }
}
