using RadialOpf.Studies.Execution;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Cluster.Tests.Scheduling;

public class SchedulerTests
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(30);
    private static readonly WorkOutcome Done = new(OutcomeKind.Done, 1);
    private DateTimeOffset now = DateTimeOffset.UnixEpoch;

    [Fact]
    public void Every_slice_counts_once_through_losses_repeated_reports_and_restarts()
    {
        StudyPlan plan = PlanOf(feeders: 6);
        Assert.True(plan.Slices > plan.JobCount);
        for (int seed = 0; seed < 200; seed++)
        {
            var random = new Random(seed);
            var scheduler = new StudyScheduler(plan, StudyCheckpoint.Start, Patience);
            var (inFlight, finished) = (new List<WorkItem>(), new HashSet<WorkItem>());
            for (int restarts = 3; !scheduler.IsPublished; now += TimeSpan.FromSeconds(1))
            {
                while (inFlight.Count < 5 && scheduler.Take(now) is { } taken)
                {
                    AssertItsInputsAreFinished(plan, taken, finished);
                    inFlight.Add(taken);
                }
                if (inFlight.Count == 0)
                    continue;
                WorkItem item = inFlight[random.Next(inFlight.Count)];
                inFlight.Remove(item);
                OutcomeKind kind = random.GetItems([OutcomeKind.Lost, OutcomeKind.StorageFailed, OutcomeKind.HandedBack], 1)[0];
                WorkOutcome outcome = random.Next(4) == 0 ? new WorkOutcome(kind) : Done;
                for (int reports = random.Next(1, 3); reports > 0; reports--)
                    scheduler.Report(item, outcome, now);
                if (outcome == Done)
                    finished.Add(item);
                Assert.InRange(scheduler.SlicesDone, scheduler.SlicesComputed, plan.Slices);
                if (!scheduler.IsPublished && random.Next(30) == 0 && restarts-- > 0)
                    (scheduler, inFlight) = (new StudyScheduler(plan, scheduler.Checkpoint, Patience), []);
            }
            Assert.Equal(
                (plan.Slices, plan.Scenarios, 0, 0L),
                (scheduler.SlicesDone, scheduler.ScenariosDone, scheduler.FailedJobs.Count, scheduler.SlicesLeft));
        }
    }

    [Theory]
    [InlineData((int)OutcomeKind.Refused, 1)]
    [InlineData((int)OutcomeKind.Crashed, StudyScheduler.MaxCrashes)]
    [InlineData((int)OutcomeKind.Lost, StudyScheduler.MaxLosses)]
    public void A_slice_that_keeps_failing_is_set_aside_with_its_job(int kind, int tries)
    {
        StudyPlan plan = PlanOf(feeders: 2);
        var scheduler = new StudyScheduler(plan, StudyCheckpoint.Start, Patience);
        int tried = 0;
        for (; !scheduler.IsPublished; now += TimeSpan.FromSeconds(1))
        {
            if (scheduler.Take(now) is not { } item)
                continue;
            bool fails = item == new WorkItem(1, 1);
            tried += fails ? 1 : 0;
            scheduler.Report(item, fails ? new WorkOutcome((OutcomeKind)kind) : Done, now);
        }
        Assert.Equal((tries, 1, 0L), (tried, Assert.Single(scheduler.FailedJobs), scheduler.SlicesLeft));
        Assert.Equal(plan.Slices - plan.SizeOf(1).Slices, scheduler.SlicesDone);
    }

    [Fact]
    public void An_outage_opens_few_jobs_and_stops_the_study_only_after_the_patience()
    {
        var scheduler = new StudyScheduler(PlanOf(feeders: 1000), StudyCheckpoint.Start, Patience);
        var seen = new HashSet<WorkItem>();
        DateTimeOffset start = now;
        for (; scheduler.FatalError is null; now += TimeSpan.FromSeconds(1))
        {
            while (scheduler.Take(now) is { } item)
            {
                seen.Add(item);
                scheduler.Report(item, new WorkOutcome(OutcomeKind.StorageFailed, Message: "away"), now);
            }
        }
        Assert.Equal(
            (StudyScheduler.MostWaitingForStorage, "away", 0), (seen.Count, scheduler.FatalError, scheduler.FailedJobs.Count));
        Assert.InRange(now - start, Patience, Patience + TimeSpan.FromSeconds(2));
    }

    [Fact]
    public void Failing_storage_is_asked_ever_less_often()
    {
        var scheduler = new StudyScheduler(PlanOf(feeders: 1), StudyCheckpoint.Start, TimeSpan.FromHours(1));
        var tries = new List<DateTimeOffset>();
        for (; tries.Count < 9; now += TimeSpan.FromSeconds(0.01))
        {
            if (scheduler.Take(now) is not { } item)
                continue;
            scheduler.Report(item, item.IsPublish ? new WorkOutcome(OutcomeKind.StorageFailed) : Done, now);
            if (item.IsPublish)
                tries.Add(now);
        }
        double[] pauses = [.. tries.Zip(tries.Skip(1), (before, after) => (after - before).TotalSeconds)];
        Assert.All(
            pauses.Zip([1, 2, 4, 8, 16, 30, 30, 30]), pair => Assert.InRange(pair.First, pair.Second / 2.0, pair.Second + 0.01));
    }

    [Fact]
    public void The_estimate_follows_the_recent_pace()
    {
        var pace = new Pace();
        Assert.Null(pace.SecondsFor(100));
        for (int second = 0; second <= 1200; second++)
            pace.Observe(now.AddSeconds(second), second <= 600 ? second : 600 + (4 * (second - 600)));
        Assert.Equal(25, pace.SecondsFor(100));
    }

    private static void AssertItsInputsAreFinished(StudyPlan plan, WorkItem item, HashSet<WorkItem> finished)
    {
        IEnumerable<WorkItem> inputs = item.IsPublish ? Enumerable.Range(0, plan.JobCount).Select(WorkItem.Merge)
            : item.IsMerge && plan.SizeOf(item.Job).Slices is > 1 and var units
                ? Enumerable.Range(0, units).Select(unit => new WorkItem(item.Job, unit))
            : [];
        Assert.Subset(finished, inputs.ToHashSet());
    }

    private static StudyPlan PlanOf(int feeders)
    {
        StudyFile file = StudyFile.Parse(
            "{feeders: [], analyses: [{kind: c1-margin}, {kind: monte-carlo, samples: 2e5, load: {uniform: [0, 1]}}]}");
        var facts = new FeederFacts(1000, 1000, 1000, false, 0, 0, []);
        return new StudyPlan(new StudyPlan.Content(
            1, "id", "name", 0, file.Analyses,
            [
                .. Enumerable.Range(0, feeders).Select(
                    i => new PlannedFeeder($"{i}", "hash", facts, null, new Dictionary<string, string>())),
            ]));
    }
}
