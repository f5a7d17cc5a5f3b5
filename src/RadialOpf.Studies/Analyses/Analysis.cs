using RadialOpf.Core.Linear;
using RadialOpf.Core.Network;
using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;

namespace RadialOpf.Studies.Analyses;

/// <summary>
/// One entry of a study's <c>analyses</c>. Its settable properties are its keys in the study file. On each feeder it is a
/// job of one or more slices, and each slice must be a pure function of the settings and its <see cref="JobContext"/>.
/// </summary>
internal abstract record Analysis : Located
{
    /// <summary>The tables that it writes. Each gains the columns <c>feeder</c> and <c>analysis</c> in front.</summary>
    public abstract IReadOnlyList<ResultTable> Tables { get; }

    /// <summary>Whether its settings make no sense on a feeder that has no profile of its own.</summary>
    internal virtual bool NeedsFeedersProfile => false;

    /// <summary>Its queue, and the settings without it. A job depends only on the projects of its own feeder.</summary>
    internal virtual (Analysis Shared, QueueSource? Queue) SplitQueue() => (this, null);

    /// <summary>Whether making its merger may take many flows, and so belongs on a compute thread.</summary>
    public virtual bool ComputesToMerge(FeederFacts feeder) => false;

    /// <summary>Replaces the names of files by their content. Runs on the user's machine only, and before validation.</summary>
    public virtual Analysis InlineFiles(string studyFolder) => this;

    /// <summary>Throws <see cref="Core.InputException"/> for a bad setting, or for a file name that is still there.</summary>
    public abstract void Validate();

    /// <summary>Sizes a job from the settings and the feeder alone, aiming at 0.1 to 2 s per unit.</summary>
    public abstract JobSize Size(FeederFacts feeder);

    /// <summary>About the most memory that one slice takes, with its feeder. The <c>job-memory</c> benchmark checks it.</summary>
    public virtual long MemoryBytes(FeederFacts feeder) => feeder.MemoryBytes + 500L * feeder.Nodes;

    /// <summary>
    /// Computes one slice on a compute thread. An <see cref="Core.InputException"/> fails this feeder's job for good.
    /// </summary>
    public abstract SliceOutput Run(JobContext job, int slice);

    /// <summary>What combines a job's slices, if their rows are not the whole result.</summary>
    public virtual ISliceMerger? CreateMerger(JobContext job) => null;

    /// <summary>What a planner should see first.</summary>
    public abstract Task<IReadOnlyList<SummarySection>> SummariseAsync(AnalysisResults results);
}

/// <param name="Slices">At least one.</param>
/// <param name="Scenarios">Operating points assessed, for progress and limits.</param>
internal readonly record struct JobSize(int Slices, long Scenarios);

/// <param name="Feeder">The network.</param>
/// <param name="FeederName">Its name in this study, which keys its random numbers.</param>
/// <param name="Seed">The study's seed.</param>
/// <param name="Screen">Screens the balanced network through its subtree aggregates. Not for inner loops.</param>
/// <param name="Cancellation">Check it between batches.</param>
internal sealed record JobContext(
    Feeder Feeder, string FeederName, long Seed, Func<ScreenQuery, ScreenResult> Screen, CancellationToken Cancellation)
{
    /// <summary>In the second stage: the rows of the jobs that this one builds on, in the plan's order.</summary>
    public IReadOnlyList<SliceOutput> Inputs { get; init; } = [];

    /// <summary>In the second stage: the feeders that it needs, each with its name.</summary>
    public IReadOnlyList<NamedFeeder> Members { get; init; } = [];
}

/// <summary>A feeder with its name in a study.</summary>
internal sealed record NamedFeeder(string Name, Feeder Feeder);

/// <summary>Combines slices, which it is given in order. Keep it light, unless it asks for a compute thread.</summary>
internal interface ISliceMerger
{
    /// <summary>Whether adding this slice takes a compute thread.</summary>
    bool Computes(SliceOutput slice) => false;

    void Add(SliceOutput slice);

    IEnumerable<TableChunk> Finish();
}
