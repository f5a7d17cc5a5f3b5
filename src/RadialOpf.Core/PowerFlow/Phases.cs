namespace RadialOpf.Core.PowerFlow;

/// <summary>Some of a bus's phases. A, B and C are the nodes 1, 2 and 3.</summary>
[Flags]
internal enum Phases
{
    None = 0,
    A = 1,
    B = 2,
    C = 4,
    All = A | B | C,
}

internal static class PhaseNames
{
    private static readonly string[] Words = ["", "A", "B", "AB", "C", "AC", "BC", "ABC"];

    public static Phases OfNumber(int node) => (Phases)(1 << (node - 1));

    public static bool HasNumber(this Phases phases, int node) => (phases & OfNumber(node)) != 0;

    /// <summary>Letters such as "AC" or "b-n", or nodes such as "1.3". Null for anything else, a bare count included.</summary>
    public static Phases? Parse(string text)
    {
        Phases found = Phases.None;
        foreach (char letter in text.ToUpperInvariant().Where(letter => !" ,.-+/N".Contains(letter, StringComparison.Ordinal)))
        {
            if ((text.Contains('.', StringComparison.Ordinal) ? "ABC123" : "ABC").IndexOf(letter, StringComparison.Ordinal)
                is not (>= 0 and var place))
            {
                return null;
            }
            found |= OfNumber(place % 3 + 1);
        }
        return found == Phases.None ? null : found;
    }

    /// <summary>Such as "ABC" or "B".</summary>
    public static string Letters(this Phases phases) => Words[(int)phases];
}
