using System.Numerics;

namespace RadialOpf.Core.ThreePhase;

/// <summary>
/// The current into one conductor: the sum of its entries times their rows' voltages. In a regulator the entries from
/// <paramref name="FirstTapped"/> on are scaled by the file's tap over the lane's, and so is the sum if the conductor is tapped.
/// </summary>
internal readonly record struct CurrentRow(int FirstTapped, int End, int Regulator, bool IsTapped, int Row, double PerAmpSquared);

/// <summary>
/// A sparse matrix that turns node voltages, in volts, into the currents of chosen conductors, in amperes. Its rows are taken
/// from the branches' own admittance matrices, in the layout's order of branches.
/// </summary>
internal sealed class CurrentRows
{
    private CurrentRows(ThreePhaseNetwork network, BusTree tree, Func<Primitive, Terminal[], IEnumerable<(int, double)>> choose)
    {
        // The lists are sized beforehand, because growing by doubling would allocate up to three times their size.
        (int Rows, int Width)[] sizes =
            [.. tree.Branches.Select(branch => (choose(branch.Primitive, branch.Ends).Count(), branch.Primitive.Nodes.Length))];
        var entries = new List<Entry>(sizes.Sum(size => size.Rows * size.Width));
        var rows = new List<CurrentRow>(sizes.Sum(size => size.Rows));
        BranchEnds = new int[tree.Branches.Count];
        foreach (var (branch, (primitive, ends)) in tree.Branches.Index())
        {
            int place = network.Controls.PlaceOf(primitive);
            WiredRegulator? regulator = place < 0 ? null : network.Controls.Regulators[place];
            foreach (var (conductor, perAmp) in choose(primitive, ends))
            {
                AddEntries(conductor, tapped: false);
                int firstTapped = entries.Count;
                AddEntries(conductor, tapped: true);
                int row = network.Pattern.RowOf(primitive.Nodes[conductor]);
                rows.Add(
                    new CurrentRow(firstTapped, entries.Count, place, regulator?.Taps(conductor) ?? false, row, perAmp * perAmp));
            }
            BranchEnds[branch] = rows.Count;

            void AddEntries(int conductor, bool tapped)
            {
                for (int other = 0; other < primitive.Nodes.Length; other++)
                {
                    Complex y = primitive.Y[conductor, other];
                    if (primitive.Nodes[other] != NodeTable.Ground && y != 0 && (regulator?.Taps(other) ?? false) == tapped)
                        entries.Add(new Entry(y, network.Pattern.RowOf(primitive.Nodes[other])));
                }
            }
        }
        (Entries, Rows) = ([.. entries], [.. rows]);
    }

    public Entry[] Entries { get; }

    public CurrentRow[] Rows { get; }

    /// <summary>One past each branch's last row.</summary>
    public int[] BranchEnds { get; }

    /// <summary>Every phase that has a rating, at every end.</summary>
    public static CurrentRows Rated(ThreePhaseNetwork network, BusTree tree) => new(network, tree, (_, ends) =>
        ends.Where(end => end.RatedAmps is not null)
            .SelectMany(end => end.Phases.Select(conductor => (conductor, 1 / end.RatedAmps!.Value))));

    /// <summary>Every conductor that carries power in at the bus nearer the source.</summary>
    public static CurrentRows Upstream(ThreePhaseNetwork network, BusTree tree) => new(network, tree, (primitive, ends) => ends
        .Where(end => end.Bus == ends[0].Bus)
        .SelectMany(end => Enumerable.Range(end.First, end.End - end.First))
        .Where(conductor => primitive.Nodes[conductor] != NodeTable.Ground)
        .Select(conductor => (conductor, 0.0)));
}
