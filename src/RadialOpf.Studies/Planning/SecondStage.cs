using RadialOpf.Studies.Analyses;
using RadialOpf.Studies.Analyses.Connections;
using RadialOpf.Studies.Analyses.Hosting;

namespace RadialOpf.Studies.Planning;

/// <summary>
/// The jobs that join the feeders of each substation. They come in two rounds: what is gathered from the feeders, and then the
/// rows that replace each feeder's own. Their keys follow from those of the first stage, which know nothing of substations, so a
/// new rating or a neighbour's new queue repeats none of that work.
/// </summary>
internal sealed class SecondStage
{
    /// <param name="study">Its substations have their feeders listed.</param>
    /// <param name="firstJob">Gives the number and the job of a feeder and an analysis; null for an unreadable feeder.</param>
    /// <param name="keyOf">Gives the key of a job that depends on some text.</param>
    public SecondStage(StudyPlan.Content study, Func<string, int, (int Number, Job Job)?> firstJob, Func<string, string> keyOf)
    {
        foreach (var (place, analysis) in study.Analyses.Index())
        {
            if (analysis.Settings is not CapacityAnalysis settings)
                continue;
            foreach (SubstationEntry substation in study.Substations)
            {
                var found = substation.Feeders.Select(feeder => firstJob(feeder, place)).ToArray();
                Job[] members = [.. found.Select(each => each?.Job).OfType<Job>()];
                Job Step(Job own, Analysis step, string dependsOn) => new(
                    own.Feeder, analysis with { Settings = step }, step.Size(own.Feeder.Facts!),
                    keyOf($"{step.GetType().Name}\n{dependsOn}"));
                Job[] last = Array.IndexOf(found, null) is >= 0 and var missing
                    ? Array.ConvertAll(members, own => Step(own, new RefusedStep(settings,
                        $"Feeder '{substation.Feeders[missing]}' could not be read, " +
                        $"so the load on substation '{substation.Name}' " +
                        "is not known. Mend it, or leave the substation out."), own.Key))
                    : Join(settings, substation, members, Step);
                Replacing.AddRange(found.Where(each => each is not null).Zip(last, (first, job) => (first!.Value.Number, job)));
            }
        }
    }

    public List<Job> Gathering { get; } = [];

    /// <summary>Each with the number of the job whose rows it replaces.</summary>
    public List<(int Replaced, Job Job)> Replacing { get; } = [];

    private Job[] Join(
        CapacityAnalysis settings, SubstationEntry substation, Job[] members, Func<Job, Analysis, string, Job> step)
    {
        string keys = string.Join(' ', members.Select(job => job.Key));
        string all = FormattableString.Invariant($"{substation.Name}\n{substation.RatingKva}\n{substation.MaxReverseKw}\n{keys}");
        if (settings is QueueAnalysis queue)
        {
            all += queue.Queue!.HashOf(substation.Feeders);
            long othersBytes = members.Skip(1).Sum(job => 4 * job.Feeder.Facts!.MemoryBytes);
            Job walk = step(members[0], new SharedQueueStep(queue, substation, othersBytes), all) with
            {
                Members = [.. members.Select(job => job.Feeder)],
            };
            Gathering.Add(walk);
            return [.. members.Select(
                (own, member) => step(own, new QueueShareStep(queue, member), $"{member} {all}") with { Inputs = [walk] })];
        }
        bool wholeYear = SubstationEntry.NeedsWholeYear(settings, [.. members.Select(job => job.Feeder.Facts!.HasProfile)]);
        Job[] flows =
            Array.ConvertAll(members, own => step(own, new HeadFlowStep(settings, wholeYear), $"{wholeYear} {own.Key}"));
        Gathering.AddRange(flows);
        return [.. members.Select((own, member) =>
        {
            var cap = new CapStep((HostingAnalysis)settings, substation, member);
            return step(own, cap, $"{member} {all}") with { Inputs = cap.RunsAgain ? flows : [.. flows, own] };
        })];
    }
}
