using System.Numerics;
using RadialOpf.Core.Network;
using static RadialOpf.Formats.Decimals;

namespace RadialOpf.Formats.Pandapower;

/// <summary>pandapower's lines, two-winding transformers and switches, modelled as its runpp models them.</summary>
internal sealed class PandapowerBranches
{
    private readonly PandapowerNet net;
    private readonly PandapowerRow settings;
    private readonly HashSet<(string Table, string Element, string Bus)> openEnds = [];

    private PandapowerBranches(PandapowerNet net)
    {
        this.net = net;
        settings = net.Settings;
        settings.Refuse("line temperatures are", "consider_line_temperature", "tdpf");
        FindOpenEnds("l", "line", "from_bus", "to_bus");
        FindOpenEnds("t", "trafo", "hv_bus", "lv_bus");
    }

    public static Branch[] Read(PandapowerNet net)
    {
        var reader = new PandapowerBranches(net);
        IEnumerable<Branch> Named(string table, Func<PandapowerRow, Branch?> read)
        {
            bool unique = net.HasUniqueNames(table);
            return net[table]
                .Select(row => read(row) is { } branch ? branch with { Name = unique ? row.Name : $"{table} {row.Index}" } : null)
                .OfType<Branch>();
        }
        return [.. Named("line", reader.ReadLine), .. Named("trafo", reader.ReadTransformer),
            .. Named("switch", reader.ReadSwitch)];
    }

    private void FindOpenEnds(string kind, string table, params string[] ends)
    {
        Dictionary<string, PandapowerRow> elements = net.ByIndex(table);
        foreach (PandapowerRow row in net["switch"].Where(row => row.Text("et") == kind && row.Flag("closed") == false))
        {
            if (!elements.TryGetValue(row.Reference("element"), out PandapowerRow? element)
                || !ends.Any(end => element.Reference(end) == row.Reference("bus")))
            {
                throw row.Error(
                    $"no {table} {row.Reference("element")} ends at its bus {row.Reference("bus")}. Correct one of them.");
            }
            openEnds.Add((table, element.Index, row.Reference("bus")));
        }
    }

    private T WithState<T>(T branch, PandapowerRow row, PandapowerRow from, PandapowerRow to) where T : Branch
    {
        bool IsOpen(PandapowerRow bus) => !bus.InService || openEnds.Contains((row.Table, row.Index, bus.Index));
        // A line to a bus that is out of service is still charged from its other end, but a transformer is not.
        bool isOut = !row.InService || (IsOpen(from) && IsOpen(to)) || (row.Table != "line" && !(from.InService && to.InService));
        BranchEnd? openAt = IsOpen(from) ? BranchEnd.From : IsOpen(to) ? BranchEnd.To : null;
        return isOut ? branch with { Open = true } : branch with { OpenAt = openAt };
    }

    private static double Parallel(PandapowerRow row) =>
        (row.Number("parallel") ?? 1) is >= 1 and var count
            ? count
            : throw row.Error("parallel is below 1. Give the number of units.");

    private Line ReadLine(PandapowerRow row)
    {
        PandapowerRow from = net.BusOf(row, "from_bus"), to = net.BusOf(row, "to_bus");
        double km = row["length_km"], parallel = Parallel(row);
        var line = new Line
        {
            From = net.NameOf(from),
            To = net.NameOf(to),
            ROhm = Tidy(row["r_ohm_per_km"] * km / parallel),
            XOhm = Tidy(row["x_ohm_per_km"] * km / parallel),
            BUs = TidyOrNull(Math.Tau * settings["f_hz"] * row["c_nf_per_km"] * 1e-3 * km * parallel),
            GUs = TidyOrNull((row.Number("g_us_per_km") ?? 0) * km * parallel),
            RatingA = TidyOrNull((row.Number("max_i_ka") ?? 0) * 1000 * (row.Number("df") ?? 1) * parallel),
            LengthKm = km,
        };
        return WithState(line, row, from, to);
    }

    private Branch? ReadSwitch(PandapowerRow row)
    {
        if (row.Text("et") is not ("b" or "l" or "t" or "t3") || row.Flag("closed") is null)
            throw row.Error("et must be b, l, t or t3, and closed must be true or false. Correct them.");
        if (row.Text("et") != "b")
            return null;
        PandapowerRow from = net.BusOf(row), to = net.BusOf(row, "element");
        bool open = row.Flag("closed") == false || !from.InService || !to.InService;
        double? ratingA = TidyOrNull((row.Number("in_ka") ?? 0) * 1000);
        if (row.Number("z_ohm") is not (> 0 and var ohm))
            return new Switch { From = net.NameOf(from), To = net.NameOf(to), Open = open, RatingA = ratingA };
        double ratio = settings.Number("switch_rx_ratio") ?? 2, reactance = ohm / double.Hypot(1, ratio);
        return new Line
        {
            From = net.NameOf(from),
            To = net.NameOf(to),
            Open = open,
            RatingA = ratingA,
            ROhm = ratio * reactance,
            XOhm = reactance,
        };
    }

    private Transformer ReadTransformer(PandapowerRow row)
    {
        PandapowerRow high = net.BusOf(row, "hv_bus"), low = net.BusOf(row, "lv_bus");
        if (row.InService)
            row.Refuse("characteristics that depend on the tap are", "tap_dependency_table", "tap_dependent_impedance");
        var (highTurns, lowTurns, shiftDeg) = Taps(row);
        var (impedance, admittance) = PiModel(row);
        double kva = row["sn_mva"] * 1000 * Parallel(row);
        // A tap on the low side changes the voltage that the impedance is referred to.
        double referral = lowTurns * lowTurns;
        var transformer = new Transformer
        {
            From = net.NameOf(high),
            To = net.NameOf(low),
            Kva = Tidy(kva),
            FromKv = row["vn_hv_kv"],
            ToKv = row["vn_lv_kv"],
            RPct = Tidy(impedance.Real * referral * 100),
            XPct = Tidy(impedance.Imaginary * referral * 100),
            NoLoadKw = TidyOrNull(admittance.Real / referral * kva),
            MagnetizingKvar = TidyOrNull(-admittance.Imaginary / referral * kva),
            Tap = highTurns == lowTurns ? null : Tidy(highTurns / lowTurns),
            ShiftDeg = TidyOrNull(shiftDeg),
            RatingKva = row.Number("df") is { } derating and not 1 ? Tidy(kva * derating) : null,
        };
        return WithState(transformer, row, high, low);
    }

    /// <summary>Series impedance and total shunt admittance, per unit of the transformer's own rating.</summary>
    private (Complex Impedance, Complex Admittance) PiModel(PandapowerRow row)
    {
        double magnitude = row["vk_percent"] / 100, resistance = row["vkr_percent"] / 100;
        if (resistance < 0 || Math.Abs(magnitude) < resistance)
            throw row.Error("vkr_percent must lie between 0 and vk_percent. Correct one of them.");
        var impedance = new Complex(
            resistance, Math.Sign(magnitude) * Math.Sqrt(magnitude * magnitude - resistance * resistance));
        double conductance = row["pfe_kw"] / (row["sn_mva"] * 1000), noLoad = row["i0_percent"] / 100;
        var admittance = new Complex(conductance, -Math.Sqrt(Math.Max(0, noLoad * noLoad - conductance * conductance)));
        if (admittance == 0 || settings.Text("trafo_model") == "pi")
            return (impedance, admittance);
        if (row.InService && ((row.Number("leakage_resistance_ratio_hv") ?? 0.5) != 0.5
            || (row.Number("leakage_reactance_ratio_hv") ?? 0.5) != 0.5))
        {
            throw row.Error("an uneven split of the leakage impedance is not modelled. Set both leakage ratios to 0.5.");
        }
        // The star-delta transform of a symmetric T. With lossless windings it gives a resistance just below zero.
        Complex factor = 1 + impedance * admittance / 4;
        return (new Complex(Math.Max(0, (impedance * factor).Real), (impedance * factor).Imaginary), admittance / factor);
    }

    private static (double HighTurns, double LowTurns, double ShiftDeg) Taps(PandapowerRow row)
    {
        double highTurns = 1, lowTurns = 1, shiftDeg = row.Number("shift_degree") ?? 0;
        foreach (string tap in new[] { "tap_", "tap2_" })
        {
            string? side = row.Text(tap + "side");
            if (row.Number(tap + "pos") - row.Number(tap + "neutral") is not { } steps || side is not ("hv" or "lv"))
                continue;
            double change = steps * (row.Number(tap + "step_percent") ?? 0) / 100, stepDeg = row.Number(tap + "step_degree") ?? 0;
            string? kind = row.Columns.ContainsKey(tap + "changer_type") ? row.Text(tap + "changer_type")
                : row.Flag(tap + "phase_shifter") == true ? "Ideal" : "Ratio";
            Complex turns = kind switch
            {
                "Ratio" or "Symmetrical" => 1 + Complex.FromPolarCoordinates(change, double.DegreesToRadians(stepDeg)),
                "Ideal" => Complex.FromPolarCoordinates(
                    1, stepDeg != 0 ? double.DegreesToRadians(steps * stepDeg) : 2 * Math.Asin(change / 2)),
                null or "" or "None" or "nan" or "NaN" => 1,
                _ => throw row.Error($"{tap}changer_type '{kind}' is not modelled. Give Ratio, Symmetrical or Ideal."),
            };
            (side == "hv" ? ref highTurns : ref lowTurns) *= turns.Magnitude;
            shiftDeg += (side == "hv" ? 1 : -1) * double.RadiansToDegrees(turns.Phase);
        }
        return (highTurns, lowTurns, shiftDeg);
    }
}
