using System.Text.Json;
using RadialOpf.Testing;

namespace RadialOpf.App.Tests.Setup;

/// <summary>
/// A small study with all that makes views hard: awkward names, a broken file, a failed job and two analyses of a kind.
/// </summary>
internal static class SampleStudy
{
    public const string Script = "<script>alert(1)</script>";

    /// <summary>Each names a feeder, and a bus of each of those feeders.</summary>
    public static readonly string[] AwkwardNames = [Script, "=1+1", "a'b", "../x", "q\"&bus=#é;=2"];

    public const string Yaml = $$"""
        version: 1
        name: "{{Script}} study"
        seed: 7
        feeders:
          - {path: "builtin:sce56", tags: {substation: SCE, "a'b": "=1+1"} }
          - {path: "awkward-*.json", tags: {substation: "{{Script}}"} }
          - {synthetic: {count: 24, buses: 20, seed: 1}, tags: {substation: North} }
          - broken.json
        analyses:
          - {kind: hosting, profile: "builtin:synthetic", load_scale: 1, pv_scale: 0.2}
          - {kind: hosting, name: for-load, direction: load, each_criterion: true}
          - kind: c1-margin
          - {kind: dg-scaling, load_scales: [0.3, 1], pv_scales: {from: 0, to: 2, step: 0.25}, v_max_pu: 1.05}
          - {kind: monte-carlo, samples: 400, load: {uniform: [0.2, 1.2]}, pv: {uniform: [0, 1]}, v_max_pu: 1.05}
          - {kind: opf, load_scales: [0.3, 1]}
          - {kind: envelope, sites: [{bus: "=1+1"}], min_pf: [1], samples: 16}
          - {kind: time-series, profile: "builtin:synthetic", steps: 72, feeder: sce56, bus: 45, kw: 900, v_max_pu: 1.02}
        """;

    /// <summary>Writes the study and its feeders, and returns the study's path.</summary>
    public static string WriteTo(TempFolder folder)
    {
        foreach (var (index, name) in AwkwardNames.Index())
            folder.Write($"awkward-{index}.json", Feeder(name, loadKw: 100 * (index + 1)));
        folder.Write("broken.json", "{\"base_kv\": 12");
        return folder.Write("study.yaml", Yaml);
    }

    /// <summary>A chain of the awkward buses, running east from 9° E, 48° N in steps of 0.01°.</summary>
    public static string Feeder(string name, double loadKw)
    {
        string[] buses = ["sub", .. AwkwardNames];
        return JsonSerializer.Serialize(new
        {
            version = 1,
            name,
            base_kv = 12.47,
            geographic = true,
            source = new { bus = "sub", v_pu = 1.02 },
            buses = buses.Select((bus, i) => new { name = bus, x = 9 + i / 100.0, y = 48 + i % 2 / 100.0 }),
            lines = buses.Zip(buses.Skip(1), (from, to) => new { from, to, r_ohm = 0.6, x_ohm = 0.8, rating_a = 200 }),
            loads = AwkwardNames.Select(bus => new { bus, kw = loadKw, kvar = loadKw / 3 }),
            pv = new[] { new { bus = buses[^1], kva = 1500 } },
        });
    }
}
