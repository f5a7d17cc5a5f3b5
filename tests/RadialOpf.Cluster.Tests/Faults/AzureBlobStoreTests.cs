using Azure.Storage.Blobs;
using RadialOpf.Storage.Blobs;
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
            await store.DeleteFolderAsync("a");
            await store.DeleteFolderAsync("never");
            Assert.Empty(await store.ListAsync("a"));
            Assert.True(await store.ExistsAsync("ab/other"));
            await Assert.ThrowsAsync<ArgumentException>(() => store.OpenAsync("../x"));
        }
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
}
