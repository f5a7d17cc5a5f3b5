using System.Text;
using RadialOpf.Core;
using RadialOpf.Storage.Blobs;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;

namespace RadialOpf.Studies.Execution;

/// <summary>Carries out work items, and turns every way of failing into an outcome.</summary>
internal sealed class StudyExecutor(IBlobStore store, IWorkHost host, MemoryGate memory)
{
    /// <param name="plan">The study.</param>
    /// <param name="item">The step.</param>
    /// <param name="failedJobs">For publishing: the jobs that were given up.</param>
    /// <param name="onCrash">Gets an unexpected error, for the log.</param>
    /// <param name="cancellation">Makes the outcome <see cref="OutcomeKind.Lost"/>.</param>
    public async Task<WorkOutcome> ExecuteAsync(
        StudyPlan plan, WorkItem item, IReadOnlyCollection<int> failedJobs, Action<Exception> onCrash,
        CancellationToken cancellation)
    {
        try
        {
            if (item.IsPublish)
                return new WorkOutcome(OutcomeKind.Done, await PublishAsync(plan, failedJobs.ToHashSet(), cancellation));
            JobRunner runner = Runner(plan, item.Job, cancellation);
            if (!item.IsMerge && await runner.IsMergedAsync())
                return new WorkOutcome(OutcomeKind.JobAlreadyMerged);
            await (item.IsMerge ? runner.MergeAsync() : runner.RunSliceAsync(item.Slice));
            return new WorkOutcome(OutcomeKind.Done, item.Job < plan.FirstStageJobs ? runner.SlicesComputed : 0);
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            return new WorkOutcome(OutcomeKind.Lost, Message: "It was stopped.");
        }
        catch (WorkLostException error)
        {
            return new WorkOutcome(OutcomeKind.Lost, Message: error.Message);
        }
        catch (BlobStoreException error)
        {
            return new WorkOutcome(OutcomeKind.StorageFailed, Message: error.Message);
        }
        catch (InputException error)
        {
            return await NoteFailureAsync(plan, item, new WorkOutcome(OutcomeKind.Refused, Message: error.Message));
        }
        catch (Exception error)
        {
            onCrash(error);
            return await NoteFailureAsync(
                plan, item, new WorkOutcome(OutcomeKind.Crashed, Message: $"{error.GetType().Name}: {error.Message}"));
        }
    }

    private static string FailureName(StudyPlan plan, int job) => $"{StudyPlan.FolderOf(plan.Id)}/failures/{job}.txt";

    private JobRunner Runner(StudyPlan plan, int job, CancellationToken cancellation) =>
        new(plan.JobAt(job), plan.Study.Seed, store, host, memory, cancellation);

    // Reasons wait in blobs until publishing, so that the study's own state stays small however much fails.
    private async Task<WorkOutcome> NoteFailureAsync(StudyPlan plan, WorkItem item, WorkOutcome outcome)
    {
        try
        {
            if (!item.IsPublish)
                await store.WriteAsync(FailureName(plan, item.Job), Encoding.UTF8.GetBytes(outcome.Message!));
            return outcome;
        }
        catch (BlobStoreException error)
        {
            return new WorkOutcome(OutcomeKind.StorageFailed, Message: error.Message);
        }
    }

    private async Task<int> PublishAsync(StudyPlan plan, HashSet<int> failedJobs, CancellationToken cancellation)
    {
        await using ResultPublisher publisher = await ResultPublisher.CreateAsync(plan, cancellation);
        foreach (int job in failedJobs.Order())
        {
            byte[]? reason = await store.ReadAsync(FailureName(plan, job), cancellation);
            publisher.AddFailure(
                plan.JobAt(job), reason is null
                    ? "Its work was lost again and again, with a machine or the storage."
                    : Encoding.UTF8.GetString(reason));
        }
        int computed = 0;
        var runners = Enumerable.Range(0, plan.FirstStageJobs)
            .Where(job => !failedJobs.Contains(job) && !failedJobs.Contains(plan.FinalJobOf(job)))
            .Select(job => (Job: job, Runner: Runner(plan, plan.FinalJobOf(job), cancellation)));
        await foreach (var (job, runner, lastPage) in runners.SelectAhead(
            async next => (next.Job, next.Runner, await next.Runner.MergeAsync())))
        {
            await publisher.AddJobAsync(plan.JobAt(job), runner.ReadRowsAsync(lastPage));
            computed += plan.FinalJobOf(job) == job ? runner.SlicesComputed : 0;
        }
        await publisher.FinishAsync(store, cancellation);
        return computed;
    }
}
