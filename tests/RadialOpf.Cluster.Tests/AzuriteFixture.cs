using Azure.Storage.Blobs;
using RadialOpf.Storage.Blobs;
using RadialOpf.Testing.Cluster;

namespace RadialOpf.Cluster.Tests;

/// <summary>
/// One Azurite for all tests that need it, started on first use. They run one at a time, after the other tests.
/// </summary>
[CollectionDefinition(nameof(AzuriteFixture), DisableParallelization = true)]
public sealed class AzuriteFixture : ICollectionFixture<AzuriteFixture>, IDisposable
{
    private readonly Lazy<Task<Azurite>> azurite = new(Azurite.StartAsync);

    public Task<Azurite> GetAsync() => azurite.Value;

    public void Dispose()
    {
        if (azurite is { IsValueCreated: true, Value.IsCompletedSuccessfully: true })
            azurite.Value.Result.Dispose();
    }

    internal async Task<AzureBlobStore> OpenStoreAsync(string container)
    {
        var store = new AzureBlobStore(new BlobContainerClient((await GetAsync()).ConnectionString, container));
        await store.PrepareAsync(CancellationToken.None);
        return store;
    }
}
