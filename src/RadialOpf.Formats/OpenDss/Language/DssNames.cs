namespace RadialOpf.Formats.OpenDss;

/// <summary>
/// The commands, the options or one class's properties, in OpenDSS's order. The order gives positional values their meaning,
/// and decides abbreviations: a whole name wins, and otherwise the first name that begins so.
/// </summary>
internal sealed class DssNames
{
    private readonly string[] names;
    private readonly Dictionary<string, int> positions = new(StringComparer.OrdinalIgnoreCase);

    public DssNames(string blankSeparated)
    {
        names = blankSeparated.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        for (int position = 0; position < names.Length; position++)
            positions.TryAdd(names[position], position);
        for (int position = 0; position < names.Length; position++)
        {
            for (int length = 1; length < names[position].Length; length++)
                positions.TryAdd(names[position][..length], position);
        }
    }

    /// <summary>The whole lower-case name for a spelling, or null.</summary>
    public string? Find(string spelling) => positions.TryGetValue(spelling, out int position) ? names[position] : null;

    /// <summary>Names each value of a statement. One without a name belongs to the name after the previous value's.</summary>
    public IEnumerable<(string Name, DssValue Value)> Resolve(IEnumerable<DssParameter> parameters)
    {
        int position = -1;
        foreach ((string? spelling, DssValue value) in parameters)
        {
            if (spelling?.Length == 0)
                throw DssValue.Error($"a property before '{value.Excerpt}' has no value");
            if (spelling is null ? ++position >= names.Length : !positions.TryGetValue(spelling, out position))
            {
                throw DssValue.Error(spelling is null
                    ? $"the value '{value.Excerpt}' belongs to no property"
                    : $"'{new DssValue(spelling, Quoted: false).Excerpt}' is not a known property or option");
            }

            if (value.Text.Length > 0)
                yield return (names[position], value);
        }
    }
}
