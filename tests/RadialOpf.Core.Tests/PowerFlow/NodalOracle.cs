using MathNet.Numerics.LinearAlgebra;
using RadialOpf.Core.Network;
using Complex = System.Numerics.Complex;

namespace RadialOpf.Core.Tests.PowerFlow;

/// <summary>
/// An independent power flow: complex voltages from a dense admittance matrix, in kV, ohms and MVA. It shares nothing with
/// the sweep. It needs one source, one voltage level, loads in kW and kvar, and impedance on every branch.
/// </summary>
internal sealed class NodalOracle
{
    private readonly FeederDescription feeder;
    private readonly List<string> buses;
    private readonly Vector<Complex> kv;

    public NodalOracle(FeederDescription feeder)
    {
        this.feeder = feeder;
        Branch[] branches = [.. feeder.Lines, .. feeder.Transformers];
        buses = [.. branches.SelectMany(branch => new[] { branch.From, branch.To }).Prepend(feeder.Source!.Bus).Distinct()];
        Matrix<Complex> y = Matrix<Complex>.Build.Dense(buses.Count, buses.Count);
        foreach (Branch branch in branches)
        {
            int[] ends = [buses.IndexOf(branch.From), buses.IndexOf(branch.To)];
            Complex[,] stamp = Stamp(branch);
            for (int i = 0; i < 4; i++)
                y[ends[i / 2], ends[i % 2]] += stamp[i / 2, i % 2];
        }
        foreach (Shunt shunt in feeder.Shunts)
        {
            y[buses.IndexOf(shunt.Bus), buses.IndexOf(shunt.Bus)] += new Complex(shunt.Kw ?? 0, shunt.Kvar
                ?? 0) / (1000 * SquaredKv);
        }
        var mva = new Complex[buses.Count];
        foreach (Load load in feeder.Loads)
            mva[buses.IndexOf(load.Bus)] -= new Complex(load.Kw!.Value, load.Kvar!.Value) / 1000;
        foreach (PvInverter pv in feeder.Pv)
            mva[buses.IndexOf(pv.Bus)] += pv.Kva / 1000;
        foreach (Capacitor capacitor in feeder.Capacitors)
            mva[buses.IndexOf(capacitor.Bus)] += new Complex(0, capacitor.Kvar / 1000);

        y.ClearRow(0);
        y[0, 0] = 1;
        Matrix<Complex> z = y.Inverse();
        Complex sourceKv = feeder.BaseKv * feeder.Source.VPu;
        Vector<Complex> voltages = z.Column(0) * sourceKv;
        for (int iteration = 0; iteration < 200; iteration++)
            voltages = z * voltages.MapIndexed((bus, v) => bus == 0 ? sourceKv : Complex.Conjugate(mva[bus] / v), Zeros.Include);
        kv = voltages;
    }

    private double SquaredKv => feeder.BaseKv * feeder.BaseKv;

    public Complex VoltagePu(string bus) => kv[buses.IndexOf(bus)] / feeder.BaseKv;

    /// <summary>The power that enters a branch at its from end (0) or its to end (1), and the current there.</summary>
    public (Complex Kva, double Amps) Entering(Branch branch, int end)
    {
        Complex[] ends = [kv[buses.IndexOf(branch.From)], kv[buses.IndexOf(branch.To)]];
        Complex[,] stamp = Stamp(branch);
        Complex current = stamp[end, 0] * ends[0] + stamp[end, 1] * ends[1];
        return (1000 * ends[end] * Complex.Conjugate(current), 1000 * current.Magnitude / Math.Sqrt(3));
    }

    private Complex[,] Stamp(Branch branch)
    {
        var (series, half, ratio) = branch switch
        {
            Line line => (1 / new Complex(line.ROhm, line.XOhm), new Complex(line.GUs ?? 0, line.BUs ?? 0) / 2e6, Complex.One),
            Transformer t => (
                t.Kva / (10 * SquaredKv * new Complex(t.RPct, t.XPct)),
                new Complex(t.NoLoadKw ?? 0, -t.MagnetizingKvar ?? 0) / (2000 * SquaredKv),
                Complex.FromPolarCoordinates(t.Tap ?? 1, (t.ShiftDeg ?? 0) * Math.PI / 180)),
            _ => throw new NotSupportedException(),
        };
        return new[,]
        {
            { (series + half) / (ratio.Magnitude * ratio.Magnitude), -series / Complex.Conjugate(ratio) },
            { -series / ratio, series + half },
        };
    }
}
