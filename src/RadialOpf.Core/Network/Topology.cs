namespace RadialOpf.Core.Network;

/// <summary>Turns a description's branches into trees, one per source, and the branches that close loops.</summary>
internal sealed class Topology
{
    private const int LoopBranchesShown = 40;
    private readonly Dictionary<string, int> ids = new(StringComparer.Ordinal);
    private readonly List<string> names = [];
    private readonly List<List<(int Bus, Branch Branch)>> neighbours = [];
    private readonly int[] parent;
    private readonly Branch?[] feeding;
    private readonly List<Branch> loopClosers = [];

    public Topology(FeederDescription feeder)
    {
        CollectBuses(feeder);
        parent = new int[names.Count];
        feeding = new Branch?[names.Count];
        int[] roots = [.. feeder.AllSources().Select(source => ids[source.Bus])];
        List<int> reached = Search(roots, feeder.AllSources());
        Order = DepthFirst(roots, reached);
        Unsupplied =
            [.. Enumerable.Range(0, names.Count).Except(reached).Select(bus => names[bus]).Order(StringComparer.Ordinal)];
    }

    /// <summary>Supplied buses, depth first, each with the branch that feeds it.</summary>
    public IReadOnlyList<(string Bus, Branch? Branch)> Order { get; }

    public IReadOnlyList<string> Unsupplied { get; }

    /// <summary>The supplied, closed branches that are in no tree: one for each loop, and for each tie between sources.</summary>
    public IReadOnlyList<Branch> LoopClosers => loopClosers;

    /// <summary>Names the branches of the first loop, and says how to open it.</summary>
    public (string Loop, string Remedy) DescribeFirstLoop()
    {
        Branch closing = loopClosers[0];
        List<int> pathA = PathToSource(ids[closing.From]), pathB = PathToSource(ids[closing.To]);
        string what = pathA[^1] == pathB[^1]
            ? "form a loop"
            : $"join the sources at '{names[pathA[^1]]}' and '{names[pathB[^1]]}', which makes a loop through the grid";
        IEnumerable<string> Labels(IEnumerable<int> path) => path.Select(bus => feeding[bus]?.Label).OfType<string>();
        string[] loop = [.. Labels(pathA.Except(pathB)).Reverse(), closing.Label, .. Labels(pathB.Except(pathA))];
        string list = string.Join(", ", loop.Take(LoopBranchesShown));
        if (loop.Length > LoopBranchesShown)
            list += $" and {loop.Length - LoopBranchesShown} more (closed by {closing.Label})";
        bool isPair = loop.Length == 2 && pathA[^1] == pathB[^1];
        return ($"lines {list} {what}", isPair ? "Merge the parallel pair, or open one." : "Open one of them.");
    }

    private void CollectBuses(FeederDescription feeder)
    {
        foreach (Bus bus in feeder.Buses)
        {
            if (ids.ContainsKey(bus.Name))
                throw new InputException($"Bus '{bus.Name}' is listed twice. Keep one entry.", bus.FileLine);
            Add(bus.Name);
        }
        foreach (Branch branch in feeder.AllBranches())
        {
            int from = Add(branch.From), to = Add(branch.To);
            if (!branch.IsClosed)
                continue;
            neighbours[from].Add((to, branch));
            neighbours[to].Add((from, branch));
        }
        if (names.Count == 0)
            throw new InputException("The feeder has no lines. Add at least one.");
        foreach (Device device in feeder.AllSources().Concat(feeder.AllDevices()).Where(device => !ids.ContainsKey(device.Bus)))
        {
            throw new InputException(
                $"{DescriptionValidator.Describe(device)}: unknown bus, as no line, transformer or switch ends there." +
                $"{Spelling.Suggest(device.Bus, names)} Correct the name, or add the line.", device.FileLine);
        }
    }

    private int Add(string name)
    {
        if (ids.TryGetValue(name, out int id))
            return id;
        if (names.Count == Feeder.MaxBuses)
        {
            throw new InputException(
                $"The feeder has more than {Feeder.MaxBuses:N0} buses, which is the limit. Split it by source.");
        }
        ids[name] = names.Count;
        names.Add(name);
        neighbours.Add([]);
        return names.Count - 1;
    }

    private List<int> Search(int[] roots, IReadOnlyList<Source> sources)
    {
        var seen = new bool[names.Count];
        var done = new bool[names.Count];
        var reached = new List<int>(names.Count);
        foreach (var (root, source) in roots.Zip(sources))
        {
            if (seen[root])
                throw new InputException($"Bus '{source.Bus}' has two sources. Keep one.", source.FileLine);
            (seen[root], parent[root]) = (true, -1);
            reached.Add(root);
        }
        for (int next = 0; next < reached.Count; next++)
        {
            int bus = reached[next];
            done[bus] = true;
            foreach (var (other, branch) in neighbours[bus].Where(neighbour => !done[neighbour.Bus]))
            {
                if (seen[other])
                {
                    loopClosers.Add(branch);
                    continue;
                }
                (seen[other], parent[other], feeding[other]) = (true, bus, branch);
                reached.Add(other);
            }
        }
        return reached;
    }

    private List<int> PathToSource(int bus)
    {
        var path = new List<int>();
        for (; bus >= 0; bus = parent[bus])
            path.Add(bus);
        return path;
    }

    // The largest subtree comes last, which keeps the sweep's stack of open junctions within log2(buses).
    private List<(string, Branch?)> DepthFirst(int[] roots, List<int> reached)
    {
        var size = new int[names.Count];
        for (int i = reached.Count - 1; i >= 0; i--)
        {
            size[reached[i]]++;
            if (parent[reached[i]] >= 0)
                size[parent[reached[i]]] += size[reached[i]];
        }
        var order = new List<(string, Branch?)>(reached.Count);
        var pending = new Stack<int>(Enumerable.Reverse(roots));
        var children = new List<int>();
        while (pending.TryPop(out int bus))
        {
            order.Add((names[bus], feeding[bus]));
            children.Clear();
            children.AddRange(neighbours[bus].Select(next => next.Bus).Where(next => parent[next] == bus).Distinct());
            children.Sort((x, y) => size[x] != size[y] ? size[y] - size[x] : string.CompareOrdinal(names[y], names[x]));
            children.ForEach(pending.Push);
        }
        return order;
    }
}
