using System.Text.Json;
using Orleans.Concurrency;
using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Grains.Silo;
using RadialOpf.Studies.Analyses.Connections;
using RadialOpf.Studies.Analyses.Hosting;
using RadialOpf.Studies.Execution;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Grains.Feeders;

/// <summary>Answers connection requests for one feeder. Its key is the feeder's hash.</summary>
[Alias("what-if")]
internal interface IWhatIfGrain : IGrainWithStringKey
{
    /// <summary>Takes a <see cref="WhatIfRequest"/> and gives a <see cref="WhatIfAnswer"/>, both as JSON.</summary>
    [Alias("answer"), ResponseTimeout("00:01:40")]
    Task<string> AnswerAsync(string request, CancellationToken cancellation);

    /// <summary>Takes a <see cref="QueueRequest"/> and gives a <see cref="QueueAnswer"/>, both as JSON.</summary>
    [Alias("queue"), ResponseTimeout("00:01:40")]
    Task<string> JudgeQueueAsync(string request, CancellationToken cancellation);
}

/// <summary>All the work, parsing included, is done on a thread of its own, which may block on the subtree grains.</summary>
[Reentrant, GrainType("what-if")]
internal sealed class WhatIfGrain(
    FeederCache cache, ReaderShare readers, MemoryGate memory, FeederLibrary library, TimeProvider time)
    : Grain, IWhatIfGrain
{
    private static readonly TimeSpan TimeLimit = TimeSpan.FromMinutes(1);

    public Task<string> AnswerAsync(string request, CancellationToken cancellation)
    {
        var screens = new GrainScreens(GrainFactory, this.GetPrimaryKeyString());
        return AskAsync(
            (feeder, token) => WhatIf.Answer(feeder, WhatIfRequest.Parse(request), screens, cancellation: token), cancellation);
    }

    public Task<string> JudgeQueueAsync(string request, CancellationToken cancellation) =>
        AskAsync((feeder, token) => QueueRequest.Parse(request).Answer(feeder, token), cancellation);

    private async Task<string> AskAsync<T>(Func<Feeder, CancellationToken, T> answer, CancellationToken cancellation)
    {
        string hash = this.GetPrimaryKeyString();
        using IDisposable turn = await readers.Questions.TakeAsync(cancellation);
        using var timeout = new CancellationTokenSource(TimeLimit, time);
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellation, timeout.Token);
        CancellationToken token = limit.Token;
        async Task<string> AnswerAsync()
        {
            Feeder feeder = await cache.GetAsync(hash);
            return await Turns.OffThePoolAsync(
                () => JsonSerializer.Serialize(
                    answer(feeder, token), StoredJson.ResultOptions),
                token);
        }

        FeederFacts? facts = await library.FindFactsAsync(hash, token);
        try
        {
            return await memory.RunAsync(
                "A question on this feeder", facts is null ? 0 : new HostingAnalysis().MemoryBytes(facts),
                AnswerAsync, token);
        }
        catch (OperationCanceledException) when (token.IsCancellationRequested && !cancellation.IsCancellationRequested)
        {
            throw new InputException(
                "The question was not answered within a minute. Use fewer hours, or run it as a study.");
        }
    }
}
