using System.Net;
using System.Text;
using RadialOpf.Cli.Output;
using RadialOpf.Client;
using RadialOpf.Server.Local;
using RadialOpf.Storage.Blobs;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;

namespace RadialOpf.Cli.Remote;

/// <summary>
/// Makes a result folder like that of a local run from a server's study, and fetches only what the folder lacks.
/// </summary>
internal sealed class StudyDownload(RadialOpfClient client, string study, string folder, Terminal terminal)
{
    private const int TriesBeforeRepair = 2;

    /// <summary>Tables that are damaged on the server are written there anew, if it can give the same rows.</summary>
    public async Task<ResultFolder> RunAsync(CancellationToken cancellation)
    {
        await client.GetStudyAsync(study, cancellation);
        for (int tries = 1; ; tries++)
        {
            try
            {
                return await CopyAsync(cancellation);
            }
            catch (Exception error) when (tries <= TriesBeforeRepair && MayShowDamage(error))
            {
                // The first failure may be no more than a broken connection.
                if (tries < TriesBeforeRepair)
                    continue;
                terminal.Warn([$"The results did not arrive whole, so the server is asked to repair them. {error.Message}"]);
                await client.RepairAsync(study, cancellation);
                await RemoteStudy.FollowAsync(client, study, terminal, cancellation);
            }
        }
    }

    // A server breaks the connection when it finds damage near the end of a large table.
    private static bool MayShowDamage(Exception error) =>
        error is DamagedStudyException or HttpIOException or RadialOpfException { Status: HttpStatusCode.NotFound }
            or IOException { InnerException: System.Net.Sockets.SocketException }
        || (error is BlobStoreException { InnerException: { } cause } && MayShowDamage(cause));

    private async Task<ResultFolder> CopyAsync(CancellationToken cancellation)
    {
        await using Stream stream = await client.OpenFileAsync(study, Manifest.FileName, cancellation);
        byte[] json = (await BinaryData.FromStreamAsync(stream, cancellation)).ToArray();
        Manifest manifest = StoredJson.ReadUnlessDamaged<Manifest>(json, Manifest.FileName, Manifest.CurrentVersion)
            ?? throw new DamagedStudyException(Manifest.FileName);
        await using FileStream claim = await LocalRun.ClaimAsync(folder, manifest.Tables.Select(table => table.Name));
        await CopyFeedersAsync(manifest, ResultFolder.StoreIn(folder), cancellation);
        return await new FolderPublisher(folder, warning => terminal.Warn([warning])).PublishAsync(
            async file =>
                file == Manifest.FileName ? new MemoryStream(json) : await client.OpenFileAsync(study, file, cancellation),
            cancellation);
    }

    private Task CopyFeedersAsync(Manifest manifest, FolderBlobStore store, CancellationToken cancellation) =>
        Parallel.ForEachAsync(
            manifest.Feeders.Where(feeder => feeder.Hash is { } hash && Hashes.IsHex(hash, FeederLibrary.HashLength))
                .DistinctBy(feeder => feeder.Hash),
            new ParallelOptions { MaxDegreeOfParallelism = RemoteStudy.TransfersAtOnce, CancellationToken = cancellation },
            async (feeder, token) =>
            {
                string name = FeederLibrary.BlobName(feeder.Hash!);
                if (await store.ReadAsync(name, token) is { } stored && Hashes.Of(stored) == feeder.Hash)
                    return;
                try
                {
                    await store.WriteAsync(name, Encoding.UTF8.GetBytes(await client.GetFeederAsync(feeder.Hash!, token)), token);
                }
                catch (RadialOpfException error) when (error.Status == HttpStatusCode.NotFound)
                {
                    terminal.Warn([$"Feeder {feeder.Name} has its results, but cannot be drawn or replayed. {error.Message}"]);
                }
            });
}
