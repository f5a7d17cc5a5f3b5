using System.Numerics;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Inspection;

/// <summary>Matches another tool's voltages to a flow, and traces their differences towards the source.</summary>
internal sealed class VoltageComparer
{
    private const int MostListed = 10;

    // Percent and the 120 V base are 20% apart, and other units further.
    private const double MostUnitMisfit = 0.25;

    private readonly FlowLayout layout;
    private readonly ILookup<string, BusVoltage> solved;
    private readonly ILookup<string, int> buses, sections;

    private VoltageComparer(FlowLayout layout, FlowResult flow)
    {
        this.layout = layout;
        solved = flow.Buses.ToLookup(bus => bus.Bus, StringComparer.Ordinal);
        buses = layout.Buses.Index().ToLookup(bus => bus.Item.Name, bus => bus.Index, StringComparer.OrdinalIgnoreCase);
        sections = layout.Branches
            .SelectMany(branch => new[] { branch.Name, branch.Name.Split('.', 2)[^1] },
                (branch, name) => (name, branch.DownstreamBus))
            .Distinct().ToLookup(each => each.name, each => each.DownstreamBus, StringComparer.OrdinalIgnoreCase);
    }

    /// <exception cref="InputException">No name matches, or the figures are in no known unit.</exception>
    public static VoltageComparison Compare(Feeder feeder, FlowResult flow, VoltageReadings table, double tolerancePu) =>
        new VoltageComparer(feeder.Layout, flow).Compare(table, tolerancePu);

    private VoltageComparison Compare(VoltageReadings table, double tolerancePu)
    {
        var matched = table.Readings.Select(reading => (Reading: reading, Pair: Match(reading, table.BySection))).ToList();
        Pair[] pairs = [.. matched.Select(each => each.Pair).OfType<Pair>()];
        if (pairs.Length == 0)
        {
            throw new InputException(
                $"No name of the table, such as '{table.Readings[0].Name}', is a supplied bus or section of the feeder, " +
                $"such as '{layout.Buses[^1].Name}'. Export the voltages by node, from the same model.");
        }
        double Misfit(VoltageUnit unit) => pairs.Select(pair => Math.Abs(Math.Log(TheirPu(pair, unit) / pair.ToGroundPu)))
            .Order().ElementAt((pairs.Length - 1) / 2);
        VoltageUnit unit = table.Units.MinBy(Misfit);
        if (!(Misfit(unit) <= MostUnitMisfit))
        {
            throw new InputException(
                $"Its voltages, such as {pairs[0].Value:G6} at {layout.Buses[pairs[0].Bus].Name}, are far from the feeder's " +
                $"when read as {string.Join(" or ", table.Units.Select(each => Spelling.Word(each)))}. Check the header's unit.");
        }

        // Tools differ on whether a phase of an ungrounded section is measured to ground or to the next phase.
        bool judged = pairs.Sum(pair =>
            Math.Abs(pair.JudgedPu - TheirPu(pair, unit)) - Math.Abs(pair.ToGroundPu - TheirPu(pair, unit))) < 0;
        (int Bus, VoltageDifference Row)[] rows = [.. pairs.Select(pair =>
        {
            var (ours, theirs) = (judged ? pair.JudgedPu : pair.ToGroundPu, TheirPu(pair, unit));
            return (pair.Bus, new VoltageDifference(layout.Buses[pair.Bus].Name, pair.Phase, ours, theirs, ours - theirs));
        })];
        HashSet<int> seen = [.. pairs.Select(pair => pair.Bus)];
        return new VoltageComparison
        {
            Unit = unit,
            TolerancePu = tolerancePu,
            Compared = rows.Length,
            BeyondTolerance = rows.Count(each => Math.Abs(each.Row.DifferencePu) > tolerancePu),
            MaxDifferencePu = rows.Max(each => Math.Abs(each.Row.DifferencePu)),
            MeanDifferencePu = rows.Average(each => Math.Abs(each.Row.DifferencePu)),
            Worst = [.. rows.Select(each => each.Row).OrderByDescending(row => Math.Abs(row.DifferencePu)).Take(MostListed)],
            Starts = [.. Starts(rows.ToLookup(each => each.Bus, each => each.Row), tolerancePu)
                .OrderByDescending(start => Math.Max(Math.Abs(start.StepPu), tolerancePu)).ThenByDescending(start => start.Beyond)
                .Take(MostListed)],
            Unmatched = [.. matched.Where(each => each.Pair is null).Select(each => Label(each.Reading, table.BySection))
                .Distinct()],
            NotInTable = [.. layout.Buses.Where((_, bus) => !seen.Contains(bus)).Select(bus => bus.Name)],
        };
    }

    private List<DifferenceStart> Starts(ILookup<int, VoltageDifference> rows, double tolerancePu)
    {
        ILookup<int, FlowBranch> feeding = layout.Branches
            .SelectMany(branch => branch.Buses.Skip(1), (branch, bus) => (branch, bus))
            .ToLookup(each => each.bus, each => each.branch);
        var starts = new List<DifferenceStart>();

        // For each bus: the last compared bus before it, a transformer since then, and the start that it lies beyond.
        var trails = new (int Compared, FlowBranch? Transformer, int Start)[layout.Buses.Length];
        foreach (var (bus, own) in layout.Buses.Index())
        {
            var (before, transformer, start) = own.Parent < 0 ? (-1, null, -1) : trails[own.Parent];
            transformer = feeding[bus].FirstOrDefault(branch => branch.IsTransformer) ?? transformer;
            VoltageDifference[] differing = [.. rows[bus].Where(row => Math.Abs(row.DifferencePu) > tolerancePu)];
            if (differing.Length > 0)
            {
                var (phase, stepPu) = differing.Select(row => (row.Phase, Step: Step(row, rows[before], transformer is not null)))
                    .MaxBy(each => Math.Abs(each.Step));
                if (start < 0 || Math.Abs(stepPu) > tolerancePu)
                {
                    string check = transformer is not null ? "its tap, ratio and impedance"
                        : before < 0 ? "the source's voltage and impedance"
                        : "its impedance, and the load beyond";
                    string[] between = [.. feeding[transformer?.DownstreamBus ?? bus].Select(branch => branch.Name)];
                    start = starts.Count;
                    starts.Add(new DifferenceStart(own.Name, phase, before < 0 ? null : layout.Buses[before].Name,
                        between.Length > 0 ? Finding.Some(between) : null, stepPu, 0, check));
                }
                starts[start] = starts[start] with { Beyond = starts[start].Beyond + differing.Length };
            }
            trails[bus] = rows.Contains(bus) ? (bus, null, differing.Length > 0 ? start : -1) : (before, transformer, start);
        }
        return starts;
    }

    // A transformer may renumber the phases, so across one the nearest difference is taken to be the one passed on.
    private static double Step(VoltageDifference row, IEnumerable<VoltageDifference> before, bool acrossTransformer) =>
        !acrossTransformer && before.FirstOrDefault(other => other.Phase == row.Phase) is { } same
            ? row.DifferencePu - same.DifferencePu
            : before.Select(other => row.DifferencePu - other.DifferencePu).DefaultIfEmpty(row.DifferencePu).MinBy(Math.Abs);

    private double TheirPu(Pair pair, VoltageUnit unit) => pair.Value / unit switch
    {
        VoltageUnit.Pu => 1,
        VoltageUnit.Percent => 100,
        VoltageUnit.Base120 => 120,
        _ => layout.Buses[pair.Bus].BaseKv * (unit is VoltageUnit.VoltsToNeutral or VoltageUnit.VoltsLineToLine ? 1000 : 1)
            / (unit is VoltageUnit.VoltsToNeutral or VoltageUnit.KvToNeutral ? Math.Sqrt(3) : 1),
    };

    private Pair? Match(VoltageReading reading, bool bySection)
    {
        int? found = Find(reading.Name, bySection), phase = reading.Phase;
        if (found is null && phase is null && reading.Name is [.. var name, '.', >= '1' and <= '3' and var digit])
            (found, phase) = (Find(name, bySection), digit - '0');
        if (found is not { } bus)
            return null;
        BusVoltage[] nodes = [.. solved[layout.Buses[bus].Name]];
        string? letters = Letters(phase, reading.OtherPhase);
        if (phase is null || nodes is [{ Phase: null }])
        {
            return nodes.Length == 0 ? null
                : new Pair(bus, letters, reading.Value, nodes.Average(node => node.VPu),
                    nodes.Average(node => node.VJudgedPu ?? node.VPu));
        }
        if (Array.Find(nodes, node => node.Phase == phase) is not { } own)
            return null;
        if (reading.OtherPhase is null)
            return new Pair(bus, letters, reading.Value, own.VPu, own.VJudgedPu ?? own.VPu);
        if (Array.Find(nodes, node => node.Phase == reading.OtherPhase) is not { } other)
            return null;
        static Complex Phasor(BusVoltage node) => Complex.FromPolarCoordinates(node.VPu, double.DegreesToRadians(node.AngleDeg));
        double pu = (Phasor(own) - Phasor(other)).Magnitude / Math.Sqrt(3);
        return new Pair(bus, letters, reading.Value, pu, pu);
    }

    private int? Find(string name, bool bySection)
    {
        int[] named = [.. buses[name]];
        int? bus = named.Length == 1 ? named[0]
            : named.Where(each => layout.Buses[each].Name == name).Cast<int?>().FirstOrDefault();
        int? end = sections[name].ToArray() is [var only] ? only : null;
        return bySection ? end ?? bus : bus;
    }

    private string Label(VoltageReading reading, bool bySection) =>
        Find(reading.Name, bySection) is null ? reading.Name
            : $"{reading.Name} phase {Letters(reading.Phase, reading.OtherPhase)}";

    private static string? Letters(int? phase, int? other) =>
        phase is null ? null : string.Concat(new[] { phase, other }.OfType<int>().Select(number => (char)('A' + number - 1)));

    private sealed record Pair(int Bus, string? Phase, double Value, double ToGroundPu, double JudgedPu);
}
