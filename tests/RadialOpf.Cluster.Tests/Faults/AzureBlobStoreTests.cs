using Azure.Storage.Blobs;
using RadialOpf.Storage.Blobs;
using RadialOpf.Studies.Planning;
using RadialOpf.Testing;
using RadialOpf.Testing.Cluster;

namespace RadialOpf.Cluster.Tests.Faults;

[Collection(nameof(AzuriteFixture))]
public class AzureBlobStoreTests(AzuriteFixture azurite)
{
    [NpmFact]
    public async Task Azure_and_a_folder_keep_the_same_contract()
    {
        using var folder = new TempFolder();
        IBlobStore[] stores = [await azurite.OpenStoreAsync("contract"), new FolderBlobStore(folder.Root)];
        foreach (IBlobStore store in stores)
        {
            Assert.Null(await store.ReadAsync("a/one"));
            Assert.False(await store.ExistsAsync("a/one"));
            await store.WriteAsync("a/one", [1, 2, 3]);
            await store.WriteAsync("a/one", [4]);
            await store.WriteAsync("a/deep/empty", []);
            await store.WriteAsync("ab/other", [5]);
            Assert.Equal(4, Assert.Single((await store.ReadAsync("a/one"))!));
            Assert.Empty((await store.ReadAsync("a/deep/empty"))!);
            Assert.Equal(["a/deep/empty", "a/one"], await store.ListAsync("a"));
            await store.DeleteAsync("a/one");
            await store.DeleteAsync("a/never");
            Assert.Equal(["a/deep/empty"], await store.ListAsync("a"));
            await store.DeleteFolderAsync("a");
            await store.DeleteFolderAsync("never");
            Assert.Empty(await store.ListAsync("a"));
            Assert.True(await store.ExistsAsync("ab/other"));
            await Assert.ThrowsAsync<ArgumentException>(() => store.OpenAsync("../x"));
        }
    }

    [NpmFact]
    public async Task A_large_blob_travels_in_blocks_and_arrives_whole_through_every_fault()
    {
        var (proxy, store) = await ThroughProxyAsync("blocks");
        using (proxy)
        {
            byte[] content = new byte[10 * AzureBlobStore.BlockBytes + 17];
            new Random(1).NextBytes(content);
            int request = 0;
            // Every other request fails, so the whole blob meets more cuts than the library mends in one stream.
            proxy.Script = _ => ++request % 2 == 0 ? StorageProxy.Fault.None : StorageProxy.Fault.CutInItsAnswer;
            await store.WriteAsync("large", content);
            Assert.Equal(AzureBlobStore.BlockBytes, proxy.LargestBodyBytes);
            Assert.Equal(Hashes.Of(content), Hashes.Of((await store.ReadAsync("large"))!));
        }
    }

    [NpmFact]
    public async Task A_request_is_repeated_through_a_run_of_refusals_and_not_for_ever()
    {
        var (proxy, store) = await ThroughProxyAsync("refusals");
        using (proxy)
        {
            await store.WriteAsync("small", [7]);
            var faults = new Queue<StorageProxy.Fault>(
                [.. Enum.GetValues<StorageProxy.Fault>().Except([StorageProxy.Fault.None, StorageProxy.Fault.Delayed])]);
            proxy.Script = _ => faults.TryDequeue(out StorageProxy.Fault next) ? next : StorageProxy.Fault.None;
            Assert.Equal(7, Assert.Single((await store.ReadAsync("small"))!));
            Assert.Equal(4, proxy.Faults);

            proxy.Script = _ => StorageProxy.Fault.Throttled;
            BlobStoreException error = await Assert.ThrowsAsync<BlobStoreException>(() => store.ReadAsync("small"));
            Assert.EndsWith("it answered 503 ServerBusy.", error.Message, StringComparison.Ordinal);
        }
    }

    [NpmFact]
    public async Task A_blob_that_changes_between_blocks_is_not_pieced_together()
    {
        AzureBlobStore store = await azurite.OpenStoreAsync("changing");
        await store.WriteAsync("large", new byte[AzureBlobStore.BlockBytes + 1]);
        await using Stream reading = (await store.OpenAsync("large"))!;
        await reading.ReadExactlyAsync(new byte[AzureBlobStore.BlockBytes]);
        await store.WriteAsync("large", new byte[AzureBlobStore.BlockBytes + 1]);
        await Assert.ThrowsAsync<BlobStoreException>(() => reading.CopyToAsync(Stream.Null));
    }

    [NpmFact]
    public async Task A_wrong_key_is_reported_in_one_line_without_the_key()
    {
        Azurite running = await azurite.GetAsync();
        string wrongKey = Convert.ToBase64String("not the key of this account"u8);
        string connection = running.ConnectionString.Replace(running.Key, wrongKey, StringComparison.Ordinal);
        await Assert.ThrowsAsync<BlobStoreException>(
            () => new AzureBlobStore(new BlobContainerClient(connection, "keys")).OpenAsync("any"));

        CommandResult serve = await Commands.RunAsync(
            "serve", "--storage", connection, "--role", "api", "--urls", "http://127.0.0.1:0");
        Assert.Equal(1, serve.ExitCode);
        Assert.Matches(@"\Aerror: Azure Storage at 127\.0\.0\.1:\d+ cannot be used: it answered 403 \w+\.\s*\z", serve.Error);
    }

    private async Task<(StorageProxy Proxy, AzureBlobStore Store)> ThroughProxyAsync(string container)
    {
        Azurite running = await azurite.GetAsync();
        await azurite.OpenStoreAsync(container);
        var proxy = new StorageProxy(running.BlobPort);
        return (proxy, new AzureBlobStore(new BlobContainerClient(
            running.ConnectionStringThrough(proxy.Port, running.TablePort), container,
            AzureRetries.ApplyTo(new BlobClientOptions()))));
    }
}
