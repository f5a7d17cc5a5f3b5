using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>The commands that change loads to suit the circuit as it stands.</summary>
internal static class DssLoadCommands
{
    public static void Allocate(DssCircuit circuit)
    {
        if (circuit.Objects.OfType<DssUnmodelled>().Any(item => item is { ClassName: "Sensor", Enabled: true }))
            throw new DssRefusal("allocation to Sensor readings", DssRefusal.SaveFirst);
        MeteredCurrents[] meters =
            [.. circuit.Objects.OfType<DssMeter>().Where(meter => meter.Enabled).Select(meter => meter.Target(circuit))];
        for (int round = 0; round < circuit.AllocationRounds; round++)
        {
            var factors = LoadAllocation.Factors(Build(circuit), meters);
            foreach (DssLoad load in circuit.Objects.OfType<DssLoad>())
                load.Reallocate(factors.GetValueOrDefault(load.FullName, 1));
        }
    }

    /// <summary>Carries out <c>SetLoadAndGenkV</c>.</summary>
    public static void RateByBus(DssCircuit circuit)
    {
        var baseKv =
            Build(circuit).Layout.Buses.ToDictionary(bus => bus.Name, bus => bus.BaseKv, StringComparer.OrdinalIgnoreCase);
        foreach (DssDevice device in circuit.Objects.OfType<DssDevice>()
            .Where(each => each is DssLoad or DssGenerator && each.Enabled))
        {
            device.RateBy(baseKv);
        }
    }

    private static ThreePhaseFeeder Build(DssCircuit circuit)
    {
        circuit.Arrays.Spend(12_000 + 60L * circuit.Count);
        return new ThreePhaseFeeder(DssAssembly.Describe(circuit));
    }
}
