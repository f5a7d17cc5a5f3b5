using RadialOpf.Core.Exactness;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Formats.Documents;
using RadialOpf.Formats.Json;
using RadialOpf.Testing;

namespace RadialOpf.Formats.Tests.Json;

public sealed class FeederJsonTests
{
    private const string Sample = """
        {"version": 1, "name": "example", "base_kv": 12.47,
         "source": {"bus": "sub", "v_pu": 1.02},
         "limits": {"v_min_pu": 0.95, "v_max_pu": 1.05},
         "lines": [
          {"from": "sub", "to": "alder", "r_ohm": 0.16, "x_ohm": 0.39, "rating_a": 400},
          {"from": "alder", "to": "007", "r_ohm": 0.21, "x_ohm": 0.3, "b_us": 20},
          {"from": "007", "to": "sub", "r_ohm": 0.3, "x_ohm": 0.3, "open": true}],
         "transformers": [{"from": "007", "to": "lv", "kva": 500, "r_pct": 1, "x_pct": 4, "to_kv": 0.4, "tap": 0.975}],
         "loads": [{"bus": "alder", "kw": 90, "kvar": 40}, {"bus": "lv", "kva": 57, "pf": 0.9}],
         "capacitors": [{"bus": "007", "kvar": 600}],
         "generators": [{"bus": "lv", "kw": 50, "v_pu": 1.04, "cost": {"per_kw": 0.1}}],
         "pv": [{"bus": "007", "kva": 5000}]}
        """;

    [Theory]
    [InlineData("\"bus\": \"alder\"", "\"bus\": \"adler\"", 9, "unknown bus", "Did you mean 'alder'?")]
    [InlineData("0.21", "-0.21", 6, "alder-007", "r_ohm", "negative")]
    [InlineData("0.21", "NaN", 6, "NaN")]
    [InlineData("0.21", "\"NaN\"", 6, "r_ohm", "finite")]
    [InlineData("0.21", "1e999", 6, "r_ohm", "finite")]
    [InlineData("0.21", "\"0,21\"", 6, "r_ohm", "point for decimals")]
    [InlineData("12.47", "0", null, "base_kv", "above zero")]
    [InlineData("rating_a", "ratng_a", 5, "Did you mean 'rating_a'?")]
    [InlineData("\"loads\"", "\"Loads\"", 9, "Did you mean 'loads'?")]
    [InlineData("\"x_ohm\": 0.39, ", "", 5, "'x_ohm' is missing")]
    [InlineData("\"kw\": 90", "\"kw\": 90, \"kw\": 91", 9, "twice")]
    [InlineData("\"pf\": 0.9", "\"pf\": 90", 9, "power factor")]
    [InlineData("0.95", "1.06", 3, "v_min_pu", "above")]
    [InlineData("\"version\": 1", "\"version\": 2", 1, "upgrade")]
    [InlineData("400},", "400}", 6, "not valid JSON")]
    public void A_fault_is_named_with_its_line(string part, string replacement, int? line, params string[] words) =>
        Checks.Refused(() => FeederJson.Parse(Sample.With(part, replacement)), line, words);

    [Fact]
    public void A_loop_has_a_flow_and_the_theorem_names_its_lines()
    {
        Feeder feeder = FeederJson.Parse(Sample.With("\"open\": true", "\"open\": false"));

        Assert.Equal(4, FlowSolver.Solve(feeder).Branches.Count);
        Checks.Refused(() => ExactnessCheck.Run(feeder.ToBalanced()), 6, "loop", "sub-alder", "alder-007", "007-sub");
    }

    [Fact]
    public void Unsupplied_buses_are_reported_with_their_load()
    {
        Feeder feeder = FeederJson.Parse(Sample.With("\"b_us\": 20", "\"open\": true"));

        Assert.Equal(["007", "lv"], feeder.UnsuppliedBuses);
        Assert.Contains("51.3 kW", Assert.Single(feeder.Warnings));
        Assert.Equal(["sub", "alder"], FlowSolver.Solve(feeder).Buses.Select(bus => bus.Bus));
    }

    [Fact]
    public void Too_many_buses_and_too_deep_a_file_are_refused()
    {
        Line[] chain = [.. Enumerable.Range(0, Feeder.MaxBuses)
            .Select(i => new Line { From = $"{i}", To = $"{i + 1}", ROhm = 1, XOhm = 1 })];

        Checks.Refused(() =>
            new BalancedFeeder(new() { BaseKv = 12, Source = new() { Bus = "0" }, Lines = chain }), null, "200,000");
        Checks.Refused(() => FeederJson.Parse(new string('[', 100_000)), 1, "depth");
    }

    [Fact]
    public void Writing_and_reading_back_changes_nothing()
    {
        Feeder feeder = FeederJson.Parse(Sample);
        Feeder back = FeederJson.Parse(FeederJson.Write(feeder));

        Assert.Equal(FeederJson.Write(feeder), FeederJson.Write(back));
        Assert.Equal(FlowSolver.Solve(feeder).Buses, FlowSolver.Solve(back).Buses);
    }

    [Fact]
    public void Json_mutants_are_read_or_refused() =>
        MutationFuzzer.Run(Sample, text =>
            Checks.Exercise(FeederJson.Parse(text)), 1500, "sources", "switches", "buses", "open_at");

    [Theory]
    [InlineData("a: 1\nb: 2\nc:\n\t- x\n", 4)]
    [InlineData("a: 1\nb:\n  c: 2\n d: 3\n", 4)]
    [InlineData("a: 1\nb: 2\nc: x: y\n", 3)]
    public void Faulty_yaml_is_refused_at_the_fault(string yaml, int line) =>
        Checks.Refused(() => YamlDocumentReader.Parse(yaml), line, "not valid YAML");

    [Fact]
    public void Yaml_mutants_are_read_or_refused() => MutationFuzzer.Run("""
        base_kv: 12.47  # line to line
        source: {bus: sub, v_pu: 1.02}
        notes: |
          Two lines of
          text.
        lines:
          - &first
            from: sub
            to: '007'
            r_ohm: 0.16
            x_ohm: 0.39
          - *first
        """, text => DocumentBinder.Bind<FeederDescription>(YamlDocumentReader.Parse(text), "the feeder"), 1500,
        "&a ", "*a", "- ", "---", "? ", "!x ", "%YAML 9");
}
