using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>A control of the inverters that it lists, or of all.</summary>
internal abstract class DssInverterControl : DssElement
{
    private DssValue[] listed = [];

    public override bool Acts => Enabled;

    protected virtual bool TakesStorage => true;

    public override void Prepare(DssAssembly feeder)
    {
        if (feeder.Circuit.ControlsOff || !Acts)
            return;
        feeder.Circuit.Arrays.Spend(listed.Length == 0 ? feeder.Circuit.Count : listed.Length);
        IEnumerable<DssInverter> inverters = listed.Length == 0
            ? feeder.Circuit.Objects.OfType<DssInverter>().Where(inverter => TakesStorage || inverter is DssPvSystem)
            : listed.Select(name => feeder.Circuit.Element(name) as DssInverter
                ?? throw DssValue.Error($"{name.Excerpt} is neither a PVSystem nor a Storage"));
        feeder.InverterOrders.Add((this, [.. inverters]));
    }

    public override void Describe(DssAssembly feeder)
    {
    }

    /// <summary>The device with this control's curves added to its <see cref="ThreePhaseDevice.Inverter"/>.</summary>
    public abstract ThreePhaseDevice Steer(ThreePhaseDevice device, DssInverter inverter, DssAssembly feeder);

    /// <summary>The inverter without any rule for its kvar, since the last control to give one wins.</summary>
    protected static InverterControl WithoutKvarRule(ThreePhaseDevice device) =>
        device.Inverter! with { VoltVar = null, WattPf = null, WattVar = null };

    protected override void SetOwn(string property, DssValue value, DssCircuit circuit)
    {
        if (property is "derlist" or "pvsystemlist")
        {
            listed = Array.ConvertAll(circuit.Arrays.Names(value), name =>
                property == "derlist" && name.Text.Contains('.', StringComparison.Ordinal)
                    ? name
                    : name with { Text = "PVSystem." + name.Text });
        }
    }
}
