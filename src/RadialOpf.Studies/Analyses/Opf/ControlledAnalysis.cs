using RadialOpf.Core;
using RadialOpf.Core.Opf;
using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;

namespace RadialOpf.Studies.Analyses.Opf;

internal enum Control
{
    None,
    Opf,
}

/// <summary>
/// An analysis of power flows that can solve the same scenarios under optimal power flow as well. Those slices follow its own,
/// and write tables of their own, so its results without control stay as they are and the two can be compared.
/// </summary>
internal abstract record ControlledAnalysis : FlowAnalysis
{
    private const long MaxControlledScenarios = 10_000_000;

    public Control Control { get; init; }

    public OpfSettings? Opf { get; init; }

    public sealed override IReadOnlyList<ResultTable> Tables => Control == Control.None
        ? FlowTables
        : [.. FlowTables, .. new ResultTable?[] { Sweep.SummaryTable, Sweep.ScenarioTable }.OfType<ResultTable>()];

    protected abstract IReadOnlyList<ResultTable> FlowTables { get; }

    protected abstract OpfSweep Sweep { get; }

    private OpfSettings Settings => Opf ?? new OpfSettings();

    private OpfOptions Options => Settings.ToOptions(Sweep.Typical, VMinPu, VMaxPu) with
    {
        Judge = Judge,
        Controls = Regulators,
        Bound = Settings.Bound ?? false,
    };

    public override void Validate()
    {
        base.Validate();
        if (Control == Control.None && Opf is not null)
            throw new InputException("opf has no effect without control. Add control: opf, or leave opf out.");
        if (Control == Control.None)
            return;
        Settings.ToOptions(new(), VMinPu, VMaxPu).Validate();
        if (Sweep.Scenarios > MaxControlledScenarios)
        {
            throw new InputException(
                $"There are {Sweep.Scenarios:N0} scenarios, and the limit with control: opf is {MaxControlledScenarios:N0}.");
        }
    }

    // On a balanced feeder the solver holds a scenario in each lane.
    public sealed override long MemoryBytes(FeederFacts feeder) => Control == Control.None
        ? base.MemoryBytes(feeder)
        : feeder.MemoryBytes + (feeder.ThreePhase ? 7000L : 20_000L) * feeder.Nodes;

    public sealed override JobSize Size(FeederFacts feeder)
    {
        JobSize flows = SizeFlows(feeder);
        if (Control == Control.None)
            return flows;
        int slices = (int)((Sweep.Scenarios - 1) / Settings.ScenariosPerSlice(feeder) + 1);
        return new JobSize(flows.Slices + slices, flows.Scenarios + Sweep.Scenarios);
    }

    public sealed override SliceOutput Run(JobContext job, int slice)
    {
        if (Control == Control.None)
            return RunFlows(job, slice);
        var feeder = FeederFacts.Of(job.Feeder);
        (long own, int count) = (slice - SizeFlows(feeder).Slices, Settings.ScenariosPerSlice(feeder));
        return own < 0 ? RunFlows(job, slice) : Sweep.Run(job, Options, own * count, count);
    }

    public sealed override ISliceMerger CreateMerger(JobContext job) => Control == Control.None
        ? CreateFlowMerger(job)
        : new BothMergers(CreateFlowMerger(job), SizeFlows(FeederFacts.Of(job.Feeder)).Slices, Sweep.CreateTotals(job, Options));

    public sealed override async Task<IReadOnlyList<SummarySection>> SummariseAsync(AnalysisResults results)
    {
        IReadOnlyList<SummarySection> flows = await SummariseFlowsAsync(results);
        return Control == Control.None
            ? flows
            : [.. flows, await OpfTotals.SummariseAsync(results, Sweep.SummaryTable, "The same under optimal control")];
    }

    protected abstract JobSize SizeFlows(FeederFacts feeder);

    protected abstract SliceOutput RunFlows(JobContext job, int slice);

    protected abstract ISliceMerger CreateFlowMerger(JobContext job);

    protected abstract Task<IReadOnlyList<SummarySection>> SummariseFlowsAsync(AnalysisResults results);

    private sealed class BothMergers(ISliceMerger flows, int flowSlices, ISliceMerger controlled) : ISliceMerger
    {
        private int added;

        public void Add(SliceOutput slice) => (added++ < flowSlices ? flows : controlled).Add(slice);

        public IEnumerable<TableChunk> Finish() => [.. flows.Finish(), .. controlled.Finish()];
    }
}
