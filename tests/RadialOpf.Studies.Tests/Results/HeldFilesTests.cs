using Microsoft.Extensions.Time.Testing;
using RadialOpf.Storage.Blobs;
using RadialOpf.Testing;

namespace RadialOpf.Studies.Tests.Results;

/// <summary>The errors are those that Windows gives for an open file, so that these run anywhere.</summary>
public class HeldFilesTests
{
    private readonly FakeTimeProvider time = new();

    [Fact]
    public async Task A_file_that_is_let_go_in_time_is_replaced()
    {
        var refusals = new Queue<Exception>([new UnauthorizedAccessException(), new IOException("", unchecked((int)0x80070020))]);
        await FinishAsync(HeldFiles.RetryAsync(
            () =>
            {
                if (refusals.TryDequeue(out Exception? refusal))
                    throw refusal;
            },
            "hosting.parquet", time));
        Assert.Empty(refusals);
    }

    [Fact]
    public async Task A_file_that_stays_held_is_named()
    {
        IOException error = await Assert.ThrowsAsync<IOException>(
            () => FinishAsync(HeldFiles.RetryAsync(() => throw new UnauthorizedAccessException(), "hosting.parquet", time)));
        Assert.StartsWith("hosting.parquet is open in another program", error.Message, StringComparison.Ordinal);
        Assert.True(time.GetUtcNow() - time.Start >= HeldFiles.Patience);
    }

    [Fact]
    public Task Any_other_error_is_not_waited_out() => Assert.ThrowsAsync<FileNotFoundException>(
        () => HeldFiles.RetryAsync(() => throw new FileNotFoundException(), "hosting.parquet", time));

    private async Task FinishAsync(Task work)
    {
        await Eventually.HoldsAsync(
            () =>
            {
                time.Advance(TimeSpan.FromSeconds(0.5));
                return work.IsCompleted;
            },
            "it ends");
        await work;
    }
}
