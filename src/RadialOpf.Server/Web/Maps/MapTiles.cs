using System.Text.RegularExpressions;
using RadialOpf.Core;

namespace RadialOpf.Server.Web.Maps;

/// <summary>The map's background. By default there is none, and no page asks any other host for anything.</summary>
/// <param name="Url">A pattern with {z}, {x} and {y}, and perhaps {s} for the first part of its host.</param>
/// <param name="Credit">Plain text.</param>
/// <param name="ImageSource">What a content security policy must allow. Leaflet blanks a dropped tile with a data URL.</param>
internal sealed partial record MapTiles(string? Url, string? Credit, string? ImageSource)
{
    public static MapTiles None { get; } = new(null, null, null);

    public static MapTiles Parse(string? url, string? credit) =>
        url is null ? credit is null ? None : throw new InputException("--tiles-credit needs --tiles. Add it, or leave both out.")
        : Pattern().Match(url) is { Success: true } match
        && "zxy".All(axis => url.Contains($"{{{axis}}}", StringComparison.Ordinal))
            ? new(url, credit, $"data: {match.Groups["origin"].Value.Replace("{s}", "*", StringComparison.Ordinal)}")
            : throw new InputException(
                $"--tiles is '{url}'. Give an address such as https://tiles.example/{{z}}/{{x}}/{{y}}.png.");

    [GeneratedRegex(@"^(?<origin>https?://(\{s\}\.)?[A-Za-z0-9.-]+(:[0-9]+)?)/([^\s{}]|\{[zxyr]\})+\z")]
    private static partial Regex Pattern();
}
