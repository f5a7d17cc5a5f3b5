using System.Numerics;
using System.Runtime.CompilerServices;
using RadialOpf.Core.Network;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Hosting.Zones;

/// <summary>
/// A node with a complex weight. Lists of these say where a current enters, or which voltages make up a quantity.
/// </summary>
internal readonly record struct NodeWeight(int Node, Complex Weight);

/// <summary>
/// Eliminates the inner nodes of every zone from the feeder's admittance matrix, which here leaves out loads and generation.
/// With i for the inner nodes and k for the nodes of kept buses, and V and I in volts and amperes:
/// <code>
///   (Ykk - Yki Yii⁻¹ Yik) Vk = Ik - Yki Yii⁻¹ Ii       the reduced network, which is exact
///   Vi = Yii⁻¹ (Ii - Yik Vk)                           the voltages inside the zones
/// </code>
/// No inverse is formed. The matrix is factorised by <see cref="SparseLdl"/> with the kept nodes last, so the last rows of the
/// factors solve the first equation and the earlier rows give the second. Zones touch only at kept buses, so each is solved
/// alone.
/// <para>
/// <c>RaiseBorder</c> and <c>Inject</c> work out one zone's voltages for a given Vk or Ii. They leave them in the scratch
/// vector <c>field</c>, from which <c>Read</c> takes them until the next call.
/// </para>
/// </summary>
internal sealed class KronReduction
{
    private readonly ThreePhaseNetwork network;
    private readonly Complex[] factors, noLoadVolts, field;
    private readonly int[] zoneOfRow;
    private readonly List<int>[] rowsOfZone;

    public KronReduction(ThreePhaseFeeder feeder, ZonePartition zones)
    {
        network = feeder.Network;
        int[] busOfNode = [.. network.Table.Nodes.Select(node => feeder.Buses.Tree.PlaceOf[node.Bus])];
        Pattern = network.Order(
            Enumerable.Range(0, busOfNode.Length).Where(node => busOfNode[node] >= 0 && zones.IsKept(busOfNode[node])),
            eliminatesAllPassive: true);
        Leg[] legs = [.. network.Legs.Select(leg => leg with { Stamped = StampOf(leg) })];
        factors = network.Assemble(Pattern, network.Primitives, legs);
        PivotFloors = Pattern.PivotFloors(factors);
        Pattern.Factorise(factors, 0, Pattern.Count, PivotFloors);
        noLoadVolts = network.SolveFromSource(Pattern, factors);
        Complex[] shared = network.Assemble(Pattern, network.Primitives.Where(each => network.Controls.PlaceOf(each) < 0), legs);
        Pattern.Factorise(shared, 0, Pattern.FirstTapped, PivotFloors);
        Factors = new NodalFactors(Pattern, shared);

        field = new Complex[Pattern.Count + 1];
        zoneOfRow = ZonesOfRows(busOfNode, zones);
        rowsOfZone = [.. zones.KeptBuses.Select(_ => new List<int>())];
        for (int row = 0; row < Pattern.FirstActive; row++)
        {
            if (zoneOfRow[row] >= 0)
                rowsOfZone[zoneOfRow[row]].Add(row);
        }
    }

    public SparseLdl Pattern { get; }

    public double[] PivotFloors { get; }

    /// <summary>As the flow's: the tapped rows are left for each lane to factorise.</summary>
    public NodalFactors Factors { get; }

    /// <summary>False if two zones touch other than at a kept bus, as by the coupling of a dead conductor.</summary>
    public bool ZonesAreApart => Enumerable.Range(0, Pattern.FirstActive)
        .All(row => Below(row).All(other => other >= Pattern.FirstActive || zoneOfRow[other] == zoneOfRow[row]));

    /// <summary>
    /// The admittance with which a leg is in the matrix. Shunts and capacitors are linear, and a floating star point would have
    /// no voltage without its legs. All other legs are left out, which makes iterations at light load the shortest.
    /// </summary>
    public Complex StampOf(Leg leg) =>
        leg.Device < 0 || network.Devices[leg.Device].Kind == DeviceKind.Capacitor || IsStarPoint(leg.To) ? leg.Stamped : 0;

    public Complex NoLoadVolts(int node) => noLoadVolts[Pattern.RowOf(node)];

    public double NoLoadVoltsOfRow(int row) => noLoadVolts[row].Modulus();

    /// <summary>Whether this node is in the zone's interior or is kept, so that the zone's fields give its voltage.</summary>
    public bool Reaches(int zone, int node) =>
        Pattern.RowOf(node) is var row && (row >= Pattern.FirstActive || zoneOfRow[row] == zone);

    /// <summary>The kept rows that a zone's interior, or some further nodes, touch.</summary>
    public int[] Border(int zone, IEnumerable<int> nodes) =>
    [
        .. rowsOfZone[zone].SelectMany(Below).Concat(nodes.Select(Pattern.RowOf))
            .Where(row => row >= Pattern.FirstActive && row != Pattern.Ground).Distinct().Order(),
    ];

    /// <summary>Works out the zone's voltages for one volt on a row of its border, and none on the others.</summary>
    public void RaiseBorder(int zone, int row)
    {
        Clear(zone);
        field[row] = 1;
        BackSubstitute(zone);
    }

    /// <summary>
    /// Works out the zone's voltages for some currents, with its border held at zero. Returns the currents that reach the border.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Entry[] Inject(int zone, IEnumerable<NodeWeight> currents)
    {
        Clear(zone);
        foreach (var (node, amps) in currents)
            field[Pattern.RowOf(node)] += amps;
        foreach (int row in rowsOfZone[zone])
        {
            if (field[row] is { Real: 0, Imaginary: 0 })
                continue;
            for (int k = Pattern.Starts[row] + 1; k < Pattern.Starts[row + 1]; k++)
                field[Pattern.Rows[k]] += factors[k] * field[row];
        }
        var reaching = new List<Entry>();
        for (int row = Pattern.FirstActive; row < Pattern.Count; row++)
        {
            if (field[row] != 0)
                reaching.Add(new Entry(field[row], row));
        }
        field.AsSpan(Pattern.FirstActive).Clear();
        BackSubstitute(zone);
        return [.. reaching];
    }

    /// <summary>A weighted sum of the voltages that were worked out last.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Complex Read(NodeWeight[] quantity)
    {
        Complex sum = 0;
        foreach (var (node, weight) in quantity)
            sum += weight * field[Pattern.RowOf(node)];
        return sum;
    }

    /// <summary>The mutual impedance of two sets of currents at the kept rows, at the file's taps.</summary>
    public Complex Impedance(Entry[] from, Entry[] to)
    {
        field.AsSpan(Pattern.FirstActive).Clear();
        foreach (Entry entry in from)
            field[entry.Row] = entry.Value;
        Pattern.Solve(factors, field, Pattern.FirstActive);
        return to.Aggregate(Complex.Zero, (sum, entry) => sum + entry.Value * field[entry.Row]);
    }

    private bool IsStarPoint(int node) =>
        node != NodeTable.Ground && network.Table.Nodes[node].Number > NodeTable.LastPhase && !network.Table.IsGrounded(node);

    private IEnumerable<int> Below(int row) => new ArraySegment<int>(
        Pattern.Rows, Pattern.Starts[row] + 1, Pattern.Starts[row + 1] - Pattern.Starts[row] - 1);

    private int[] ZonesOfRows(int[] busOfNode, ZonePartition zones)
    {
        var zoneOf = new int[Pattern.Count];
        int ZoneOfNode(int node) => node == NodeTable.Ground || busOfNode[node] < 0 ? -1 : zones.ZoneOfBus[busOfNode[node]];
        bool IsLoose(int node) => node != NodeTable.Ground && network.Table.Nodes[node].Number < 0;
        for (int node = 0; node < busOfNode.Length; node++)
            zoneOf[Pattern.RowOf(node)] = ZoneOfNode(node);

        // The loose end of an open conductor goes with the end that is closed.
        foreach (Primitive primitive in network.Primitives.Where(primitive => primitive.Nodes.Any(IsLoose)))
        {
            int[] closed = [.. primitive.Nodes.Where(node => !IsLoose(node) && ZoneOfNode(node) >= 0)];
            int zone = closed.OrderBy(node => zones.IsKept(busOfNode[node])).Select(ZoneOfNode).FirstOrDefault(-1);
            foreach (int node in primitive.Nodes.Where(IsLoose))
                zoneOf[Pattern.RowOf(node)] = zone;
        }
        return zoneOf;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Clear(int zone)
    {
        foreach (int row in rowsOfZone[zone])
            field[row] = 0;
        field.AsSpan(Pattern.FirstActive).Clear();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void BackSubstitute(int zone)
    {
        List<int> rows = rowsOfZone[zone];
        var (starts, below) = (Pattern.Starts, Pattern.Rows);
        for (int place = rows.Count - 1; place >= 0; place--)
        {
            int row = rows[place];
            Complex volts = field[row] * factors[starts[row]];
            for (int k = starts[row] + 1; k < starts[row + 1]; k++)
                volts += factors[k] * field[below[k]];
            field[row] = volts;
        }
    }
}
