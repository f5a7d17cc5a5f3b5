namespace RadialOpf.Core.Inspection;

/// <summary>Voltages that another tool found.</summary>
/// <param name="Readings">Those above zero.</param>
/// <param name="Units">What the table's headers leave possible. The figures decide among them.</param>
internal sealed record VoltageReadings(IReadOnlyList<VoltageReading> Readings, IReadOnlyList<VoltageUnit> Units)
{
    /// <summary>Whether names are those of sections, each standing for its end away from the source.</summary>
    public bool BySection { get; init; }
}

/// <param name="Name">A bus, a node as "bus.1", or a section.</param>
/// <param name="Phase">1 to 3, or null for the mean of the phases.</param>
/// <param name="OtherPhase">For a voltage between two phases.</param>
/// <param name="Value">In the table's unit.</param>
internal sealed record VoltageReading(string Name, int? Phase, int? OtherPhase, double Value);

internal enum VoltageUnit
{
    Pu,
    Percent,
    Base120,
    VoltsToNeutral,
    VoltsLineToLine,
    KvToNeutral,
    KvLineToLine,
}

/// <summary>Our flow against another tool's. Differences are ours less theirs.</summary>
internal sealed record VoltageComparison
{
    public required VoltageUnit Unit { get; init; }

    public required double TolerancePu { get; init; }

    public required int Compared { get; init; }

    public required int BeyondTolerance { get; init; }

    public required double MaxDifferencePu { get; init; }

    public required double MeanDifferencePu { get; init; }

    public required IReadOnlyList<VoltageDifference> Worst { get; init; }

    /// <summary>The largest steps first.</summary>
    public required IReadOnlyList<DifferenceStart> Starts { get; init; }

    /// <summary>Names and phases of the table that are not supplied in the feeder.</summary>
    public required IReadOnlyList<string> Unmatched { get; init; }

    /// <summary>Supplied buses that the table has no voltage for.</summary>
    public required IReadOnlyList<string> NotInTable { get; init; }

    public IEnumerable<Finding> Findings() =>
    [
        .. Finding.About(FindingKind.Voltages, Starts.Select(start => (start.Bus, $"{start.StepPu:+0.0000;-0.0000} pu")),
            $"{BeyondTolerance:N0} of {Compared:N0} voltages differ from the table's by over {TolerancePu:G4} pu, starting at",
            "Compare the two models there, and check that they have the same load.", Severity.Warning),
        .. Finding.About(FindingKind.Voltages, Unmatched, "The table has voltages for what the feeder does not supply",
            "Check the spelling and the phases, and that the table is of this feeder alone.", Severity.Warning),
    ];
}

internal sealed record VoltageDifference(string Bus, string? Phase, double VPu, double TheirVPu, double DifferencePu);

/// <summary>A place where the difference passes the tolerance, or changes by more than that.</summary>
/// <param name="Bus">Where it shows.</param>
/// <param name="Phase">The phase with the largest step.</param>
/// <param name="After">The last compared bus on the way from the source; null if there is none.</param>
/// <param name="Branch">The transformers between the two, or else what reaches the bus.</param>
/// <param name="StepPu">How much the difference changes between the two.</param>
/// <param name="Beyond">How many voltages differ from here to the next such places.</param>
/// <param name="Check">What would explain it.</param>
internal sealed record DifferenceStart(
    string Bus, string? Phase, string? After, string? Branch, double StepPu, int Beyond, string Check);
