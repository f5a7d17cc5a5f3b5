using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>The yearly, daily and duty shapes of an element. It is a value, so that <c>like=</c> copies it.</summary>
internal readonly record struct DssShapes(DssLoadShape? Yearly, DssLoadShape? Daily, DssLoadShape? Duty)
{
    public bool IsEmpty => this == default;

    public static DssLoadShape? Named(string className, DssValue name, DssCircuit circuit) =>
        name.Text.Equals("none", StringComparison.OrdinalIgnoreCase) ? null : circuit.Get<DssLoadShape>(className, name);

    public DssShapes With(string set, DssLoadShape? shape) => set switch
    {
        "yearly" => this with { Yearly = shape },
        "daily" => this with { Daily = shape },
        _ => this with { Duty = shape },
    };

    public ShapeChoice Describe(DssAssembly feeder) =>
        new() { Yearly = feeder.IndexOf(Yearly ?? Daily), Daily = feeder.IndexOf(Daily), Duty = feeder.IndexOf(Duty) };
}
