using RadialOpf.Core.Opf;
using RadialOpf.Core.Opf.Model;
using RadialOpf.Core.Opf.Scenarios;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Storage.Tables;

namespace RadialOpf.Studies.Analyses.Opf;

/// <summary>One scenario under control. It has scales if it is a point of a grid, and figures if it has a dispatch.</summary>
internal sealed record ControlledRow(
    long Scenario,
    double? LoadScale,
    double? PvScale,
    OpfStatus Status,
    bool Exact,
    bool SafeUncontrolled,
    double? ObjectiveKw,
    double? BoundKw,
    double? SocpBoundKw,
    double? LossKw,
    double? LossSavedKw,
    double PvKw,
    double? CurtailedKw,
    double? VMinPu,
    double? VMaxPu,
    double? GapPct = null);

/// <summary>A multiplier for each device of a layout, and the scales that they come from, if any.</summary>
internal sealed record ControlledScenario(double[] Multipliers, Scales? Scales);

/// <summary>An analysis's scenarios under optimal power flow.</summary>
/// <param name="Scenarios">How many there are.</param>
/// <param name="Typical">Their scales, roughly; zero only for what is zero in all.</param>
/// <param name="PvMultiplier">What a multiplier on PV stands for.</param>
/// <param name="SummaryTable">Gets a row per feeder.</param>
/// <param name="ScenarioTable">Gets a row per scenario, if they are kept.</param>
/// <param name="From">The scenarios of a job from an index on, for the devices of a layout.</param>
internal sealed record OpfSweep(
    long Scenarios,
    Scales Typical,
    PvMultiplier PvMultiplier,
    ResultTable<OpfSummaryRow> SummaryTable,
    ResultTable<ControlledRow>? ScenarioTable,
    Func<JobContext, FlowLayout, long, IEnumerable<ControlledScenario>> From)
{
    private const int ScenariosBetweenCancellations = 256;

    public OpfTotals CreateTotals(JobContext job, OpfOptions options) => new(SummaryTable, options.UsesEquivalentOf(job.Feeder));

    public SliceOutput Run(JobContext job, OpfOptions options, long first, int count)
    {
        var solver = ScenarioSolver.For(job.Feeder, options, PvMultiplier, job.Cancellation);
        OpfTotals totals = CreateTotals(job, options);
        var rows = new List<ControlledRow>();
        foreach (ControlledScenario[] batch in From(job, solver.Layout, first).Take((int)Math.Min(count, Scenarios - first))
            .Chunk(ScenariosBetweenCancellations))
        {
            job.Cancellation.ThrowIfCancellationRequested();
            double[][] multipliers = Array.ConvertAll(batch, scenario => scenario.Multipliers);
            foreach (var (scenario, before, solved) in batch.Zip(solver.WithoutControl(multipliers), solver.Solve(multipliers)))
            {
                ReplayReport? after = solved.Dispatch;
                totals.Add(solved.Status, before, after?.LossKw, solved.CurtailedKw);
                rows.Add(new ControlledRow(
                    first + rows.Count, scenario.Scales?.Load, scenario.Scales?.Pv, solved.Status,
                    solved.Status == OpfStatus.Optimal, before.IsSafe, after?.Objective, solved.Bound, solved.SocpBound,
                    after?.LossKw, before.LossKw - after?.LossKw, before.PvKw, solved.CurtailedKw, after?.VMinPu, after?.VMaxPu,
                    OpfResult.GapPctOf(after?.Objective, solved.Bound)));
            }
        }
        return new SliceOutput(ScenarioTable is null ? [] : [ScenarioTable.ToChunk(rows)], totals.ToState());
    }
}
