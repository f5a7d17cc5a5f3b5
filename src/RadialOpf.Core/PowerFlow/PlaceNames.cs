using System.Diagnostics.CodeAnalysis;

namespace RadialOpf.Core.PowerFlow;

/// <summary>
/// Places as people read them. Tables and JSON name a node of a three-phase feeder 675.2, which reads "675 phase B".
/// </summary>
/// <param name="IsThreePhase">On a balanced feeder, 675.2 can only be a bus's own name.</param>
internal readonly record struct PlaceNames(bool IsThreePhase)
{
    public static PlaceNames Of(FlowLayout layout) => new(layout.Nodes[0].Phase is not null);

    [return: NotNullIfNotNull(nameof(node))]
    public string? Node(string? node) =>
        IsThreePhase && node is [.. var bus, '.', >= '1' and <= '3' and var phase] ? $"{bus} phase {(char)(phase - '1' + 'A')}"
            : node;

    /// <summary>The place of a limit, which is a node only for the limits on voltage.</summary>
    [return: NotNullIfNotNull(nameof(at))]
    public string? At(Limit? limit, string? at) => limit <= Limit.VoltageChange ? Node(at) : at;

    /// <summary>The bus of a node's name.</summary>
    public string BusOf(string node) => Node(node) == node ? node : node[..^2];
}
