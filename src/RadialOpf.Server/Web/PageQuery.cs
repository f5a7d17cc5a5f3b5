using System.Globalization;
using Microsoft.AspNetCore.Http;
using RadialOpf.Core;

namespace RadialOpf.Server.Web;

/// <summary>The state of a view, which is all in its URL. The report has none, and no address.</summary>
internal sealed class PageQuery(Address? here = null)
{
    public Address? Here => here;

    public string? this[string key] => here?.Query.FirstOrDefault(pair => pair.Key == key).Value;

    public static PageQuery Of(HttpRequest request) => new(new Address(
        request.Path.ToUriComponent(),
        request.Query.Where(pair => !string.IsNullOrEmpty(pair.Value[0]))
            .Select(pair => KeyValuePair.Create(pair.Key, pair.Value[0]!))));

    public string Required(string key) =>
        this[key] ?? throw new InputException($"The address lacks its '{key}'. Follow a link from the study.");

    /// <summary>Null when the key is absent.</summary>
    public double? Number(string key) => this[key] is not { } text ? null
        : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && double.IsFinite(value) ? value
        : throw new InputException($"'{text}' is not a number. Use digits, with a point for decimals.");

    /// <summary>Whether every word of the search is in one of the texts.</summary>
    public bool Matches(IEnumerable<string?> texts) => (this["q"] ?? "").Split(' ', StringSplitOptions.RemoveEmptyEntries)
        .All(word => texts.Any(text => text?.Contains(word, StringComparison.OrdinalIgnoreCase) == true));
}
