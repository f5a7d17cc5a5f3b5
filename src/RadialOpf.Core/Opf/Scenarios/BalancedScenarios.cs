using RadialOpf.Core.Network;
using RadialOpf.Core.Opf.Evidence;
using RadialOpf.Core.Opf.Model;
using RadialOpf.Core.Opf.Search;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Opf.Scenarios;

/// <summary>
/// Solves scenarios on the balanced model, one in each lane. If the feeder is the balanced equivalent of a three-phase one, set
/// points count only if they also meet the limits on the three phases.
/// </summary>
internal sealed class BalancedScenarios : ScenarioSolver
{
    private readonly RadialNetwork network;
    private readonly IBatchFlow flow;
    private readonly LimitJudge judge;
    private readonly bool isEquivalent;
    private readonly Lazy<(OpfEngine Engine, ThreePhaseReplay? Phases)> control;

    public BalancedScenarios(Feeder feeder, OpfOptions options, PvMultiplier pvMultiplier, CancellationToken cancellation)
    {
        BalancedFeeder balanced = options.Ratings ? feeder.ToBalanced() : feeder.ToBalanced().WithoutRatings();
        (network, isEquivalent) = (balanced.Network, feeder.IsThreePhase);
        flow = balanced.CreateBatchFlow(LimitJudge.FlowOptions);
        judge = new LimitJudge(flow, VoltageBand.Of(balanced.Layout, options.VMinPu, options.VMaxPu), network.Sources);
        control = new(() =>
        {
            var problem = new OpfProblem(feeder.ToBalanced(), options, pvMultiplier);
            return (new OpfEngine(problem, isSweep: true) { Cancellation = cancellation },
                feeder is ThreePhaseFeeder phases ? new ThreePhaseReplay(phases, problem) : null);
        });
    }

    public override FlowLayout Layout => flow.Layout;

    public override List<Uncontrolled> WithoutControl(IEnumerable<double[]> scenarios)
    {
        var all = new List<Uncontrolled>();
        foreach (double[][] batch in scenarios.Chunk(Batch.Lanes))
        {
            Span<double> multipliers = flow.Multipliers;
            double[] pvKw = new double[batch.Length];
            for (int lane = 0; lane < batch.Length; lane++)
            {
                for (int device = 0; device < batch[lane].Length; device++)
                {
                    multipliers[device * Batch.Lanes + lane] = batch[lane][device];
                    if (network.Devices[device] is { Kind: DeviceKind.Pv } pv)
                        pvKw[lane] += batch[lane][device] * pv.MaxP * RadialNetwork.BaseKva;
                }
            }
            judge.Solve();
            all.AddRange(pvKw.Select((kw, lane) => Describe(judge.Report(lane), kw, batch[lane])));
        }
        return all;
    }

    public override IEnumerable<Controlled> Solve(double[][] scenarios) => control.Value.Engine.Solve(scenarios).Select(Describe);

    private Uncontrolled Describe(ReplayReport report, double pvKw, double[] multipliers) =>
        new(isEquivalent ? control.Value.Phases!.IsSafeWithoutControl(multipliers) : report.MeetsLimits, report.LossKw, pvKw);

    private Controlled Describe(OpfOutcome outcome)
    {
        (OpfEngine engine, ThreePhaseReplay? phases) = control.Value;
        var bare = new Controlled(outcome.Status, null, null, outcome.Bound, outcome.Plain.FiniteBound);
        if (outcome is not { HasDispatch: true, Dispatch: { } dispatch })
            return bare;
        return phases?.Run(dispatch.Multipliers, dispatch.SetPoints.Select(power => power * RadialNetwork.BaseKva))
            is { MeetsLimits: false }
            ? bare with { Status = OpfStatus.Inexact }
            : bare with { Dispatch = outcome.Replayed!.Report, CurtailedKw = engine.CurtailedKw(dispatch) };
    }
}
