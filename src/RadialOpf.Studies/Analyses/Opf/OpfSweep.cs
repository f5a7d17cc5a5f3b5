using RadialOpf.Core.Network;
using RadialOpf.Core.Opf;
using RadialOpf.Core.Opf.Model;
using RadialOpf.Core.Opf.Search;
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
    double? VMaxPu);

/// <summary>A multiplier for each device of the balanced feeder, and the scales that they come from, if any.</summary>
internal sealed record ControlledScenario(double[] Multipliers, Scales? Scales);

/// <summary>An analysis's scenarios under optimal power flow, a lane each.</summary>
/// <param name="Scenarios">How many there are.</param>
/// <param name="Typical">Their scales, roughly; zero only for what is zero in all.</param>
/// <param name="PvMultiplier">What a multiplier on PV stands for.</param>
/// <param name="SummaryTable">Gets a row per feeder.</param>
/// <param name="ScenarioTable">Gets a row per scenario, if they are kept.</param>
/// <param name="From">The scenarios of a job from an index on.</param>
internal sealed record OpfSweep(
    long Scenarios,
    Scales Typical,
    PvMultiplier PvMultiplier,
    ResultTable<OpfSummaryRow> SummaryTable,
    ResultTable<ControlledRow>? ScenarioTable,
    Func<JobContext, long, IEnumerable<ControlledScenario>> From)
{
    private const int ScenariosBetweenCancellations = 256;

    public OpfTotals CreateTotals(JobContext job) => new(SummaryTable, job.Feeder.IsThreePhase);

    public UnitOutput Run(JobContext job, OpfOptions options, long first, int count)
    {
        BalancedFeeder feeder = job.Feeder.ToBalanced();
        var engine = new OpfEngine(new OpfProblem(feeder, options, PvMultiplier), isSweep: true);
        var uncontrolled = new UncontrolledFlow(feeder, options);
        OpfTotals totals = CreateTotals(job);
        var rows = new List<ControlledRow>();
        foreach (ControlledScenario[] batch in From(job, first).Take((int)Math.Min(count, Scenarios - first))
            .Chunk(ScenariosBetweenCancellations))
        {
            job.Cancellation.ThrowIfCancellationRequested();
            double[][] multipliers = Array.ConvertAll(batch, scenario => scenario.Multipliers);
            foreach (var (scenario, before, outcome) in batch.Zip(uncontrolled.Solve(multipliers), engine.Solve(multipliers)))
            {
                ReplayReport? after = outcome.HasDispatch ? outcome.Replayed!.Report : null;
                double? curtailedKw = outcome.HasDispatch ? engine.CurtailedKw(outcome.Dispatch!) : null;
                totals.Add(outcome.Status, before, after?.LossKw, curtailedKw);
                rows.Add(new ControlledRow(
                    first + rows.Count, scenario.Scales?.Load, scenario.Scales?.Pv, outcome.Status,
                    outcome.Status == OpfStatus.Optimal,
                    before.IsSafe, after?.Objective, outcome.Relaxed.FiniteBound, outcome.Plain.FiniteBound, after?.LossKw,
                    before.LossKw - after?.LossKw, before.PvKw, curtailedKw, after?.VMinPu, after?.VMaxPu));
            }
        }
        return new UnitOutput(ScenarioTable is null ? [] : [ScenarioTable.ToChunk(rows)], totals.ToState());
    }
}
