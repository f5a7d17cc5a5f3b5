using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Analyses;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Studies.Results;

/// <summary>What a finished study holds, and all that it was computed from. It is written after its tables.</summary>
internal sealed record Manifest
{
    public const int CurrentVersion = 1;
    public const string FileName = "manifest.json";

    public required int Version { get; init; }

    public required string Study { get; init; }

    public required string Name { get; init; }

    public required string Engine { get; init; }

    public required long Seed { get; init; }

    /// <summary>False when any feeder or job failed, so that the tables are partial.</summary>
    public required bool Complete { get; init; }

    public required long Scenarios { get; init; }

    /// <summary>A hash of the tables' rows, without times or ids.</summary>
    public required string Digest { get; init; }

    public required IReadOnlyList<StudyFailure> Failures { get; init; }

    public required IReadOnlyList<TableFile> Tables { get; init; }

    public required IReadOnlyList<AnalysisEntry> Analyses { get; init; }

    public required IReadOnlyList<PlannedFeeder> Feeders { get; init; }
}

internal sealed record TableFile(string Name, long Rows, long Bytes, string Sha256, IReadOnlyList<Column> Columns)
{
    public string File => $"{Name}.parquet";
}

/// <summary>A feeder that could not be read (with no analysis), or a job that was given up.</summary>
internal sealed record StudyFailure(string Feeder, string? Analysis, string Message);

internal sealed record FeederRow(string Feeder, int? Buses, bool? ThreePhase, double? LoadKw, double? PvKw, string Warnings);

internal sealed record FeederTagRow(string Feeder, string Tag, string Value);

/// <summary>The tables that every study has.</summary>
internal static class StudyTables
{
    public const string FeederColumn = "feeder";
    public const string AnalysisColumn = "analysis";
    public static readonly ResultTable<FeederRow> Feeders = new("feeders");
    public static readonly ResultTable<FeederTagRow> Tags = new("feeder_tags");
    public static readonly ResultTable<StudyFailure> Failures = new("failures");
}
