using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Tables.Gis;

/// <summary>Describes capacitors, PV, generators and storage.</summary>
internal sealed class GisDevices
{
    private readonly GisTables tables;

    public GisDevices(GisTables tables, GisTopology topology)
    {
        this.tables = tables;
        void Each(GisKind kind, List<ThreePhaseDevice> list, Func<GisSite, string, ThreePhaseDevice> describe) =>
            tables.Each(kind, row =>
            {
                if (row.IsOn && GisSite.Of(row, topology) is var site)
                    list.Add(describe(site, tables.NameOf(row, site.Phases.Letters())));
            });
        Each(GisKind.Pv, Pv, DescribePv);
        Each(GisKind.Generators, Generators, DescribeGenerator);
        Each(GisKind.Storage, Storage, DescribeStorage);
        tables.Each(GisKind.Capacitors, row =>
        {
            // A bank that is only switched off may be closed again.
            if (row.IsOn || (row.Flag("in_service") != false && row.Word("status") is "open" or "opened" or "o" or "off" or "0"))
                AddCapacitor(GisSite.Of(row, topology));
        });
    }

    public List<ThreePhaseDevice> Pv { get; } = [];

    public List<ThreePhaseDevice> Generators { get; } = [];

    public List<ThreePhaseDevice> Storage { get; } = [];

    public List<ThreePhaseCapacitor> Capacitors { get; } = [];

    public List<CapacitorControl> CapacitorControls { get; } = [];

    private static ThreePhaseDevice DescribePv(GisSite site, string name)
    {
        GisRow row = site.Row;
        double kva = row.Positive("kva") ?? row.Positive("kw") ?? throw row.Error("it has no size. Give kva or kw.");
        double availableKw = Math.Min(row.NotNegative("kw") ?? kva, kva), kvarPerKw = row.KvarPerKw("pf") ?? 0;
        double kw = row.Between("set_kw", 0, availableKw) ?? Math.Min(availableKw, kva / double.Hypot(1, kvarPerKw));
        return site.Device(name, kw, row.Number("set_kvar") ?? kw * kvarPerKw, GisSite.Model.Generator) with
        {
            Kva = kva,
            Dispatch = kw < availableKw ? new DispatchLimits { MaxKw = availableKw } : null,
        };
    }

    private static ThreePhaseDevice DescribeGenerator(GisSite site, string name)
    {
        GisRow row = site.Row;
        double kw = row.Number("kw") ?? throw row.Unknown("kw", "its output");
        return site.Device(name, kw, row.Number("kvar") ?? kw * row.KvarPerKw("pf") ?? 0, GisSite.Model.Generator)
            with
        { Kva = row.Positive("kva") };
    }

    private static ThreePhaseDevice DescribeStorage(GisSite site, string name)
    {
        GisRow row = site.Row;
        double kw = row.Positive("kw") ?? throw row.Unknown("kw", "its rating");
        double kwh = row.Positive("kwh") ?? throw row.Unknown("kwh", "its capacity");
        double socPct = row.Between("soc_pct", 0, 100) ?? 100;
        return site.Device(name, row.Between("set_kw", -kw, kw) ?? 0, 0, GisSite.Model.Generator) with
        {
            Kva = row.Positive("kva") ?? kw,
            Battery = new Battery { RatedKw = kw, RatedKwh = kwh, StoredKwh = kwh * socPct / 100 },
        };
    }

    private void AddCapacitor(GisSite site)
    {
        GisRow row = site.Row;
        string name = tables.NameOf(row, site.Phases.Letters());
        if (row.ByPhase("kvar") is not { } byPhase)
        {
            AddBank(site, name, row.NotNegative("kvar") ?? row.NotNegative("kvar_per_phase") * site.Legs.Length
                ?? throw row.Error("it has no size. Give kvar, the total of its phases."));
            return;
        }
        if (byPhase.Min() < 0 || Math.Abs(byPhase.Sum() / row.Number("kvar") - 1 ?? 0) > 0.01)
            throw row.Error("its phases' kvar are negative, or do not add up to its total. Correct them.");
        var legs = site.Split(phase => byPhase[phase] > 0).ToList();
        if (legs.Count == site.Legs.Length && legs.DistinctBy(leg => byPhase[leg.Phase]).Count() == 1
            && (legs.Count == 3 || row.Has("phases")))
        {
            AddBank(site, name, byPhase.Sum()!.Value);
            return;
        }
        foreach (var (leg, phase) in legs)
            AddBank(leg, $"{name}/{"ABC"[phase]}", byPhase[phase]!.Value);
    }

    private void AddBank(GisSite site, string name, double kvar)
    {
        GisRow row = site.Row;

        // A bank is rated either line to line or by the voltage across one can.
        double legKv = row.Positive("kv") is not { } kv ? site.LegKv
            : site.IsDelta || kv < site.LegKv * Math.Sqrt(Math.Sqrt(3)) ? kv : Decimals.Tidy(kv / Math.Sqrt(3));
        Capacitors.Add(new ThreePhaseCapacitor
        {
            Name = name,
            Bus = site.Bus.Name,
            Across = site.Legs,
            Kv = legKv,
            Kvar = kvar,
            StepsOff = row.IsOn ? 0 : 1,
        });
        if (Sensing(row) is not { } sensing || !site.Bus.IsKnown)
            return;
        if (row.Number("on") is not { } on || row.Number("off") is not { } off
            || (sensing == CapacitorSensing.Voltage ? !(on >= 90 && on < off && off <= 150) : on <= off))
        {
            throw row.Error(
                "its control needs on and off: volts on a 120 V base with on the lower, or kvar or amps with on the higher.");
        }
        GisBranch? watched = site.Bus.Feeding;
        if (sensing != CapacitorSensing.Voltage && (watched is null || watched.Row.Kind == GisKind.Regulators))
        {
            throw row.Error(
                "its control measures the section that feeds its bus, and there is none. Add one, or control it by voltage.");
        }
        bool lineToLine = !site.Bus.IsGrounded;
        if (lineToLine && sensing == CapacitorSensing.Voltage && site.Legs.Length == 1)
        {
            throw row.Error(
                "voltage control of a single-phase bank on a section with no neutral is not modelled. Make it fixed.");
        }
        CapacitorControls.Add(new CapacitorControl
        {
            Name = $"{name} control",
            Capacitor = name,
            Element = sensing == CapacitorSensing.Voltage ? name : watched!.Name,
            Terminal = sensing == CapacitorSensing.Voltage || watched!.Up == watched.From ? 1 : 2,
            Sensing = sensing,
            On = on,
            Off = off,
            PtRatio = Decimals.Tidy(1000 * site.Bus.Kv / (lineToLine ? 1 : Math.Sqrt(3)) / 120),
            CtRatio = 1,
            LineToLine = lineToLine,
        });
    }

    private CapacitorSensing? Sensing(GisRow row)
    {
        switch (row.Word("control"))
        {
            case null when row.Has("on") || row.Has("off"):
                throw row.Error("it has settings and no control. Give voltage, kvar or current.");
            case null or "fixed" or "none" or "manual": return null;
            case "voltage" or "volt" or "volts": return CapacitorSensing.Voltage;
            case "kvar" or "var": return CapacitorSensing.Kvar;
            case "current" or "amps": return CapacitorSensing.Current;
            case "time" or "temperature":
                tables.Assume(row.Label, "control by time or temperature is not run, so it stays as its status says.");
                return null;
            default: throw row.Unknown("control", "fixed, voltage, kvar or current");
        }
    }
}
