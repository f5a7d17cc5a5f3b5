using Orleans.Concurrency;
using RadialOpf.Grains.Silo;
using RadialOpf.Grains.State;
using RadialOpf.Grains.Studies;
using RadialOpf.Storage.Blobs;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Grains.Catalog;

/// <summary>
/// The list of a server's studies. It limits how many run at once, and keeps those awake. There is one, with key 0.
/// </summary>
[Alias("catalog")]
internal interface ICatalogGrain : IGrainWithIntegerKey
{
    /// <summary>
    /// Lists and starts a study whose plan is stored. Null when <paramref name="mostRunning"/> others are running.
    /// </summary>
    /// <param name="study">Its id.</param>
    /// <param name="evenIfComplete">See <see cref="IStudyGrain.ResumeAsync"/>.</param>
    /// <param name="mostRunning">The limit.</param>
    [Alias("start")]
    Task<StudyStatus?> StartAsync(string study, bool evenIfComplete, int mostRunning);

    /// <summary>Up to <paramref name="count"/> entries with numbers below <paramref name="before"/>, the newest first.</summary>
    [Alias("list"), AlwaysInterleave]
    Task<CatalogEntry[]> ListAsync(long before, int count);

    /// <summary>Forgets a study, unless it is running. Returns whether it did.</summary>
    [Alias("remove")]
    Task<bool> RemoveAsync(string study);

    /// <summary>Activates every running study, which then carries on from its checkpoint. False if any did not answer.</summary>
    [Alias("wake"), ResponseTimeout("00:00:05")]
    Task<bool> WakeAsync();
}

/// <param name="Number">Rises with each study, so a page's place holds while others come and go.</param>
/// <param name="Study">The study's id.</param>
[GenerateSerializer, Immutable, Alias("catalog-entry")]
internal sealed record CatalogEntry(long Number, string Study);

internal sealed record StoredCatalog
{
    /// <summary>The newest first.</summary>
    public IReadOnlyList<CatalogEntry> Studies { get; init; } = [];

    /// <summary>Every running study is here, from before it starts until it is seen to have ended.</summary>
    public IReadOnlyList<string> Running { get; init; } = [];
}

/// <summary>Studies never call back here, so one reminder serves them all and a laptop's run needs none.</summary>
[GrainType("catalog")]
internal sealed class CatalogGrain(
    [PersistentState("catalog")] IPersistentState<StoredCatalog> stored, IBlobStore store, TimeProvider time)
    : Grain, ICatalogGrain, IRemindable
{
    private const string ReminderName = "wake";
    private static readonly TimeSpan ReminderPeriod = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan AnswerPatience = TimeSpan.FromSeconds(2);
    private bool reminderIsSet;

    private DurableState<StoredCatalog> State => field ??= new(stored, DeactivateOnIdle);

    /// <summary>A list that is lost or damaged is made again from the stored plans. Only its order is gone.</summary>
    public override async Task OnActivateAsync(CancellationToken cancellationToken)
    {
        if (stored.RecordExists || await StudyPlan.ListAsync(store, cancellationToken) is not [_, ..] found)
            return;
        await State.WriteAsync(new StoredCatalog
        {
            Studies = [.. found.Select((study, place) => new CatalogEntry(found.Count - place, study))],
            Running = found,
        });
    }

    public async Task<StudyStatus?> StartAsync(string study, bool evenIfComplete, int mostRunning)
    {
        StudyStatus status = await Study(study).GetStatusAsync();
        bool listed = State.Value.Studies.Any(entry => entry.Study == study);
        bool starts = status.Phase != StudyPhase.Running && (evenIfComplete || status.Phase != StudyPhase.Complete);
        if (listed && !starts)
            return status;
        if (starts && State.Value.Running.Count >= mostRunning)
        {
            await VisitRunningAsync();
            if (State.Value.Running.Count(other => other != study) >= mostRunning)
                return null;
        }
        await SetReminderAsync();
        IReadOnlyList<CatalogEntry> entries = State.Value.Studies;
        await State.WriteAsync(new StoredCatalog
        {
            Studies =
                listed ? entries : [new CatalogEntry(entries is [var newest, ..] ? newest.Number + 1 : 1, study), .. entries],
            Running = [.. State.Value.Running.Union([study])],
        });
        return starts ? await Study(study).ResumeAsync() : status;
    }

    public Task<CatalogEntry[]> ListAsync(long before, int count) =>
        Task.FromResult(State.Value.Studies.SkipWhile(entry => entry.Number >= before).Take(count).ToArray());

    public async Task<bool> RemoveAsync(string study)
    {
        if (!await Study(study).ForgetAsync())
            return false;
        await State.WriteAsync(new StoredCatalog
        {
            Studies = [.. State.Value.Studies.Where(entry => entry.Study != study)],
            Running = [.. State.Value.Running.Except([study])],
        });
        return true;
    }

    public async Task<bool> WakeAsync()
    {
        bool allAnswered = await VisitRunningAsync();
        if (State.Value.Running.Count > 0)
            await SetReminderAsync();
        return allAnswered;
    }

    public async Task ReceiveReminder(string reminderName, TickStatus status)
    {
        await VisitRunningAsync();
        if (State.Value.Running.Count > 0)
            return;
        reminderIsSet = false;
        if (await this.GetReminder(ReminderName) is { } reminder)
            await this.UnregisterReminder(reminder);
    }

    private IStudyGrain Study(string id) => GrainFactory.GetGrain<IStudyGrain>(id);

    private async Task SetReminderAsync()
    {
        if (!reminderIsSet)
            await this.RegisterOrUpdateReminder(ReminderName, ReminderPeriod, ReminderPeriod);
        reminderIsSet = true;
    }

    /// <summary>Activates the running studies, and drops those that have ended. Returns whether all answered.</summary>
    private async Task<bool> VisitRunningAsync()
    {
        IReadOnlyList<string> running = State.Value.Running;
        bool?[] ended = await Task.WhenAll(running.Select(HasEndedAsync));
        if (ended.Contains(true))
            await State.WriteAsync(State.Value with { Running = [.. running.Where((_, i) => ended[i] != true)] });
        return !ended.Contains(null);
    }

    private async Task<bool?> HasEndedAsync(string study)
    {
        try
        {
            return (await Study(study).GetStatusAsync().WaitAsync(AnswerPatience, time)).Phase != StudyPhase.Running;
        }
        catch (Exception error) when (ClusterFault.Is(error))
        {
            return null;
        }
    }
}
