using Azure.Core;
using Azure.Data.Tables;
using Azure.Identity;
using Azure.Storage.Blobs;
using RadialOpf.Core;
using RadialOpf.Storage.Blobs;

namespace RadialOpf.Server.Startup;

/// <summary>The blob and table services of one storage account. No message here repeats the secret that names it.</summary>
internal sealed record AzureAccount(BlobServiceClient Blobs, TableServiceClient Tables)
{
    public static AzureAccount Of(ServerSettings settings)
    {
        var (blobOptions, tableOptions) = (Configured(new BlobClientOptions()), Configured(new TableClientOptions()));
        if (settings.WorkloadIdentity)
            return WithWorkloadIdentity(settings.Storage, blobOptions, tableOptions);
        try
        {
            return new AzureAccount(
                new BlobServiceClient(settings.Storage, blobOptions), new TableServiceClient(settings.Storage, tableOptions));
        }
        catch (Exception error) when (error is FormatException or ArgumentException or InvalidOperationException)
        {
            throw new InputException(
                "--storage is not a valid connection string with blob and table endpoints. Copy it again, and quote it. " +
                "An account's address needs --workload-identity, and a folder with = in its name needs ./ in front.");
        }
    }

    // One named credential: a chain of them would sign in as whoever happens to be at hand.
    private static AzureAccount WithWorkloadIdentity(
        string address, BlobClientOptions blobOptions, TableClientOptions tableOptions)
    {
        if (!Uri.TryCreate(address, UriKind.Absolute, out Uri? blobs) || blobs is not { Scheme: "https", PathAndQuery: "/" }
            || !blobs.Host.Contains(".blob.", StringComparison.Ordinal))
        {
            throw new InputException(
                "With --workload-identity, --storage is the account's address: https://ACCOUNT.blob.core.windows.net.");
        }
        var credential = new WorkloadIdentityCredential();
        Uri tables = new UriBuilder(blobs) { Host = blobs.Host.Replace(".blob.", ".table.", StringComparison.Ordinal) }.Uri;
        return new AzureAccount(
            new BlobServiceClient(blobs, credential, blobOptions), new TableServiceClient(tables, credential, tableOptions));
    }

    private static T Configured<T>(T options) where T : ClientOptions
    {
        AzureRetries.ApplyTo(options);
        options.Diagnostics.IsLoggingEnabled = false;
        options.Diagnostics.IsDistributedTracingEnabled = false;
        return options;
    }
}
