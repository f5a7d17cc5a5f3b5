using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>
/// A fixed current (Isource). One of another frequency is for harmonic studies, and gives a power flow nothing.
/// </summary>
internal sealed class DssCurrentSource : DssElement
{
    private static readonly DssNames Names =
        new("bus1 amps angle frequency phases scantype sequence yearly daily duty bus2" + ConversionProperties);

    private double amps, angleDeg, shiftDeg = 120;
    private double? frequencyHz;

    public override DssNames Properties => Names;

    public override void Describe(DssAssembly feeder)
    {
        if (amps == 0 || (frequencyHz ?? feeder.FrequencyHz) != feeder.FrequencyHz)
            return;
        feeder.CurrentSources.Add(new CurrentSource
        {
            Name = FullName,
            Bus = feeder.Bus(Terminal(0).Bus),
            Across = [.. Nodes(0, Phases).Zip(ReturnNodes() ?? new int[Phases], (into, from) => new[] { into, from })],
            Amps = Math.Abs(amps),
            AngleDeg = amps < 0 ? angleDeg + 180 : angleDeg,
            ShiftDeg = shiftDeg,
        });
    }

    protected override void SetOwn(string property, DssValue value, DssCircuit circuit)
    {
        switch (property)
        {
            case "bus1": Connect(0, value); break;
            case "bus2": Connect(1, value); break;
            case "amps": amps = value.Number(); break;
            case "angle": angleDeg = value.Number(); break;
            case "frequency": frequencyHz = value.Number(); break;
            case "phases": Phases = value.Integer(1, 3); break;
            case "sequence":
                shiftDeg = value.Choice("positive negative zero") switch { "positive" => 120, "negative" => -120, _ => 0 };
                break;
        }
    }
}
