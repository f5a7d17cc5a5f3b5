using System.Globalization;

namespace RadialOpf.Formats.OpenDss;

/// <summary>Where an element connects: <c>bus.1.2.3</c>. Node 0 is ground.</summary>
internal sealed record DssTerminal(string Bus, int[] GivenNodes)
{
    public static DssTerminal Parse(DssValue value)
    {
        string[] parts = value.Text.TrimEnd('.').Split('.', StringSplitOptions.TrimEntries);
        var nodes = new int[parts.Length - 1];
        for (int k = 0; k < nodes.Length; k++)
        {
            if (!int.TryParse(parts[k + 1], NumberStyles.None, CultureInfo.InvariantCulture, out nodes[k]))
                throw DssValue.Error($"in the bus '{value.Excerpt}', only node numbers may follow a dot");
        }

        return parts[0].Length > 0 ? new(parts[0], nodes) : throw DssValue.Error($"the bus '{value.Excerpt}' has no name");
    }

    /// <summary>The node of each conductor. Those not given are 1, 2, 3 for the phases and ground for the rest.</summary>
    public int[] Nodes(int phases, int conductors) =>
        [.. Enumerable.Range(0, conductors).Select(k => k < GivenNodes.Length ? GivenNodes[k] : k < phases ? k + 1 : 0)];
}
