namespace RadialOpf.Client;

/// <summary>A process of the cluster that computes.</summary>
public sealed record SiloInfo
{
    /// <summary>Its address and silo port.</summary>
    public required string Address { get; init; }

    /// <summary>Its release and build.</summary>
    public required string Engine { get; init; }

    /// <summary>How many compute threads it has.</summary>
    public int Threads { get; init; }

    /// <summary>How many of them are computing.</summary>
    public int BusyThreads { get; init; }

    /// <summary>Slices that it has computed since it started.</summary>
    public long UnitsComputed { get; init; }

    /// <summary>Whether it is shutting down, and takes no more work.</summary>
    public bool Draining { get; init; }

    /// <summary>The work items that it holds, by study id.</summary>
    public required IReadOnlyDictionary<string, int> Work { get; init; }

    /// <summary>The ids of the running studies whose work it hands out.</summary>
    public required IReadOnlyList<string> Coordinates { get; init; }
}

/// <summary>The silos that answered.</summary>
internal sealed record SiloList(IReadOnlyList<SiloInfo> Silos);
