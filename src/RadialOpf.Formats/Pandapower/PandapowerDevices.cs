using RadialOpf.Core.Network;
using static RadialOpf.Formats.Decimals;

namespace RadialOpf.Formats.Pandapower;

/// <summary>What pandapower connects to one bus, at the operating point that its runpp uses.</summary>
internal sealed class PandapowerDevices(PandapowerNet net, PandapowerParts parts)
{
    private static readonly string[] SolarWords = ["pv", "solar", "photovolt"];

    public void Read()
    {
        if (net.Live("sgen").Count(row => IsPv(row) && IsUntyped(row)) is > 0 and var untyped)
        {
            parts.Warn(
                $"{untyped} static generator(s) state no type and are taken as PV. Give others a type, such as WP or CHP.");
        }

        if (net.Live("sgen").Count(row => IsPv(row) && row.Scaling == 0) is > 0 and var dark)
            parts.Warn($"{dark} PV plant(s) have scaling 0, so they produce nothing at any PV scale. Set it to 1 to study them.");
        Add(net.Live("ext_grid").Concat(net.Live("gen").Where(IsSlack)).Where(row => net.BusOf(row).InService), ReadSource);
        Add(net.Live("load"), ReadLoad);
        Add(net.Live("motor"), ReadMotor);
        Add(net.Live("sgen"), ReadStaticGenerator);
        Add(net.Live("gen").Where(row => !IsSlack(row)), ReadGenerator);
        Add(net.Live("shunt"), ReadShunt);
        Add(net.Live("storage"), row => FixedGenerator(row, -1));
        Add(net.Live("asymmetric_load"), SumPhases);
        Add(net.Live("asymmetric_sgen"), SumPhases);
        foreach (PandapowerRow row in net.Live("ward").Concat(net.Live("xward")))
            AddWard(row);
    }

    private static bool IsSlack(PandapowerRow generator) => generator.Flag("slack") == true;

    // "wye" is what create_sgen writes when it is given no type.
    private static bool IsUntyped(PandapowerRow row) => row.Text("type") is null or "" or "wye" or "delta";

    private static bool IsPv(PandapowerRow row) => row["p_mw"] >= 0 && row.Scaling >= 0 && (IsUntyped(row)
        || SolarWords.Any(word => row.Text("type")!.Contains(word, StringComparison.OrdinalIgnoreCase)));

    private static double Scaled(PandapowerRow row, string column) => Tidy(row[column] * 1000 * row.Scaling);

    private static double? Kilo(PandapowerRow row, string column) => row.Number(column) is { } mega ? Tidy(mega * 1000) : null;

    private string BusOf(PandapowerRow row) => net.NameOf(net.BusOf(row));

    private Source ReadSource(PandapowerRow row) =>
        new() { Name = row.Name, Bus = BusOf(row), VPu = row["vm_pu"], AngleDeg = TidyOrNull(row.Number("va_degree") ?? 0) };

    private void Add(IEnumerable<PandapowerRow> rows, Func<PandapowerRow, Device> read) =>
        parts.Devices.AddRange(rows.Select(row => (row, read(row))));

    private Load ReadLoad(PandapowerRow row)
    {
        // Before version 3.2 one share serves both real and reactive power.
        double? Share(string kind, string power) => net.Settings.Flag("voltage_depend_loads") == false ? null
            : TidyOrNull(row.Number($"const_{kind}_{power}_percent") ?? row.Number($"const_{kind}_percent") ?? 0);
        return new Load
        {
            Name = row.Name,
            Bus = BusOf(row),
            Kw = Scaled(row, "p_mw"),
            Kvar = Scaled(row, "q_mvar"),
            KwImpedancePct = Share("z", "p"),
            KwCurrentPct = Share("i", "p"),
            KvarImpedancePct = Share("z", "q"),
            KvarCurrentPct = Share("i", "q"),
        };
    }

    private Load ReadMotor(PandapowerRow row)
    {
        double efficiencyPct = row.Number("efficiency_percent") ?? 100, cosPhi = row["cos_phi"];
        if (efficiencyPct <= 0 || cosPhi is 0 or < -1 or > 1)
            throw row.Error("efficiency_percent must be above 0, and cos_phi above 0 and up to 1. Correct them.");
        double kw = Scaled(row, "pn_mech_mw") * (row.Number("loading_percent") ?? 100) / efficiencyPct;
        return new Load
        {
            Name = row.Name,
            Bus = BusOf(row),
            Kw = Tidy(kw),
            Kvar = Tidy(Math.Abs(kw * NetworkDevices.KvarPerKw(cosPhi)))
        };
    }

    /// <summary>
    /// The total of an asymmetric element. Where its phases differ, <see cref="PandapowerPhases"/> parts them again.
    /// </summary>
    private Device SumPhases(PandapowerRow row)
    {
        double kw = Tidy(PandapowerPhases.KvaOf(row).Sum(kva => kva.Real));
        double kvar = Tidy(PandapowerPhases.KvaOf(row).Sum(kva => kva.Imaginary));
        bool isPv = PandapowerPhases.KvaOf(row).All(kva => kva.Real >= 0) && kw > 0;
        if (row.Table == "asymmetric_load")
            return new Load { Name = row.Name, Bus = BusOf(row), Kw = kw, Kvar = kvar };
        if (!isPv)
            return new Generator { Name = row.Name, Bus = BusOf(row), Kw = kw, Kvar = kvar };
        parts.Warn(row, "asymmetric generation is taken as PV, so PV scales and profiles apply to it.");
        double inverterKva = Math.Max(Kilo(row, "sn_mva") ?? 0, PandapowerPhases.KvaOf(row).Sum(kva => kva.Magnitude));
        return new PvInverter { Name = row.Name, Bus = BusOf(row), Kva = inverterKva, Kw = kw, SetKvar = TidyOrNull(kvar) };
    }

    /// <summary>
    /// A ward stands for another network, so no scale applies to it. An extended one adds a voltage behind an impedance.
    /// </summary>
    private void AddWard(PandapowerRow row)
    {
        string name = net.NameOf(row), bus = BusOf(row);
        double Kilo(string column) => Tidy(1000 * row[column]);
        parts.Devices.Add((row, new Generator { Name = name, Bus = bus, Kw = 0 - Kilo("ps_mw"), Kvar = 0 - Kilo("qs_mvar") }));
        parts.Devices.Add((row, new Shunt { Name = name, Bus = bus, Kw = Kilo("pz_mw"), Kvar = 0 - Kilo("qz_mvar") }));
        if (row.Table != "xward" || !net.BusOf(row).InService)
            return;
        if (row["r_ohm"] != 0)
            parts.Warn(row, "the loss in its r_ohm counts among the feeder's losses, which it does not in pandapower's tables.");
        string inner = parts.AddInternalBus($"{name} source", net.BusOf(row));
        parts.Branches.Add(
            (row, new Line { Name = name, From = bus, To = inner, ROhm = row["r_ohm"], XOhm = row["x_ohm"], LengthKm = 0 }));
        parts.Devices.Add((row, new Generator { Name = $"{name} source", Bus = inner, Kw = 0, VPu = row["vm_pu"] }));
    }

    private Device ReadStaticGenerator(PandapowerRow row)
    {
        if (!IsPv(row))
            return FixedGenerator(row, 1);
        double kw = Scaled(row, "p_mw"), kvar = Scaled(row, "q_mvar"), panelsKw = Math.Max(kw, Tidy(row["p_mw"] * 1000));
        return new PvInverter
        {
            Name = row.Name,
            Bus = BusOf(row),
            Kva = Math.Max(Kilo(row, "sn_mva") ?? panelsKw, double.Hypot(kw, kvar)),
            Kw = panelsKw,
            SetKw = kw,
            SetKvar = TidyOrNull(kvar),
        };
    }

    private Generator FixedGenerator(PandapowerRow row, int sign) => new()
    {
        Name = row.Name,
        Bus = BusOf(row),
        Kw = Tidy(sign * Scaled(row, "p_mw")),
        Kvar = TidyOrNull(sign * Scaled(row, "q_mvar")),
    };

    private Generator ReadGenerator(PandapowerRow row)
    {
        double? Limit(string end) => row.IsSet("reactive_capability_curve")
            ? 1000 * PandapowerCurves.CapabilityMvar(net, row, $"q_{end}_mvar")
            : Kilo(row, $"{end}_q_mvar");
        return new Generator
        {
            Name = row.Name,
            Bus = BusOf(row),
            Kw = Scaled(row, "p_mw"),
            VPu = row["vm_pu"],
            MinKvar = Limit("min"),
            MaxKvar = Limit("max"),
        };
    }

    private Shunt ReadShunt(PandapowerRow row)
    {
        PandapowerRow? step =
            row.IsSet("step_dependency_table") ? net.Characteristic("shunt_characteristic_table", row, "step") : null;
        double busKv = net.BusOf(row)["vn_kv"];
        double factor = 1000 * (step is null ? row.Number("step") ?? 1 : 1) * Math.Pow(busKv / (row.Number("vn_kv") ?? busKv), 2);
        return new Shunt
        {
            Name = row.Name,
            Bus = BusOf(row),
            Kw = TidyOrNull((step ?? row)["p_mw"] * factor),
            Kvar = TidyOrNull(-(step ?? row)["q_mvar"] * factor),
        };
    }
}
