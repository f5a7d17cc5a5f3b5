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

    /// <summary>Such as "ABC" or "B".</summary>
    public static string Letters(this Phases phases) => Words[(int)phases];
}
