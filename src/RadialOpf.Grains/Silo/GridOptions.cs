using RadialOpf.Core;

namespace RadialOpf.Grains.Silo;

/// <summary>How one silo takes part in the grid.</summary>
internal sealed class GridOptions
{
    public const int MaxThreads = 1024;

    /// <summary>Dedicated compute threads; by default one per core.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>What the work on this silo may take at a time.</summary>
    public long MemoryBytes { get; init; } = MemoryBudget.Bytes;

    /// <summary>How long work waits for failing storage before its study stops.</summary>
    public TimeSpan StoragePatience { get; init; } = TimeSpan.FromMinutes(30);
}
