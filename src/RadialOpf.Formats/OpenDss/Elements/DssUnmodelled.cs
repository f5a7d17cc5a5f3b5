namespace RadialOpf.Formats.OpenDss;

/// <summary>
/// An object whose properties are not read: either it cannot change a power flow, or it is refused while enabled.
/// </summary>
internal sealed class DssUnmodelled(string? remedy) : DssElement
{
    private static readonly DssNames Names = new("enabled");

    public override DssNames Properties => Names;

    /// <summary>Of a statement's parameters, the only one that matters here.</summary>
    public static bool Matters(DssParameter parameter) => parameter.Name is { Length: > 2 } name && Names.Find(name) is not null;

    public override void Describe(DssAssembly feeder)
    {
        if (remedy is not null)
            throw NotModelled(ClassName, remedy);
    }

    protected override void SetOwn(string property, DssValue value, DssCircuit circuit)
    {
    }
}
