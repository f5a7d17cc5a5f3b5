using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>A series of multipliers, or of kW and kvar, through time.</summary>
internal sealed class DssLoadShape : DssObject
{
    private static readonly DssNames Names = new("""
        npts interval mult hour mean stddev csvfile sngfile dblfile action qmult useactual pmax qmax sinterval minterval pbase
        qbase pmult pqcsvfile memorymapping interpolation like
        """);

    private double[] _p = [];
    private double[]? _q, _hours;
    private int _points = int.MaxValue;
    private double _intervalHours = 1, _pBase, _qBase;

    public override DssNames Properties => Names;

    public bool InKilowatts { get; private set; }

    /// <summary>The greatest real power, and the reactive power at that time.</summary>
    public (double Kw, double Kvar) Peak { get; private set; }

    public override void Set(string property, DssValue value, DssCircuit circuit)
    {
        DssArrays arrays = circuit.Arrays;
        int firstColumn = _intervalHours == 0 ? 1 : 0;
        switch (property)
        {
            case "npts": _points = value.Integer(0, int.MaxValue); break;
            case "interval": _intervalHours = value.Number(); break;
            case "minterval": _intervalHours = value.Number() / 60; break;
            case "sinterval": _intervalHours = value.Number() / 3600; break;
            case "mult" or "pmult": _p = arrays.Read(value, _points); break;
            case "qmult": _q = arrays.Read(value, _points); break;
            case "hour": _hours = arrays.Read(value, _points); break;
            case "useactual": InKilowatts = value.Flag(); break;
            case "pbase": _pBase = value.Number(); break;
            case "qbase": _qBase = value.Number(); break;
            case "csvfile" or "pqcsvfile":
                _hours = firstColumn == 1 ? arrays.Column(value, 0, _points) : _hours;
                _p = arrays.Column(value, firstColumn, _points);
                _q = property == "pqcsvfile" ? arrays.Column(value, firstColumn + 1, _points) : _q;
                break;
            case "sngfile" or "dblfile" when firstColumn == 0: _p = arrays.Binary(property, value, _points); break;
            case "sngfile" or "dblfile": (_hours, _p) = DssArrays.Unzip(arrays.Binary(property, value, int.MaxValue)); break;
            case "action" when value.Choice("normalize dblsave sngsave") == "normalize":
                arrays.Spend(_p.Length);
                (_p, _q, InKilowatts) = (Normalised(_p, _pBase), _q is null ? null : Normalised(_q, _qBase), false);
                break;
        }

        if (property is not ("mult" or "pmult" or "qmult" or "csvfile" or "pqcsvfile" or "sngfile" or "dblfile" or "action"))
            return;
        int at = Enumerable.Range(0, _p.Length).DefaultIfEmpty().MaxBy(k => Math.Abs(_p.ElementAtOrDefault(k)));
        Peak = (_p.ElementAtOrDefault(at), _q?.ElementAtOrDefault(at) ?? 0);
    }

    /// <summary>The shape as multipliers, or null if it has no points.</summary>
    public LoadShape? Describe() => _p.Length == 0 ? null : new()
    {
        Name = Name,
        IntervalHours = _intervalHours > 0 ? _intervalHours : null,
        Hours = _intervalHours > 0 ? null : _hours,
        Kw = InKilowatts ? Normalised(_p, Peak.Kw) : _p,
        Kvar = InKilowatts && _q is not null ? Normalised(_q, Peak.Kvar) : _q,
    };

    private static double[] Normalised(double[] values, double unit)
    {
        double divisor = unit != 0 ? unit : values.Select(Math.Abs).DefaultIfEmpty().Max();
        return divisor == 0 ? values : Array.ConvertAll(values, value => value / divisor);
    }
}
