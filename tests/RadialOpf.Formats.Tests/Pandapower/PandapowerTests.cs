using System.Numerics;
using System.Text.Json.Nodes;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Formats.Json;
using RadialOpf.Formats.Pandapower;
using RadialOpf.Testing;

namespace RadialOpf.Formats.Tests.Pandapower;

public sealed class PandapowerTests
{
    // Each table is its name, its columns and its rows. An indented line continues the one above.
    private const string Tables = """
        bus | "name","vn_kv","in_service" | ["hv",110,true],["mv",20,true],["end",20,true],["bar",20,true],["off",20,false]
        ext_grid | "bus","vm_pu","va_degree" | [0,1.02,0]
        trafo | "hv_bus","lv_bus","sn_mva","vn_hv_kv","vn_lv_kv","vk_percent","vkr_percent",
          "pfe_kw","i0_percent","shift_degree","tap_side","tap_neutral","tap_pos","tap_step_percent","parallel"
           | [0,1,10,110,21,12,0.4,30,2,150,"lv",1,-1,1.5,2]
        line | "from_bus","to_bus","length_km","r_ohm_per_km","x_ohm_per_km","c_nf_per_km","max_i_ka","df","parallel"
           | [1,2,4,0.2,0.1,0,0.3,0.5,2],[2,4,1,0.2,0.1,0,NaN,1,1]
        switch | "bus","element","et","closed" | [2,3,"b",true],[1,0,"l",true]
        load | "bus","p_mw","q_mvar","scaling","const_z_percent","in_service" | [3,4,1,0.5,0,true],[1,9,9,1,0,false]
        sgen | "bus","p_mw","q_mvar","sn_mva","scaling","type" | [2,1,0.2,1.1,0.5,"PV"],[2,0.3,0,null,1,"WP"]
        storage | "bus","p_mw","q_mvar" | [3,0.1,0]
        shunt | "bus","p_mw","q_mvar","vn_kv","step" | [2,0,-0.1,10,2]
        svc | "bus","in_service" | [2,false]
        """;

    [SharedTheory]
    [InlineData("cigre_mv_pp2.6.0.json", false)]
    [InlineData("mv_oberrhein_pp3.0.0dev1.json", true)]
    public void Flow_matches_the_files_own_results(string name, bool geographic)
    {
        string path = Repository.SharedFeeder("pandapower/" + name);
        JsonNode net = JsonNode.Parse(File.ReadAllText(path))!["_object"]!;
        JsonNode[] Column(string table, string column)
        {
            JsonNode frame = JsonNode.Parse((string)net[table]!["_object"]!)!;
            int position = frame["columns"]!.AsArray().Select(header => (string)header!).ToList().IndexOf(column);
            return [.. frame["data"]!.AsArray().Zip(frame["index"]!.AsArray()).OrderBy(row => (int)row.Second!)
                .Select(row => row.First![position]!)];
        }
        Feeder feeder = FeederJson.Parse(FeederJson.Write(FeederFile.Read(path)));

        FlowResult flow = FlowSolver.Solve(feeder);

        var voltages = Column("bus", "name").Zip(Column("res_bus", "vm_pu"))
            .ToDictionary(bus => (string)bus.First!, bus => (double)bus.Second);
        Assert.Equal(voltages.Count, flow.Buses.Count);
        Assert.All(flow.Buses, bus => Assert.Equal(voltages[bus.Bus], bus.VPu, 1e-6));
        Assert.Equal(
            Column("res_line", "pl_mw").Concat(Column("res_trafo", "pl_mw")).Sum(mw => (double)mw * 1000), flow.LossKw, 0.01);
        foreach (string table in new[] { "line", "trafo" })
        {
            var loadings = Column(table, "name").Zip(Column("res_" + table, "loading_percent"))
                .ToDictionary(row => (string)row.First!, row => (double)row.Second);
            Assert.All(flow.Branches.IntersectBy(loadings.Keys, branch => branch.Name), branch =>
                Assert.Equal(loadings[branch.Name], branch.LoadingPct!.Value, 0.01));
        }
        Assert.Equal(geographic, feeder.Layout.IsGeographic);
    }

    [Fact]
    public void A_tapped_T_model_matches_the_circuit_worked_back_from_its_load()
    {
        BalancedFeeder feeder = PandapowerReader.Parse(Json(Tables), "net").ToBalanced();
        BusVoltage end = FlowSolver.Solve(feeder).Buses.Single(bus => bus.Bus == "end");

        // In kV, MVA and ohms on the low side, whose winding is tapped down by 3%.
        const double WindingKv = 21 * 0.97, BaseOhm = WindingKv * WindingKv / 20;
        Complex voltage = Complex.FromPolarCoordinates(end.VPu * 20, double.DegreesToRadians(end.AngleDeg));
        Complex current = Complex.Conjugate(new Complex(2 - 0.5 - 0.3 + 0.1, 0.5 - 0.1 - 0.8 * end.VPu * end.VPu) / voltage);
        Complex half = new Complex(0.004, Math.Sqrt(0.12 * 0.12 - 0.004 * 0.004)) * BaseOhm / 2;
        voltage += current * (new Complex(0.4, 0.2) + half);
        current += voltage * new Complex(0.003, -Math.Sqrt(0.02 * 0.02 - 0.003 * 0.003)) / BaseOhm;
        voltage += current * half;
        Assert.Equal(1.02, voltage.Magnitude / WindingKv, 1e-9);
        Assert.Equal(-150, double.RadiansToDegrees(voltage.Phase), 1e-6);
        Assert.Equal(["off"], feeder.UnsuppliedBuses);
        Assert.Equal([300, null], feeder.Description.Lines.Select(line => line.RatingA));
        Assert.True(feeder.Description.Pv is [{ Kva: 1100, Kw: 1000, SetKw: 500 }]);
    }

    [Fact]
    public void Buses_are_named_by_index_unless_all_names_differ() =>
        Assert.Equal(["4"], PandapowerReader.Parse(Json(Tables.With("\"bar\"", "\"mv\"")), "net").UnsuppliedBuses);

    [Theory]
    [InlineData("[2,false]", "[2,true]", "svc 0", "not modelled")]
    [InlineData("[3,4,1,0.5", "[7,4,1,0.5", "load 0", "unknown bus")]
    [InlineData("[3,4,1,0.5", "[3,NaN,1,0.5", "load 0", "p_mw")]
    [InlineData("[1,0,\"l\",true]", "[3,0,\"l\",false]", "switch 1", "no line 0 ends")]
    [InlineData("tap_neutral", "tap_dependency_table", "trafo 0", "tap_dependency_table")]
    public void What_is_not_modelled_is_refused_by_name(string part, string replacement, params string[] words) =>
        Checks.Refused(() => PandapowerReader.Parse(Json(Tables.With(part, replacement)), "net"), null, words);

    [Fact]
    public void Every_cause_is_listed_at_once()
    {
        string tables = Tables.With("[2,false]", "[2,true],[3,true]").With("tap_neutral", "tap_dependency_table") + """

            impedance | "from_bus","to_bus","rft_pu","xft_pu","rtf_pu","xtf_pu","sn_mva" | [1,2,0.1,0.1,0.2,0.1,1]
            asymmetric_load | "bus","p_a_mw","q_a_mvar","p_b_mw","q_b_mvar","p_c_mw","q_c_mvar" | [2,1,0,0,0,0,0]
            """;

        Checks.Refused(
            () => PandapowerReader.Parse(Json(tables), "net"), null, "svc 0, svc 1", "trafo_characteristic_table", "direction",
            "line 0, line 1", "r0_ohm_per_km", "vector_group", "s_sc_max_mva");
    }

    [Fact]
    public void An_asymmetric_load_with_equal_phases_is_a_balanced_load()
    {
        const string Even = """

            asymmetric_load | "bus","p_a_mw","q_a_mvar","p_b_mw","q_b_mvar","p_c_mw","q_c_mvar" | [2,1,0.1,1,0.1,1,0.1]
            """;

        Feeder feeder = PandapowerReader.Parse(Json(Tables + Even), "net");

        Assert.False(feeder.IsThreePhase);
        Assert.True(feeder.ToBalanced().Description.Loads is [_, { Kw: 3000, Kvar: 300 }]);
    }

    [Theory]
    [InlineData("2.14.0", 0.97)]
    [InlineData("3.0.0.dev1", 0.97)]
    [InlineData("3.0.0", 1)]
    public void A_tap_without_a_type_acts_only_before_format_3(string version, double turns)
    {
        BalancedFeeder feeder = PandapowerReader.Parse(Json(Tables).With("2.14.0", version), "net").ToBalanced();

        Assert.Equal(1 / turns, feeder.Description.Transformers[0].Tap ?? 1, 1e-12);
        Assert.Equal(turns == 1, feeder.Warnings.Any(warning => warning.Contains("tap_changer_type", StringComparison.Ordinal)));
    }

    [Fact]
    public void Shares_that_pandapower_would_pool_are_warned_of()
    {
        Feeder feeder = PandapowerReader.Parse(Json(Tables.With("[3,4,1,0.5,0,", "[3,4,1,0.5,30,")), "net");

        Assert.Contains(
            feeder.Warnings, warning => warning.StartsWith("load 0: it follows its own shares", StringComparison.Ordinal));
    }

    [Fact]
    public void Version_1_is_refused() =>
        Checks.Refused(() => PandapowerReader.Parse(Json(Tables).With("2.14.0", "1.6.1"), "net"), null, "1.6.1");

    [Fact]
    public void Mutants_are_read_or_refused() =>
        MutationFuzzer.Run(Json(Tables), text =>
            Checks.Exercise(PandapowerReader.Parse(text, "net")), 1500, "false", "gen", "1", "2", "hv", "t");

    private static string Json(string tables)
    {
        var net = new JsonObject { ["version"] = "2.14.0", ["f_hz"] = 50 };
        foreach (string[] table in tables.With("\n  ", "").Split('\n').Select(line => line.Split(" | ")))
        {
            string index = string.Join(',', Enumerable.Range(0, table[2].Count('[')));
            net[table[0]] = new JsonObject
            {
                ["_class"] = "DataFrame",
                ["_object"] = $$"""{"columns":[{{table[1]}}],"index":[{{index}}],"data":[{{table[2]}}]}""",
            };
        }
        return new JsonObject { ["_module"] = "pandapower.auxiliary", ["_object"] = net }.ToJsonString().With("\\u0022", "\\\"");
    }
}
