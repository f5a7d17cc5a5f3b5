using RadialOpf.Core.Network;
using static RadialOpf.Formats.Decimals;

namespace RadialOpf.Formats.Pandapower;

/// <summary>What pandapower connects to one bus, at the operating point that its runpp uses.</summary>
internal sealed class PandapowerDevices(PandapowerNet net)
{
    private static readonly string[] SolarWords = ["pv", "solar", "photovolt"];

    public Device[] Read(List<string> warnings)
    {
        IEnumerable<PandapowerRow> Live(string table) => net[table].Where(row => row.InService);
        IEnumerable<PandapowerRow> slacks = Live("ext_grid").Concat(Live("gen").Where(IsSlack))
            .Where(row => net.BusOf(row).InService);
        if (Live("sgen").Count(row => IsPv(row) && IsUntyped(row)) is > 0 and var untyped)
        {
            warnings.Add(
                $"{untyped} static generator(s) state no type and are taken as PV. Give others a type, such as WP or CHP.");
        }
        if (Live("sgen").Count(row => IsPv(row) && Scaling(row) == 0) is > 0 and var dark)
        {
            warnings.Add(
                $"{dark} PV plant(s) have scaling 0, so they produce nothing at any PV scale. Set it to 1 to study them.");
        }
        return
        [
            .. slacks.Select(ReadSource), .. Live("load").Select(ReadLoad), .. Live("sgen").Select(ReadStaticGenerator),
            .. Live("gen").Where(row => !IsSlack(row)).Select(ReadGenerator), .. Live("shunt").Select(ReadShunt),
            .. Live("storage").Select(row => FixedGenerator(row, -1)),
        ];
    }

    private static bool IsSlack(PandapowerRow generator) => generator.Flag("slack") == true;

    // "wye" is what create_sgen writes when it is given no type.
    private static bool IsUntyped(PandapowerRow row) => row.Text("type") is null or "" or "wye" or "delta";

    private static bool IsPv(PandapowerRow row) => row["p_mw"] >= 0 && Scaling(row) >= 0 && (IsUntyped(row)
        || SolarWords.Any(word => row.Text("type")!.Contains(word, StringComparison.OrdinalIgnoreCase)));

    private static double Scaling(PandapowerRow row) => row.Number("scaling") ?? 1;

    private static double Scaled(PandapowerRow row, string column) => Tidy(row[column] * 1000 * Scaling(row));

    private static double? Kilo(PandapowerRow row, string column) => row.Number(column) is { } mega ? Tidy(mega * 1000) : null;

    private string BusOf(PandapowerRow row) => net.NameOf(net.BusOf(row));

    private Source ReadSource(PandapowerRow row) =>
        new() { Name = row.Name, Bus = BusOf(row), VPu = row["vm_pu"], AngleDeg = TidyOrNull(row.Number("va_degree") ?? 0) };

    private Load ReadLoad(PandapowerRow row)
    {
        row.Refuse("loads that depend on voltage are", "const_z_percent", "const_i_percent",
            "const_z_p_percent", "const_z_q_percent", "const_i_p_percent", "const_i_q_percent");
        return new Load { Name = row.Name, Bus = BusOf(row), Kw = Scaled(row, "p_mw"), Kvar = Scaled(row, "q_mvar") };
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
        row.Refuse("capability curves are", "reactive_capability_curve");
        return new Generator
        {
            Name = row.Name,
            Bus = BusOf(row),
            Kw = Scaled(row, "p_mw"),
            VPu = row["vm_pu"],
            MinKvar = Kilo(row, "min_q_mvar"),
            MaxKvar = Kilo(row, "max_q_mvar"),
        };
    }

    private Shunt ReadShunt(PandapowerRow row)
    {
        row.Refuse("characteristics that depend on the step are", "step_dependency_table");
        double busKv = net.BusOf(row)["vn_kv"];
        double factor = 1000 * (row.Number("step") ?? 1) * Math.Pow(busKv / (row.Number("vn_kv") ?? busKv), 2);
        return new Shunt
        {
            Name = row.Name,
            Bus = BusOf(row),
            Kw = TidyOrNull(row["p_mw"] * factor),
            Kvar = TidyOrNull(-row["q_mvar"] * factor),
        };
    }
}
