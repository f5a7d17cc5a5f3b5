using System.Text.RegularExpressions;

namespace RadialOpf.Core.Connections;

internal enum Standing
{
    Waiting,
    Approved,
    Built,
    Withdrawn,

    /// <summary>It counts, since leaving it out could overstate a capacity.</summary>
    Unknown,
}

/// <summary>Reads the words that utilities use for the status of an application.</summary>
internal static partial class ProjectStatus
{
    public static Standing Of(string? status) => status?.Trim() switch
    {
        null or "" => Standing.Waiting,

        // "Not withdrawn" and "withdrawal requested" must not read as withdrawn.
        var text when Unsettled().IsMatch(text) && Withdrawn().IsMatch(text) => Standing.Unknown,
        var text when Withdrawn().IsMatch(text) => Standing.Withdrawn,
        var text when Waiting().IsMatch(text) => Standing.Waiting,
        var text when Approved().IsMatch(text) => Standing.Approved,
        var text when Built().IsMatch(text) => Standing.Built,
        _ => Standing.Unknown,
    };

    [GeneratedRegex(@"\b(not|never|request\w*|pending|appeal\w*|reinstated)\b", RegexOptions.IgnoreCase)]
    private static partial Regex Unsettled();

    [GeneratedRegex(
        @"\b(withdr|cancel|reject|denied|declined|refused|terminated|expired|abandoned|lapsed|void)", RegexOptions.IgnoreCase)]
    private static partial Regex Withdrawn();

    [GeneratedRegex(
        @"\b(wait|await|pending|queue|active|open|new|submitted|received|applied|stud|review|screen|progress|hold|suspended)",
        RegexOptions.IgnoreCase)]
    private static partial Regex Waiting();

    [GeneratedRegex(@"\b(approved|accepted|signed|executed|offer|contracted|construction)", RegexOptions.IgnoreCase)]
    private static partial Regex Approved();

    [GeneratedRegex(@"\b(built|connected|in.?service|operat|complete|energi[sz]ed|online|installed)", RegexOptions.IgnoreCase)]
    private static partial Regex Built();
}
