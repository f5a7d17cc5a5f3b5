using System.Diagnostics;
using System.Globalization;
using RadialOpf.Conic;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf;
using RadialOpf.Core.Opf.Export;
using RadialOpf.Formats;
using RadialOpf.Testing;

namespace RadialOpf.Core.Tests.Opf;

public class OpfExportTests
{
    public static TheoryData<string> Names => [.. Cases.Keys];

    private static Dictionary<string, (FeederDescription Feeder, OpfOptions Options)> Cases { get; } = new()
    {
        ["zero impedances"] = (FeederFile.Read("builtin:sce47").ToBalanced().Description, new()),
        ["binding ceiling"] = (FeederFile.Read("builtin:sce56").ToBalanced().Description,
            new() { Objective = OpfObjective.Import, Scales = new() { Load = 0.2 }, VMaxPu = 1.01 }),
        ["inexact"] =
            (TwoBus.Feeder with { Loads = [new Load { Bus = "a", Kw = -2000 }] }, new() { Model = OpfModel.Socp, VMaxPu = 1.03 }),
        ["taps and shunts"] = (RandomFeeders.Equipped(4, maxBuses: 20), new() { Objective = OpfObjective.Import }),
        ["costs"] = (TwoBus.Feeder with
        {
            Source = new Source { Bus = "s", Cost = new Cost { Fixed = 3, PerKw = 0.1, PerKwSquared = 1e-4 } },
            Loads = [new Load { Bus = "a", Kw = 900, Kvar = 300 }],
            Generators =
            [
                new Generator
                {
                    Bus = "a",
                    Kw = 0,
                    MaxKw = 800,
                    VPu = 1,
                    Cost =
                        new Cost { Points = [new() { Kw = 0, Cost = 5 }, new() { Kw = 300, Cost = 20 },
                            new() { Kw = 800, Cost = 170 }] },
                },
            ],
        }, new() { Objective = OpfObjective.Cost }),
    };

    [Theory]
    [MemberData(nameof(Names))]
    public void The_cbf_file_read_back_has_the_same_optimum(string name)
    {
        var (text, bound) = Export(name, OpfExport.WriteCbf);
        var sections = text.Split("\n\n").Skip(1).Select(section => section.Trim().Split('\n'))
            .ToDictionary(lines => lines[0], lines => lines[1..].Select(line => line.Split(' ')).ToArray());
        IEnumerable<double[]> Entries(string keyword) => sections[keyword].Skip(1).Select(line => Array.ConvertAll(line, Number));

        var builder = new ConeProgramBuilder();
        for (int j = 0; j < Number(sections["VAR"][0][0]); j++)
            builder.AddVariable(Entries("OBJACOORD").Where(entry => entry[0] == j).Sum(entry => entry[1]));
        var terms = Entries("ACOORD").ToLookup(entry => (int)entry[0], entry => new Term((int)entry[1], entry[2]));
        var constants = Entries("BCOORD").ToDictionary(entry => (int)entry[0], entry => entry[1]);
        string[] kinds =
            [.. sections["CON"].Skip(1).SelectMany(cone => Enumerable.Repeat("", (int)Number(cone[1]) - 1).Prepend(cone[0]))];
        foreach (var (row, kind) in kinds.Index())
        {
            Func<double, ReadOnlySpan<Term>, int> add = kind switch
            {
                "L=" => builder.AddZero,
                "L+" => builder.AddNonNegative,
                "Q" => builder.AddSecondOrder,
                _ => builder.AddUnderNorm,
            };
            add(constants.GetValueOrDefault(row), [.. terms[row]]);
        }

        Assert.Equal(kinds.Length, Number(sections["CON"][0][0]));
        double constant = sections.TryGetValue("OBJBCOORD", out string[][]? lines) ? Number(lines[0][0]) : 0;
        Assert.Equal(bound, ConeSolver.Solve(builder.Build()).Objective + constant, 0.005);
    }

    [CsdpTheory]
    [MemberData(nameof(Names))]
    public void Csdp_finds_the_socp_optimum_in_the_sdp_relaxation(string name)
    {
        var (text, bound) = Export(name, OpfExport.WriteSdpa);
        using var folder = new TempFolder();

        using Process csdp =
            Process.Start(new ProcessStartInfo("csdp", [folder.Write("opf.dat-s", text)]) { RedirectStandardOutput = true })!;
        string[] output = csdp.StandardOutput.ReadToEnd().Split('\n');

        Assert.Contains("Success: SDP solved", output);
        Assert.Equal(-bound,
            Number(output.Single(line => line.StartsWith("Primal objective", StringComparison.Ordinal)).Split(':')[1]), 0.005);
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static (string Text, double Bound) Export(string name, Action<TextWriter, BalancedFeeder, OpfOptions> write)
    {
        var feeder = new BalancedFeeder(Cases[name].Feeder);
        using var text = new StringWriter { NewLine = "\n" };
        write(text, feeder, Cases[name].Options);
        return (text.ToString(), OptimalPowerFlow.Solve(feeder, Cases[name].Options).Certificate.Bound!.Value);
    }
}
