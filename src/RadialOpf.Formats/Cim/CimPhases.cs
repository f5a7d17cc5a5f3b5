namespace RadialOpf.Formats.Cim;

/// <summary>Phase codes as node numbers: A and s1 are 1, B and s2 are 2, C is 3, and the neutral is 0, which is ground.</summary>
internal static class CimPhases
{
    public const int Neutral = 0;

    public static int[] Three => [1, 2, 3];

    /// <summary>In the order of the code, or null if there is none.</summary>
    public static int[]? Of(CimObject item, string property)
    {
        if (item.Word(property) is not { } code || code == "none")
            return null;
        int[] nodes = [.. code.Where(letter => letter != 's')
            .Select(letter => letter switch { 'a' or '1' => 1, 'b' or '2' => 2, 'c' => 3, 'n' => Neutral, _ => -1 })];
        return nodes.Length > 0 && nodes.Min() >= 0 && nodes.Distinct().Count() == nodes.Length
            ? nodes
            : throw item.Fault($"its {property} is no combination of A, B, C, s1, s2 and N. Give the phases that it is on.");
    }

    public static int Single(CimObject item, string property) =>
        Of(item, property) is [int node] ? node : throw item.Lacks($"single {property}");

    /// <summary>The phases of equipment that lists none of its own: its terminal's, or else all three.</summary>
    public static int[] OfTerminal(CimObject terminal) => Of(terminal, "phases")?.Where(node => node != Neutral).ToArray() switch
    {
        null => Three,
        [] => throw terminal.Fault("it is on the neutral alone, which is taken as grounded everywhere. Leave its equipment out."),
        var nodes => nodes,
    };

    public static bool IsSecondary(CimObject item, string property) => item.Word(property)?.Contains('s') == true;

    public static int After(int phase) => phase % 3 + 1;

    public static string Letters(int[] leg) =>
        string.Concat(leg.Where(node => node is >= 1 and <= 3).Select(node => "ABC"[node - 1]));
}
