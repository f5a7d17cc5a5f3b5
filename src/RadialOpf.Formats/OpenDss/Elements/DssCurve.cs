namespace RadialOpf.Formats.OpenDss;

/// <summary>A piecewise linear curve (XYCurve), such as an inverter's efficiency.</summary>
internal sealed class DssCurve : DssObject
{
    private static readonly DssNames Names = new("npts points yarray xarray csvfile sngfile dblfile x y xshift yshift xscale yscale like");

    private double[] _x = [], _y = [];
    private int _points = int.MaxValue;

    public override DssNames Properties => Names;

    public override void Set(string property, DssValue value, DssCircuit circuit)
    {
        switch (property)
        {
            case "npts": _points = value.Integer(1, int.MaxValue); break;
            case "xarray": _x = circuit.Arrays.Read(value, _points).Value; break;
            case "yarray": _y = circuit.Arrays.Read(value, _points).Value; break;
            case "points": (_x, _y) = DssArrays.Unzip(circuit.Arrays.Read(value, int.MaxValue).Value); break;
            case "sngfile" or "dblfile": (_x, _y) = DssArrays.Unzip(circuit.Arrays.Binary(property, value, int.MaxValue).Value); break;
            case "csvfile":
                (_x, _y) = (circuit.Arrays.Column(value, 0, _points).Value, circuit.Arrays.Column(value, 1, _points).Value);
                break;
        }
    }

    /// <summary>Beyond its ends the curve goes on straight.</summary>
    public double At(double x)
    {
        int count = Math.Min(_points, Math.Min(_x.Length, _y.Length));
        if (count <= 1)
            return count == 1 ? _y[0] : throw DssValue.Error($"{FullName} has no points");
        int k = 1;
        while (k < count - 1 && _x[k] < x)
            k++;
        return _y[k - 1] + (_y[k] - _y[k - 1]) * (x - _x[k - 1]) / (_x[k] - _x[k - 1]);
    }
}
