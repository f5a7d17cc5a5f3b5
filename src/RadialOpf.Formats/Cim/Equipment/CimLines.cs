using System.Numerics;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Cim;

/// <summary>Lines, and series reactors and capacitors. Neutrals are grounded all along, so only the phases remain.</summary>
internal sealed class CimLines(CimAssembly feeder)
{
    // No conductor has this much, so the length of such a line is not in metres.
    private const double MostOhmPerMetre = 0.03;

    private readonly CimImpedances impedances = new(feeder);
    private readonly CimWires wires = new(feeder);

    public static void Join(CimEquipment equipment, CimAssembly feeder, ThreePhaseLine line)
    {
        feeder.Lines.Add(line);
        feeder.AddTap(equipment.Terminals[0], new(line.Name, 1, line.FromNodes, IsBranch: true));
        feeder.AddTap(equipment.Terminals[1], new(line.Name, 2, line.ToNodes, IsBranch: true));
    }

    public void Add(CimEquipment equipment)
    {
        CimObject item = equipment.Item;
        item.RefuseWith("Split the line into two segments there.", "Cut", "Clamp");
        CimConductor[] conductors = ConductorsOf(equipment);
        int[] nodes = [.. conductors.Select(each => each.Node).Where(node => node != CimPhases.Neutral)];
        if (nodes.Length == 0 || nodes.Distinct().Count() < nodes.Length)
            throw item.Fault("it needs at least one phase, and none twice. Correct its ACLineSegmentPhases.");

        bool hasOwn = item.Has("r") || item.Has("x");
        CimLineConstants? perMetre = hasOwn && !item.Has("length") ? null
            : impedances.PerMetre(item, conductors) ?? wires.PerMetre(item, conductors, optional: hasOwn);
        CimLineConstants constants = perMetre ?? (hasOwn
            ? impedances.FromSequences(item, nodes.Length)
            : throw item.Lacks("r and x, PerLengthImpedance or WireSpacingInfo"));
        double? metres = perMetre is null ? item.IfPositive("length") : item.Required("length");
        if (metres < 0)
            throw item.Fault("its length is negative. Correct it.");

        // A line that is open at one end still draws its charging current at the other.
        bool[] connected = Array.ConvertAll(equipment.Terminals, CimTopology.IsConnected);
        string from = feeder.Buses.At(equipment.Terminals[connected[0] ? 0 : 1]);
        string to = feeder.Buses.At(equipment.Terminals[connected[1] ? 1 : 0]);
        if (connected is [true, true] && from == to)
        {
            throw item.Fault(
                "both of its ends are on one node, which is how OpenDSS exports a shunt or neutral reactor. Remove it, or make " +
                "it a LinearShuntCompensator with a negative bPerSection.");
        }
        int[] open = Array.ConvertAll(nodes, node => -node);
        double length = perMetre is null ? 1 : metres!.Value;
        bool inMetres = perMetre is null ? metres != 1
            : double.Hypot(perMetre.Code.ROhm[0], perMetre.Code.XOhm[0]) < MostOhmPerMetre;
        var line = new ThreePhaseLine
        {
            Name = feeder.Name(item.Is("ACLineSegment") ? "Line" : "Reactor", item.Name),
            From = from,
            FromNodes = connected[0] ? nodes : open,
            To = to,
            ToNodes = connected[1] ? nodes : open,
            RatingA = feeder.Limits.AmpsOf(equipment, nodes.Length, feeder.Buses.LevelOf(from)) ?? constants.RatingA,
            Code = feeder.PlaceOf(constants.Code),
            Length = length,
            LengthKm = !item.Is("ACLineSegment") ? 0 : inMetres ? metres / 1000 : null,
            FileLine = feeder.LineOf(item),
        };
        Join(equipment, feeder, line);
        if (constants.GSiemens is { } leakage)
            AddLeakage(line, nodes, leakage);
    }

    /// <summary>In the order of the rows of its matrix, or of the positions of its wires.</summary>
    private static CimConductor[] ConductorsOf(CimEquipment equipment)
    {
        if (equipment.Item.All("ACLineSegmentPhase") is not { Count: > 0 } phases)
        {
            CimObject terminal = equipment.Terminals[0];
            bool secondary = CimPhases.IsSecondary(terminal, "phases");
            return [.. CimPhases.OfTerminal(terminal).Select((node, row) => new CimConductor(node, row, secondary, null))];
        }
        var listed = phases.Select(phase => (
                Phase: phase.Whole(), Node: CimPhases.Single(phase, "phase"), Number: phase.Whole("sequenceNumber")))
            .OrderBy(each => each.Number).ThenBy(each => each.Node == CimPhases.Neutral).ThenBy(each => each.Node).ToArray();
        bool numbered = listed.All(each => each.Number is not null);
        bool isSecondary = CimPhases.IsSecondary(listed[0].Phase, "phase");
        if (numbered && (listed[0].Number < 1 || listed.DistinctBy(each => each.Number).Count() < listed.Length))
            throw equipment.Item.Fault("the sequenceNumbers of its phases must differ, and start from 1. Correct them.");

        // OpenDSS numbers the legs of a secondary from 2.
        int first = isSecondary && listed[0].Number == 2 ? 2 : 1;
        return [.. listed.Select((each, place) =>
            new CimConductor(each.Node, numbered ? each.Number!.Value - first : place, isSecondary, each.Phase))];
    }

    /// <summary>A matrix of conductance is a leg from each phase to ground and to each other phase, half at each end.</summary>
    private void AddLeakage(ThreePhaseLine line, int[] nodes, double[] siemens)
    {
        foreach (string bus in (string[])[line.From, line.To])
        {
            for (int i = 0; i < nodes.Length; i++)
            {
                for (int j = 0; j <= i; j++)
                {
                    double leg = i == j ? nodes.Select((_, k) => siemens[Triangle.Index(i, k)]).Sum()
                        : -siemens[Triangle.Index(i, j)];
                    int[][] across = [[nodes[i], i == j ? 0 : nodes[j]]];
                    if (leg != 0)
                        feeder.AddShunt(feeder.Name("Leakage", line.Name), bus, across, new Complex(leg * line.Length / 2, 0));
                }
            }
        }
    }
}

/// <summary>One conductor of a line: its node, its row or position from 0, and its ACLineSegmentPhase if it has one.</summary>
internal sealed record CimConductor(int Node, int Row, bool IsSecondary, CimObject? Phase);

/// <summary>The matrices of a line's phases, with the conductance that a line code lacks, and the rating of its wires.</summary>
internal sealed record CimLineConstants(LineCode Code, double[]? GSiemens = null, double? RatingA = null)
{
    /// <summary>Keeps some rows in the given order. Every other conductor is grounded (Kron's reduction).</summary>
    public static CimLineConstants Reduced(Complex[,] ohm, Complex[,] siemens, int[] kept)
    {
        int[] order = [.. kept, .. Enumerable.Range(0, ohm.GetLength(0)).Except(kept)];
        Complex[,] z = SmallMatrix.Symmetric(order.Length, (i, j) => ohm[order[i], order[j]]);
        for (int last = order.Length - 1; last >= kept.Length; last--)
            z = z[last, last] == 0 ? SmallMatrix.Without(z, last) : SmallMatrix.Eliminate(z, last);
        Complex[,] y = SmallMatrix.Symmetric(kept.Length, (i, j) => siemens[kept[i], kept[j]]);
        static double[]? IfAny(double[] values) => values.Any(value => value != 0) ? values : null;
        return new(
            new LineCode
            {
                ROhm = Triangle.Of(z, each => each.Real),
                XOhm = Triangle.Of(z, each => each.Imaginary),
                BUs = IfAny(Triangle.Of(y, each => each.Imaginary * 1e6)),
            },
            IfAny(Triangle.Of(y, each => each.Real)));
    }
}
