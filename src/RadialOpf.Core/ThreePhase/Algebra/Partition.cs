namespace RadialOpf.Core.ThreePhase;

/// <summary>
/// A union-find structure over the whole numbers from −1 upwards, so that ground (−1) can be a member. Each number starts in a
/// set of its own.
/// </summary>
internal sealed class Partition
{
    private readonly List<int> parents = [];

    public void Join(int a, int b)
    {
        int root = Root(a), other = Root(b);
        parents[Math.Max(root, other)] = Math.Min(root, other);
    }

    public bool AreJoined(int a, int b) => Root(a) == Root(b);

    /// <summary>The least member of an item's set.</summary>
    public int Representative(int item) => Root(item) - 1;

    private int Root(int item)
    {
        int at = item + 1;
        while (parents.Count <= at)
            parents.Add(parents.Count);
        while (parents[at] != at)
            at = parents[at] = parents[parents[at]];
        return at;
    }
}
