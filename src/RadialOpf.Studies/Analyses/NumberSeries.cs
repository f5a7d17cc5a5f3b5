using System.Text.Json;
using System.Text.Json.Serialization;
using RadialOpf.Core;
using RadialOpf.Formats.Documents;

namespace RadialOpf.Studies.Analyses;

/// <summary>Distinct numbers in rising order, written as one number, a list, or <c>{from, to, step}</c>.</summary>
[JsonConverter(typeof(Converter))]
internal sealed record NumberSeries(IReadOnlyList<double> Values) : IReadsItself<NumberSeries>
{
    public const int MaxCount = 10_000;

    public static NumberSeries Read(DocumentNode node, string key)
    {
        IEnumerable<double> values = node switch
        {
            ScalarNode => [DocumentBinder.Bind<double>(node, key)],
            ListNode => DocumentBinder.Bind<double[]>(node, key),
            _ => Expand(DocumentBinder.Bind<Steps>(node, key), key, node.Line),
        };
        double[] sorted = [.. values.Take(MaxCount + 1).Distinct().Order()];
        return sorted.Length is > 0 and <= MaxCount && sorted[0] >= 0 && sorted[^1] <= 1e6
            ? new NumberSeries(sorted)
            : throw new InputException($"{key} must hold 1 to {MaxCount:N0} values, each from 0 to a million.", node.Line);
    }

    /// <summary>Steps in decimal, so that 3 × 0.05 is the 0.15 that users filter on.</summary>
    public static IEnumerable<double> Between(decimal from, decimal to, decimal step)
    {
        for (decimal value = from; value <= to; value += step)
            yield return (double)value;
    }

    private static IEnumerable<double> Expand(Steps steps, string key, int line) =>
        steps is { Step: >= 1e-9 and <= 1e6, From: >= 0, To: <= 1e6 } && steps.From <= steps.To
            ? Between((decimal)steps.From, (decimal)steps.To, (decimal)steps.Step)
            : throw new InputException($"{key} needs 0 <= from <= to <= a million, and a step above zero.", line);

    internal sealed record Steps
    {
        public required double From { get; init; }

        public required double To { get; init; }

        public required double Step { get; init; }
    }

    private sealed class Converter : JsonConverter<NumberSeries>
    {
        public override NumberSeries Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            new(JsonSerializer.Deserialize<double[]>(ref reader, options)!);

        public override void Write(Utf8JsonWriter writer, NumberSeries value, JsonSerializerOptions options) =>
            JsonSerializer.Serialize(writer, value.Values, options);
    }
}
