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
    public const string Missing =
        "Hours need a profile. Give a file with a year of load and PV, or builtin:synthetic to try things out.";

    private const int ExtremeHours = 576;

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

    /// <summary>The hours that the setting of that name asks for, or null without a profile.</summary>
    public static IReadOnlyList<ProfileHour>? Choose(ProfileSource? profile, int? hours, bool wholeYearByDefault) => hours switch
    {
        not (null or ExtremeHours or Profile.CommonYearHours or Profile.LeapYearHours) => throw new InputException(
            $"hours is {hours}. Give 576 for each month's lightest and heaviest day, or 8760 for the whole year."),
        not null when profile is null => throw new InputException(Missing),
        _ => hours == ExtremeHours || (hours is null && !wholeYearByDefault) ? profile?.ExtremeDays : profile?.AllHours,
    };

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
