using System.Collections.Immutable;

namespace RadialOpf.Formats.OpenDss;

/// <summary>
/// Anything that a script makes with <c>New</c>. Properties take effect in the order written, as they do in OpenDSS. Arrays
/// are replaced and never changed in place, so a shallow copy serves <c>like=</c>.
/// </summary>
internal abstract class DssObject
{
    public string ClassName { get; private set; } = "";

    public string Name { get; private set; } = "";

    /// <summary>The file and line of its <c>New</c>.</summary>
    public (string File, int Line) Origin { get; private set; }

    /// <summary>The properties that are set to something that is not modelled, and where.</summary>
    public ImmutableSortedDictionary<string, (string Cause, string File, int Line)> Refused { get; set; } =
        ImmutableSortedDictionary<string, (string, string, int)>.Empty;

    public string FullName => $"{ClassName}.{Name}";

    public abstract DssNames Properties { get; }

    public void Identify(string className, string name, (string, int) origin) =>
        (ClassName, Name, Origin) = (className, name, origin);

    /// <summary>Takes one property. Those that cannot change a power flow are passed over.</summary>
    public abstract void Set(string property, DssValue value, DssCircuit circuit);

    /// <summary>Ends a statement.</summary>
    public virtual void EndEdit()
    {
    }

    /// <summary>A copy of this object that takes the place of <paramref name="target"/>.</summary>
    public virtual DssObject CopyAs(DssObject target)
    {
        var copy = (DssObject)MemberwiseClone();
        copy.Identify(target.ClassName, target.Name, target.Origin);
        return copy;
    }

    protected static DssRefusal NotModelled(string what, string remedy = "disable it to study the feeder without it") =>
        new(what, remedy);

    protected static T[] With<T>(T[] items, int index, T item)
    {
        T[] copy = [.. items];
        copy[index] = item;
        return copy;
    }
}
