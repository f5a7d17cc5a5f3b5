using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Studies.Analyses;
using RadialOpf.Studies.Analyses.MonteCarlo;

namespace RadialOpf.Studies.Tests.MonteCarlo;

public class SamplerTests
{
    private const int Samples = 40_000;

    [Theory]
    [InlineData("uniform", 0)]
    [InlineData("uniform", 0.7)]
    [InlineData("normal", 0)]
    [InlineData("normal", 0.5)]
    [InlineData("beta", 0)]
    [InlineData("beta", 1)]
    public void Draws_follow_their_distribution_and_correlation(string kind, double correlation)
    {
        (Multiplier Multiplier, Func<double, double> Cdf) law = kind switch
        {
            "uniform" => (new Multiplier { Uniform = [0.5, 1.5] }, x => x - 0.5),
            "normal" => (new Multiplier { Normal = [1, 0.1] }, x => Normal.CDF(1, 0.1, x)),
            _ => (new Multiplier { Beta = [0.6, 3], Min = 0.1, Max = 2.1 }, x => Beta.CDF(0.6, 3, (x - 0.1) / 2)),
        };
        Multiplier multiplier = law.Multiplier with { Correlation = correlation };
        double[][] draws = Draw(new MonteCarloAnalysis { Samples = Samples, Load = multiplier, Pv = multiplier }, "a", "b");
        foreach (double[] device in draws)
        {
            // Kolmogorov-Smirnov, at the 0.1% level.
            double distance = device.Order().Select((x, i) => Math.Abs(law.Cdf(x) - (i + 0.5) / Samples)).Max();
            Assert.InRange(distance, 0, 1.95 / Math.Sqrt(Samples));
        }
        Assert.Equal(6 / Math.PI * Math.Asin(correlation / 2), Correlation.Spearman(draws[0], draws[1]), 0.02);
        Assert.Equal(0, Correlation.Spearman(draws[0], draws[2]), 0.02);
        Assert.Equal(0, Correlation.Spearman(draws[0][1..], draws[0][..^1]), 0.02);
    }

    [Fact]
    public void A_normal_draw_is_clipped_so_that_no_load_turns_into_generation()
    {
        double[] draws =
            Draw(new MonteCarloAnalysis { Samples = Samples, Load = new Multiplier { Normal = [0.5, 0.5], Max = 1 } }, "a")[0];
        Assert.Equal((0, 1), (draws.Min(), draws.Max()));
        Assert.Equal(Normal.CDF(0, 1, -1), draws.Count(x => x == 0) / (double)Samples, 0.01);
    }

    [Fact]
    public void Adding_a_device_leaves_the_draws_of_the_others()
    {
        var settings = new MonteCarloAnalysis { Samples = Samples, Load = new Multiplier { Uniform = [0, 1] } };
        Assert.Equal(Draw(settings, "a", "b")[1], Draw(settings, "new", "a", "b")[2]);
    }

    [Fact]
    public void Tabulated_quantiles_match_the_exact_ones_far_into_the_tails()
    {
        double[] table = Quantiles.BetaTable(2, 5);
        for (double tail = 0.4999; tail > 1e-10; tail *= 0.937)
        {
            Assert.Equal(Normal.InvCDF(0, 1, tail), Quantiles.NormalScore(tail), 1e-5);
            Assert.Equal(-Normal.InvCDF(0, 1, tail), Quantiles.NormalScore(1 - tail), 1e-5);
            Assert.Equal(tail, Beta.CDF(2, 5, Quantiles.AtScore(table, Quantiles.NormalScore(tail))), tail * 1e-3);
        }
        Assert.InRange(Quantiles.NormalScore(0), -9, -8);
        Assert.InRange(Quantiles.NormalScore(1 - Math.Pow(2, -52)), 8, 9);
    }

    [Fact]
    public void Merged_distributions_give_the_quantiles_of_all_their_values()
    {
        var random = new Random(1);
        double[] values = [.. Enumerable.Range(0, 10_000).Select(_ => Math.Exp(5 * random.NextDouble()))];
        var merged = new Distribution(11);
        foreach (double[] part in values.Chunk(3000))
        {
            var unit = new Distribution(11);
            Array.ForEach(part, unit.Add);
            merged.Merge(new BinaryReader(new MemoryStream(SliceOutput.Encode(unit.Write))));
        }
        Array.Sort(values);
        Assert.All(new[] { 1, 100, 5000, 9990, 10_000 }, rank =>
            Assert.Equal(values[rank - 1], merged.Quantile(rank / 1e4), values[rank - 1] / 4096));
        Assert.Equal(values.Average(), merged.Mean, 1e-10);
    }

    [Theory]
    [InlineData(81, 263, 0.2553, 0.3662)]
    [InlineData(15, 148, 0.0624, 0.1605)]
    [InlineData(0, 20, 0, 0.1611)]
    [InlineData(1, 29, 0.0061, 0.1718)]
    public void Intervals_are_wilsons(int hits, int trials, double low, double high)
    {
        var probability = Probability.Of(hits, trials, 0.95);
        Assert.Equal(low, probability.Low, 1e-4);
        Assert.Equal(high, probability.High, 1e-4);
    }

    /// <summary>All draws of some loads, and last of one PV plant.</summary>
    private static double[][] Draw(MonteCarloAnalysis settings, params string[] loads)
    {
        FlowDevice[] devices =
            [.. loads.Select(name => new FlowDevice(name, DeviceKind.Load, 0, -1, 0)), new("a", DeviceKind.Pv, 0, 1, 0)];
        var sampler = new MultiplierSampler(settings, new FlowLayout([], [], [], devices, false), "feeder", seed: 7);
        double[][] draws = [.. devices.Select(_ => new double[Samples])];
        var batch = new double[devices.Length * Batch.Lanes];
        sampler.Prepare(batch);
        for (int first = 0; first < Samples; first += Batch.Lanes)
        {
            sampler.Draw(first, batch);
            for (int device = 0; device < devices.Length; device++)
                Array.Copy(batch, device * Batch.Lanes, draws[device], first, Batch.Lanes);
        }
        return draws;
    }
}
