using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;
using RadialOpf.Core;
using RadialOpf.Core.Profiles;
using RadialOpf.Formats.Documents;

namespace RadialOpf.Studies.Analyses;

/// <summary>The setting <c>hours</c>: 576, 8760, or the word binding.</summary>
/// <param name="Count">Null for the word.</param>
[JsonConverter(typeof(Converter))]
internal sealed record HoursSetting(int? Count) : IReadsItself<HoursSetting>
{
    public const string Binding = "binding";
    private const int ExtremeHours = 576;

    public HourChoice Choice => Count switch
    {
        null => HourChoice.Binding,
        ExtremeHours => HourChoice.Extremes,
        Profile.CommonYearHours or Profile.LeapYearHours => HourChoice.All,
        _ => throw Unknown($"{Count}"),
    };

    /// <summary>For sizing work. A feeder's own year may have a few more or fewer.</summary>
    public static int Expected(HourChoice choice, bool threePhase) =>
        choice switch
        {
            HourChoice.Extremes => ExtremeHours,
            HourChoice.Binding when !threePhase => BindingHours.Usual,
            _ => Profile.CommonYearHours
        };

    public static HoursSetting Parse(string text) => text.Equals(Binding, StringComparison.OrdinalIgnoreCase) ? new(Count: null)
        : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double count) && Math.Abs(count) < 1e9
        ? new((int)count)
        : throw Unknown($"'{text}'");

    public static HoursSetting Read(DocumentNode node, string key) =>
        (node as ScalarNode)?.Text?.Equals(Binding, StringComparison.OrdinalIgnoreCase) == true ? new(Count: null)
            : new(DocumentBinder.Bind<int>(node, key));

    private static InputException Unknown(string given) =>
        new($"hours is {given}. Give 576 for each month's lightest and heaviest " +
        "day, binding for those and the other hours that can set a limit, or 8760 for the whole year.");

    private sealed class Converter : JsonConverter<HoursSetting>
    {
        public override HoursSetting Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            reader.TokenType == JsonTokenType.Number ? new(reader.GetInt32()) : Parse(reader.GetString() ?? "");

        public override void Write(Utf8JsonWriter writer, HoursSetting value, JsonSerializerOptions options) =>
            JsonSerializer.Serialize<object>(writer, value.Count ?? (object)Binding);
    }
}
