using System.Text.Json;
using System.Text.Json.Serialization;
using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Core.Profiles;
using RadialOpf.Formats.Builtin;
using RadialOpf.Formats.Documents;
using RadialOpf.Formats.Profiles;

namespace RadialOpf.Studies.Analyses;

/// <summary>A profile's file, with what settles the questions that it leaves open.</summary>
internal sealed record ProfilePath : ProfileOptions
{
    /// <summary>
    /// A CSV file or a workbook, relative to the study file; builtin:synthetic; or own, for the feeder's shapes.
    /// </summary>
    public required string Path { get; init; }
}

/// <summary>
/// A profile in a study: the built-in one's name, "own", a file until it is inlined, or the profile itself.
/// </summary>
[JsonConverter(typeof(Converter))]
internal sealed class ProfileSource : IReadsItself<ProfileSource>
{
    public const string Missing =
        "Hours need a profile. Give a file with a year of load and PV, or builtin:synthetic to try things out.";

    private const string Prefix = "profile_";

    private readonly Profile? inlined;

    public ProfileSource(string name) => File = new ProfilePath { Path = name };

    public ProfileSource(ProfilePath file) => File = file;

    public ProfileSource(Profile profile) => inlined = profile;

    /// <summary>Null once it is inlined.</summary>
    public ProfilePath? File { get; }

    public bool IsOwn => File?.Path == OwnYear.Name;

    /// <summary>Null for the feeder's own shapes. It opens no file.</summary>
    public Profile? Year => IsOwn ? null : inlined ?? (IsBuiltin ? ProfileFile.Read(File!.Path) : throw new InputException(
        $"profile names the file '{File!.Path}', and a server opens no file. Give the profile in place, " +
        "or use the command line."));

    private bool IsBuiltin => File?.Path.StartsWith(BuiltinFeeders.Prefix, StringComparison.OrdinalIgnoreCase) ?? false;

    /// <summary>The year that a feeder is studied in: its own profile if it has one. Null if there is neither.</summary>
    public static FeederYear? YearOf(Feeder feeder, ProfileSource? profile, HourChoice hours, CancellationToken cancellation) =>
        feeder.Profile is null && profile is null ? null
            : FeederYear.Of(feeder, feeder.Profile ?? profile!.Year, hours, cancellation);

    public static ProfileSource Read(DocumentNode node, string key) => node switch
    {
        MapNode map when map["path"] is not null => new(DocumentBinder.Bind<ProfilePath>(node, key)),
        MapNode => new(DocumentBinder.Bind<Profile>(node, key)),
        _ => new(DocumentBinder.Bind<string>(node, key)),
    };

    /// <summary>
    /// Moves keys such as profile_column, which mirror the command line's options, into the profile beside them.
    /// </summary>
    public static MapNode Gather(MapNode map)
    {
        MapEntry[] flat = [.. map.Entries.Where(entry => entry.Key.StartsWith(Prefix, StringComparison.Ordinal))];
        if (flat.Length == 0 || map["profile"] is not { } profile)
            return map;
        IEnumerable<MapEntry> own = profile is MapNode keys ? keys.Entries : [new MapEntry("path", profile, profile.Line)];
        var whole = new MapNode([.. own, .. flat.Select(entry => entry with { Key = entry.Key[Prefix.Length..] })], profile.Line);
        return map with
        {
            Entries =
            [.. map.Entries.Except(flat).Select(entry => entry.Key == "profile" ? entry with { Value = whole } : entry)]
        };
    }

    /// <param name="folder">What its path starts from.</param>
    /// <param name="keepsSteps">For a time series.</param>
    public ProfileSource Inline(string folder, bool keepsSteps = false)
    {
        if (File is not null && !IsOwn && !IsBuiltin)
            return new(ProfileFile.Read(Path.Combine(folder, File.Path), File with { KeepsSteps = keepsSteps }).Profile);
        if (File is not null)
            ProfileFile.RequireNone(File, File.Path);
        return this;
    }

    private sealed class Converter : JsonConverter<ProfileSource>
    {
        public override ProfileSource Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            ProfileSource.Read(JsonDocumentReader.Parse(JsonElement.ParseValue(ref reader).GetRawText()), "profile");

        public override void Write(Utf8JsonWriter writer, ProfileSource value, JsonSerializerOptions options) =>
            JsonSerializer.Serialize<object?>(writer, value.inlined ?? (object?)value.File!.Path, DocumentWriter.FileOptions);
    }
}
