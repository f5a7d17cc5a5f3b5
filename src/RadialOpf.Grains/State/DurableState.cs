using Orleans.Storage;
using RadialOpf.Storage.Blobs;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Grains.State;

/// <summary>
/// A grain's immutable state, which changes only once storage has taken the change. Writes go out one at a time.
/// </summary>
internal sealed class DurableState<T>(IPersistentState<T> stored, Action deactivate) where T : class, new()
{
    private Task lastWrite = Task.CompletedTask;

    // After the fresh read, storage would accept this activation's writes over another's.
    private bool isSuperseded;

    public T Value { get; private set; } = stored.State;

    public bool IsWriting => !lastWrite.IsCompleted;

    /// <exception cref="BlobStoreException">Nothing is known to have changed.</exception>
    public Task WriteAsync(T value) => lastWrite = ApplyAsync(lastWrite, value, stored.WriteStateAsync);

    /// <inheritdoc cref="WriteAsync"/>
    public Task ClearAsync() => lastWrite = ApplyAsync(lastWrite, new T(), stored.ClearStateAsync);

    private async Task<bool> IsStoredAsync(T value)
    {
        Task read = stored.ReadStateAsync();
        await read.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
        isSuperseded = !read.IsCompletedSuccessfully || !StoredJson.Write(stored.State).SequenceEqual(StoredJson.Write(value));
        return !isSuperseded;
    }

    private async Task ApplyAsync(Task before, T value, Func<Task> write)
    {
        await before.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
        if (isSuperseded)
            throw new BlobStoreException("The state cannot be stored, as it has changed elsewhere.");
        try
        {
            stored.State = value;
            await write();
            Value = value;
        }
        catch (Exception error)
        {
            // Another activation wrote, or a write whose answer was lost went through. Only a fresh read can tell.
            if (error is InconsistentStateException && await IsStoredAsync(value))
            {
                Value = value;
                return;
            }
            if (error is InconsistentStateException)
                deactivate();
            throw new BlobStoreException($"The state cannot be stored: {error.GetBaseException().Message.Split('\n')[0]}");
        }
    }
}
