using System.Numerics;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Cyme;

/// <summary>Spot and distributed loads. The customers of one load are summed, by class and by phase.</summary>
internal static class CymeLoads
{
    // The laws hold up to here, which no feeder reaches.
    private const double HighestPu = 2;
    private static readonly string[] ConnectionColumns = ["Connection", "ConnectionConfiguration"];

    public static bool IsDistributed(CymeRow row) => row.Code("LoadType") == "DISTRIBUTED";

    /// <param name="circuit">The feeder.</param>
    /// <param name="section">Whose loads to add.</param>
    /// <param name="busesOf">The buses that share a load, from its row in [LOADS].</param>
    public static void Add(CymeCircuit circuit, CymeSection section, Func<CymeRow, string[]> busesOf)
    {
        ILookup<string, CymeRow> Rows(DeviceRole role) =>
            section.Devices.Where(device => device.Role == role).Select(device => device.Row)
                .ToLookup(row => row.Code("DeviceNumber"));
        ILookup<string, CymeRow> headers = Rows(DeviceRole.Load);
        foreach (IGrouping<string, CymeRow> all in Rows(DeviceRole.Customer))
        {
            CymeRow header = headers[all.Key].FirstOrDefault() ?? all.First();
            circuit.Try(header, () =>
            {
                if (all.FirstOrDefault(row => row.Format.File != all.First().Format.File) is { } other)
                    throw other.Error("two files give this load. Keep one load file in the export's folder.");
                if (header.Table != "LOADS")
                    circuit.Warn(header, "it is not in [LOADS], and is taken as grounded wye, at the section's To node.");
                CymeRow[] customers = [.. all.Where(row =>
                    (row.Text("LoadModelID") ?? circuit.Tables.LoadModelId) == circuit.Tables.LoadModelId
                    && !CymeSection.IsDisconnected(row.Checked()))];
                string[] buses = CymeSection.IsDisconnected(header) ? [] : [.. busesOf(header).Distinct()];
                foreach (string bus in buses)
                {
                    foreach (IGrouping<string, CymeRow> alike in customers.GroupBy(row => row.Code("CustomerType")))
                        AddClass(circuit, section, header, alike, bus, 1.0 / buses.Length);
                }
            });
        }
    }

    /// <summary>A percentage, negative where the current leads, as the kvar for each kW.</summary>
    public static double KvarPerKw(CymeCircuit circuit, CymeRow row, double percent)
    {
        if (percent == 0 || Math.Abs(percent) > 100)
            throw row.Error("its power factor is zero or above 100%. Correct it.");
        if (Math.Abs(percent) <= 1)
            circuit.Warn(row, "its power factor is too small to be a percentage, and is read as a fraction.");
        double factor = Math.Abs(percent) <= 1 ? percent : percent / 100;
        return Math.Sqrt(1 - factor * factor) / factor;
    }

    /// <summary>The legs of a device on some phases. In a delta, A alone means from A to B.</summary>
    public static int[][] Legs(int[] phases, bool delta) => delta && phases.Length == 2
        ? Legs([CymeCircuit.Leading(phases)], delta)
        : Array.ConvertAll(phases, phase => new[] { phase, delta ? CymeCircuit.Next(phase) : 0 });

    /// <summary>Whether a device lies between phases, and whether it is a wye with nothing to hold its star point.</summary>
    public static (bool Delta, bool Floats) Connection(CymeRow row, Level level) => row.Code(ConnectionColumns) switch
    {
        "2" or "3" or "4" or "D" => (true, false),
        "1" or "Y" or "YNG" => (false, true),
        "" or "0" or "YG" or "6" or "CT" => (false, !level.Grounded),
        _ => throw row.Error("its connection is not modelled. Choose grounded wye or delta."),
    };

    private static void AddClass(
        CymeCircuit circuit, CymeSection section, CymeRow header, IGrouping<string, CymeRow> customers, string bus, double share)
    {
        Level level = circuit.LevelOf(bus);
        var (delta, floats) = Connection(header, level);
        int[] present = section.Phases;
        var kva = new Complex[4];
        foreach (CymeRow row in customers)
        {
            int[][] legs = Legs(row.Phases("LoadPhase", "Phase") ?? present, delta);
            Complex total = Power(circuit, row, legs.Length * (delta ? level.Kv : level.PhaseKv));
            if (total != 0 && (legs is [] || legs.SelectMany(leg => leg).Any(node => node != 0 && !present.Contains(node))))
            {
                circuit.Warn(header, "its load on phases that its section lacks is left out. Correct the phases.");
                continue;
            }
            foreach (int[] leg in legs)
                kva[leg[0]] += total * share / legs.Length;
        }
        int[] loaded = [.. Enumerable.Range(1, 3).Where(phase => kva[phase] != 0)];
        if (loaded is [])
            return;
        bool isBalanced = loaded.Length == 3 && loaded.All(phase => (kva[phase] - kva[1]).Magnitude < 1e-6 * kva[1].Magnitude);
        if (floats && !isBalanced)
            throw header.Error("an unbalanced wye load with no grounded neutral is not modelled. Connect it in delta.");
        if (floats)
            circuit.Unconfirmed(header, "a balanced wye load with no grounded neutral", "It is taken as delta.");
        delta |= floats;
        int response = circuit.Response("class " + customers.Key, () => Response(circuit, header, customers.Key));
        foreach (int[] phases in isBalanced ? [loaded] : Array.ConvertAll(loaded, phase => new[] { phase }))
        {
            circuit.Loads.Add(new ThreePhaseDevice
            {
                Name = circuit.Name(
                    "Load", header.Id, isBalanced || loaded.Length == 1 ? "" : $".{CymeCircuit.Letter(phases[0])}"),
                Bus = bus,
                Across = Legs(phases, delta),
                Kv = Decimals.Tidy(delta ? level.Kv : level.PhaseKv),
                Kw = Decimals.Tidy(phases.Sum(phase => kva[phase].Real)),
                Kvar = Decimals.Tidy(phases.Sum(phase => kva[phase].Imaginary)),
                Response = response,
                Class = customers.Key is "" ? null : customers.Key,
            });
        }
    }

    private static Complex Power(CymeCircuit circuit, CymeRow row, double kvaPerAmp)
    {
        if (row.Has("Status") && !row.Has("ConnectionStatus"))
            circuit.Unconfirmed(row, "a customer's Status", "Every customer is taken as connected.");
        if (row.Text("Value1", "LoadValue1N1", "LoadValue2N1") is null && row.Text("ConnectedKVA", "KWH", "Value2") is null)
            throw row.Error("it has no Value1. Enter one; if the file is cut short, export it again.");
        Complex Of(string first, string second)
        {
            double size = row.Number(first) ?? 0;
            string type = row.Code("ValueType");
            if (type is "0" or "KW_KVAR")
                return new Complex(size, row.Number(second) ?? 0);
            if (size == 0)
                return 0;
            var perKw = new Complex(1, KvarPerKw(circuit, row, row.Required(second)));
            if (type is "2" or "KW_PF")
                return size * perKw;
            circuit.Unconfirmed(row, "a ValueType of 1 or 3", "1 is kVA and 3 is amps, each with a percent power factor.");
            return size * perKw / perKw.Magnitude * type switch
            {
                "1" or "KVA_PF" => 1,
                "3" or "AMP_PF" => kvaPerAmp,
                _ => throw row.Error("its ValueType is not 0, 1, 2 or 3. Correct it."),
            };
        }
        Complex whole = Of("Value1", "Value2"), halves = Of("LoadValue1N1", "LoadValue1N2") + Of("LoadValue2N1", "LoadValue2N2");
        if (halves != 0)
            circuit.Unconfirmed(row, "a load on the halves of a centre tap", "The greater of Value1 and their sum is its total.");
        if (whole == 0 && halves == 0 && row.Given("ConnectedKVA", "KWH") is not null)
        {
            circuit.Warn(
                row, "it has connected kVA or kWh, but no load. If it should, run CYME's load allocation before the export.");
        }
        return halves.Magnitude > whole.Magnitude ? halves : whole;
    }

    private static VoltageResponse Response(CymeCircuit circuit, CymeRow load, string name)
    {
        CymeRow? row = circuit.Tables.Find("CUSTOMERCLASS", "ID", name).FirstOrDefault()?.Checked();
        var response = new VoltageResponse
        {
            Kind = ResponseKind.ConstantPower,
            VMinPu = Math.Min(row?.Number("LoadFlowVoltagePercentOfNominal") ?? 80, 100) / 100,
            VMaxPu = HighestPu,
        };
        double[] Shares(params string[] columns) => Array.ConvertAll(columns, column => (row?.Number(column) ?? 0) / 100);
        if (row?.Code("IsExponentialModel") == "1")
        {
            circuit.Unconfirmed(
                row, "exponential loads", "kW and kvar follow the voltage to the powers ExponentialModelP and Q.");
            return response with
            {
                Kind = ResponseKind.Exponential,
                VMinPu = Math.Max(response.VMinPu, 0.5),
                Coefficients = [row.Required("ExponentialModelP"), row.Required("ExponentialModelQ")],
            };
        }
        double[] older = Shares("ConstantImpedance", "ConstantCurrent", "ConstantPower");
        double[] kw = Shares("ConstantImpedanceZP", "ConstantCurrentIP", "ConstantPowerPP");
        double[] kvar = Shares("ConstantImpedanceZQ", "ConstantCurrentIQ", "ConstantPowerPQ");
        if (kw is [0, 0, 0])
            (kw, kvar) = (older, older);
        else if (older is not [0, 0, 0] && !older.SequenceEqual(kw))
            circuit.Warn(row!, "its loads follow its ZP, IP and PP columns, although the older ConstantPower column differs.");
        if (kw is [0, 0, 0])
        {
            circuit.Warn(load, "[CUSTOMER CLASS] does not describe its class, whose loads are taken as constant power.");
            return response;
        }
        if (Math.Abs(kw.Sum() - 1) > 0.011 || Math.Abs(kvar.Sum() - 1) > 0.011)
            throw row!.Error($"the shares of its class '{row.Id}' do not add up to 100. Correct them.");
        return (kw.SequenceEqual(kvar) ? kw : null) switch
        {
            [1, 0, 0] => response with { Kind = ResponseKind.ConstantImpedance },
            [0, 1, 0] => response with { Kind = ResponseKind.ConstantCurrent },
            [0, 0, 1] => response,
            _ => response with { Kind = ResponseKind.Zip, Coefficients = [.. kw, .. kvar, 0] },
        };
    }
}
