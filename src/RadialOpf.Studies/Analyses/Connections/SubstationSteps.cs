using RadialOpf.Core;
using RadialOpf.Core.Connections;
using RadialOpf.Core.Hosting;
using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Analyses.Hosting;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;

namespace RadialOpf.Studies.Analyses.Connections;

/// <summary>A job of the second stage, which joins the feeders of a substation. No study file names one.</summary>
internal abstract record SubstationStep(CapacityAnalysis Settings) : Analysis
{
    public override IReadOnlyList<ResultTable> Tables => [];

    public override void Validate() => Settings.Validate();

    public override JobSize Size(FeederFacts feeder) => new(1, 0);

    public override long MemoryBytes(FeederFacts feeder) => Settings.MemoryBytes(feeder);

    public override Task<IReadOnlyList<SummarySection>> SummariseAsync(AnalysisResults results) =>
        Settings.SummariseAsync(results);
}

/// <summary>One feeder's flows at its head, with its queue.</summary>
internal sealed record HeadFlowStep(CapacityAnalysis Settings, bool WholeYear) : SubstationStep(Settings)
{
    private static readonly ResultTable<Row> Table = new("head_flows");

    public static HeadFlows Read(SliceOutput output)
    {
        Row[] rows = [.. output.RowsOf(Table)];
        return new()
        {
            Hours = [.. rows.Select(row => row.Hour).OfType<string>()],
            Kw = [.. rows.Select(row => row.Kw)],
            Kvar = [.. rows.Select(row => row.Kvar)],
        };
    }

    public override SliceOutput Run(JobContext job, int slice)
    {
        var flows = HeadFlows.Of(
            job.Feeder, Settings.ToOptions(job.Feeder, job.FeederName, job.Cancellation), WholeYear, job.Cancellation);
        return new SliceOutput(Table.ToChunk(
            [.. flows.Kw.Select((kw, hour) => new Row(flows.Hours.ElementAtOrDefault(hour), kw, flows.Kvar[hour]))]));
    }

    private sealed record Row(string? Hour, double Kw, double Kvar);
}

/// <summary>
/// A feeder's hosting tables under its substation. Its inputs are the flows of all members, and then the finished hosting job.
/// Hourly and flexible figures are too many to hand on, so with those the job is run again with the substation in it.
/// </summary>
internal sealed record CapStep(HostingAnalysis Hosting, SubstationEntry Substation, int Member) : SubstationStep(Hosting)
{
    public bool RunsAgain => Hosting.Hourly || Hosting.Flexible;

    public override JobSize Size(FeederFacts feeder) => RunsAgain ? Hosting.Size(feeder) : base.Size(feeder);

    public override bool ComputesToMerge(FeederFacts feeder) => RunsAgain && Hosting.ComputesToMerge(feeder);

    public override ISliceMerger? CreateMerger(JobContext job) => RunsAgain ? Hosting.CreateMerger(job) : null;

    public override SliceOutput Run(JobContext job, int slice)
    {
        HostingAnalysis capped = Hosting with
        {
            Substation = Substation.LoadFor(Member, [.. job.Inputs.Take(Substation.Feeders.Count).Select(HeadFlowStep.Read)]),
        };
        if (RunsAgain)
            return capped.Run(job, slice);
        var problem = new HostingProblem(job.Feeder, capped.ToOptions(job.Feeder, job.FeederName, job.Cancellation));
        var cap = new SubstationCap(problem, job.Cancellation);
        SliceOutput finished = job.Inputs[^1];
        HostingRow[] rows = [.. finished.RowsOf(HostingAnalysis.Table)];
        var lower = cap.Lower([.. rows.Select(row => (problem.Layout.PlaceOf(row.Bus), row.HostingKw, row.PvKw))]);
        return new SliceOutput(
        [
            .. HostingMerger.TablesOf(
                [.. rows.Zip(lower, (row, own) => row.Capped(own.Minimum, own.PvShaped))],
                finished.RowsOf(HostingAnalysis.Summary).Single(), problem.Layout),
            .. finished.Rows.Where(chunk => chunk.Table == HostingAnalysis.ByCriterion.Name),
            HostingAnalysis.SubstationTable.ToChunk([SubstationRow.Of(cap.State)]),
        ]);
    }
}

/// <summary>
/// The projects of all a substation's feeders in their one order, since each takes room from those on the others.
/// </summary>
internal sealed record SharedQueueStep(QueueAnalysis Queue, SubstationEntry Substation, long OthersBytes) : SubstationStep(Queue)
{
    public override long MemoryBytes(FeederFacts feeder) => base.MemoryBytes(feeder) + OthersBytes;

    public override SliceOutput Run(JobContext job, int slice) => new(
    [
        .. Queue.Walk(job.Members, Substation, null, job.Cancellation).SelectMany((answer, member) =>
            QueueAnalysis.ToOutput(answer).Rows.Select(chunk => chunk with { Table = $"{member}/{chunk.Table}" })),
    ]);
}

/// <summary>One feeder's share of the rows of a <see cref="SharedQueueStep"/>.</summary>
internal sealed record QueueShareStep(CapacityAnalysis Settings, int Member) : SubstationStep(Settings)
{
    public override SliceOutput Run(JobContext job, int slice) => new(
    [
        .. job.Inputs[0].Rows.Where(chunk => chunk.Table.StartsWith($"{Member}/", StringComparison.Ordinal))
            .Select(chunk => chunk with { Table = chunk.Table.Split('/')[1] }),
    ]);
}

/// <summary>Takes the place of a feeder's figures when another feeder of its substation could not be read.</summary>
internal sealed record RefusedStep(CapacityAnalysis Settings, string Reason) : SubstationStep(Settings)
{
    public override SliceOutput Run(JobContext job, int slice) => throw new InputException(Reason);
}
