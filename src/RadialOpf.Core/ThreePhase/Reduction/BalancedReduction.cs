using System.Globalization;
using System.Numerics;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.ThreePhase;

/// <summary>
/// Reduces a three-phase feeder to a balanced, radial one, by the recipe of Gan, Li, Topcu and Low's case studies: every bus
/// has three phases that share its load equally, the phases are decoupled, closed switches are shorted, transformers are series
/// impedances, and regulators multiply the voltage by a constant (<see cref="RegulatorFactors"/>).
/// <para>
/// Each bus keeps one branch to its parent. A line gets the mean self impedance of its phases, the transformers of a bank are
/// merged, and whatever closes a loop is left out with a warning. docs/methods/power-flow.md lists the other choices.
/// </para>
/// </summary>
internal sealed class BalancedReduction
{
    private static readonly VoltageLimits PaperLimits = new() { VMinPu = 0.9, VMaxPu = 1.1 };

    private readonly ThreePhaseFeeder feeder;
    private readonly FlowBus[] buses;
    private readonly List<Line> lines = [];
    private readonly List<Transformer> transformers = [];
    private readonly List<Switch> switches = [];
    private readonly HashSet<string> regulators = [];

    private BalancedReduction(ThreePhaseFeeder feeder) => (this.feeder, buses) = (feeder, feeder.Layout.Buses);

    private ThreePhaseDescription Description => feeder.Description;

    public static FeederDescription Reduce(ThreePhaseFeeder feeder) => new BalancedReduction(feeder).Reduce();

    private FeederDescription Reduce()
    {
        BusTree tree = feeder.Buses.Tree;
        var feeding = new List<Primitive>[buses.Length];
        var opened = new List<string>();
        foreach (var (primitive, ends) in tree.Branches)
        {
            int[] places = [.. ends.Select(end => tree.PlaceOf[end.Bus]).Distinct()];
            int[] children = [.. places.Where(place => places.Contains(buses[place].Parent))];
            if (children.Length < places.Length - 1)
                opened.Add(primitive.Element.Name);
            foreach (int child in children)
                (feeding[child] ??= []).Add(primitive);
        }
        foreach (int bus in Enumerable.Range(0, buses.Length).Where(bus => buses[bus].Parent >= 0))
            AddBranch(bus, feeding[bus]);

        var details = Description.Buses.ToDictionary(bus => bus.Name, StringComparer.Ordinal);
        ILookup<DeviceKind, (NetworkElement Device, FlowDevice Flow)> devices =
            feeder.Network.Devices.Zip(feeder.Layout.Devices).ToLookup(pair => pair.First.Kind);
        string[] loopWarning = opened.Count == 0 ? []
            : [$"The balanced equivalent is radial, so it leaves out what closes a loop: {ThreePhaseFeeder.Some(opened)}."];
        string[] limitsWarning = Description.Limits is not null ? []
            : ["The feeder sets no voltage limits, so its balanced equivalent has the paper's: 0.9 to 1.1 pu."];
        string[] ranged =
            [.. Description.Pv.Where(pv => (pv.Dispatch?.MinKw ?? pv.Dispatch?.MinKvar ?? pv.Dispatch?.MaxKvar) is not null)
                .Select(pv => pv.Name)];
        string[] rangeWarning = ranged.Length == 0 ? []
            : [$"In the balanced equivalent these inverters may use their whole kVA: {ThreePhaseFeeder.Some(ranged)}."];
        Source[] sources = [.. buses.Where(bus => bus.Parent < 0).Select(ToSource)];
        var atNeutral = new FeederDescription
        {
            Name = Description.Name,
            Notes = $"The balanced equivalent of a three-phase feeder. {Description.Notes}".TrimEnd(),
            BaseKv = buses[0].BaseKv,
            Source = sources is [var only] ? only : null,
            Sources = sources.Length > 1 ? sources : [],
            Limits = Description.Limits ?? PaperLimits,
            Geographic = Description.Geographic,
            Buses = [.. buses.Select(bus => Details(bus, details.GetValueOrDefault(bus.Name))).OfType<Bus>()],
            Lines = lines,
            Transformers = transformers,
            Switches = switches,
            Loads = [.. devices[DeviceKind.Load].Where(each => RangeOf(each.Device) is null).Select(each => ToLoad(each.Flow))],
            ControllableLoads =
                [.. devices[DeviceKind.Load].Where(each => RangeOf(each.Device) is not null).Select(ToControllable)],
            Pv = [.. devices[DeviceKind.Pv].Select(each => ToPv(each.Flow, (ThreePhaseDevice)each.Device.Element))],
            Generators = [.. devices[DeviceKind.Generator].Select(ToGenerator)],
            Capacitors = [.. devices[DeviceKind.Capacitor].Select(each => ToCapacitor(each.Flow, each.Device))],
            Shunts = [.. Description.Shunts.Select(ToShunt).OfType<Shunt>()],
            Warnings = [.. feeder.Warnings, .. loopWarning, .. limitsWarning, .. rangeWarning, .. WarnOfTheRest()],
        };
        return regulators.Count == 0 ? atNeutral : RegulatorFactors.Apply(atNeutral, regulators, PaperLimits.VMaxPu);
    }

    /// <summary>Ten digits, which keeps rounding dust out of the file.</summary>
    public static double Tidy(double value) =>
        double.Parse(value.ToString("G10", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture) + 0;

    private Source ToSource(FlowBus bus)
    {
        ThreePhaseSource[] atBus = [.. Description.AllSources.Where(source => source.Bus == bus.Name)];
        return (atBus[0].Dispatch ?? new()).ToSource(bus.Name) with
        {
            VPu = Tidy(atBus.Average(source => source.VPu * source.Kv) / bus.BaseKv),
        };
    }

    private IEnumerable<string> WarnOfTheRest()
    {
        string[] leftOut =
        [
            .. Description.OtherSources.Where(source => !feeder.Layout.IsSource(source.Bus))
            .Select(source => $"at bus '{source.Bus}'"),
            .. Description.CurrentSources.Select(source => source.Name),
        ];
        if (leftOut.Length > 0)
        {
            yield return "The balanced equivalent has one source to a tree, and leaves out these: " +
                $"{ThreePhaseFeeder.Some(leftOut)}.";
        }

        string[] held =
            [.. feeder.Plan.Responders.All.Where(each => each.Device >= 0)
                .Select(each => feeder.Layout.Devices[each.Device].Name)];
        if (held.Length > 0)
        {
            yield return "In the balanced equivalent these keep the file's power, whatever their voltage: " +
                $"{ThreePhaseFeeder.Some(held)}.";
        }
    }

    /// <summary>A bus states its nominal voltage only where that changes.</summary>
    private Bus? Details(FlowBus bus, Bus? own)
    {
        double? baseKv = buses[Math.Max(bus.Parent, 0)].BaseKv == bus.BaseKv ? null : bus.BaseKv;
        return own is null && baseKv is null ? null : (own ?? new Bus { Name = bus.Name }) with { BaseKv = baseKv };
    }

    private void AddBranch(int bus, List<Primitive> members)
    {
        (string from, string to) = (buses[buses[bus].Parent].Name, buses[bus].Name);
        Primitive[] units = [.. members.Where(member => member.Element is ThreePhaseTransformer)];
        if (units.Length > 0)
        {
            transformers.Add(Bank(bus, units));
            return;
        }

        ThreePhaseLine[] wires = [.. members.Select(member => (ThreePhaseLine)member.Element)];
        var phases = wires.SelectMany(wire => Conductors(wire, to)).GroupBy(conductor => conductor.Node).ToArray();
        Complex ohm =
            phases.Aggregate(Complex.Zero, (sum, phase) => sum + InParallel(phase.Select(each => each.Ohm))) / phases.Length;

        // Spread over three phases, a lateral carries a part of its current in each, so its rating shrinks alike.
        double? ratingA = wires.All(wire => wire.RatingA is not null)
            ? Tidy(phases.Sum(phase => phase.Sum(each => each.Wire.RatingA!.Value)) / Math.Max(3, phases.Length))
            : null;
        if (wires.All(wire => wire.Switch))
        {
            switches.Add(new Switch { Name = wires[0].Name, From = from, To = to, RatingA = ratingA });
            return;
        }
        lines.Add(new Line
        {
            Name = wires[0].Name,
            From = from,
            To = to,
            ROhm = Tidy(Math.Max(0, ohm.Real)),
            XOhm = Tidy(ohm.Imaginary),
            RatingA = ratingA,
            LengthKm = wires[0].LengthKm,
        });
    }

    /// <summary>The self impedance of each phase conductor, or of every conductor if the line has only neutrals.</summary>
    private IEnumerable<(int Node, Complex Ohm, ThreePhaseLine Wire)> Conductors(ThreePhaseLine wire, string bus)
    {
        LineCode code = Description.LineCodes[wire.Code];
        int[] nodes = wire.To == bus ? wire.ToNodes : wire.FromNodes;
        bool IsPhase(int k) => nodes[k] is > 0 and <= NodeTable.LastPhase;
        IEnumerable<int> all = Enumerable.Range(0, nodes.Length);
        return (all.Any(IsPhase) ? all.Where(IsPhase) : all).Select(k =>
            (nodes[k], new Complex(code.ROhm[Triangle.Index(k, k)], code.XOhm[Triangle.Index(k, k)]) * wire.Length, wire));
    }

    private static Complex InParallel(IEnumerable<Complex> impedances) =>
        impedances.Aggregate((a, b) => a + b == 0 ? 0 : a * b / (a + b));

    /// <summary>The transformers between two buses as one, of their summed kVA.</summary>
    private Transformer Bank(int bus, Primitive[] units)
    {
        FlowBus child = buses[bus], parent = buses[child.Parent];
        var parts = Array.ConvertAll(units, unit => Between((ThreePhaseTransformer)unit.Element, parent, child));
        double kva = parts.Sum(part => part.Unit.Kva);
        Complex percent = InParallel(parts.Select(part => part.Percent * kva / part.Unit.Kva));
        bool regulated = units.Any(unit => ControlOf(unit) is { MostStepsAtOnce: > 0 });
        bool isRegulator = parent.BaseKv == child.BaseKv && units.Any(unit => ControlOf(unit) is not null);
        double ratio = regulated ? 1 : parts.Average(part => part.Ratio);
        if (regulated)
            regulators.Add(units[0].Element.Name);
        return new Transformer
        {
            Name = units[0].Element.Name,
            From = parent.Name,
            To = child.Name,
            Kva = Tidy(kva),
            RPct = isRegulator ? 0 : Tidy(Math.Max(0, percent.Real)),
            XPct = isRegulator ? 0 : Tidy(percent.Imaginary),
            FromKv = parent.BaseKv,
            ToKv = child.BaseKv,
            Tap = Math.Abs(ratio - 1) < 1e-3 ? null : Tidy(1 / ratio),
            RatingKva = Tidy(parts.Sum(part => part.Unit.RatingKva) ?? 0),
        };
    }

    private RegulatorControl? ControlOf(Primitive unit) =>
        feeder.Network.Controls.Regulators.ElementAtOrDefault(feeder.Network.Controls.PlaceOf(unit))?.Control;

    /// <summary>A transformer's percent impedance between two of its buses, and its ratio in per unit of theirs.</summary>
    private static (ThreePhaseTransformer Unit, Complex Percent, double Ratio) Between(
        ThreePhaseTransformer unit, FlowBus parent, FlowBus child)
    {
        ThreePhaseWinding[] windings = unit.Windings;
        int high = Array.FindIndex(windings, winding => winding.Bus == parent.Name);
        int[] lows = [.. Enumerable.Range(0, windings.Length)
            .Where(w => windings[w].Bus == child.Name && windings[w].Across.Any(coil => coil.Max() > 0))];

        // The halves of a centre-tapped secondary share the current equally.
        Complex percent = 0;
        foreach (int a in lows)
        {
            foreach (int b in lows)
                percent += (unit.ShortCircuitPct(high, a) + unit.ShortCircuitPct(high, b) - unit.ShortCircuitPct(a, b)) / 2;
        }
        return (unit, percent / (lows.Length * lows.Length), TurnsPu(windings[lows[0]], child) / TurnsPu(windings[high], parent));
    }

    private static double TurnsPu(ThreePhaseWinding winding, FlowBus bus) => winding.LineKv * winding.Tap / bus.BaseKv;

    private Load ToLoad(FlowDevice load) =>
        new() { Name = load.Name, Bus = buses[load.Bus].Name, Kw = Tidy(-load.Kw), Kvar = Tidy(-load.Kvar) };

    private static DispatchLimits? RangeOf(NetworkElement device) => ((ThreePhaseDevice)device.Element).Dispatch;

    private ControllableLoad ToControllable((NetworkElement Device, FlowDevice Flow) load) => new()
    {
        Name = load.Flow.Name,
        Bus = buses[load.Flow.Bus].Name,
        MinKw = Math.Min(RangeOf(load.Device)!.MinKw ?? 0, -load.Flow.Kw),
        MaxKw = Math.Max(RangeOf(load.Device)!.MaxKw ?? 0, -load.Flow.Kw),
        SetKw = -load.Flow.Kw,
        Pf = (load.Flow.Kvar > 0 ? load.Flow.Kw : -load.Flow.Kw) / double.Hypot(load.Flow.Kw, load.Flow.Kvar),
        Cost = RangeOf(load.Device)!.Cost,
    };

    private Generator ToGenerator((NetworkElement Device, FlowDevice Flow) generator) => new()
    {
        Name = generator.Flow.Name,
        Bus = buses[generator.Flow.Bus].Name,
        Kw = Tidy(generator.Flow.Kw),
        Kvar = Tidy(generator.Flow.Kvar),
        MinKw = RangeOf(generator.Device)?.MinKw,
        MaxKw = RangeOf(generator.Device)?.MaxKw,
        MinKvar = RangeOf(generator.Device)?.MinKvar,
        MaxKvar = RangeOf(generator.Device)?.MaxKvar,
        Cost = RangeOf(generator.Device)?.Cost,
    };

    private PvInverter ToPv(FlowDevice pv, ThreePhaseDevice device) => new()
    {
        Name = pv.Name,
        Bus = buses[pv.Bus].Name,
        Kva = Tidy(Math.Max(device.Kva ?? 0, double.Hypot(pv.Kw, pv.Kvar))),
        Kw = Tidy(Math.Max(0, pv.Kw)),
        Cost = device.Dispatch?.Cost,
        SetKvar = pv.Kvar == 0 ? null : Tidy(pv.Kvar),
    };

    private Capacitor ToCapacitor(FlowDevice capacitor, NetworkElement bank) => new()
    {
        Name = capacitor.Name,
        Bus = buses[capacitor.Bus].Name,
        Kvar = Tidy(bank.InjectedKva.Imaginary),
        SetKvar = capacitor.Kvar == bank.InjectedKva.Imaginary ? null : Tidy(capacitor.Kvar),
    };

    /// <summary>Grounding impedances carry nothing on a balanced feeder.</summary>
    private Shunt? ToShunt(ThreePhaseShunt shunt)
    {
        int bus = feeder.Buses.Tree.PlaceOf[feeder.Network.Table.BusOf(shunt.Bus)];
        double legs = shunt.Across.Sum(
            leg => leg.Count(node => node is > 0 and <= NodeTable.LastPhase) switch { 2 => 3, var one => one });
        if (bus < 0 || legs == 0)
            return null;
        double kvaPerSiemens = 1000 * buses[bus].BaseKv * buses[bus].BaseKv * legs / 3;
        return new Shunt
        {
            Name = shunt.Name,
            Bus = shunt.Bus,
            Kw = Tidy(shunt.GSiemens * kvaPerSiemens),
            Kvar = Tidy(shunt.BSiemens * kvaPerSiemens),
        };
    }
}
