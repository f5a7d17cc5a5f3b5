using System.Numerics;
using RadialOpf.Core.Network;
using static RadialOpf.Formats.Decimals;

namespace RadialOpf.Formats.Pandapower;

/// <summary>pandapower's lines, series impedances and switches, modelled as its runpp models them.</summary>
internal sealed class PandapowerBranches(PandapowerNet net, PandapowerParts parts)
{
    public void Read()
    {
        if (net.Settings.IsSet("tdpf"))
        {
            net.Refuse(net.Settings, "tdpf is set, but temperatures that follow the current are not modelled. Give the lines " +
                "their solved temperature_degree_celsius, and set consider_line_temperature in its place.");
        }
        if (net.Settings.IsSet("distributed_slack"))
            net.Refuse(net.Settings, "distributed_slack is not modelled. Give the generators their solved p_mw, and clear it.");
        foreach (PandapowerRow row in net["line"])
            AddLine(row);
        foreach (PandapowerRow row in net.Live("impedance"))
            AddImpedance(row);
        foreach (PandapowerRow row in net["switch"])
            AddSwitch(row);
    }

    private void AddLine(PandapowerRow row)
    {
        PandapowerRow from = net.BusOf(row, "from_bus"), to = net.BusOf(row, "to_bus");
        double km = row["length_km"], parallel = row.Parallel;
        double warming = net.Settings.IsSet("consider_line_temperature")
            ? 1 + (row.Number("alpha") ?? 0.004) * (row["temperature_degree_celsius"] - 20)
            : 1;
        var line = new Line
        {
            From = net.NameOf(from),
            To = net.NameOf(to),
            ROhm = Tidy(row["r_ohm_per_km"] * km / parallel * warming),
            XOhm = Tidy(row["x_ohm_per_km"] * km / parallel),
            BUs = TidyOrNull(Math.Tau * net.Settings["f_hz"] * row["c_nf_per_km"] * 1e-3 * km * parallel),
            GUs = TidyOrNull((row.Number("g_us_per_km") ?? 0) * km * parallel),
            RatingA = TidyOrNull((row.Number("max_i_ka") ?? 0) * 1000 * (row.Number("df") ?? 1) * parallel),
            LengthKm = km,
        };
        parts.AddBranch(line, row, from, to);
    }

    /// <summary>It is given per unit of its buses' nominal voltages, so between two levels it is a transformer.</summary>
    private void AddImpedance(PandapowerRow row)
    {
        PandapowerRow from = net.BusOf(row, "from_bus"), to = net.BusOf(row, "to_bus");
        Complex pu = new(row["rft_pu"], row["xft_pu"]),
            back = new(row.Number("rtf_pu") ?? pu.Real, row.Number("xtf_pu") ?? pu.Imaginary);
        if ((pu - back).Magnitude > 1e-9 * pu.Magnitude)
        {
            net.Refuse(
                row, "an impedance that differs with the direction is not modelled. Set rtf_pu and xtf_pu to rft_pu and xft_pu.");
        }
        double kva = 1000 * row["sn_mva"], baseOhm = 1000 * to["vn_kv"] * to["vn_kv"] / kva;
        Branch branch = from["vn_kv"] == to["vn_kv"]
            ? new Line { From = "", To = "", ROhm = Tidy(pu.Real * baseOhm), XOhm = Tidy(pu.Imaginary * baseOhm), LengthKm = 0 }
            : new Transformer
            {
                From = "",
                To = "",
                Kva = kva,
                RPct = Tidy(100 * pu.Real),
                XPct = Tidy(100 * pu.Imaginary),
                RatingKva = 0
            };
        Complex EndKva(string end) => kva * new Complex(row.Number($"g{end}_pu") ?? 0, row.Number($"b{end}_pu") ?? 0);
        Complex bothKva = EndKva("f") + EndKva("t"), bothUs = 1e6 * bothKva / (kva * baseOhm);
        branch = branch is Transformer unit
            ? unit with { NoLoadKw = TidyOrNull(bothKva.Real), MagnetizingKvar = TidyOrNull(-bothKva.Imaginary) }
            : (Line)branch with { GUs = TidyOrNull(bothUs.Real), BUs = TidyOrNull(bothUs.Imaginary) };
        branch = parts.AddBranch(branch with { From = net.NameOf(from), To = net.NameOf(to) }, row, from, to);
        parts.AddEndExcess(row, branch, branch.From, EndKva("f") - bothKva / 2);
        parts.AddEndExcess(row, branch, branch.To, EndKva("t") - bothKva / 2);
    }

    private void AddSwitch(PandapowerRow row)
    {
        if (row.Text("et") is not ("b" or "l" or "t" or "t3") || row.Flag("closed") is null)
            throw row.Error("et must be b, l, t or t3, and closed must be true or false. Correct them.");
        if (row.Text("et") != "b")
            return;
        PandapowerRow from = net.BusOf(row), to = net.BusOf(row, "element");
        if (from.Index == to.Index)
            return;
        double? ratingA = TidyOrNull((row.Number("in_ka") ?? 0) * 1000);
        double ratio = net.Settings.Number("switch_rx_ratio") ?? 2,
            reactance = (row.Number("z_ohm") ?? 0) / double.Hypot(1, ratio);
        Branch branch = reactance > 0
            ? new Line
            {
                From = net.NameOf(from),
                To = net.NameOf(to),
                RatingA = ratingA,
                ROhm = ratio * reactance,
                XOhm = reactance
            }
            : new Switch { From = net.NameOf(from), To = net.NameOf(to), RatingA = ratingA };
        bool open = row.Flag("closed") == false || !from.InService || !to.InService;
        parts.Branches.Add((row, branch with { Name = net.NameOf(row), Open = open }));
    }
}
