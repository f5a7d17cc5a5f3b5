using System.Numerics;
using RadialOpf.Core;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Cyme;

/// <summary>A feeder's source: its [SOURCE EQUIVALENT], or else the [SUBSTATION] entry that its [SOURCE] names.</summary>
internal static class CymeSource
{
    // A source without impedance is given that of this fault level.
    private const double StiffMva = 1e6;

    public static void Add(CymeCircuit circuit, CymeTrace trace)
    {
        string root = trace.Root ?? throw new InputException(
            $"Feeder {trace.Network.Name} has no source. Give its head node a source or a source equivalent, " +
            "or export its substation too.");
        foreach (string bus in trace.OtherRoots.Prepend(root))
        {
            CymeRow? own = circuit.Tables.Find("SOURCE", "NodeID", bus).FirstOrDefault();
            CymeRow? equivalent = circuit.Tables.OfLoadModel(circuit.Tables.Find("SOURCEEQUIVALENT", "NodeID", bus));
            CymeRow named = (own ?? equivalent)!;
            if (bus == root)
                WarnOfOthers(circuit, trace, named);
            circuit.Try(named, () =>
                circuit.Sources.Add(Read(circuit, bus, own, equivalent?.Given("Voltage") is null ? null : equivalent.Checked())));
        }

        // Without its voltage, nothing else can be judged.
        if (circuit.Sources.Count == 0)
            circuit.ThrowIfRefused();
    }

    private static void WarnOfOthers(CymeCircuit circuit, CymeTrace trace, CymeRow source)
    {
        if (trace.SecondSource is var (node, section))
        {
            circuit.Try(section.Row, () => throw section.Row.Error(
                $"it joins feeder {trace.Network.Name} to a second source, at node {node}, which is not modelled. " +
                "Open a switch between the two."));
        }
        if (trace.Upstream.Count > 0)
        {
            circuit.Unconfirmed(source, "a feeder that has no source of its own", "It is read with its substation, but without " +
                "the load of the other feeders there. For a set voltage at its head, give it a source equivalent.");
        }
        else if (trace.Supplier is { Sections.Count: > 0 } substation && substation != trace.Network)
        {
            circuit.Warn(source, $"this stands for substation {substation.Name}, whose own sections are left out.");
        }
    }

    private static ThreePhaseSource Read(CymeCircuit circuit, string bus, CymeRow? own, CymeRow? equivalent)
    {
        CymeRow row = equivalent ?? (own is null
            ? throw new InputException("it needs a Voltage above zero. Enter one.")
            : circuit.Tables.Equipment(own, own.Text("SourceID"), "SUBSTATION"));
        double kv = row.Positive("Voltage", "KVLL");
        double[] pu = PerUnit(circuit, kv, own, row);
        double angle = row.Number("OperatingAngle1", "PhaseAngle") ?? 0;
        bool IsOff(int phase) => row.Number($"OperatingAngle{phase}") is { } other
            && Math.Abs(Math.IEEERemainder(other - angle + 120 * (phase - 1), 360)) > 0.05;
        if (IsOff(2) || IsOff(3))
            throw row.Error("its angles are not 120 degrees apart in the order A, B, C, which is not modelled. Set them so.");
        if (row.Code("Configuration", "Connection", "Conn") is "1" or "2" or "D" or "YNG"
            || circuit.Tables.Find("HEADNODES", "NodeID", bus)
                .Any(head => head.Code("EquivalentSourceConfiguration") is "1" or "2"))
        {
            circuit.Unconfirmed(row, "an ungrounded source", "It is grounded through its zero-sequence impedance.");
        }
        var (z1, z2, z0) = Impedances(circuit, kv, own, row);
        var source = new ThreePhaseSource
        {
            Bus = bus,
            Kv = kv,
            VPu = Math.Round(pu.Average(), 6),
            AngleDeg = angle,
            R1Ohm = z1.Real,
            X1Ohm = z1.Imaginary,
            R0Ohm = z0.Real,
            X0Ohm = z0.Imaginary,
            Z2Ohm = z2 == 0 || z2 == z1 ? null : [z2.Real, z2.Imaginary],
        };
        Level level = circuit.Reach(bus, new Level(kv));
        if (pu.Max() - pu.Min() < 1e-5)
            return source;
        circuit.Unconfirmed(row, "a source whose phases differ in voltage", "Ideal ratios on a balanced source give them.");
        source = source with { Bus = bus + "~source" };
        circuit.Reach(source.Bus, level);
        foreach (int phase in new[] { 1, 2, 3 })
        {
            string name = circuit.Name("Source", bus, $".{CymeCircuit.Letter(phase)}");
            circuit.Transformers.Add(
                CymeRegulator.Ideal(name, source.Bus, bus, [[phase, 0]], level.PhaseKv, pu[phase - 1] / source.VPu));
        }
        return source;
    }

    private static double[] PerUnit(CymeCircuit circuit, double kv, CymeRow? own, CymeRow row)
    {
        double[]? Phases(CymeRow? from, string suffixes) => from?.Given($"OperatingVoltage{suffixes[0]}") is { } first
            ? [.. suffixes.Select(suffix => (from.Given($"OperatingVoltage{suffix}") ?? first) * Math.Sqrt(3) / kv)]
            : null;
        double[]? Whole(CymeRow? from, string column) => from?.Given(column) is { } lineKv ? [lineKv / kv] : null;
        double[]? stated = Phases(own, "ABC") ?? Whole(own, "DesiredVoltage");
        double[] pu = Phases(row, "123") ?? stated ?? Whole(row, "KVLLdesired") ?? [1];
        if (Level.Fits(pu[0], Math.Sqrt(3)))
        {
            circuit.Warn(row, "its operating voltage is too high to be line to neutral, and is read as line to line.");
            return Array.ConvertAll(pu, each => each / Math.Sqrt(3));
        }
        if (stated is not null && Math.Abs(stated.Average() - pu.Average()) > 1e-4)
            circuit.Warn(row, "its operating voltage is used, although [SOURCE] gives another. Make them agree.");
        return pu;
    }

    private static (Complex Z1, Complex Z2, Complex Z0) Impedances(CymeCircuit circuit, double kv, CymeRow? own, CymeRow row)
    {
        string level = (own?.Text("UseSecondLevelImpedance") ?? row.Text("UseSecondLevelImpedance")) == "1" ? "Second" : "First";
        double ohms = 1;
        if (row.Code("ImpedanceUnit") is not ("" or "0" or "OHMS"))
        {
            ohms = kv * kv / row.Positive("BaseMVA");
            circuit.Unconfirmed(row, "a source's ImpedanceUnit", "Its impedances are taken as per unit of BaseMVA.");
        }
        Complex Sequence(string word, int number) => ohms * new Complex(
            row.Number($"{word}SequenceResistance", $"{level}LevelR{number}", $"R{number}") ?? 0,
            row.Number($"{word}SequenceReactance", $"{level}LevelX{number}", $"X{number}") ?? 0);
        var (z1, z2, z0) = (Sequence("Positive", 1), Sequence("Negative", 2), Sequence("Zero", 0));
        if (row.Text("PositiveSequenceReactance", $"{level}LevelX1", "X1") is null)
            circuit.Warn(row, "it states no impedance, and is taken as stiff.");
        z1 = z1 == 0 ? new Complex(0, Decimals.Tidy(kv * kv / StiffMva)) : z1;
        return (z1, z2, z0 == 0 ? z1 : z0);
    }
}
