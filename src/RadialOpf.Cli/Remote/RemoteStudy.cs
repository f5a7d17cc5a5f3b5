using System.Net;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using RadialOpf.Cli.Output;
using RadialOpf.Client;
using RadialOpf.Core;
using RadialOpf.Formats.Json;
using RadialOpf.Server.Local;
using RadialOpf.Storage.Blobs;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;

namespace RadialOpf.Cli.Remote;

/// <summary>Takes a study file to a server, follows it, and brings its results back.</summary>
internal static class RemoteStudy
{
    private const int TransfersAtOnce = 8;

    public static Task<StudyInfo> SubmitAsync(RadialOpfClient client, string path, CancellationToken cancellation) => SubmitAsync(
        client, new StudyResolver(StudyFile.Read(path), Path.GetDirectoryName(Path.GetFullPath(path))!), path, cancellation);

    /// <summary>Reads the feeders here, uploads those that the server lacks, and starts the study.</summary>
    public static async Task<StudyInfo> SubmitAsync(
        RadialOpfClient client, StudyResolver resolver, string path, CancellationToken cancellation)
    {
        StudyRequest request = await resolver.ResolveAsync(
            (feeder, token) => client.UploadFeederAsync(FeederJson.Write(feeder), token), TransfersAtOnce, cancellation);
        // The server would find the same mistakes, but could not name their lines.
        InputException.InFile(path, () =>
        {
            request.Validate();
            return request;
        });
        return await client.SubmitAsync(
            JsonSerializer.Deserialize<StudySubmission>(request.ToJson(), RadialOpfClient.Json)!, cancellation);
    }

    public static async Task<StudyInfo> FollowAsync(
        RadialOpfClient client, string study, Terminal terminal, CancellationToken cancellation)
    {
        using var progress = new ProgressLine(terminal);
        return await client.WaitAsync(
            study, now => progress.Show(now.UnitsDone, now.Units, now.ScenariosDone, now.Failed, now.SecondsLeft), cancellation);
    }

    /// <summary>
    /// Makes a result folder like that of a local run, and fetches only what it lacks. Tables that are damaged on the server are
    /// written there anew, from the stored work.
    /// </summary>
    public static async Task<ResultFolder> DownloadAsync(
        RadialOpfClient client, string study, string folder, Terminal terminal, CancellationToken cancellation)
    {
        const int TriesBeforeMending = 2;
        await client.GetStudyAsync(study, cancellation);
        await using FileStream claim = LocalRun.Claim(folder);
        ResultFolder? present =
            File.Exists(Path.Combine(folder, Manifest.FileName)) ? await ResultFolder.OpenAsync(folder) : null;
        for (int tries = 1; ; tries++)
        {
            try
            {
                return await CopyAsync(client, study, folder, tries == 1 ? present : null, cancellation);
            }
            catch (Exception error) when (tries <= TriesBeforeMending && ShowsDamage(error))
            {
                // The first failure may be no more than a broken connection.
                if (tries < TriesBeforeMending)
                    continue;
                terminal.Warn([$"The results did not arrive whole, so the server is asked to write them again. {error.Message}"]);
                await client.ResumeAsync(study, cancellation);
                await FollowAsync(client, study, terminal, cancellation);
            }
        }
    }

    private static async Task<ResultFolder> CopyAsync(
        RadialOpfClient client, string study, string folder, ResultFolder? present, CancellationToken cancellation)
    {
        await using Stream stream = await client.OpenFileAsync(study, Manifest.FileName, cancellation);
        byte[] json = (await BinaryData.FromStreamAsync(stream, cancellation)).ToArray();
        Manifest manifest = StoredJson.Read<Manifest>(json, Manifest.FileName, Manifest.CurrentVersion);
        await CopyFeedersAsync(client, manifest, ResultFolder.StoreIn(folder), cancellation);
        if (present?.Manifest.Study == manifest.Study && present.Manifest.Digest == manifest.Digest
            && manifest.Tables.All(table => Holds(present, table)))
        {
            return present;
        }
        return await ResultFolder.CopyAsync(
            folder,
            async file =>
                file == Manifest.FileName ? new MemoryStream(json) : await client.OpenFileAsync(study, file, cancellation),
            cancellation);
    }

    private static bool ShowsDamage(Exception error) =>
        error is BlobStoreException or InputException or IOException or RadialOpfException { Status: HttpStatusCode.NotFound };

    private static bool Holds(ResultFolder results, TableFile table)
    {
        using FileStream? file = File.Exists(results.PathOf(table)) ? File.OpenRead(results.PathOf(table)) : null;
        return file is not null && Convert.ToHexStringLower(SHA256.HashData(file)) == table.Sha256;
    }

    private static Task CopyFeedersAsync(
        RadialOpfClient client, Manifest manifest, FolderBlobStore store, CancellationToken cancellation) =>
        Parallel.ForEachAsync(
            manifest.Feeders.Select(feeder => feeder.Hash).OfType<string>()
                .Where(hash => Hashes.IsHex(hash, FeederLibrary.HashLength)).Distinct(),
            new ParallelOptions { MaxDegreeOfParallelism = TransfersAtOnce, CancellationToken = cancellation },
            async (hash, token) =>
            {
                string name = FeederLibrary.BlobName(hash);
                if (await store.ReadAsync(name, token) is not { } stored || Hashes.Of(stored) != hash)
                    await store.WriteAsync(name, Encoding.UTF8.GetBytes(await client.GetFeederAsync(hash, token)), token);
            });
}
