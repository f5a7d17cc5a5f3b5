using System.Text.RegularExpressions;

namespace RadialOpf.Formats.OpenDss;

/// <summary>The values that <c>var @name=value</c> has named.</summary>
internal sealed partial class DssVariables(DssFiles files)
{
    private const int WorkPerCharacter = 100;

    private readonly Dictionary<string, DssValue> variables = new(StringComparer.OrdinalIgnoreCase);

    public void Define(DssParameter pair) => variables[pair.Name ?? ""] = pair.Value;

    /// <summary>Replaces <c>@name</c>, as a whole value, before a dot, or as an item of a list.</summary>
    public DssValue Substitute(DssValue value)
    {
        if (!value.Text.Contains('@', StringComparison.Ordinal))
            return value;
        if (variables.TryGetValue(value.Text, out DssValue whole))
            return whole with { Text = Expansion(value.Text) };
        return value with { Text = VariableName().Replace(value.Text, match => Expansion(match.Value)) };
    }

    private string Expansion(string name)
    {
        string text = variables.TryGetValue(name, out DssValue value) ? value.Text : name;
        files.Spend(WorkPerCharacter * (long)text.Length);
        return text;
    }

    [GeneratedRegex(@"@\w+")]
    private static partial Regex VariableName();
}
