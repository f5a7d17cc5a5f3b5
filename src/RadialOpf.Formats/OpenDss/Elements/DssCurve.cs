using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>A piecewise linear curve (XYCurve), such as an inverter's efficiency.</summary>
internal sealed class DssCurve : DssObject
{
    private static readonly DssNames Names = new(
        "npts points yarray xarray csvfile sngfile dblfile x y xshift yshift xscale yscale like");

    private double[] xs = [], ys = [];
    private int points = int.MaxValue;

    public override DssNames Properties => Names;

    public override void Set(string property, DssValue value, DssCircuit circuit)
    {
        switch (property)
        {
            case "npts": points = value.Integer(1, int.MaxValue); break;
            case "xarray": xs = circuit.Arrays.Read(value, points).Value; break;
            case "yarray": ys = circuit.Arrays.Read(value, points).Value; break;
            case "points": (xs, ys) = DssArrays.Unzip(circuit.Arrays.Read(value, int.MaxValue).Value); break;
            case "sngfile" or "dblfile":
                (xs, ys) = DssArrays.Unzip(circuit.Arrays.Binary(property, value, int.MaxValue).Value);
                break;
            case "csvfile":
                (xs, ys) = (circuit.Arrays.Column(value, 0, points).Value, circuit.Arrays.Column(value, 1, points).Value);
                break;
        }
    }

    public Curve Describe() => Math.Min(points, Math.Min(xs.Length, ys.Length)) is > 0 and var count
        ? new Curve { X = xs[..count], Y = ys[..count] }
        : throw DssValue.Error($"{FullName} has no points");

    public double At(double x) => Describe().At(x);
}
