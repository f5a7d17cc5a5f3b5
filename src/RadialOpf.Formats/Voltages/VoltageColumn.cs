using System.Text.RegularExpressions;
using RadialOpf.Core.Inspection;

namespace RadialOpf.Formats.Voltages;

/// <summary>A column of voltage magnitudes, known by the words of its header: "VA (p.u.)", "Volts Out B", "kVLN_C".</summary>
/// <param name="Key">The normalised header.</param>
/// <param name="Phase">1 to 3, or null.</param>
/// <param name="OtherPhase">For a voltage between two phases.</param>
/// <param name="Kind">Its unit, as far as the header tells. A table's columns of the first kind are the ones read.</param>
internal sealed partial record VoltageColumn(string Key, int? Phase, int? OtherPhase, VoltageColumn.Label Kind)
{
    internal enum Label
    {
        Pu,
        Percent,
        Base120,
        Unlabelled,
        Volts,
        Kv,

        /// <summary>A bare "kV", which is often the nominal voltage.</summary>
        PerhapsNominal,
    }

    public VoltageUnit[] Units => Kind switch
    {
        Label.Pu => [VoltageUnit.Pu],
        Label.Percent => [VoltageUnit.Percent],
        Label.Base120 => [VoltageUnit.Base120],
        Label.Volts => [VoltageUnit.Base120, VoltageUnit.VoltsToNeutral, VoltageUnit.VoltsLineToLine],
        Label.Unlabelled => Enum.GetValues<VoltageUnit>(),
        _ => [VoltageUnit.KvToNeutral, VoltageUnit.KvLineToLine],
    };

    public static VoltageColumn? Of(string normal)
    {
        if (Words().Match(normal) is not { Success: true } match)
            return null;
        bool Has(string group) => match.Groups[group].Success;
        bool isMagnitude = Has("v") || Has("volts") || Has("kv") || Has("pu");
        string phases = string.Concat(match.Groups["phase"].Captures.Select(capture => capture.Value));
        int[] numbers = [.. phases.Select(mark => mark is >= 'a' and <= 'c' ? mark - 'a' + 1 : mark - '0')];
        if (!(isMagnitude || numbers.Length == 1 && char.IsLetter(phases[0])) || numbers.Length > 2
            || numbers.Distinct().Count() < numbers.Length || (Has("base") && numbers.Length == 0 && !Has("base120")))
        {
            return null;
        }
        Label kind = Has("pu") ? Label.Pu : Has("pct") ? Label.Percent : Has("base120") ? Label.Base120
            : Has("kv") ? (numbers.Length > 0 || Has("v") ? Label.Kv : Label.PerhapsNominal)
            : Has("volts") ? Label.Volts : Label.Unlabelled;
        return new VoltageColumn(
            normal, numbers is [var first, ..] ? first : null, numbers is [_, var other] ? other : null, kind);
    }

    [GeneratedRegex(
        "^(?:(?<base120>120(?:volts?|v)?)|(?<v>voltages?|magnitude|vmag|mag|vm)|(?<volts>volts?)|(?<pu>perunit|pu)|" +
        "(?<pct>percent|pct)|(?<kv>kv)|(?<base>base)|phase|ph|out|bus|node|actual|rms|avg|average|ln|lg|ll|on|in|(?<v>[vu])|" +
        "(?<phase>[abc])[ng]?|l?(?<phase>[123])n?){1,8}$", RegexOptions.ExplicitCapture)]
    private static partial Regex Words();
}
