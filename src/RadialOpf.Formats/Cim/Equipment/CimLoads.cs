using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Cim;

/// <summary>An EnergyConsumer, with its LoadResponseCharacteristic.</summary>
internal static class CimLoads
{
    /// <summary>CIM has no voltage at which a load turns into an impedance, so the band is very wide.</summary>
    public static VoltageResponse ConstantPower { get; } =
        new() { Kind = ResponseKind.ConstantPower, VLowPu = 0.25, VMinPu = 0.5, VMaxPu = 1.5 };

    public static void Add(CimEquipment equipment, CimAssembly feeder)
    {
        if (!equipment.Nodes.Any())
            return;
        if (equipment.Item.One("House") is not null)
            feeder.Warn(equipment.Item, "the heating and cooling of its House are not modelled. It draws its own p and q.");
        VoltageResponse response = equipment.Item.One("LoadResponseCharacteristic") is { } law ? Response(law) : ConstantPower;
        feeder.Loads.AddRange(new CimLegs(equipment, "EnergyConsumerPhase", feeder).Devices("Load", 1, response)
            .Select(each => each.Device
                with
            { Class = equipment.Item.Target("LoadGroup") is { IsDefined: true } group ? group.Name : null }));
    }

    private static VoltageResponse Response(CimObject law)
    {
        double[] exponents = [law.Number("pVoltageExponent") ?? 0, law.Number("qVoltageExponent") ?? 0];
        double[] kw = Shares(law, 'p'), kvar = Shares(law, 'q');
        if (law.Flag("exponentModel") ?? (kw.Sum() == 0 && kvar.Sum() == 0))
        {
            if (!exponents.All(exponent => exponent is 0 or 1 or 2))
                return ConstantPower with { Kind = ResponseKind.Exponential, Coefficients = exponents };
            double[] Only(double exponent) => [.. Enumerable.Range(0, 3).Select(k => k == 2 - exponent ? 1.0 : 0)];
            (kw, kvar) = (Only(exponents[0]), Only(exponents[1]));
        }
        if (kw.Sum() == 0 || kvar.Sum() == 0)
            throw law.Fault("the shares of its p or its q add up to zero. Give them, or set exponentModel to true.");
        double[] shares = [.. kw, .. kvar];
        return shares switch
        {
            [0, 0, 1, 0, 0, 1] => ConstantPower,
            [0, 1, 0, 0, 1, 0] => ConstantPower with { Kind = ResponseKind.ConstantCurrent },
            [1, 0, 0, 1, 0, 0] => ConstantPower with { Kind = ResponseKind.ConstantImpedance },
            [0, 0, 1, 1, 0, 0] => ConstantPower with { Kind = ResponseKind.Motor },
            _ => ConstantPower with { Kind = ResponseKind.Zip, Coefficients = [.. shares, 0] },
        };
    }

    /// <summary>Impedance, current and power, as parts of their sum: some files give percent, and some fractions.</summary>
    private static double[] Shares(CimObject law, char power)
    {
        double[] given =
            [.. ((string[])["Impedance", "Current", "Power"]).Select(part => law.Number($"{power}Constant{part}") ?? 0)];
        double sum = given.Sum();
        return Array.ConvertAll(given, share => sum == 0 ? 0 : share / sum);
    }
}
