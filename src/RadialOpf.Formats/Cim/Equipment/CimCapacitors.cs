using System.Numerics;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Cim;

/// <summary>A LinearShuntCompensator, which is a capacitor bank or a reactor, and its control.</summary>
internal static class CimCapacitors
{
    private const double Near = 0.25;

    public static void Add(CimEquipment equipment, CimAssembly feeder)
    {
        if (!equipment.Nodes.Any())
            return;
        CimObject item = equipment.Item;
        var legs = new CimLegs(equipment, "LinearShuntCompensatorPhase", feeder);
        CimObject? control = item.Flag("controlEnabled") == false ? null : item.One("RegulatingControl");
        control = control?.Flag("enabled") == false ? null : control;
        var sections = Array.ConvertAll(legs.All, leg => Sections(item, legs, leg, feeder.Dialect));
        foreach (var (name, across, kv, (siemens, steps, on)) in legs.Parts("Capacitor", sections))
        {
            if (siemens.Imaginary < 0)
            {
                if (control is not null)
                    throw item.Fault("a switched reactor is not modelled. Set controlEnabled to false to hold its sections.");
                feeder.AddShunt(name, legs.Bus, across, siemens * on);
                continue;
            }
            Complex kva = siemens * (1000 * kv * kv * across.Length * steps);
            feeder.Capacitors.Add(new ThreePhaseCapacitor
            {
                Name = name,
                Bus = legs.Bus,
                Across = across,
                Kv = kv,
                Kvar = kva.Imaginary,
                Kw = kva.Real,
                Steps = steps,
                StepsOff = steps - on,
                FileLine = feeder.LineOf(item),
            });
            var own = new CimTap(name, 1, Array.ConvertAll(across, leg => leg[0]), IsBranch: false);
            if (control is not null)
                feeder.Later.Add((equipment, () => AddControl(control.Whole(), equipment, own, feeder)));
        }
    }

    /// <summary>The admittance of one section of a leg, how many it has, and how many are on.</summary>
    private static (Complex Siemens, int Steps, int On) Sections(CimObject bank, CimLegs legs, CimLeg leg, CimDialect dialect)
    {
        int? Count(string name) => leg.Phase?.Whole(name) ?? bank.Whole(name);
        int on = Count("sections") ?? bank.One("SvShuntCompensatorSections")?.Whole("sections") ?? Count("normalSections")
            ?? throw bank.Lacks("sections");
        int steps = Count("maximumSections") ?? Math.Max(on, 1);
        if (on < 0 || on > steps || steps < 1)
            throw bank.Fault("its sections must be from 0 to its maximumSections, which is at least 1. Correct them.");
        CimObject data = leg.Phase?.Has("bPerSection") == true ? leg.Phase : bank;
        var siemens = new Complex(data.Number("gPerSection") ?? 0, data.Required("bPerSection"));

        // The bank's own figure times nomU squared is its power. OpenDSS divides it among two phases without regard to voltage.
        bool isDivided = data != bank && legs.All.Length == 2
            && Math.Abs((bank.Number("bPerSection") ?? 0) - 2 * siemens.Imaginary) < 1e-6 * Math.Abs(siemens.Imaginary);
        if (data != bank && !isDivided)
            return (siemens, steps, on);
        double legKv = legs.Level.KvAcross(leg.Across), ratedKv = bank.IfPositive("nomU") * dialect.Kv ?? legKv;
        bool lineToLine = legs.All.Length == 3 ? !legs.IsDelta : CimBuses.Apart(ratedKv, legKv * Math.Sqrt(3)) < Near;
        return (siemens * (lineToLine ? 3.0 : 1) / (isDivided ? 1 : legs.All.Length), steps, on);
    }

    private static void AddControl(CimObject control, CimEquipment bank, CimTap own, CimAssembly feeder)
    {
        if (control.Word("mode") is "timescheduled" or "temperature")
        {
            feeder.Warn(bank.Item, "its control follows the clock or the weather, so it stays as the file has it.");
            return;
        }
        CapacitorSensing sensing = control.Word("mode") switch
        {
            "voltage" => CapacitorSensing.Voltage,
            "currentflow" => CapacitorSensing.Current,
            "reactivepower" => CapacitorSensing.Kvar,
            "powerfactor" => CapacitorSensing.PowerFactor,
            _ => throw control.Fault("its mode is not modelled. Set its enabled to false to hold the sections."),
        };
        CimObject terminal = control.One("Terminal") ?? bank.Terminals[0];
        if (feeder.Failed.Contains(terminal))
            return;
        CimTap tap = terminal == bank.Terminals[0] && sensing == CapacitorSensing.Voltage
            ? own
            : Watched(control, terminal, sensing, feeder);
        double unit = sensing switch
        {
            CapacitorSensing.Voltage => CimDialect.TargetUnit(control, 1000 * feeder.Dialect.Kv),
            CapacitorSensing.Kvar => CimDialect.TargetUnit(control, 1000 * feeder.Dialect.Kw) / 1000,
            _ => CimDialect.TargetUnit(control, 1),
        };
        double target = control.Required("targetValue") * unit, half = Math.Abs(control.Required("targetDeadband")) * unit / 2;

        // Power factors run on from 1 to 2 as they lead.
        static double Signed(double factor) => factor > 1 ? factor - 2 : factor;
        double unfolded = target < 0 ? 2 + target : target;
        (double on, double off) = sensing switch
        {
            CapacitorSensing.Voltage => (target - half, target + half),
            CapacitorSensing.PowerFactor => (Signed(unfolded - half), Signed(unfolded + half)),
            _ => (target + half, target - half),
        };
        double groundVolts = 1000 * feeder.Buses.LevelOf(feeder.Buses.At(terminal)).KvAcross([Math.Abs(tap.Nodes[0]), 0]);
        bool lineToLine = sensing == CapacitorSensing.Voltage && CimBuses.Apart(target, groundVolts * Math.Sqrt(3)) < Near;
        if (sensing == CapacitorSensing.Voltage && !lineToLine && !(CimBuses.Apart(target, groundVolts) < Near))
            throw control.Fault("its targetValue is far from the voltage that it watches. Give it in primary volts.");
        PhaseChoice phase = CimRegulator.PhaseAmong(control, tap.Nodes);
        bool measuresPair = lineToLine && tap.Nodes.Length > 1 && phase <= PhaseChoice.Third;
        double delay = bank.Item.Number("aVRDelay") ?? 15;
        feeder.CapacitorControls.Add(new CapacitorControl
        {
            Name = feeder.Name("CapControl", own.Element[(own.Element.IndexOf('.') + 1)..]),
            Capacitor = own.Element,
            Element = tap.Element,
            Terminal = tap.Terminal,
            Sensing = sensing,
            On = on,
            Off = off,
            PtRatio = lineToLine && !measuresPair ? 1 / Math.Sqrt(3) : 1,
            CtRatio = 1,
            VoltagePhase = phase,
            CurrentPhase = phase,
            LineToLine = measuresPair,
            OnDelaySeconds = delay,
            OffDelaySeconds = delay,
            FileLine = feeder.LineOf(control),
        });
    }

    /// <summary>A flow is measured in the terminal's own branch, and a voltage at anything on its node.</summary>
    private static CimTap Watched(CimObject control, CimObject terminal, CapacitorSensing sensing, CimAssembly feeder)
    {
        List<CimTap> taps = feeder.Taps.GetValueOrDefault(terminal, []);
        if (sensing != CapacitorSensing.Voltage)
        {
            return taps is [{ IsBranch: true } only] ? only : throw control.Fault(
                "its Terminal must be that of one line, switch or transformer, whose flow it watches. Choose such a terminal.");
        }
        int phase = CimPhases.Of(control, "monitoredPhase")?[0] ?? 1;
        CimObject? node = CimTopology.NodeOf(terminal);
        IEnumerable<CimTap> beside = node is null ? [] : feeder.Model.At(node).SelectMany(each => each.Terminals)
            .Where(other => CimTopology.NodeOf(other) == node).SelectMany(other => feeder.Taps.GetValueOrDefault(other, []));
        return (taps.Count > 0 ? taps : beside.Where(each => each.IsBranch))
            .OrderBy(each => !each.Nodes.Contains(phase)).FirstOrDefault()
            ?? throw control.Fault("its Terminal is on no equipment of this feeder. Choose one that is.");
    }
}
