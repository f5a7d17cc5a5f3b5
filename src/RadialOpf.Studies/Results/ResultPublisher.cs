using System.Security.Cryptography;
using RadialOpf.Core;
using RadialOpf.Storage.Blobs;
using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Analyses;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Studies.Results;

/// <summary>Joins the jobs' rows into one Parquet file per table, through scratch files, and works out the digest.</summary>
internal sealed class ResultPublisher : IAsyncDisposable
{
    private readonly StudyPlan plan;
    private readonly SortedDictionary<string, Output> outputs = new(StringComparer.Ordinal);
    private readonly IncrementalHash digest = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
    private readonly List<StudyFailure> failures;
    private readonly HashSet<(string Feeder, string Analysis)> failed = [];
    private long scenarios;

    private ResultPublisher(StudyPlan plan)
    {
        this.plan = plan;
        failures =
        [
            .. plan.Study.Feeders.Where(feeder => feeder.Error is not null).Select(
                feeder => new StudyFailure(feeder.Name, null, feeder.Error!)),
        ];
    }

    public static async Task<ResultPublisher> CreateAsync(StudyPlan plan, CancellationToken cancellation)
    {
        var publisher = new ResultPublisher(plan);
        IEnumerable<TableChunk> shapes = plan.Study.Analyses.SelectMany(entry => entry.Settings.Tables).Select(
            table => Label(table.Empty, "", ""))
            .Concat([StudyTables.Feeders.Empty, StudyTables.Tags.Empty, StudyTables.Failures.Empty]);
        foreach (TableChunk shape in shapes.DistinctBy(shape => shape.Table))
        {
            FileStream scratch = File.Create(Path.GetTempFileName(), 1 << 16, FileOptions.DeleteOnClose);
            publisher.outputs[shape.Table] = new Output(
                shape.Columns, scratch, await ParquetTableWriter.CreateAsync(shape.Columns, scratch, cancellation));
        }
        return publisher;
    }

    /// <summary>A feeder's analysis may fail in both stages, and is listed once.</summary>
    public void AddFailure(Job job, string message)
    {
        if (failed.Add((job.Feeder.Name, job.Analysis.Name)))
            failures.Add(new StudyFailure(job.Feeder.Name, job.Analysis.Name, message));
    }

    public async Task AddJobAsync(Job job, IAsyncEnumerable<TableChunk> rows)
    {
        scenarios += job.Size.Scenarios;
        await foreach (TableChunk chunk in rows)
        {
            digest.AppendData(SliceOutput.Encode(writer =>
            {
                writer.Write(job.Feeder.Name);
                writer.Write(job.Analysis.Name);
                chunk.Write(writer);
            }));
            await AddAsync(Label(chunk, job.Feeder.Name, job.Analysis.Name));
        }
    }

    public async Task FinishAsync(IBlobStore store, CancellationToken cancellation)
    {
        var published = new PublishedStudy(store, plan.Id);
        string rowsDigest = Convert.ToHexStringLower(digest.GetHashAndReset());
        Manifest? earlier = await published.FindManifestAsync(cancellation) is var (found, _) ? found : null;
        if (earlier is not null && (earlier.Engine != Hashes.Engine || (earlier.Complete && earlier.Digest != rowsDigest)))
        {
            throw new InputException(
                "Computing the study again did not give the rows that it has published, so those were left as they are. " +
                "Submit it under another name.");
        }
        IReadOnlyList<PlannedFeeder> feeders = plan.Study.Feeders;
        await AddAsync(StudyTables.Failures.ToChunk(failures));
        await AddAsync(
            StudyTables.Tags.ToChunk(
                [.. feeders.SelectMany(feeder => feeder.Tags.Select(tag => new FeederTagRow(feeder.Name, tag.Key, tag.Value)))]));
        await AddAsync(StudyTables.Feeders.ToChunk(
        [
            .. feeders.Select(feeder => new FeederRow(
                feeder.Name, feeder.Facts?.Buses, feeder.Facts?.ThreePhase, feeder.Facts?.LoadKw, feeder.Facts?.PvKw,
                string.Join('\n', feeder.Facts?.Warnings ?? []))),
        ]));
        var tables = new List<TableFile>();
        foreach (var (name, (columns, scratch, writer)) in outputs)
        {
            await writer.FinishAsync();
            scratch.Position = 0;
            tables.Add(
                new TableFile(
                    name, writer.Rows, scratch.Length,
                    Convert.ToHexStringLower(await SHA256.HashDataAsync(scratch, cancellation)), columns));
            scratch.Position = 0;
            await store.WriteAsync(published.BlobName(tables[^1].File), scratch, cancellation);
        }
        var manifest = new Manifest
        {
            Version = Manifest.CurrentVersion,
            Study = plan.Id,
            Name = plan.Study.Name,
            Engine = Hashes.Engine,
            Date = earlier is { Complete: true } ? earlier.Date : DateOnly.FromDateTime(TimeProvider.System.GetLocalNow().Date),
            Seed = plan.Study.Seed,
            Complete = failures.Count == 0,
            Scenarios = scenarios,
            Digest = rowsDigest,
            Failures = failures,
            Tables = tables,
            Analyses = plan.Study.Analyses,
            Substations = plan.Study.Substations,
            Feeders = feeders,
        };
        await store.WriteAsync(published.BlobName(Manifest.FileName), StoredJson.Write(manifest), cancellation);
    }

    public async ValueTask DisposeAsync()
    {
        digest.Dispose();
        foreach (Output output in outputs.Values)
            await output.Scratch.DisposeAsync();
    }

    private static TableChunk Label(TableChunk chunk, string feeder, string analysis) =>
        chunk.Prepend(StudyTables.AnalysisColumn, analysis).Prepend(StudyTables.FeederColumn, feeder);

    private Task AddAsync(TableChunk chunk) => outputs[chunk.Table].Writer.AddAsync(chunk);

    private sealed record Output(IReadOnlyList<Column> Columns, FileStream Scratch, ParquetTableWriter Writer);
}
