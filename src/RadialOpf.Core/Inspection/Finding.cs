namespace RadialOpf.Core.Inspection;

/// <summary>One thing to repair or to check, with its remedy.</summary>
internal sealed record Finding(FindingKind Kind, string Message)
{
    private const int NamesShown = 5, NamesKept = 1000, GroupsShown = 5;

    public Severity Severity { get; init; } = Kind switch
    {
        FindingKind.File or FindingKind.Names or FindingKind.Ratings or FindingKind.Limits or FindingKind.Size =>
            Severity.Warning,
        _ => Severity.Error,
    };

    /// <summary>How many elements it is about; 0 if it is about the whole feeder.</summary>
    public int Count { get; init; }

    /// <summary>The first thousand of them, worst first.</summary>
    public IReadOnlyList<string> Elements { get; init; } = [];

    /// <summary>A finding about some elements, or none if there are no such elements.</summary>
    public static IEnumerable<Finding> About(
        FindingKind kind, IEnumerable<string> elements, string what, string advice, Severity? severity = null) =>
        About(kind, elements.Select(name => (name, "")), what, advice, severity);

    /// <summary>The same, with a figure or a place in brackets after each name.</summary>
    public static IEnumerable<Finding> About(
        FindingKind kind, IEnumerable<(string Name, string Detail)> elements, string what, string advice,
        Severity? severity = null)
    {
        (string Name, string Detail)[] all = [.. elements];
        if (all.Length == 0)
            return [];
        string names = Some([.. all.Select(each => each.Detail.Length > 0 ? $"{each.Name} ({each.Detail})" : each.Name)]);
        Finding finding = Naming(kind, [.. all.Select(each => each.Name)], $"{what}: {names}. {advice}");
        return [finding with { Severity = severity ?? finding.Severity }];
    }

    public static Finding Naming(FindingKind kind, IReadOnlyCollection<string> elements, string message) =>
        new(kind, message) { Count = elements.Count, Elements = [.. elements.Take(NamesKept)] };

    public static string Some(IReadOnlyCollection<string> names) =>
        string.Join(", ", names.Take(NamesShown)) + (names.Count > NamesShown ? $" and {names.Count - NamesShown} more" : "");

    /// <summary>The first few findings of a kind, and one that stands for the rest.</summary>
    public static IEnumerable<Finding> Capped(IEnumerable<Finding> findings, string what)
    {
        Finding[] all = [.. findings];
        if (all.Length <= GroupsShown + 1)
            return all;
        Finding[] rest = all[GroupsShown..];
        return
        [
            .. all[..GroupsShown],
            .. About(rest[0].Kind, rest.SelectMany(finding => finding.Elements), what, "Repair them in the same way.",
                rest.Min(finding => finding.Severity)).Select(finding => finding with { Count = rest.Sum(each => each.Count) }),
        ];
    }
}

internal enum Severity
{
    /// <summary>The model is almost surely not the feeder that was meant.</summary>
    Error,

    /// <summary>It may be right, and changes what a study finds.</summary>
    Warning,

    /// <summary>Sound models have it too.</summary>
    Note,
}

internal enum FindingKind
{
    /// <summary>What was assumed or left out in reading the file, unsupplied buses included.</summary>
    File,
    Names,
    Units,
    Ratings,
    Limits,
    NoSolution,
    Kv,
    Bypass,
    Tap,
    Supply,
    Size,
    Voltages,
}
