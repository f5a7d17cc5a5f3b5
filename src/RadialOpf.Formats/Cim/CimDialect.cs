using System.Text.RegularExpressions;

namespace RadialOpf.Formats.Cim;

/// <summary>The units and signs of a model. No file states them, and one namespace is used with both kinds.</summary>
internal sealed partial class CimDialect
{
    // No AC network has a nominal voltage below 100 V or above 1200 kV.
    private const double LeastVolts = 100, MostKv = 1200;

    public CimDialect(CimGraph graph)
    {
        double[] nominal = [.. graph.All("BaseVoltage").Concat(graph.All("EnergySource"))
            .Select(each => each.IfPositive("nominalVoltage")).OfType<double>()];
        if (nominal.Length == 0)
            nominal = [.. graph.All("EnergySource").Select(each => each.IfPositive("voltageMagnitude")).OfType<double>()];
        bool expectsKv = graph.Namespaces.Any(KvNamespace().IsMatch);
        IsKv = nominal.All(value => value <= MostKv) && (expectsKv || nominal.Any(value => value < LeastVolts));
        if (IsKv != expectsKv)
        {
            Warnings.Add(
                $"Going by its nominal voltages, the model was read in {(IsKv ? "kV and MW" : "volts and watts")}, " +
                "which is unusual for its version of CIM. Check the total load.");
        }
        IsFromOpenDss = graph.All("CoordinateSystem").Any(system => system.Name.EndsWith("_CrsUrn", StringComparison.Ordinal)
            || system.Text("crsUrn") == "OpenDSSLocalBusCoordinates");
        TestsOmitResistance = IsFromOpenDss && !graph.All("TransformerTankEnd").Any(end => end.Has("orderedPhases"));
        IgnoresGrounding = !IsKv && graph.Namespaces.Any(EarlyNamespace().IsMatch)
            && graph.All("PowerTransformerEnd").Concat(graph.All("TransformerTankEnd"))
                .All(end => end.Flag("grounded") != true && end.Word("connectionKind") != "yn");
        FrequencyHz = graph.All("BaseFrequency").FirstOrDefault()?.Positive("frequency");

        int usual = IsKv ? -1 : 1;
        int[] signs = [.. graph.All("PowerElectronicsConnection").Concat(graph.All("SynchronousMachine"))
            .Select(SignOfGeneration).Where(sign => sign != 0).Distinct()];
        GenerationSign = signs is [int only] ? only : usual;
        if (GenerationSign != usual)
        {
            Warnings.Add(
                $"All that generates has a {(usual > 0 ? "negative" : "positive")} p, so that sign was read as generation, " +
                "for q too.");
        }
    }

    /// <summary>Whether it is in kV and MW, as the standard's profiles are, and not in volts and watts.</summary>
    public bool IsKv { get; }

    public bool IsFromOpenDss { get; }

    /// <summary>Before orderedPhases, OpenDSS wrote the reactive part of a test's impedance and current alone.</summary>
    public bool TestsOmitResistance { get; }

    /// <summary>Early exports say of every winding that it is not grounded.</summary>
    public bool IgnoresGrounding { get; }

    public double? FrequencyHz { get; }

    /// <summary>The sign of p and q that an inverter or machine gives to the network.</summary>
    public int GenerationSign { get; }

    /// <summary>What turns a voltage into kV.</summary>
    public double Kv => IsKv ? 1 : 1e-3;

    /// <summary>What turns a power into kW, kvar or kVA, and an energy into kWh.</summary>
    public double Kw => IsKv ? 1e3 : 1e-3;

    public List<string> Warnings { get; } = [];

    /// <summary>What turns a control's target into volts, vars or amps. Its own multiplier overrides the usual unit.</summary>
    public static double TargetUnit(CimObject control, double usual)
    {
        const string Name = "targetValueUnitMultiplier";
        return control.Word(Name) switch
        {
            null => usual,
            "none" => 1,
            "k" => 1e3,
            "m" when (control.Target(Name)?.Id ?? control.Text(Name)!).EndsWith('M') => 1e6,
            _ => throw control.Fault($"its {Name} must be none, k or M. Correct it."),
        };
    }

    private static int SignOfGeneration(CimObject device)
    {
        int sign = Math.Sign(device.Number("p") ?? 0);
        return device.One("BatteryUnit") is { } battery
            ? battery.Word("batteryState") switch { "discharging" => sign, "charging" => -sign, _ => 0 }
            : device.Word("operatingMode") is "motor" or "condenser" ? 0
            : device.Is("SynchronousMachine") || device.One("PhotovoltaicUnit", "PowerElectronicsWindUnit") is not null ? sign
            : 0;
    }

    [GeneratedRegex(@"ucaiug\.org/\d*cim|entsoe\.eu|CIM100-European", RegexOptions.IgnoreCase)]
    private static partial Regex KvNamespace();

    [GeneratedRegex(@"CIM-schema-cim1[0-7]#?$", RegexOptions.IgnoreCase)]
    private static partial Regex EarlyNamespace();
}
