using RadialOpf.Core;
using RadialOpf.Studies.Execution;
using RadialOpf.Studies.Results;

namespace RadialOpf.Studies.Tests.Execution;

public class MemoryTests
{
    private const long Megabyte = 1 << 20;

    [Fact]
    public async Task A_job_that_would_not_fit_fails_alone_and_runs_once_there_is_room()
    {
        const string Study = "feeders: [builtin:sce47, {synthetic: {count: 1, buses: 4000}}]\nanalyses: [{kind: dg-scaling}]";
        using var small = new InProcessStudy { Memory = new MemoryGate(4 * Megabyte) };
        Manifest manifest = (await small.RunAsync(Study)).Manifest;
        Assert.Matches(
            @"\AThis analysis of 4,000 buses needs about \d+ MB of memory, and may use 4 MB here\. Give",
            Assert.Single(manifest.Failures).Message);
        Assert.Equal(1, manifest.Tables.Single(table => table.Name == "dg_scaling_first_limit").Rows);

        using var large = new InProcessStudy();
        Assert.True((await large.RunAsync(Study)).Manifest.Complete);
    }

    [Fact]
    public async Task Work_that_fits_only_alone_takes_turns()
    {
        using var gate = new MemoryGate(10 * Megabyte);
        var holding = new TaskCompletionSource<int>();
        Task<int> Run(int megabytes, Task<int> work) =>
            gate.RunAsync("It", megabytes * Megabyte, () => work, CancellationToken.None);

        Task<int> first = Run(6, holding.Task);
        Assert.Equal(2, await Run(4, Task.FromResult(2)));
        Task<int> waiting = Run(6, Task.FromResult(3));
        Assert.False(waiting.IsCompleted);
        holding.SetResult(1);
        Assert.Equal((1, 3), (await first, await waiting));
    }

    [Fact]
    public async Task Running_out_after_all_is_a_clear_error()
    {
        using var gate = new MemoryGate();
        InputException error = await Assert.ThrowsAsync<InputException>(
            () => gate.RunAsync("It", 0, () => Task.FromResult(new byte[int.MaxValue]), CancellationToken.None));
        Assert.Contains("more memory", error.Message, StringComparison.Ordinal);
    }
}
