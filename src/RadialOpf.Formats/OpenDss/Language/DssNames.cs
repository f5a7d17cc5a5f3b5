namespace RadialOpf.Formats.OpenDss;

/// <summary>
/// The commands, the options or one class's properties, in OpenDSS's order. The order gives positional values their meaning,
/// and decides abbreviations: a whole name wins, and otherwise the first name that begins so.
/// </summary>
internal sealed class DssNames
{
    private readonly string[] _names;
    private readonly Dictionary<string, int> _positions = new(StringComparer.OrdinalIgnoreCase);

    public DssNames(string blankSeparated)
    {
        _names = blankSeparated.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        for (int position = 0; position < _names.Length; position++)
            _positions.TryAdd(_names[position], position);
        for (int position = 0; position < _names.Length; position++)
        {
            for (int length = 1; length < _names[position].Length; length++)
                _positions.TryAdd(_names[position][..length], position);
        }
    }

    /// <summary>The whole lower-case name for a spelling, or null.</summary>
    public string? Find(string spelling) => _positions.TryGetValue(spelling, out int position) ? _names[position] : null;

    /// <summary>Names each value of a statement. One without a name belongs to the name after the previous value's.</summary>
    public IEnumerable<(string Name, DssValue Value)> Resolve(IEnumerable<DssParameter> parameters)
    {
        int position = -1;
        foreach ((string? spelling, DssValue value) in parameters)
        {
            if (spelling is null ? ++position >= _names.Length : !_positions.TryGetValue(spelling, out position))
            {
                throw DssValue.Error(spelling is null
                    ? $"the value '{value.Excerpt}' belongs to no property"
                    : $"'{new DssValue(spelling, Quoted: false).Excerpt}' is not a known property or option");
            }

            if (value.Text.Length > 0)
                yield return (_names[position], value);
        }
    }
}
