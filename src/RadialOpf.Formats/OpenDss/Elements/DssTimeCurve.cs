namespace RadialOpf.Formats.OpenDss;

/// <summary>A time-current curve, of which a power flow needs only the least current that trips.</summary>
internal sealed class DssTimeCurve : DssObject
{
    private static readonly DssNames Names = new("npts c_array t_array like");

    public override DssNames Properties => Names;

    /// <summary>As a multiple of the device's rating or pick-up.</summary>
    public double LeastMultiple { get; private set; } = 1;

    public override void Set(string property, DssValue value, DssCircuit circuit)
    {
        if (property == "c_array" && circuit.Arrays.Read(value, 1).Value is [double first, ..])
            LeastMultiple = first;
    }
}
