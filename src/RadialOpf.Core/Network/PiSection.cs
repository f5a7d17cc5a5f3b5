using System.Numerics;

namespace RadialOpf.Core.Network;

/// <summary>Any branch in per unit: an ideal ratio at the from end, then an impedance with an admittance at each side.</summary>
internal readonly record struct PiSection(
    Complex Z, Complex EndY, double Ratio, double ShiftRad, double MaxCurrentFrom, double MaxCurrentTo)
{
    private const double BaseKva = RadialNetwork.BaseKva;

    public static double BaseOhm(double kv) => kv * kv * 1000 / BaseKva;

    public static double BaseAmps(double kv) => BaseKva / (Math.Sqrt(3) * kv);

    public static PiSection Of(Branch branch, double fromBaseKv, double toBaseKv)
    {
        if (branch is Transformer transformer)
            return OfTransformer(transformer, fromBaseKv, toBaseKv);
        if (Math.Abs(fromBaseKv - toBaseKv) > 1e-9 * fromBaseKv)
        {
            throw new InputException(
                $"{branch.GetType().Name} '{branch.Label}' joins buses of {fromBaseKv} kV and {toBaseKv} kV. " +
                "Make it a transformer, or correct the buses' base_kv.", branch.FileLine);
        }
        var line = branch as Line;
        double ohm = BaseOhm(toBaseKv);
        double maxCurrent = (line?.RatingA ?? (branch as Switch)?.RatingA ?? double.PositiveInfinity) / BaseAmps(toBaseKv);
        var impedance = new Complex(line?.ROhm ?? 0, line?.XOhm ?? 0) / ohm;
        var endAdmittance = new Complex(line?.GUs ?? 0, line?.BUs ?? 0) * (1e-6 * ohm / 2);
        return new PiSection(impedance, endAdmittance, 1, 0, maxCurrent, maxCurrent);
    }

    private static PiSection OfTransformer(Transformer transformer, double fromBaseKv, double toBaseKv)
    {
        double fromWindingPu = (transformer.FromKv ?? fromBaseKv) / fromBaseKv;
        double toWindingPu = (transformer.ToKv ?? toBaseKv) / toBaseKv;
        double toSquared = toWindingPu * toWindingPu;
        double ratingKva = transformer.RatingKva ?? transformer.Kva;
        double rating = ratingKva > 0 ? ratingKva / BaseKva : double.PositiveInfinity;
        return new PiSection(
            new Complex(transformer.RPct, transformer.XPct) / 100 * (BaseKva / transformer.Kva * toSquared),
            new Complex(transformer.NoLoadKw ?? 0, -(transformer.MagnetizingKvar ?? 0)) / (2 * BaseKva * toSquared),
            fromWindingPu * (transformer.Tap ?? 1) / toWindingPu,
            double.DegreesToRadians(transformer.ShiftDeg ?? 0),
            rating / fromWindingPu,
            rating / toWindingPu);
    }
}
