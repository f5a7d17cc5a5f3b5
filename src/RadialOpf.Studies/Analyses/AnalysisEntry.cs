using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using RadialOpf.Core;
using RadialOpf.Formats.Documents;

namespace RadialOpf.Studies.Analyses;

/// <summary>An analysis with the two keys that every kind has.</summary>
/// <param name="Name">What the <c>analysis</c> column holds; by default the kind.</param>
/// <param name="Kind">Its key in <see cref="AnalysisKinds"/>.</param>
/// <param name="Settings">The rest of its keys.</param>
[JsonConverter(typeof(Converter))]
internal sealed record AnalysisEntry(string Name, string Kind, Analysis Settings) : IReadsItself<AnalysisEntry>
{
    public static AnalysisEntry Read(DocumentNode node, string key)
    {
        MapNode map = DocumentBinder.AsMap(node, "an analysis");
        string known = $"The kinds are {string.Join(", ", AnalysisKinds.All.Keys)}.";
        DocumentNode kindNode = map["kind"]
            ?? throw new InputException($"Key 'kind' is missing in an analysis. {known}", node.Line);
        string kind = DocumentBinder.Bind<string>(kindNode, "kind");
        Type type = AnalysisKinds.All.GetValueOrDefault(kind) ?? throw new InputException(
            $"Unknown kind of analysis '{kind}'.{Spelling.Suggest(kind, AnalysisKinds.All.Keys)} {known}", kindNode.Line);
        string name = map["name"] is { } named ? DocumentBinder.Bind<string>(named, "name") : kind;
        return new AnalysisEntry(
            name, kind, (Analysis)DocumentBinder.Bind(type, ProfileSource.Gather(map.Without("kind", "name")), kind));
    }

    public JsonObject SettingsAsJson() =>
        JsonSerializer.SerializeToNode(Settings, Settings.GetType(), DocumentWriter.FileOptions)!.AsObject();

    private sealed class Converter : JsonConverter<AnalysisEntry>
    {
        public override AnalysisEntry Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            AnalysisEntry.Read(JsonDocumentReader.Parse(JsonElement.ParseValue(ref reader).GetRawText()), "analyses");

        public override void Write(Utf8JsonWriter writer, AnalysisEntry value, JsonSerializerOptions options)
        {
            JsonObject json = value.SettingsAsJson();
            json.Insert(0, "kind", value.Kind);
            json.Insert(1, "name", value.Name);
            json.WriteTo(writer, options);
        }
    }
}
