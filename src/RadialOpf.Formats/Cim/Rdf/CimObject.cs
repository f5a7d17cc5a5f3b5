using System.Globalization;

namespace RadialOpf.Formats.Cim;

/// <summary>
/// All that the documents say of one identifier. Properties go by the name after the dot, in any case, because versions of CIM
/// move them between classes. An association may be written at either end, so it is looked up by the class of the other.
/// </summary>
internal sealed class CimObject(string id)
{
    private const double LargestNumber = 1e15;
    private static readonly StringComparer Names = StringComparer.OrdinalIgnoreCase;

    // Both are sorted by Seal: a container or a line code has as many links as the model has equipment.
    private (string Name, object Value)[] properties = [];
    private CimObject[] links = [];
    private int propertyCount, linkCount;

    public string Id { get; } = id;

    /// <summary>Empty for what is only referred to: the value of an enumeration, or an object of a missing document.</summary>
    public string Class { get; set; } = "";

    public string? Document { get; set; }

    public int? Line { get; set; }

    public bool IsDefined => Class.Length > 0;

    public string Name => Values("name") is [(_, string name), ..] ? name : Id;

    public string Label => $"{Class} '{Name}'";

    public IEnumerable<(string Name, CimObject Target)> References =>
        properties.Take(propertyCount).Where(each => each.Value is CimObject).Select(each => (each.Name, (CimObject)each.Value));

    public void Add(string name, object value) => Append(ref properties, ref propertyCount, (name, value));

    public void Link(CimObject other) => Append(ref links, ref linkCount, other);

    public void Seal()
    {
        properties = [.. properties.Take(propertyCount).Distinct().OrderBy(each => each.Name, Names)];
        links = [.. links.Take(linkCount).Distinct().OrderBy(each => each.Class, Names).ThenBy(each => each.Id, Names)];
        (propertyCount, linkCount) = (properties.Length, links.Length);
    }

    public bool Is(string className) => Names.Equals(Class, className);

    public bool Has(string name) => Values(name).Count > 0;

    /// <summary>The objects of a class that this one refers to, or that refer to it.</summary>
    public ArraySegment<CimObject> All(string className) => Range(links, className, link => link.Class);

    /// <summary>The first associated object of any of these classes.</summary>
    public CimObject? One(params ReadOnlySpan<string> classNames)
    {
        foreach (string className in classNames)
        {
            if (All(className) is [CimObject first, ..])
                return first;
        }
        return null;
    }

    /// <summary>Catalogue data, which older versions reach through an Asset.</summary>
    public CimObject? Datasheet(params string[] classNames) =>
        One(classNames) ?? All("Asset").Select(asset => asset.One(classNames)).FirstOrDefault(info => info is not null);

    public IEnumerable<CimObject> Targets(string name) => Values(name).Select(each => each.Value).OfType<CimObject>();

    public CimObject? Target(string name) => Single(name) as CimObject;

    /// <summary>A literal, or the last part of an enumeration's value, in lower case.</summary>
    public string? Word(string name) => Single(name) switch
    {
        string text => text[(text.LastIndexOf('.') + 1)..].ToLowerInvariant(),
        CimObject value => value.Id[(value.Id.LastIndexOf('.') + 1)..].ToLowerInvariant(),
        _ => null,
    };

    public string? Text(string name) => Single(name) as string;

    public double? Number(string name) => Single(name) is { } value ? Parse(name, value) : null;

    /// <summary>Every value of a property that may be repeated.</summary>
    public IEnumerable<double> Numbers(string name) => Values(name).Select(each => Parse(name, each.Value));

    public double Required(string name) => Number(name) ?? throw Lacks(name);

    public double Positive(string name) =>
        Required(name) is > 0 and var value ? value : throw Fault($"its {name} must be above zero. Correct it.");

    /// <summary>Exporters write zero for a rating or a voltage that they do not know.</summary>
    public double? IfPositive(string name) => Number(name) is > 0 and var value ? value : null;

    public int? Whole(string name) => Number(name) is not { } value ? null
        : double.IsInteger(value) && Math.Abs(value) <= 1e6 ? (int)value
        : throw Fault($"its {name} must be a whole number, of at most a million. Correct it.");

    public bool? Flag(string name) => Single(name) is not { } value ? null : (value as string)?.ToLowerInvariant() switch
    {
        "true" or "1" => true,
        "false" or "0" => false,
        _ => throw Fault($"its {name} must be true or false. Correct it."),
    };

    public CimFault Fault(string cause) => new(this, cause);

    public CimFault Lacks(string what) =>
        Fault($"it has no {what}. Add that, or give the folder or zip that holds all the documents of the model.");

    private static void Append<T>(ref T[] items, ref int count, T item)
    {
        if (count == items.Length)
            Array.Resize(ref items, Math.Max(4, 2 * count));
        items[count++] = item;
    }

    private static ArraySegment<T> Range<T>(T[] sorted, string key, Func<T, string> keyOf)
    {
        int FirstFrom(int low, int comparison)
        {
            for (int high = sorted.Length; low < high;)
            {
                int middle = (low + high) / 2;
                (low, high) = Names.Compare(keyOf(sorted[middle]), key) < comparison ? (middle + 1, high) : (low, middle);
            }
            return low;
        }
        int first = FirstFrom(0, 0);
        return new(sorted, first, FirstFrom(first, 1) - first);
    }

    private static double? AsNumber(object value) =>
        double.TryParse(value as string, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number : null;

    private double Parse(string name, object value) => AsNumber(value) is { } number && Math.Abs(number) <= LargestNumber
        ? number
        : throw Fault($"its {name} is not a number of a usable size. Write it as 1234.5, with a point and no unit.");

    private ArraySegment<(string Name, object Value)> Values(string name) => Range(properties, name, each => each.Name);

    private object? Single(string name)
    {
        ArraySegment<(string Name, object Value)> values = Values(name);
        if (values.Count == 0)
            return null;
        object first = values[0].Value;
        foreach (var (_, other) in values[1..])
        {
            if (!Names.Equals(first, other) && (AsNumber(first) is not { } number || number != AsNumber(other)))
                throw Fault($"its {name} is given twice, with different values. Keep one, and one document of each profile.");
        }
        return first;
    }
}
