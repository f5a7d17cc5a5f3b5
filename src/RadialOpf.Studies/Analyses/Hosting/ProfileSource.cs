using System.Text.Json;
using System.Text.Json.Serialization;
using RadialOpf.Core;
using RadialOpf.Core.Profiles;
using RadialOpf.Formats.Builtin;
using RadialOpf.Formats.Documents;
using RadialOpf.Formats.Profiles;

namespace RadialOpf.Studies.Analyses.Hosting;

/// <summary>A profile in a study: the built-in one's name, a file's name until it is inlined, or the profile itself.</summary>
[JsonConverter(typeof(Converter))]
internal sealed class ProfileSource : IReadsItself<ProfileSource>
{
    private readonly string? name;
    private readonly Profile? inlined;
    private IReadOnlyList<ProfileHour>? extremeDays, allHours;

    public ProfileSource(string name) => this.name = name;

    public ProfileSource(Profile profile) => inlined = profile;

    /// <summary>Opens no file.</summary>
    public Profile Year => inlined ?? (IsBuiltin ? ProfileFile.Read(name!) : throw new InputException(
        $"profile names the file '{name}', and a server opens no file. Give the profile in place, or use the command line."));

    public IReadOnlyList<ProfileHour> ExtremeDays => extremeDays ??= Year.ExtremeDays();

    public IReadOnlyList<ProfileHour> AllHours => allHours ??= Year.AllHours();

    private bool IsBuiltin => name?.StartsWith(BuiltinFeeders.Prefix, StringComparison.OrdinalIgnoreCase) ?? false;

    public static ProfileSource Read(DocumentNode node, string key) =>
        node is MapNode ? new(DocumentBinder.Bind<Profile>(node, key)) : new(DocumentBinder.Bind<string>(node, key));

    public ProfileSource Inline(string folder) =>
        name is null || IsBuiltin ? this : new(ProfileFile.Read(Path.Combine(folder, name)));

    private sealed class Converter : JsonConverter<ProfileSource>
    {
        public override ProfileSource Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            ProfileSource.Read(JsonDocumentReader.Parse(JsonElement.ParseValue(ref reader).GetRawText()), "profile");

        public override void Write(Utf8JsonWriter writer, ProfileSource value, JsonSerializerOptions options) =>
            JsonSerializer.Serialize<object?>(writer, value.inlined ?? (object?)value.name, DocumentWriter.FileOptions);
    }
}
