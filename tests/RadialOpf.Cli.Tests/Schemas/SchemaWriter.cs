using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Schema;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using System.Xml.Linq;
using RadialOpf.Core.Network;
using RadialOpf.Core.Profiles;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Formats.Documents;
using RadialOpf.Formats.Json;
using RadialOpf.Formats.Profiles;
using RadialOpf.Studies.Analyses;
using RadialOpf.Studies.Analyses.Envelope;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Cli.Tests.Schemas;

/// <summary>
/// Derives the JSON Schemas from the records that the readers fill, and their descriptions from those records' comments.
/// </summary>
internal static class SchemaWriter
{
    private static readonly JsonSerializerOptions Strict =
        new(DocumentWriter.FileOptions) { UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow };

    private static readonly Dictionary<string, XElement> Comments =
        new[] { typeof(Feeder), typeof(FeederJson), typeof(StudyFile) }
        .SelectMany(type => XDocument.Load(Path.ChangeExtension(type.Assembly.Location, ".xml")).Descendants("member"))
        .DistinctBy(member => (string)member.Attribute("name")!)
        .ToDictionary(member => (string)member.Attribute("name")!);

    public static JsonObject Study() => Document("RadialOpf study", Versioned(Of(typeof(StudyFile)), StudyFile.Version));

    public static JsonObject Feeder()
    {
        JsonObject threePhase = Versioned(Of(typeof(ThreePhaseDescription)), FeederJson.Version);
        threePhase["properties"]!["model"] = new JsonObject { ["const"] = "three-phase" };
        return Document("RadialOpf feeder", new JsonObject
        {
            ["if"] = new JsonObject { ["required"] = new JsonArray("model") },
            ["then"] = threePhase,
            ["else"] = Versioned(Of(typeof(FeederDescription)), FeederJson.Version),
        });
    }

    private static JsonObject Document(string title, JsonObject schema)
    {
        schema.Insert(0, "$schema", "https://json-schema.org/draft/2020-12/schema");
        schema.Insert(1, "title", title);
        return schema;
    }

    private static JsonObject Versioned(JsonObject schema, int version)
    {
        schema["properties"]!.AsObject().Insert(
            0, "version", new JsonObject { ["type"] = "integer", ["minimum"] = 1, ["maximum"] = version });
        schema["properties"]!["$schema"] = new JsonObject { ["type"] = "string" };
        return schema;
    }

    private static JsonObject Of(Type type) => Strict.GetJsonSchemaAsNode(
        type,
        new JsonSchemaExporterOptions { TreatNullObliviousAsNonNullable = true, TransformSchemaNode = Complete }).AsObject();

    private static JsonObject Complete(JsonSchemaExporterContext context, JsonNode exported)
    {
        Type type = context.TypeInfo.Type;
        JsonObject schema = OwnSyntax(type)
            // The exporter's references are paths from its own root, which break once the schema is nested in another.
            ?? (exported is JsonObject known && !known.ContainsKey("$ref") ? known : exported is JsonObject ? Of(type) : []);
        if (context.TypeInfo is { Kind: JsonTypeInfoKind.Enumerable, ElementType: { } element }
            && OwnSyntax(element) is { } items)
        {
            schema["items"] = items;
        }
        // Readers take a number as text, such as the bus name 7.
        if (type == typeof(string))
            schema["type"] = new JsonArray("string", "number");
        if (context.PropertyInfo?.AttributeProvider is PropertyInfo property
            && Describe("P", property.DeclaringType!, property.Name) is { } text)
        {
            schema["description"] = text;
        }

        if (schema["properties"] is JsonObject keys && keys.ContainsKey("profile") && type.Assembly == typeof(StudyFile).Assembly)
        {
            foreach (var (key, option) in Of(typeof(ProfileOptions))["properties"]!.AsObject())
                keys[$"profile_{key}"] = option!.DeepClone();
        }
        return schema;
    }

    private static JsonObject? OwnSyntax(Type type)
    {
        if (type == typeof(AnalysisEntry))
            return AnyOf([.. AnalysisKinds.All.Select(kind => Analysis(kind.Key, kind.Value))]);
        if (type == typeof(FeederEntry))
            return AnyOf(Of(typeof(string)), Of(typeof(FeederKeys)));
        if (type == typeof(SiteEntry))
            return AnyOf(Of(typeof(string)), Of(typeof(SiteEntry.Keys)));
        if (type == typeof(ProfileSource))
            return AnyOf(Of(typeof(string)), Of(typeof(ProfilePath)), Of(typeof(Profile)));
        if (type == typeof(QueueSource))
            return AnyOf(Of(typeof(string)), Of(typeof(Core.Connections.Project[])), Of(typeof(QueueKeys)));
        if (type == typeof(HoursSetting))
            return AnyOf(Of(typeof(int)), new JsonObject { ["const"] = HoursSetting.Binding });
        if (type == typeof(NumberSeries))
            return AnyOf(Of(typeof(double)), Of(typeof(double[])), Of(typeof(NumberSeries.Steps)));
        return type.GetInterfaces().Any(face => face.IsGenericType && face.GetGenericTypeDefinition() == typeof(IReadsItself<>))
            ? throw new NotSupportedException($"{type.Name} has its own syntax. Describe it here.")
            : null;
    }

    private static JsonObject AnyOf(params JsonNode[] choices) => new() { ["anyOf"] = new JsonArray(choices) };

    private static JsonObject Analysis(string kind, Type type)
    {
        JsonObject schema = Of(type), properties = schema["properties"]!.AsObject();
        properties.Insert(0, "kind", new JsonObject { ["const"] = kind, ["description"] = Describe("T", type) });
        properties.Insert(
            1, "name",
            new JsonObject { ["type"] = "string", ["description"] = "What the analysis column holds; by default the kind." });
        (schema["required"] ??= new JsonArray()).AsArray().Insert(0, "kind");
        return schema;
    }

    private static string? Describe(string sort, Type type, string? member = null)
    {
        string name = $"{sort}:{type.FullName!.Replace('+', '.')}{(member is null ? "" : $".{member}")}";
        if (Comments.GetValueOrDefault(name)?.Element("summary") is not { } summary)
            return null;
        static string Text(XNode node) => node is XElement { IsEmpty: true } link
            ? JsonNamingPolicy.SnakeCaseLower.ConvertName(link.FirstAttribute?.Value.Split('(')[0].Split('.')[^1] ?? "")
            : (node as XElement)?.Value ?? ((XText)node).Value;
        return string.Join(
            ' ', string.Concat(summary.Nodes().Select(Text)).Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
    }
}
