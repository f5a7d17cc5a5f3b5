using RadialOpf.Core.Network;
using RadialOpf.Core.Opf.Evidence;
using RadialOpf.Core.Opf.Model;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Opf.Local.Models;

/// <summary>Which limits hold, and how the feeder is run.</summary>
/// <param name="VMinPu">A floor for every node, in place of the feeder's own.</param>
/// <param name="VMaxPu">Likewise a ceiling.</param>
/// <param name="Ratings">Whether branches must stay within their ratings.</param>
/// <param name="Judge">Whose limits count.</param>
/// <param name="Controls">Whether regulators and controlled capacitors act.</param>
internal sealed record OperatingRules(double? VMinPu, double? VMaxPu, bool Ratings, JudgedPart Judge, bool Controls)
{
    /// <summary>Whether the limits on the sources' power hold.</summary>
    public bool SourceLimits { get; init; } = true;

    /// <summary>The buses of the projects, whose own low-voltage networks are judged beside the primary.</summary>
    public IReadOnlyList<int> ProjectBuses { get; init; } = [];
}

/// <summary>
/// The limits of every quantity that a local search must keep within bounds. Each such quantity is a gauge, and its value in a
/// solved flow is its reading. Gauges are numbered in four runs, each scaled to about the size one:
/// <code>
///   from 0              the voltage of each node of the layout, in per unit
///   from FirstCurrent   each rated current, as a share of its rating
///   from FirstRelay     the voltage that each regulator measures, as a share of its setting
///   from FirstPower     each source's kW and then its kvar, over PowerUnitKva
/// </code>
/// A gauge that is not judged has infinite limits.
/// </summary>
internal sealed record Gauges
{
    /// <summary>A miss of a limit that counts as none. It is tighter than the tolerances of <see cref="LimitJudge"/>.</summary>
    public const double Tolerance = 2e-7;

    private readonly FlowLayout layout;
    private readonly Scope scope;
    private readonly int[] branches;
    private readonly IReadOnlyList<Source> sources;

    /// <param name="layout">The feeder's.</param>
    /// <param name="branches">The branch of each rated current.</param>
    /// <param name="relays">How many regulators there are.</param>
    /// <param name="sources">With their limits.</param>
    /// <param name="rules">Which limits hold.</param>
    public Gauges(FlowLayout layout, int[] branches, int relays, IReadOnlyList<Source> sources, OperatingRules rules)
    {
        (this.layout, this.branches, this.sources) = (layout, branches, sources);
        (FirstCurrent, FirstRelay) = (layout.Nodes.Length, layout.Nodes.Length + branches.Length);
        FirstPower = FirstRelay + relays;
        PowerUnitKva = Math.Max(1, layout.Devices.Sum(device => Math.Abs(device.Kw)));
        Floors = [.. Enumerable.Repeat(double.NegativeInfinity, FirstPower + 2 * sources.Count)];
        Ceilings = Array.ConvertAll(Floors, floor => -floor);

        scope = new Scope(layout, rules.Judge);
        HashSet<int> judged = [Scope.Everyone, .. rules.ProjectBuses.Select(scope.NetworkOfBus)];
        var band = VoltageBand.Of(layout, rules.VMinPu, rules.VMaxPu);
        for (int node = 0; node < FirstCurrent; node++)
        {
            if (layout.Nodes[node].IsJudged && judged.Contains(scope.OwnerOfNode(node)))
                (Floors[node], Ceilings[node]) = (band.FloorPu[node], band.CeilingPu[node]);
        }
        for (int k = 0; k < branches.Length && rules.Ratings; k++)
            Ceilings[FirstCurrent + k] = judged.Contains(scope.OwnerOfBranch(branches[k])) ? 1 : double.PositiveInfinity;
        for (int at = FirstPower; at < Count && rules.SourceLimits; at++)
        {
            Source source = sources[(at - FirstPower) / 2];
            Floors[at] = (IsKvar(at) ? source.MinKvar : source.MinKw) / PowerUnitKva ?? Floors[at];
            Ceilings[at] = (IsKvar(at) ? source.MaxKvar : source.MaxKw) / PowerUnitKva ?? Ceilings[at];
        }
        Upstream = FindUpstream();
    }

    public int FirstCurrent { get; }

    public int FirstRelay { get; }

    public int FirstPower { get; }

    public int Count => Floors.Length;

    public double PowerUnitKva { get; }

    public double[] Floors { get; private init; }

    public double[] Ceilings { get; private init; }

    /// <summary>For each gauge, one just upstream that mostly moves with it, or itself.</summary>
    public int[] Upstream { get; }

    public bool HasRatings => Ceilings.AsSpan(FirstCurrent..FirstRelay).Contains(1);

    /// <summary>The same limits in arrays of their own, for <see cref="Tighten"/>.</summary>
    public Gauges Copy() => this with { Floors = [.. Floors], Ceilings = [.. Ceilings] };

    /// <summary>Moves one side of a gauge's limits inwards, or outwards for a negative amount.</summary>
    public void Tighten(int gauge, int side, double amount) => (side > 0 ? Ceilings : Floors)[gauge] -= side * amount;

    /// <summary>The gauges that miss a limit.</summary>
    public int[] Missed(double[] readings) =>
        [.. Enumerable.Range(0, Count).Where(gauge => Miss(gauge, readings[gauge]) > Tolerance)];

    public bool IsCurrent(int gauge) => gauge >= FirstCurrent && gauge < FirstRelay;

    public bool IsKvar(int gauge) => (gauge - FirstPower) % 2 == 1;

    public int BranchOf(int gauge) => branches[gauge - FirstCurrent];

    /// <summary>How far a reading is beyond its limits. It is negative inside them.</summary>
    public double Miss(int gauge, double reading) => Math.Max(reading - Ceilings[gauge], Floors[gauge] - reading);

    /// <summary>+1 where the ceiling is the nearer limit, and -1 where the floor is.</summary>
    public int Side(int gauge, double reading) => reading - Ceilings[gauge] >= Floors[gauge] - reading ? 1 : -1;

    public double WorstMiss(double[] readings)
    {
        double worst = 0;
        for (int gauge = 0; gauge < readings.Length; gauge++)
            worst = Math.Max(worst, Miss(gauge, readings[gauge]));
        return worst;
    }

    /// <summary>
    /// The gauges that miss by more than a threshold and by more than their neighbours, worst first. Mending these mostly mends
    /// the rest.
    /// </summary>
    public IEnumerable<int> Peaks(Func<int, double> missOf, double threshold)
    {
        double[] misses = [.. Enumerable.Range(0, Count).Select(missOf)];
        bool[] isLower = new bool[Count];
        for (int gauge = 0; gauge < Count; gauge++)
        {
            if (Upstream[gauge] != gauge)
                isLower[misses[gauge] > misses[Upstream[gauge]] ? Upstream[gauge] : gauge] = true;
        }
        return Enumerable.Range(0, Count).Where(gauge => misses[gauge] > threshold && !isLower[gauge])
            .OrderByDescending(gauge => misses[gauge]);
    }

    public LimitViolation Describe(int gauge, double reading)
    {
        bool isHigh = Side(gauge, reading) > 0;
        double bound = isHigh ? Ceilings[gauge] : Floors[gauge];
        return gauge < FirstCurrent
            ? new(isHigh ? Limits.Overvoltage : Limits.Undervoltage, layout.NodeName(gauge), reading, bound)
            {
                HasPhases = layout.Nodes[gauge].Phase is not null,
            }
            : gauge < FirstPower ? new(Limits.Thermal, layout.Branches[BranchOf(gauge)].Name, 100 * reading, 100)
            : new(IsKvar(gauge) ? Limits.SourceKvar : Limits.SourceKw, sources[(gauge - FirstPower) / 2].Bus,
                reading * PowerUnitKva, bound * PowerUnitKva);
    }

    /// <summary>A sentence, after a space, that names an option under which no limit would be missed; or nothing.</summary>
    public string Remedy(double[] readings)
    {
        int[] missed = Missed(readings);
        bool IsSecondary(int gauge) => gauge < FirstPower && Scope.Everyone !=
            (IsCurrent(gauge) ? scope.NetworkOfBranch(BranchOf(gauge)) : scope.NetworkOfBus(layout.Nodes[gauge].Bus));
        return scope is { HasPrimary: true, Part: JudgedPart.All } && missed.All(IsSecondary)
            ? " All of those are on secondaries or service transformers: judge primary leaves out the ones without a project."
            : missed.All(IsCurrent) ? " All of those are ratings, which ratings off leaves out."
            : "";
    }

    /// <summary>A solved flow against these limits.</summary>
    public ReplayReport Report(FlowState? state)
    {
        if (state is null)
            return new ReplayReport { Converged = false };
        double[] readings = state.Readings;
        double[] Judged(int first, int end) =>
            [.. Enumerable.Range(first, end - first).Where(at => double.IsFinite(Ceilings[at])).Select(at => readings[at])];
        double[] voltages = Judged(0, FirstCurrent);
        return new ReplayReport
        {
            Converged = true,
            LossKw = state.LossKw,
            VMinPu = voltages.Length > 0 ? voltages.Min() : null,
            VMaxPu = voltages.Length > 0 ? voltages.Max() : null,
            MaxLoadingPct = 100 * (HasRatings ? Judged(FirstCurrent, FirstRelay) : readings[FirstCurrent..FirstRelay])
                .Append(0).Max(),
            Violations =
            [
                .. Missed(readings).OrderByDescending(gauge => Miss(gauge, readings[gauge]))
                .Select(gauge => Describe(gauge, readings[gauge]))
                    .DistinctBy(violation => (violation.Limit, violation.At)),
            ],
        };
    }

    /// <summary>
    /// Finds each gauge's neighbour towards the source. A branch's gauges are its phases at one end and then at the other, so a
    /// gauge of the second half follows the one half their count before it.
    /// </summary>
    private int[] FindUpstream()
    {
        int[] upstream = [.. Enumerable.Range(0, Count)];
        var nodeAt = new Dictionary<(int Bus, int? Phase), int>();
        foreach (var (place, node) in layout.Nodes.Index())
        {
            nodeAt[(node.Bus, node.Phase)] = place;
            upstream[place] = nodeAt.GetValueOrDefault((layout.Buses[node.Bus].Parent, node.Phase), place);
        }
        int[][] ofBranch = [.. Enumerable.Range(FirstCurrent, branches.Length).GroupBy(BranchOf).Select(own => own.ToArray())];
        var feeding = new int[]?[layout.Buses.Length];
        foreach (int[] own in ofBranch)
            feeding[layout.Branches[BranchOf(own[0])].DownstreamBus] = own;
        foreach (int[] own in ofBranch)
        {
            int[]? above = feeding[layout.Branches[BranchOf(own[0])].UpstreamBus];
            for (int k = 0, half = (own.Length + 1) / 2; k < own.Length; k++)
                upstream[own[k]] = k >= half ? own[k - half] : above?.Length == own.Length ? above[^(half - k)] : own[k];
        }
        return upstream;
    }
}
