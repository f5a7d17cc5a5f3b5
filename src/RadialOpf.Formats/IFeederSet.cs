using RadialOpf.Core.Network;

namespace RadialOpf.Formats;

/// <summary>One of the feeders that a file holds.</summary>
/// <param name="Name">No other in the file has it, whatever the case.</param>
/// <param name="Substation">Where the file tells.</param>
internal sealed record FeederPart(string Name, string? Substation);

/// <summary>An open file that may hold many feeders. It reads no more from disk, and threads may share it.</summary>
internal interface IFeederSet
{
    /// <summary>At least one.</summary>
    IReadOnlyList<FeederPart> Parts { get; }

    /// <exception cref="Core.InputException">That feeder is not valid.</exception>
    Feeder Read(FeederPart part);
}
