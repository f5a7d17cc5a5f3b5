using System.Numerics;
using RadialOpf.Core.Network;
using RadialOpf.Core.ThreePhase;
using static RadialOpf.Formats.Decimals;

namespace RadialOpf.Formats.Pandapower;

/// <summary>
/// A network whose phases carry unequal powers, modelled as runpp_3ph models it: the balanced elements give the positive and
/// negative sequences, and their rows the zero sequence.
/// </summary>
internal sealed class PandapowerPhases(PandapowerNet net, PandapowerParts parts)
{
    private const string Remedy = "Or replace the asymmetric elements by balanced ones.";

    // The voltage factor with which pandapower turns a fault level into an impedance, and a fault level that stands for none.
    private const double VoltageFactor = 1.1, StiffMva = 1e8;

    // Holding a source costs the fast hosting search and the OPF's bound, so one whose impedance drops less than this is stiff.
    private const double NegligiblePu = 1e-5;

    private static readonly int[][] Wye = [[1, 0], [2, 0], [3, 0]], Delta = [[1, 2], [2, 3], [3, 1]];
    private readonly HashSet<string> names = new(StringComparer.Ordinal);
    private readonly List<LineCode> codes = [];
    private Dictionary<string, double> busKv = [];

    /// <summary>Whether any element in service has different powers on its phases.</summary>
    public static bool AreNeeded(PandapowerNet net) =>
        net.Live("asymmetric_load").Concat(net.Live("asymmetric_sgen")).Any(row => KvaOf(row).Distinct().Count() > 1);

    /// <summary>The power of each phase of an asymmetric element; in a delta, that between it and the next.</summary>
    public static Complex[] KvaOf(PandapowerRow row) =>
        [.. "abc".Select(phase => new Complex(row[$"p_{phase}_mw"], row[$"q_{phase}_mvar"]) * (1000 * row.Scaling))];

    public static int[] NodesAt(Branch branch, BranchEnd end) => branch.OpenAt == end ? [-1, -2, -3] : [1, 2, 3];

    public void RefuseWhatIsMissing()
    {
        foreach (var (row, branch) in parts.Branches.Where(part => !part.Branch.Open))
        {
            if (row.Table == "line")
            {
                Require(row, "r0_ohm_per_km", "x0_ohm_per_km", "c0_nf_per_km");
            }
            else if (row.Table == "impedance" && branch is Line { BUs: null, GUs: null })
            {
                Require(row, "rft0_pu", "xft0_pu");
            }
            else if (row.Table is "trafo3w" or "impedance")
            {
                net.Refuse(
                    row, "it has no three-phase model, which unequal phases need. " +
                        $"Put lines or two-winding transformers there. {Remedy}");
            }
            else if (row.Table == "trafo" && Require(row, PandapowerWindings.Columns)
                && PandapowerWindings.Obstacle(row, (Transformer)branch) is { } cause)
            {
                net.Refuse(row, cause);
            }
        }
        foreach (var (row, device) in parts.Devices)
        {
            if (device is Source)
                Require(row, "s_sc_max_mva", "rx_max", "x0x_max", "r0x0_max");
            else if (device is Generator { VPu: not null })
                net.Refuse(row, $"holding a voltage is not modelled with unequal phases. Make it a static generator. {Remedy}");
        }
    }

    public ThreePhaseDescription Describe(FeederDescription balanced)
    {
        DescriptionValidator.Validate(balanced);
        busKv = balanced.Buses.ToDictionary(bus => bus.Name, bus => bus.BaseKv.GetValueOrDefault(), StringComparer.Ordinal);
        var live = parts.Branches.Where(part => !part.Branch.Open).ToLookup(part => part.Branch is Transformer);
        ThreePhaseDevice[] loads = [.. Each<Load>().SelectMany(part => ToLegs(part, part.Device.Kw, part.Device.Kvar))];
        ThreePhaseDevice[] pv = [.. Each<PvInverter>().SelectMany(part => ToLegs(part, part.Device.SetKw, part.Device.SetKvar))];
        ThreePhaseDevice[] generators = [.. Each<Generator>().SelectMany(part => ToLegs(part, part.Device.Kw, part.Device.Kvar))];
        double feederKva = loads.Concat(pv).Concat(generators).Sum(device => double.Hypot(device.Kw, device.Kvar));
        ThreePhaseSource[] sources = [.. Each<Source>().Select(part => ToSource(part.Row, part.Device, feederKva))];
        ThreePhaseLine[] lines = [.. live[false].Select(part => ToLine(part.Row, part.Branch))];
        WarnOfDifferences();
        return new ThreePhaseDescription
        {
            Name = balanced.Name,
            Source = sources[0],
            OtherSources = sources[1..],
            Limits = balanced.Limits,
            Geographic = balanced.Geographic,
            Buses = balanced.Buses,
            LineCodes = codes,
            Lines = lines,
            Transformers =
                [.. live[true].Select(
                    part => PandapowerWindings.Build(part.Row, (Transformer)part.Branch, Unique(part.Branch.Label), net))],
            Responses = [new() { Kind = ResponseKind.ConstantPower, VMinPu = 0, VMaxPu = 1000 }],
            Loads = loads,
            Pv = pv,
            Generators = generators,
            Shunts = [.. Each<Shunt>().Select(ToShunt)],
            Warnings = parts.Warnings,
        };
    }

    private IEnumerable<(PandapowerRow Row, T Device)> Each<T>() where T : Device =>
        parts.Devices.Where(part => part.Device is T).Select(part => (part.Row, (T)part.Device));

    private bool Require(PandapowerRow row, params string[] columns)
    {
        string[] missing = Array.FindAll(columns, column => row.Word(column) is null);
        if (missing.Length > 0)
        {
            net.Refuse(
                row, $"unequal phases need its zero sequence, as runpp_3ph does. Give it {string.Join(", ", missing)}. {Remedy}");
        }

        return missing.Length == 0;
    }

    private void WarnOfDifferences()
    {
        foreach (var (row, device) in parts.Devices.Where(part => part.Device is not (Source or Shunt)))
        {
            if (device is Load { DependsOnVoltage: true })
            {
                parts.Warn(
                    row, "with unequal phases it takes constant power, as in runpp_3ph, " +
                        "whatever its shares of impedance and current.");
            }

            if (row.Table is "motor" or "storage" or "ward" || row.Text("type") is not ("wye" or "delta"))
            {
                parts.Warn(
                    row, "it is connected in wye. runpp_3ph leaves out all but loads and sgens of type wye or delta, " +
                        "so its results differ.");
            }
        }
        foreach (PandapowerRow row in net.Live("trafo")
            .Where(row => "yzn".Equals(row.Text("vector_group"), StringComparison.OrdinalIgnoreCase)))
        {
            parts.Warn(row,
                "as in runpp_3ph, the zero sequence of a Yzn transformer follows mag0_percent and the network's sn_mva, and " +
                "may be far above its vk0_percent. To have vk0_percent itself, give it the vector group Dyn.");
        }
    }

    /// <summary>In the three-phase model no two elements have the same name, whatever their kinds.</summary>
    private string Unique(string name)
    {
        while (!names.Add(name))
            name = $"{name}#{names.Count}";
        return name;
    }

    /// <summary>It holds the positive sequence at its bus, and has the impedance of its fault level in the other two.</summary>
    private ThreePhaseSource ToSource(PandapowerRow row, Source source, double feederKva)
    {
        if (row["s_sc_max_mva"] <= 0)
            throw row.Error("s_sc_max_mva is not above zero. Give the grid's fault level.");
        double kv = busKv[source.Bus], stiffOhm = kv * kv / StiffMva;
        double x = Math.Max(stiffOhm, VoltageFactor * kv * kv / row["s_sc_max_mva"] / double.Hypot(1, row["rx_max"]));
        double x0 = Math.Max(stiffOhm, x * row["x0x_max"]);
        bool isStiff = VoltageFactor * feederKva / (1000 * row["s_sc_max_mva"]) < NegligiblePu;
        return new ThreePhaseSource
        {
            Bus = source.Bus,
            Kv = kv,
            VPu = source.VPu,
            AngleDeg = source.AngleDeg ?? 0,
            R1Ohm = isStiff ? 0 : Tidy(x * row["rx_max"]),
            X1Ohm = Tidy(isStiff ? stiffOhm : x),
            R0Ohm = Tidy(x0 * row["r0x0_max"]),
            X0Ohm = Tidy(x0),
            Held = isStiff ? null : true,
        };
    }

    private ThreePhaseLine ToLine(PandapowerRow row, Branch branch)
    {
        if (busKv[branch.From] != busKv[branch.To])
            throw row.Error($"it joins buses of {busKv[branch.From]} kV and {busKv[branch.To]} kV. Correct their vn_kv.");
        var line = branch as Line;
        Complex ohm = new(line?.ROhm ?? 0, line?.XOhm ?? 0);
        Complex zeroOhm = row.Table switch
        {
            "line" => new Complex(row["r0_ohm_per_km"], row["x0_ohm_per_km"]) * row["length_km"] / row.Parallel,
            "impedance" => new Complex(row["rft0_pu"], row["xft0_pu"]) * Math.Pow(busKv[branch.To], 2) / row["sn_mva"],
            _ => ohm,
        };
        double zeroUs = row.Table != "line" ? 0
            : Math.Tau * net.Settings["f_hz"] * row["c0_nf_per_km"] * 1e-3 * row["length_km"] * row.Parallel;
        static double[] Matrix(double positive, double zero) => Array.ConvertAll(Triangle.FromSequences(3, positive, zero), Tidy);
        codes.Add(new LineCode
        {
            ROhm = Matrix(ohm.Real, zeroOhm.Real),
            XOhm = Matrix(ohm.Imaginary, zeroOhm.Imaginary),
            BUs = line?.BUs is null && zeroUs == 0 ? null : Matrix(line?.BUs ?? 0, zeroUs),
            GUs = line?.GUs is { } leakage ? Matrix(leakage, 0) : null,
        });
        return new ThreePhaseLine
        {
            Name = Unique(branch.Label),
            From = branch.From,
            FromNodes = NodesAt(branch, BranchEnd.From),
            To = branch.To,
            ToNodes = NodesAt(branch, BranchEnd.To),
            Code = codes.Count - 1,
            LengthKm = line?.LengthKm ?? 0,
            RatingA = line?.RatingA ?? (branch as Switch)?.RatingA,
            Switch = branch is Switch,
        };
    }

    /// <summary>A device's legs are alike, so an asymmetric element becomes one device for each phase that has power.</summary>
    private IEnumerable<ThreePhaseDevice> ToLegs((PandapowerRow Row, Device Device) part, double? kw, double? kvar)
    {
        var (row, device) = part;
        int[][] legs = row.Text("type") == "delta" ? Delta : Wye;
        ThreePhaseDevice Part(string suffix, int[][] across, Complex kva, double share) => new()
        {
            Name = Unique((row.Name ?? $"{row.Table} {row.Index}") + suffix),
            Bus = device.Bus,
            Across = across,
            Kv = busKv[device.Bus] / (legs == Wye ? Math.Sqrt(3) : 1),
            Kw = Tidy(kva.Real),
            Kvar = Tidy(kva.Imaginary),
            Kva = (device as PvInverter)?.Kva is > 0 and var inverterKva ? Tidy(inverterKva * share) : null,
            Response = 0,
        };
        if (!row.Table.StartsWith("asymmetric", StringComparison.Ordinal))
            return [Part("", legs, new Complex(kw ?? 0, kvar ?? 0), 1)];
        Complex[] phases = KvaOf(row);
        return [.. Enumerable.Range(0, 3).Where(k => phases[k] != 0)
            .Select(k => Part($".{"abc"[k]}", [legs[k]], phases[k], phases[k].Magnitude / phases.Sum(kva => kva.Magnitude)))];
    }

    private ThreePhaseShunt ToShunt((PandapowerRow Row, Shunt Device) part)
    {
        double siemensPerKva = 1 / (1000 * Math.Pow(busKv[part.Device.Bus], 2));
        return new ThreePhaseShunt
        {
            Name = Unique(part.Device.Name ?? $"{part.Row.Table} {part.Row.Index}"),
            Bus = part.Device.Bus,
            Across = Wye,
            GSiemens = (part.Device.Kw ?? 0) * siemensPerKva,
            BSiemens = (part.Device.Kvar ?? 0) * siemensPerKva,
        };
    }
}
