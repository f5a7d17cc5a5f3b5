using System.Security.Cryptography;
using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Analyses;
using RadialOpf.Studies.Analyses.Connections;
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

    /// <summary>The day on which it was computed. Earlier releases did not note that.</summary>
    public DateOnly? Date { get; init; }

    public required long Seed { get; init; }

    /// <summary>False when any feeder or job failed, so that the tables are partial.</summary>
    public required bool Complete { get; init; }

    public required long Scenarios { get; init; }

    /// <summary>A hash of the tables' rows, without times or ids.</summary>
    public required string Digest { get; init; }

    public required IReadOnlyList<StudyFailure> Failures { get; init; }

    public required IReadOnlyList<TableFile> Tables { get; init; }

    public required IReadOnlyList<AnalysisEntry> Analyses { get; init; }

    /// <summary>Transformers that feeders share. They cap hosting capacity and the queue.</summary>
    public IReadOnlyList<SubstationEntry> Substations { get; init; } = [];

    public required IReadOnlyList<PlannedFeeder> Feeders { get; init; }
}

internal sealed record TableFile(string Name, long Rows, long Bytes, string Sha256, IReadOnlyList<Column> Columns)
{
    public string File => FileOf(Name);

    public static string FileOf(string table) => $"{table}.parquet";

    /// <summary>Whether a file is this table, bit for bit.</summary>
    public bool IsAt(string path)
    {
        if (new FileInfo(path) is not { Exists: true } info || info.Length != Bytes)
            return false;
        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, 1 << 20);
        return Convert.ToHexStringLower(SHA256.HashData(file)) == Sha256;
    }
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

    /// <summary>The names of all tables of a study with these analyses.</summary>
    public static IEnumerable<string> NamesFor(IEnumerable<AnalysisEntry> analyses) =>
        analyses.SelectMany(entry => entry.Settings.Tables).Select(table => table.Name)
            .Union([Feeders.Name, Tags.Name, Failures.Name]);
}
