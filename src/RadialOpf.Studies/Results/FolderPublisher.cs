using RadialOpf.Storage.Blobs;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Studies.Results;

/// <summary>
/// Replaces the study in a result folder, so that whenever the process dies the folder holds one whole study. The new tables
/// gather in the incoming folder, and writing their manifest there is the one step that switches readers over. Moving the files
/// to their places comes after, and the next publishing finishes it if need be. The caller holds the folder's lock.
/// </summary>
/// <param name="path">The result folder.</param>
/// <param name="warn">Is told of each file that was set aside.</param>
internal sealed class FolderPublisher(string path, Action<string>? warn = null)
{
    private readonly string incomingPath = ResultFolder.IncomingIn(path);
    private readonly FolderBlobStore incoming = new(ResultFolder.IncomingIn(path)) { IsPrecious = _ => true };

    /// <summary>Moves a file. Tests make it fail, as a crash or a held file would.</summary>
    public Func<string, string, Task> MoveAsync { get; init; } = HeldFiles.MoveAsync;

    /// <summary>Copies a finished study here. It fetches only the tables that the folder lacks, and checks each.</summary>
    /// <param name="open">Opens one of the study's files by name.</param>
    /// <param name="cancellation">Stops the copying, and leaves the earlier study.</param>
    public async Task<ResultFolder> PublishAsync(Func<string, Task<Stream?>> open, CancellationToken cancellation = default)
    {
        async Task<Stream> Open(string file) => await open(file) ?? throw new DamagedStudyException(file);

        await MoveIntoPlaceAsync();
        using var copy = new MemoryStream();
        await using (Stream source = await Open(Manifest.FileName))
            await source.CopyToAsync(copy, cancellation);
        byte[] json = copy.ToArray();
        Manifest manifest = StoredJson.ReadUnlessDamaged<Manifest>(json, Manifest.FileName, Manifest.CurrentVersion)
            ?? throw new DamagedStudyException(Manifest.FileName);
        (await FolderContents.ReadAsync(path)).RequireRoomFor(manifest.Tables.Select(table => table.Name));

        TableFile[] lacking = [.. manifest.Tables.Where(table => !table.IsAt(Top(table.File)))];
        RemoveLeftoversBut(lacking);
        foreach (TableFile table in lacking.Where(table => !File.Exists(Incoming(table.File))))
        {
            await using var source = new CheckedStream(
                await Open(table.File), table.Bytes, table.Sha256, () => new DamagedStudyException(table.File));
            await incoming.WriteAsync(table.File, source, cancellation);
        }
        bool isKnown = await new FolderBlobStore(path).ReadAsync(Manifest.FileName, cancellation) is { } present
            && present.AsSpan().SequenceEqual(json);
        if (lacking.Length > 0 || !isKnown)
        {
            await incoming.WriteAsync(Manifest.FileName, json, cancellation);
            await MoveIntoPlaceAsync();
        }
        return await ResultFolder.OpenAsync(path);
    }

    private string Top(string file) => Path.Combine(path, BlobStoreExtensions.RequireValidName(file));

    private string Incoming(string file) => Path.Combine(incomingPath, file);

    /// <summary>An interrupted copy leaves tables that may serve again, and others that would pass for this study's.</summary>
    private void RemoveLeftoversBut(TableFile[] wanted)
    {
        foreach (string file in Directory.Exists(incomingPath) ? Directory.GetFiles(incomingPath) : [])
        {
            if (!wanted.Any(table => table.File == Path.GetFileName(file) && table.IsAt(file)))
                File.Delete(file);
        }
    }

    private async Task MoveIntoPlaceAsync()
    {
        if (await incoming.ReadAsync(Manifest.FileName) is not { } json)
            return;
        if (StoredJson.ReadUnlessDamaged<Manifest>(json, Incoming(Manifest.FileName), Manifest.CurrentVersion) is not { } next)
        {
            await incoming.DeleteAsync(Manifest.FileName);
            return;
        }
        FolderContents before = await FolderContents.ReadAsync(path);
        try
        {
            await ReportFile.RemoveAsync(path);
            foreach (TableFile table in next.Tables.Where(table => File.Exists(Incoming(table.File))))
            {
                await SetAsideUnlessAsWrittenAsync(table.File, before);
                await MoveAsync(Incoming(table.File), Top(table.File));
            }
            foreach (string file in before.Tables.Select(table => table.File).Except(next.Tables.Select(table => table.File)))
            {
                await SetAsideUnlessAsWrittenAsync(file, before);
                await HeldFiles.DeleteAsync(Top(file));
            }
            if (before.HasDamagedManifest)
                await SetAsideUnlessAsWrittenAsync(Manifest.FileName, before);
            await ResultFolder.StoreIn(path).WriteAsync(FolderContents.CopyName, json);
            await MoveAsync(Incoming(Manifest.FileName), Top(Manifest.FileName));
        }
        catch (IOException error)
        {
            throw new IOException(
                $"{error.Message} The new results are safe, and RadialOpf's commands read them already. Before other programs " +
                "read the folder, run the same command again.",
                error);
        }
    }

    // Damage cannot be told from a user's own work under the same name, so neither is destroyed.
    private async Task SetAsideUnlessAsWrittenAsync(string file, FolderContents before)
    {
        if (!File.Exists(Top(file)) || before.Tables.Any(table => table.File == file && table.IsAt(Top(file))))
            return;
        string folder = Directory.CreateDirectory(Path.Combine(path, ResultFolder.StoreName, "set-aside")).FullName;
        string aside = Enumerable.Range(1, int.MaxValue).Select(number => Path.Combine(folder, $"{number}-{file}"))
            .First(candidate => !Path.Exists(candidate));
        await MoveAsync(Top(file), aside);
        warn?.Invoke($"{Top(file)} is not known to be as RadialOpf wrote it, so it was moved to {aside}.");
    }
}

/// <summary>A finished study's file is missing from its storage, or does not have its hash.</summary>
internal sealed class DamagedStudyException(string file)
    : IOException($"The study's {file} is missing or damaged in storage. Run the study again.");
