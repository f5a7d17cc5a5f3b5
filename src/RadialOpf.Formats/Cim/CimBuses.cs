using RadialOpf.Core.Network;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Cim;

/// <summary>The nominal voltage of the nodes that lines, switches and regulators join.</summary>
/// <param name="Kv">The base of per-unit voltages, line to line.</param>
/// <param name="DeclaredKv">The file's BaseVoltage, which for a single phase may be another.</param>
/// <param name="IsGrounded">Whether a source or a winding grounds it.</param>
/// <param name="CentreTap">The two nodes at the ends of a winding whose middle is grounded.</param>
/// <param name="HalfKv">The nominal voltage of each half of that winding.</param>
internal sealed record CimLevel(double Kv, double DeclaredKv, bool IsGrounded, int[]? CentreTap = null, double HalfKv = 0)
{
    /// <summary>The nominal voltage between two nodes. The third phase of a centre-tapped delta is its high leg.</summary>
    public double KvAcross(int[] leg) => (leg.All(node => node is >= 1 and <= NodeTable.LastPhase), CentreTap) switch
    {
        (true, null) => Kv,
        (true, _) => 2 * HalfKv,
        (false, null) => Kv / Math.Sqrt(3),
        _ => CentreTap.Contains(leg[0]) ? HalfKv : HalfKv * Math.Sqrt(3),
    };
}

/// <summary>Names a feeder's nodes, and gives each its nominal voltage.</summary>
internal sealed class CimBuses
{
    private static readonly double Root3 = Math.Sqrt(3);

    private readonly CimFeeder feeder;
    private readonly CimAssembly assembly;
    private readonly OrderedDictionary<CimObject, string> names = [];
    private readonly Dictionary<string, int> places = [];
    private readonly Dictionary<string, int> starPoints = [];
    private readonly Dictionary<int, CimLevel> levels = [];
    private readonly Partition sameLevel = new(), sameMetal = new();
    private readonly HashSet<int> grounded = [];

    public CimBuses(CimFeeder feeder, CimAssembly assembly)
    {
        (this.feeder, this.assembly) = (feeder, assembly);
        var unique = new CimNames();
        foreach (CimObject node in feeder.Equipment.SelectMany(each => each.Nodes).Distinct()
            .OrderBy(node => node.Name, StringComparer.Ordinal).ThenBy(node => node.Id, StringComparer.Ordinal))
        {
            places[names[node] = unique.Unique(node.Name)] = places.Count;
            if (names[node] != node.Name)
                assembly.Warn(node, "another node has this name, so it was numbered, as in 'name#2'.");
        }
    }

    /// <summary>The bus of a terminal that is connected.</summary>
    public string At(CimObject terminal) =>
        CimTopology.NodeOf(terminal) is { } node && names.TryGetValue(node, out string? name)
            ? name
            : throw terminal.Fault("it is on no node of this feeder. Connect it, or take its equipment out of service.");

    /// <summary>A node of a bus that nothing else is on yet.</summary>
    public int NewNode(string bus) => starPoints[bus] = starPoints.GetValueOrDefault(bus, NodeTable.LastPhase) + 1;

    public CimLevel LevelOf(string bus) => levels[sameLevel.Representative(places[bus])] with
    {
        IsGrounded = grounded.Contains(sameMetal.Representative(places[bus])),
    };

    /// <summary>Call it once the transformers are known. The source is null if it was refused.</summary>
    public void SetLevels(ThreePhaseSource? source)
    {
        foreach (CimEquipment each in feeder.Equipment.Where(each => each.Kind is CimKind.Line or CimKind.Switch))
        {
            if (each.Nodes.Select(node => places[names[node]]).ToArray() is [int from, int to])
            {
                sameLevel.Join(from, to);
                sameMetal.Join(from, to);
            }
        }
        foreach (ThreePhaseTransformer unit in assembly.Transformers.Where(IsRegulator))
            sameLevel.Join(places[unit.Windings[0].Bus], places[unit.Windings[1].Bus]);
        grounded.UnionWith(assembly.Transformers.SelectMany(unit => unit.Windings)
            .Where(winding => winding.NeutralOhm is not null || winding.Across[0].Contains(0))
            .Select(winding => winding.Bus).Concat(source is null ? [] : [source.Bus])
            .Select(bus => sameMetal.Representative(places[bus])));

        int Level(string bus) => sameLevel.Representative(places[bus]);
        var declared = new List<(int Level, double Kv)>();
        foreach (CimEquipment each in feeder.Equipment)
            assembly.Try(each, () => declared.AddRange(Declared(each).Select(pair => (Level(pair.Bus), pair.Kv))));
        var bases = declared.Distinct().ToLookup(pair => pair.Level, pair => pair.Kv);
        var windings = assembly.Transformers.Where(unit => !IsRegulator(unit))
            .SelectMany(unit => unit.Windings.Index(), (unit, each) => (Unit: unit, each.Index, Winding: each.Item))
            .OrderBy(each => each.Index == 0).ToLookup(each => Level(each.Winding.Bus));
        foreach (int level in places.Keys.Select(Level).Distinct())
        {
            double? ratedKv = source is not null && level == Level(source.Bus) ? source.Kv
                : windings[level].Select(each => (double?)each.Winding.LineKv).FirstOrDefault();
            ThreePhaseTransformer? tapped =
                windings[level].FirstOrDefault(each => each.Index == 1 && IsCentreTapped(each.Unit)).Unit;
            bool hasDelta = windings[level].Any(each => each.Index > 0 && each.Winding.Delta);
            levels[level] = Choose([.. bases[level].Order()], ratedKv, tapped, hasDelta);
        }
    }

    public List<Bus> Describe(CimPlaces positions)
    {
        var buses = new List<Bus>(names.Count);
        foreach (var (node, name) in names)
        {
            CimLevel level = LevelOf(name);
            (double X, double Y)? at = positions.Of(node);
            var bus = new Bus { Name = name, BaseKv = level.Kv, X = at?.X, Y = at?.Y };
            assembly.Try(feeder.Source, () => bus = assembly.Limits.WithVoltageLimits(bus, node, level));
            buses.Add(bus);
        }
        return buses;
    }

    /// <summary>How far two voltages are apart, as a share.</summary>
    public static double Apart(double a, double b) => Math.Abs(Math.Log(a / b));

    private static bool IsRegulator(ThreePhaseTransformer unit) => unit.Windings is [var a, var b]
        && a.Kv == b.Kv && a.Delta == b.Delta;

    private static bool IsCentreTapped(ThreePhaseTransformer unit) =>
        unit.Windings is [_, { Across: [var a] } first, { Across: [var b] } second]
        && first.Bus == second.Bus && (a, b) is ([> 0, 0], [0, > 0]) or ([0, > 0], [> 0, 0]);

    /// <summary>
    /// The BaseVoltage that suits the windings. That of a single phase may be to ground, and that of a centre tap may be 120, 208
    /// or 240 V for the same thing.
    /// </summary>
    private static CimLevel Choose(double[] declaredKv, double? ratedKv, ThreePhaseTransformer? tapped, bool hasDelta)
    {
        // With neither, no source reaches the level, or its transformer was refused.
        double rated = ratedKv ?? declaredKv.DefaultIfEmpty(1).Max();
        if (tapped is not null)
            rated = tapped.Windings[1].Kv * (hasDelta ? 2 : Root3);
        double declared = declaredKv.DefaultIfEmpty(rated).MinBy(kv => Apart(kv, rated));
        if (tapped is null)
        {
            bool toGround = Apart(declared * Root3, rated) < 0.1;
            return new(toGround ? declared * Root3 : declared, declared, IsGrounded: false);
        }
        double coilKv = tapped.Windings[1].Kv;
        double half = new[] { declared / Root3, declared / 2, declared }.MinBy(kv => Apart(kv, coilKv));
        double baseKv = hasDelta ? 2 * half : half == declared / Root3 ? declared : half * Root3;
        return new(baseKv, declared, IsGrounded: true, [.. tapped.Windings[1..].Select(each => each.Across[0].Max())], half);
    }

    private IEnumerable<(string Bus, double Kv)> Declared(CimEquipment equipment)
    {
        foreach (CimObject terminal in equipment.Terminals.Where(CimTopology.IsConnected))
        {
            CimObject node = CimTopology.NodeOf(terminal)!;
            CimObject? owner = equipment.Kind == CimKind.Transformer
                ? terminal.One("PowerTransformerEnd", "TransformerTankEnd")
                : equipment.Item;
            CimObject? declared = owner?.One("BaseVoltage") ?? node.One("BaseVoltage")
                ?? (node.One("VoltageLevel", "TopologicalNode") ?? owner?.One("VoltageLevel"))?.One("BaseVoltage");
            if (declared?.IfPositive("nominalVoltage") is { } voltage)
                yield return (names[node], voltage * assembly.Dialect.Kv);
        }
    }
}
