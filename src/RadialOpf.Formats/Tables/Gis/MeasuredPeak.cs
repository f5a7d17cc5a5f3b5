using System.Numerics;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Tables.Gis;

/// <summary>What was measured at the source's bus at the peak.</summary>
/// <param name="Quantity">"kW", "kVA" or "A".</param>
/// <param name="Sizes">One for the feeder, or one for each phase. The feeder's current is the mean of its phases'.</param>
/// <param name="Kvar">The total, if it was measured.</param>
/// <param name="KvarPerKw">From a measured power factor.</param>
/// <param name="PvPu">The share of their output that PV systems gave.</param>
internal sealed record MeasuredPeak(string Quantity, double[] Sizes, double? Kvar, double? KvarPerKw, double PvPu)
{
    public bool HasReactive => Kvar is not null || KvarPerKw is not null;

    public static MeasuredPeak? Of(GisRow source)
    {
        double[]? Phases(string key) => source.ByPhase(key) is not { } all ? null
            : all.All(each => each > 0 || (each is not null && key == "peak_kvar")) ? [.. all.OfType<double>()]
            : throw source.Error($"{key} by phase needs a figure above zero for each of the three. Give them, or a total.");
        double[]? Total(string key) => source.Positive(key) is { } total ? [total] : null;
        var (quantity, sizes) = new[]
        {
            ("kW", Phases("peak_kw")), ("A", Phases("peak_amps")), ("kW", Total("peak_kw")), ("kVA", Total("peak_kva")),
            ("A", Total("peak_amps")),
        }.FirstOrDefault(each => each.Item2 is not null);
        double? kvar = source.Number("peak_kvar") ?? Phases("peak_kvar")?.Sum();
        if (kvar is null && source.Number("peak_kw") is { } kw && source.Number("peak_kva") is { } kva)
            kvar = kva >= kw ? Math.Sqrt(kva * kva - kw * kw) : throw source.Error("peak_kva is below peak_kw. Correct them.");
        return sizes is null ? null
            : new MeasuredPeak(quantity, sizes, kvar, source.KvarPerKw("peak_pf"), source.Between("peak_pv_pu", 0, 1) ?? 0);
    }

    /// <summary>Roughly the kW of each of <see cref="Sizes"/>.</summary>
    public double[] RoughKw(double kv) =>
        Array.ConvertAll(Sizes, size => Quantity == "A" ? size * kv * Math.Sqrt(3) / Sizes.Length : size);

    /// <summary>How far a flow is from each measurement, as a share of the peak. Reactive power comes last.</summary>
    public double[] Misses(ThreePhaseSource source, FlowResult flow)
    {
        Complex[] volts = [.. flow.Buses.Where(node => node.Bus == source.Bus).OrderBy(node => node.Phase)
            .Select(node => Phasor(node.VPu, node.AngleDeg))];
        Complex[] drops = [.. volts.Select((own, phase) => Phasor(source.VPu, source.AngleDeg - 120 * phase) - own)];
        Complex zeroDrop = (drops[0] + drops[1] + drops[2]) / 3;
        Complex[] amps = Array.ConvertAll(drops, drop =>
            (drop - zeroDrop) / new Complex(source.R1Ohm, source.X1Ohm) + zeroDrop / new Complex(source.R0Ohm, source.X0Ohm));
        Complex[] kva = [.. volts.Zip(amps, (v, i) => v * Complex.Conjugate(i) / 1000)];
        Complex total = kva[0] + kva[1] + kva[2];
        double[] found = (Quantity, Sizes.Length) switch
        {
            ("A", 1) => [amps.Average(each => each.Magnitude)],
            ("A", _) => Array.ConvertAll(amps, each => each.Magnitude),
            ("kVA", _) => [total.Magnitude],
            (_, 1) => [total.Real],
            _ => Array.ConvertAll(kva, each => each.Real),
        };
        double reactiveMiss = (total.Imaginary - (Kvar ?? total.Real * KvarPerKw ?? 0)) / RoughKw(source.Kv).Sum();
        return [.. found.Zip(Sizes, (ours, measured) => ours / measured - 1), reactiveMiss];

        Complex Phasor(double pu, double angleDeg) =>
            Complex.FromPolarCoordinates(1000 * pu * source.Kv / Math.Sqrt(3), double.DegreesToRadians(angleDeg));
    }
}
