using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>
/// A series of multipliers, of kW and kvar, or of temperatures through time. Its files are read only if it is used.
/// </summary>
internal sealed class DssLoadShape(bool isTemperature = false) : DssObject
{
    private static readonly DssNames Names = new("""
        npts interval mult hour mean stddev csvfile sngfile dblfile action qmult useactual pmax qmax sinterval minterval pbase
        qbase pmult pqcsvfile memorymapping interpolation like
        """);

    private static readonly DssNames TemperatureNames =
        new("npts interval temp hour mean stddev csvfile sngfile dblfile sinterval minterval action like");

    private Lazy<double[]>? p, q, hours;
    private int points = int.MaxValue;
    private double intervalHours = 1, pBase, qBase;
    private bool normalise, held;
    private DssValue? missingFile;

    public override DssNames Properties => isTemperature ? TemperatureNames : Names;

    public bool InKilowatts { get; private set; }

    /// <summary>The greatest real power, and the reactive power at that time.</summary>
    public (double Kw, double Kvar) Peak(DssArrays arrays)
    {
        if (missingFile is { } file)
            throw DssValue.Error($"{FullName} gives the power, and there is no file '{file.Excerpt}'; put it beside the script");
        double[] kw = p?.Value ?? [];
        arrays.Spend(kw.Length / 100);
        int at = kw.Length == 0 ? 0 : Array.IndexOf(kw, kw.MaxBy(Math.Abs));
        return (kw.ElementAtOrDefault(at), q?.Value.ElementAtOrDefault(at) ?? 0);
    }

    public override void Set(string property, DssValue value, DssCircuit circuit)
    {
        DssArrays arrays = circuit.Arrays;
        if (arrays.Missing(property, value) is { } file)
        {
            // Models are often passed on without their shapes, which no snapshot needs.
            missingFile = file;
            return;
        }
        int firstColumn = intervalHours == 0 ? 1 : 0;
        switch (property)
        {
            case "npts": points = value.Integer(0, int.MaxValue); break;
            case "interval": intervalHours = value.Number(); break;
            case "minterval": intervalHours = value.Number() * (1.0 / 60); break;
            case "sinterval": intervalHours = value.Number() * (1.0 / 3600); break;
            case "mult" or "pmult" or "temp": (p, normalise) = (arrays.Read(value, points), false); break;
            case "qmult": q = arrays.Read(value, points); break;
            case "hour": hours = arrays.Read(value, points); break;
            case "useactual": InKilowatts = value.Flag(); break;
            case "interpolation": held = value.Choice("avg edge") == "edge"; break;
            case "pbase": pBase = value.Number(); break;
            case "qbase": qBase = value.Number(); break;
            case "csvfile" or "pqcsvfile":
                hours = firstColumn == 1 ? arrays.Column(value, 0, points) : hours;
                p = arrays.Column(value, firstColumn, points);
                q = property == "pqcsvfile" ? arrays.Column(value, firstColumn + 1, points) : q;
                break;
            case "sngfile" or "dblfile" when firstColumn == 0: p = arrays.Binary(property, value, points); break;
            case "sngfile" or "dblfile":
                (double[] times, double[] values) = DssArrays.Unzip(arrays.Binary(property, value, int.MaxValue).Value);
                (hours, p) = (new(times), new(values));
                break;
            case "action" when value.Choice("normalize dblsave sngsave") == "normalize":
                (normalise, InKilowatts) = (true, false);
                break;
        }
    }

    /// <summary>The shape as multipliers, or null if it has no points.</summary>
    public LoadShape? Describe(DssAssembly feeder)
    {
        DssArrays arrays = feeder.Circuit.Arrays;
        if (missingFile is not null)
            feeder.Note(this, "are shapes whose files are missing, and are left out", "No snapshot depends on them.");
        if (missingFile is { } file)
            return Lacking($"there was no file '{file.Excerpt}'. Put it beside the script");
        if (p is not { Value.Length: > 0 })
            return null;
        (double kwUnit, double kvarUnit) = normalise ? (pBase, qBase) : InKilowatts ? Peak(arrays) : (1, 1);
        return new LoadShape
        {
            Name = Name,
            IntervalHours = intervalHours > 0 ? intervalHours : null,
            Hours = intervalHours > 0 ? null : hours?.Value,
            Kw = Normalised(p.Value, kwUnit),
            Kvar = q is null ? null : Normalised(q.Value, kvarUnit),
            BaseKw = InKilowatts ? Divisor(p.Value, kwUnit) : null,
            BaseKvar = InKilowatts && q is not null ? Divisor(q.Value, kvarUnit) : null,
            Held = held,
        };
    }

    public LoadShape Lacking(string why) => new() { Name = Name, IntervalHours = 1, Kw = [1], Lacking = why };

    private static double Divisor(double[] values, double unit) =>
        unit != 0 ? unit : values.Select(Math.Abs).DefaultIfEmpty().Max();

    private static double[] Normalised(double[] values, double unit)
    {
        double divisor = Divisor(values, unit);
        return divisor == 0 ? values : Array.ConvertAll(values, value => value / divisor);
    }
}
