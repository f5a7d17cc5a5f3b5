using System.Collections.Concurrent;
using System.Globalization;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using RadialOpf.Core;
using RadialOpf.Core.Network;

namespace RadialOpf.Formats.Documents;

/// <summary>A type with its own syntax in files. What <see cref="DocumentWriter"/> makes of it must read back.</summary>
internal interface IReadsItself<TSelf>
{
    static abstract TSelf Read(DocumentNode node, string key);
}

/// <summary>
/// Fills records from document nodes, strictly: an unknown, repeated or missing key is an error with its line.
/// Keys are the snake_case names of settable properties, and enum values are kebab-case. The serialisers of
/// System.Text.Json and YamlDotNet can give neither an element's line after reading nor a spelling suggestion.
/// </summary>
internal static class DocumentBinder
{
    private const int LongestQuote = 40;
    private static readonly ConcurrentDictionary<Type, Binder> Binders = new();
    private static readonly PropertyInfo FileLine = typeof(Located).GetProperty(nameof(Located.FileLine))!;

    private delegate object Binder(DocumentNode node, string key);

    /// <summary>Binds a node; <paramref name="key"/> is what errors call it.</summary>
    public static T Bind<T>(DocumentNode node, string key) => (T)Bind(typeof(T), node, key);

    public static object Bind(Type type, DocumentNode node, string key) => Binders.GetOrAdd(type, CreateBinder)(node, key);

    public static MapNode AsMap(DocumentNode node, string key) =>
        node as MapNode ?? throw Mismatch(node, key, "keys with values");

    private static Binder CreateBinder(Type type)
    {
        type = Nullable.GetUnderlyingType(type) ?? type;
        if (typeof(DocumentNode).IsAssignableFrom(type))
            return (node, key) => type == typeof(MapNode) ? AsMap(node, key) : node;
        if (type.GetInterfaces().Any(face => face.IsGenericType && face.GetGenericTypeDefinition() == typeof(IReadsItself<>)))
            return Generic(nameof(ReadItself), type);
        if (type == typeof(string))
            return (node, key) => (node as ScalarNode)?.Text ?? throw Mismatch(node, key, "text");
        if (type == typeof(double))
            return (node, key) => Number(node, key);
        if (type == typeof(int))
            return (node, key) => (int)WholeNumber(node, key, int.MaxValue);
        if (type == typeof(long))
            return (node, key) => WholeNumber(node, key, long.MaxValue);
        if (type == typeof(bool))
            return (node, key) => Truth(node, key);
        if (type.IsEnum)
            return (node, key) => Choice(type, node, key);
        if (type.IsArray)
            return Generic(nameof(List), type.GetElementType()!);
        if (type.IsGenericType && type.GetGenericTypeDefinition() == typeof(IReadOnlyList<>))
            return Generic(nameof(List), type.GenericTypeArguments[0]);
        if (type.IsGenericType && type.GetGenericTypeDefinition() == typeof(IReadOnlyDictionary<,>))
            return Generic(nameof(Dictionary), type.GenericTypeArguments[1]);
        return new RecordBinder(type).Bind;
    }

    private static Binder Generic(string method, Type argument) =>
        typeof(DocumentBinder).GetMethod(method, BindingFlags.NonPublic | BindingFlags.Static)!.MakeGenericMethod(argument)
            .CreateDelegate<Binder>();

    private static object ReadItself<T>(DocumentNode node, string key) where T : IReadsItself<T> => T.Read(node, key);

    private static T[] List<T>(DocumentNode node, string key) =>
        [.. (node as ListNode ?? throw Mismatch(node, key, "a list, such as [a, b]")).Items.Select(item => Bind<T>(item, key))];

    private static SortedDictionary<string, T> Dictionary<T>(DocumentNode node, string key)
    {
        var values = new SortedDictionary<string, T>(StringComparer.Ordinal);
        foreach (MapEntry entry in AsMap(node, key).Entries)
        {
            if (!values.TryAdd(entry.Key, Bind<T>(entry.Value, entry.Key)))
                throw Repeated(entry, key);
        }
        return values;
    }

    private static double Number(DocumentNode node, string key) =>
        double.TryParse((node as ScalarNode)?.Text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && double.IsFinite(value)
            ? value
            : throw Mismatch(node, key, "a finite number, with a point for decimals and no unit");

    private static long WholeNumber(DocumentNode node, string key, long largest)
    {
        string? text = (node as ScalarNode)?.Text?.Replace("_", "", StringComparison.Ordinal);
        return decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal value)
            && decimal.IsInteger(value) && Math.Abs(value) <= largest
            ? (long)value
            : throw Mismatch(node, key, $"a whole number without separators, up to {largest}");
    }

    private static bool Truth(DocumentNode node, string key) => (node as ScalarNode)?.Text?.ToLowerInvariant() switch
    {
        "true" or "yes" or "on" => true,
        "false" or "no" or "off" => false,
        _ => throw Mismatch(node, key, "true or false"),
    };

    private static Enum Choice(Type type, DocumentNode node, string key)
    {
        Enum[] values = [.. Enum.GetValues(type).Cast<Enum>()];
        return values.FirstOrDefault(
            value => Spelling.Word(value).Equals((node as ScalarNode)?.Text, StringComparison.OrdinalIgnoreCase))
            ?? throw Mismatch(node, key, $"one of {string.Join(", ", values.Select(Spelling.Word))}");
    }

    private static InputException Repeated(MapEntry entry, string key) =>
        new($"Key '{entry.Key}' appears twice in {key}. Keep one.", entry.Line);

    private static InputException Mismatch(DocumentNode node, string key, string expected)
    {
        string found = node switch
        {
            ScalarNode { Text: { Length: > LongestQuote } text } => $"'{text[..LongestQuote]}...'",
            ScalarNode { Text: { } text } => $"'{text}'",
            ScalarNode => "empty",
            ListNode => "a list",
            _ => "a set of keys",
        };
        return new InputException($"{key} is {found}. Give {expected}.", node.Line);
    }

    private sealed class RecordBinder(Type type)
    {
        private readonly Dictionary<string, Member> members = type.GetProperties()
            .Where(property =>
                property.CanWrite && property.GetCustomAttribute<JsonIgnoreAttribute>()?.Condition != JsonIgnoreCondition.Always)
            .ToDictionary(KeyOf, property =>
                new Member(property, property.IsDefined(typeof(RequiredMemberAttribute))), StringComparer.Ordinal);

        public object Bind(DocumentNode node, string key)
        {
            object record = Activator.CreateInstance(type, nonPublic: true)!;
            IReadOnlyList<MapEntry> entries = AsMap(node, key).Entries;
            var seen = new List<string>(entries.Count);
            foreach (MapEntry entry in entries)
            {
                Member member = members.GetValueOrDefault(entry.Key) ?? throw Unknown(entry, key);
                if (seen.Contains(entry.Key))
                    throw Repeated(entry, key);
                seen.Add(entry.Key);
                if (member.IsRequired || entry.Value is not ScalarNode { Text: null })
                    member.Property.SetValue(record, DocumentBinder.Bind(member.Property.PropertyType, entry.Value, entry.Key));
            }
            foreach (var (name, member) in members)
            {
                if (member.IsRequired && !seen.Contains(name))
                    throw new InputException($"Key '{name}' is missing in {key}. Add it.", node.Line);
            }
            if (record is Located)
                FileLine.SetValue(record, node.Line);
            return record;
        }

        private static string KeyOf(PropertyInfo property) =>
            property.GetCustomAttribute<JsonPropertyNameAttribute>()?.Name
                ?? JsonNamingPolicy.SnakeCaseLower.ConvertName(property.Name);

        private InputException Unknown(MapEntry entry, string key) => new(
            $"Unknown key '{entry.Key}' in {key}.{Spelling.Suggest(entry.Key, members.Keys)} " +
            (members.Count == 0 ? "It takes no further keys." : $"Known keys: {string.Join(", ", members.Keys)}."), entry.Line);

        private sealed record Member(PropertyInfo Property, bool IsRequired);
    }
}
