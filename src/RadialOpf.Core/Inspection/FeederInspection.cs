using System.Text.Json.Serialization;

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

    /// <summary>The gravest first.</summary>
    public required IReadOnlyList<Finding> Findings { get; init; }

    /// <summary>How the flow compares with a table of voltages, if one was given.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public VoltageComparison? Voltages { get; init; }
}

/// <summary>Loads count the power that they draw, and other devices the power that they inject.</summary>
internal sealed record DeviceTotal(Network.DeviceKind Kind, int Count, double Kw, double Kvar);

internal sealed record FlowSummary(double SourceKw, double LossKw, double VMinPu, double VMaxPu, double? MaxLoadingPct);
