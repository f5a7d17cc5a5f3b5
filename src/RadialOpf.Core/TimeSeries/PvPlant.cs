using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.TimeSeries;

/// <summary>What a PV system's panels make available at each time, before its inverter's kVA and its curves.</summary>
internal sealed class PvPlant(
    ThreePhaseDevice device, LoadShape sun, LoadShape? celsius, double leadHours, IReadOnlyList<Curve> curves)
{
    private const int MostPointsBack = 10_000;
    private readonly Panels panels = device.Panels!;
    private readonly Converter converter = device.Converter!;
    private readonly double kva = device.Kva!.Value;

    /// <summary>Equal for plants that differ only in size, whose output per kVA is then worked out once.</summary>
    public object Likeness
    {
        get
        {
            InverterLimits limits = converter.Limits;
            double[] powers =
            [
                panels.Kw, panels.MostKw, converter.Kvar, converter.CutInKw, converter.CutOutKw, limits.MaxKvar,
                limits.MaxAbsorbedKvar,
                limits.NoKvarBelowKw, limits.FullKvarFromKw,
            ];
            return (sun, celsius, leadHours, panels.ByTemperature, panels.Celsius, converter.Efficiency, converter.KvarPerKw,
                converter.KvarNeedsPower, limits.Priority, string.Join(' ', powers.Select(power => Math.Round(power / kva, 12))));
        }
    }

    public double AvailableKw(double hour)
    {
        double directKw = DirectKw(hour);
        return !IsOn(directKw, hour) ? 0
            : Math.Min(directKw * (converter.Efficiency is { } curve ? curves[curve].At(directKw / kva) : 1), panels.MostKw);
    }

    private double DirectKw(double hour) => panels.Kw * sun.At(sun.Kw, hour + leadHours)
        * (panels.ByTemperature is { } curve ? curves[curve].At(celsius?.At(celsius.Kw, hour) ?? panels.Celsius) : 1);

    /// <summary>Between its two thresholds it stays as it was, which the shape's earlier points tell.</summary>
    private bool IsOn(double directKw, double hour)
    {
        double back = sun.IntervalHours ?? 1.0 / 60;
        for (int points = 1; directKw < converter.CutInKw && directKw >= converter.CutOutKw; points++)
        {
            if (points > MostPointsBack || hour - points * back < back / 2)
                return device.Kw != 0;
            directKw = DirectKw(hour - points * back);
        }
        return directKw >= converter.CutOutKw;
    }
}
