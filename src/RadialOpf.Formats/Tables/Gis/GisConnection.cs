using System.Text.RegularExpressions;

namespace RadialOpf.Formats.Tables.Gis;

internal enum Winding
{
    GroundedWye,

    /// <summary>A wye whose row does not say whether it is grounded.</summary>
    Wye,
    UngroundedWye,
    Delta,
}

/// <summary>A connection as utilities write it: "delta", "D-Yg", "Grounded Wye / Grounded Wye" or "Dyn11".</summary>
/// <param name="Windings">One for a device, and two for a transformer, from end first.</param>
/// <param name="Clock">By how many times 30 degrees the low side lags.</param>
internal sealed partial record GisConnection(Winding[] Windings, int? Clock)
{
    /// <summary>Null if the cell is empty, or only says that the unit is a single-phase one.</summary>
    public static GisConnection? Of(GisRow row, string wanted)
    {
        if (row.Word("connection") is not { } word || SinglePhase().IsMatch(word))
            return null;
        if (Words().Match(word) is not { Success: true } match)
            throw row.Unknown("connection", wanted);
        Winding[] windings = [.. match.Groups["winding"].Captures.Select(capture => capture.Value switch
        {
            ['d', ..] or "ll" or "linetoline" => Winding.Delta,
            "y" or "wye" or "star" => Winding.Wye,
            var other when other.Contains("ungrounded", StringComparison.Ordinal) => Winding.UngroundedWye,
            _ => Winding.GroundedWye,
        })];
        return new GisConnection(windings, int.TryParse(match.Groups["clock"].ValueSpan, out int clock) ? clock : null);
    }

    [GeneratedRegex("^(1ph|1phase|singlephase|cent(er|re)tap(ped)?|splitphase|ct)$")]
    private static partial Regex SinglePhase();

    [GeneratedRegex("^(?<winding>(?:un)?grounded(?:wye|y)|(?:wye|y)(?:un)?grounded|gr?n?d(?:wye|y)|(?:wye|y)(?:gnd|g|n)?|star|" +
        "delta|d|linetoline|ll|ln|lg){1,2}(?<clock>[0-9]{1,2})?$")]
    private static partial Regex Words();
}
