namespace RadialOpf.Formats.Cim;

/// <summary>Names may repeat in CIM, and may not here. The second "a" becomes "a#2".</summary>
internal sealed class CimNames
{
    private readonly Dictionary<string, int> uses = new(StringComparer.OrdinalIgnoreCase);

    public string Unique(string name)
    {
        string unique = name;
        while (!uses.TryAdd(unique, 1))
            unique = $"{name}#{++uses[name]}";
        return unique;
    }
}
