using RadialOpf.Core.Network;
using RadialOpf.Core.Opf.Local.Models;
using RadialOpf.Core.Opf.Model;
using RadialOpf.Core.Opf.Unbalanced;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Opf.Scenarios;

/// <summary>Solves scenarios on the three-phase model, by a local search of its own for each.</summary>
internal sealed class PhaseScenarios(
    ThreePhaseFeeder feeder, OpfOptions options, PvMultiplier pvMultiplier, CancellationToken cancellation) : ScenarioSolver
{
    private readonly PhaseOpf opf = new(feeder, options, pvMultiplier);

    public override FlowLayout Layout => opf.Model.Layout;

    public override List<Uncontrolled> WithoutControl(IEnumerable<double[]> scenarios)
    {
        var all = new List<Uncontrolled>();
        foreach (double[][] batch in scenarios.Chunk(Batch.Lanes))
        {
            opf.Model.Solve([], Array.ConvertAll(batch, multipliers => new Trial(multipliers, [])));
            all.AddRange(batch.Select((multipliers, lane) => opf.Model.Gauges.Report(opf.Model.Read(lane)) is var report
                ? new Uncontrolled(report.MeetsLimits, report.LossKw, PvKw(multipliers))
                : default));
        }
        return all;
    }

    public override IEnumerable<Controlled> Solve(double[][] scenarios) =>
        from multipliers in scenarios
        let outcome = opf.Solve(multipliers, cancellation)
        let flow = outcome.Dispatch is { } state ? opf.Model.Gauges.Report(state) with { Objective = outcome.Objective } : null
        select new Controlled(outcome.Status, flow, outcome.CurtailedKw, outcome.FiniteBound, SocpBound: null);

    private double PvKw(double[] multipliers) =>
        opf.Pose(multipliers).Injectors.Where(injector => injector.Kind == DeviceKind.Pv).Sum(pv => pv.Most.Real);
}
