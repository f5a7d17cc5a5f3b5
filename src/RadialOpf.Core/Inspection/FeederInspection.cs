namespace RadialOpf.Core.Inspection;

/// <summary>What a feeder holds, and what looks wrong with it. Counts and totals cover supplied buses only.</summary>
internal sealed record FeederInspection
{
    public required string Name { get; init; }

    public required bool ThreePhase { get; init; }

    public required int Buses { get; init; }

    public required int Sources { get; init; }

    /// <summary>Closed lines, switches and transformers.</summary>
    public required int Branches { get; init; }

    public required int Transformers { get; init; }

    /// <summary>Highest first.</summary>
    public required IReadOnlyList<double> BaseKv { get; init; }

    public required double? LongestPathKm { get; init; }

    public required IReadOnlyList<DeviceTotal> Devices { get; init; }

    /// <summary>The power flow at nameplate; null if it has no solution.</summary>
    public required FlowSummary? Flow { get; init; }

    public required IReadOnlyList<string> UnsuppliedBuses { get; init; }

    public required IReadOnlyList<Finding> Findings { get; init; }
}

/// <summary>Loads count the power that they draw, and other devices the power that they inject.</summary>
internal sealed record DeviceTotal(Network.DeviceKind Kind, int Count, double Kw, double Kvar);

internal sealed record FlowSummary(double SourceKw, double LossKw, double VMinPu, double VMaxPu, double? MaxLoadingPct);

internal sealed record Finding(FindingKind Kind, string Message)
{
    private const int NamesShown = 5;

    /// <summary>A finding about some elements, or none if there are no such elements.</summary>
    public static IEnumerable<Finding> About(FindingKind kind, IEnumerable<string> elements, string what, string advice)
    {
        string[] names = [.. elements];
        string more = names.Length > NamesShown ? $" and {names.Length - NamesShown} more" : "";
        return names.Length == 0 ? [] : [new(kind, $"{what}: {string.Join(", ", names.Take(NamesShown))}{more}. {advice}")];
    }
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
}
