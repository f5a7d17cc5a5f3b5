namespace RadialOpf.Core.Network;

/// <summary>Converts the devices on supplied buses to per-unit injections.</summary>
internal static class NetworkDevices
{
    private const double BaseKva = RadialNetwork.BaseKva;

    public static IEnumerable<NetworkDevice> Compile(FeederDescription feeder, Dictionary<string, int> busIndex)
    {
        var uses = new Dictionary<string, int>(StringComparer.Ordinal);
        foreach (Device device in feeder.AllDevices().Where(device => device is not Shunt))
        {
            if (!busIndex.TryGetValue(device.Bus, out int bus))
                continue;
            NetworkDevice compiled = Compile(device, bus);
            int use = uses[compiled.Name] = uses.GetValueOrDefault(compiled.Name) + 1;
            yield return use == 1 ? compiled : compiled with { Name = $"{compiled.Name}#{use}" };
        }
    }

    public static (double Kw, double Kvar) Power(Load load)
    {
        if (load.Pf is not { } pf)
            return (load.Kw ?? 0, load.Kvar ?? 0);
        double kw = load.Kw ?? load.Kva.GetValueOrDefault() * Math.Abs(pf);
        return (kw, kw * KvarPerKw(pf));
    }

    public static double KvarPerKw(double powerFactor) => Math.Sqrt(1 - powerFactor * powerFactor) / powerFactor;

    private static NetworkDevice Compile(Device device, int bus)
    {
        NetworkDevice Create(string prefix, DeviceKind kind, double kw, double kvar) =>
            new(device.Name ?? $"{prefix}@{device.Bus}", kind, bus, kw / BaseKva, kvar / BaseKva, device);

        switch (device)
        {
            case Load load:
                var (kw, kvar) = Power(load);
                return Create("load", DeviceKind.Load, -kw, -kvar);
            case ControllableLoad load:
                double ratio = KvarPerKw(load.Pf), setKw = load.SetKw ?? load.MaxKw;
                return Create("controllable-load", DeviceKind.ControllableLoad, -setKw, -setKw * ratio).Within(
                    -load.MaxKw, -load.MinKw, -Math.Max(load.MinKw * ratio, load.MaxKw * ratio),
                    -Math.Min(load.MinKw * ratio, load.MaxKw * ratio));
            case PvInverter pv:
                double maxKw = Math.Min(pv.Kw ?? pv.Kva, pv.Kva);
                return Create("pv", DeviceKind.Pv, pv.SetKw ?? maxKw, pv.SetKvar ?? 0).Within(0, maxKw, -pv.Kva, pv.Kva);
            case Capacitor capacitor:
                return Create("capacitor", DeviceKind.Capacitor, 0, capacitor.SetKvar ?? capacitor.Kvar)
                    .Within(0, 0, 0, capacitor.Kvar);
            default:
                var generator = (Generator)device;
                double setKvar = generator.VPu is null ? generator.Kvar ?? 0 : 0;
                double freedom = generator.VPu is null ? 0 : double.PositiveInfinity;
                return Create("generator", DeviceKind.Generator, generator.Kw, setKvar).Within(
                    generator.MinKw ?? generator.Kw, generator.MaxKw ?? generator.Kw,
                    generator.MinKvar ?? setKvar - freedom, generator.MaxKvar ?? setKvar + freedom);
        }
    }

    private static NetworkDevice Within(this NetworkDevice device, double minKw, double maxKw, double minKvar, double maxKvar) =>
        device with { MinP = minKw / BaseKva, MaxP = maxKw / BaseKva, MinQ = minKvar / BaseKva, MaxQ = maxKvar / BaseKva };
}
