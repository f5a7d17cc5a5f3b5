using System.Numerics;
using System.Runtime.CompilerServices;
using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Studies.Analyses.MonteCarlo;

/// <summary>
/// Draws each device's multiplier for a batch of 16 Monte Carlo samples. A draw is a hash of (seed, feeder name, sample, device
/// name), so a sample can be replayed alone, and adding a device to a feeder leaves the others' draws as they were.
/// <para>
/// The loads, and likewise the PV plants, are correlated through a Gaussian copula with one common factor:
/// <code>
///   score = √ρ·common + √(1 − ρ)·own       ρ is the Correlation
/// </code>
/// Here <c>common</c> is a standard normal score for the whole group, and the other is the device's own. The score is then
/// mapped to the wanted distribution: scaled and clipped for a normal one, or by <see cref="Quantiles"/> for a beta or uniform
/// one. Independent uniform draws skip all this.
/// </para>
/// </summary>
internal sealed class MultiplierSampler
{
    private const int Lanes = Batch.Lanes;
    private readonly CounterRandom feederRandom;
    private readonly Group[] groups;
    private readonly double[] constants;
    private readonly ulong[] sampleKeys = new ulong[Lanes];

    public MultiplierSampler(MonteCarloAnalysis settings, FlowLayout layout, string feederName, long seed)
    {
        feederRandom = CounterRandom.For(seed, $"monte-carlo/{feederName}");
        var fixedScales =
            new Scales { Load = settings.Load.Fixed ?? 1, Pv = settings.Pv.Fixed ?? 1, Capacitor = settings.CapScale };
        constants = [.. layout.Devices.Select(device => fixedScales.Of(device.Kind))];
        Group Of(Multiplier multiplier, string name, params DeviceKind[] kinds)
        {
            int[] devices =
                [.. Enumerable.Range(0, layout.Devices.Length).Where(device => kinds.Contains(layout.Devices[device].Kind))];
            return new Group(
                multiplier, devices, [.. devices.Select(device => Counter($"{name}/{layout.Devices[device].Name}"))],
                Counter(name));
        }
        Group[] all =
            [Of(settings.Load, "load", DeviceKind.Load, DeviceKind.ControllableLoad), Of(settings.Pv, "pv", DeviceKind.Pv)];
        groups = [.. all.Where(group => group.Multiplier.Fixed is null)];
    }

    /// <summary>Sets the multipliers that never change. Call it once, before <see cref="Draw"/>.</summary>
    public void Prepare(Span<double> multipliers)
    {
        for (int device = 0; device < constants.Length; device++)
            multipliers.Slice(device * Lanes, Lanes).Fill(constants[device]);
    }

    /// <summary>Fills lane i with sample <paramref name="firstSample"/> + i.</summary>
    public void Draw(long firstSample, Span<double> multipliers)
    {
        for (int lane = 0; lane < Lanes; lane++)
            sampleKeys[lane] = feederRandom.Child(firstSample + lane).Key;
        foreach (Group group in groups)
        {
            if (group.Multiplier is { Uniform: [var low, var high], Correlation: 0 })
            {
                DrawUniform(group.Devices, group.Counters, low, high - low, multipliers);
                continue;
            }
            if (group.Multiplier.Correlation < 1)
                DrawUniform(group.Devices, group.Counters, 0, 1, multipliers);
            Shape(group, multipliers);
        }
    }

    // FNV-1a: the generator scrambles it further, so it only has to tell names apart.
    private static ulong Counter(string name) =>
        name.Aggregate(0xCBF29CE484222325, (hash, letter) => (hash ^ letter) * 0x100000001B3);

    /// <summary><see cref="CounterRandom.Uniform"/>, a vector at a time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void DrawUniform(int[] devices, ulong[] counters, double low, double width, Span<double> multipliers)
    {
        Vector<ulong> first = new(CounterRandom.FirstFactor), second = new(CounterRandom.SecondFactor),
            one = new(CounterRandom.BitsOfOne);
        Vector<double> lows = new(low), widths = new(width);
        ref ulong keys = ref sampleKeys[0];
        for (int i = 0; i < devices.Length; i++)
        {
            var offset = new Vector<ulong>(counters[i] * CounterRandom.Step);
            ref double row = ref multipliers.Slice(devices[i] * Lanes, Lanes)[0];
            for (nuint lane = 0; lane < Lanes; lane += (nuint)Vector<ulong>.Count)
            {
                Vector<ulong> bits = Vector.LoadUnsafe(ref keys, lane) + offset;
                bits = (bits ^ bits >>> 30) * first;
                bits = (bits ^ bits >>> 27) * second;
                Vector<double> uniform = Vector.AsVectorDouble((bits ^ bits >>> 31) >>> 12 | one) - Vector<double>.One;
                Vector.FusedMultiplyAdd(uniform, widths, lows).StoreUnsafe(ref row, lane);
            }
        }
    }

    /// <summary>
    /// Turns uniform draws into normal scores, mixes in the feeder's common score, and maps that to the distribution.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Shape(Group group, Span<double> multipliers)
    {
        Multiplier shape = group.Multiplier;
        double ownWeight = Math.Sqrt(1 - shape.Correlation);
        Span<double> common = stackalloc double[Lanes];
        for (int lane = 0; lane < Lanes; lane++)
        {
            common[lane] = Math.Sqrt(shape.Correlation) * Quantiles.NormalScore(
                new CounterRandom(sampleKeys[lane]).Uniform((long)group.CommonCounter));
        }
        double[]? table = group.Table;
        double low = shape.Uniform?[0] ?? shape.Min ?? 0,
            high = shape.Uniform?[1] ?? shape.Max ?? (table is null ? double.MaxValue : 1);
        double mean = shape.Normal?[0] ?? 0, deviation = shape.Normal?[1] ?? 0;
        foreach (int device in group.Devices)
        {
            Span<double> row = multipliers.Slice(device * Lanes, Lanes);
            for (int lane = 0; lane < Lanes; lane++)
            {
                double score = ownWeight == 0 ? common[lane] : common[lane] + ownWeight * Quantiles.NormalScore(row[lane]);
                row[lane] = table is null
                    ? double.ClampNative(mean + deviation * score, low, high)
                    : low + (high - low) * Quantiles.AtScore(table, score);
            }
        }
    }

    private sealed record Group(Multiplier Multiplier, int[] Devices, ulong[] Counters, ulong CommonCounter)
    {
        public double[]? Table { get; } = Multiplier switch
        {
            { Beta: [var alpha, var beta] } => Quantiles.BetaTable(alpha, beta),
            { Uniform: not null, Correlation: > 0 } => Quantiles.BetaTable(1, 1),
            _ => null,
        };
    }
}
