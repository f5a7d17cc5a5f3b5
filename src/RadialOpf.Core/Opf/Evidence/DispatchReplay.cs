using System.Numerics;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf.Model;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Opf.Evidence;

/// <summary>A scenario's multipliers, by device, and its set points per unit, by control.</summary>
internal sealed record Dispatch(double[] Multipliers, Complex[] SetPoints);

/// <summary>A dispatch in the AC power flow.</summary>
internal sealed record Replayed(ReplayReport Report, LaneResult Flow);

/// <summary>Runs dispatches through the AC power flow, which shares nothing with the cone programs but the network.</summary>
internal sealed class DispatchReplay
{
    private const double BaseKva = RadialNetwork.BaseKva;
    private readonly OpfProblem problem;
    private readonly BalancedBatchFlow flow;
    private readonly LimitJudge judge;

    public DispatchReplay(OpfProblem problem)
    {
        this.problem = problem;
        flow = new BalancedBatchFlow(problem.Feeder, LimitJudge.FlowOptions, holdVoltages: false);
        judge = new LimitJudge(flow, problem.Band, problem.Network.Sources);
    }

    /// <summary>Replays up to <see cref="Batch.Lanes"/> dispatches.</summary>
    public Replayed[] Run(IReadOnlyList<Dispatch> dispatches)
    {
        Span<double> multipliers = flow.Multipliers;
        multipliers.Clear();
        flow.DisconnectProjects();
        foreach (var (lane, dispatch) in dispatches.Index())
        {
            for (int device = 0; device < dispatch.Multipliers.Length; device++)
                multipliers[device * Batch.Lanes + lane] = dispatch.Multipliers[device];
            for (int control = 0; control < dispatch.SetPoints.Length; control++)
            {
                Complex kva = dispatch.SetPoints[control] * BaseKva;
                multipliers[problem.Controls[control] * Batch.Lanes + lane] = 0;
                flow.ConnectProject(lane, problem.DeviceOf(control).Bus, kva.Real, kva.Imaginary);
            }
        }
        judge.Solve();
        return [.. dispatches.Select((dispatch, lane) =>
            new Replayed(judge.Report(lane) with { Objective = Objective(dispatch, lane) }, flow.Results[lane]))];
    }

    /// <summary>From the last run.</summary>
    public double VoltagePu(int bus, int lane) => flow.VoltagesPu[bus * Batch.Lanes + lane];

    private double? Objective(Dispatch dispatch, int lane)
    {
        if (!flow.Results[lane].Converged)
            return null;
        double total = problem.Options.Objective switch
        {
            OpfObjective.Loss => flow.Results[lane].LossKw,
            OpfObjective.Import => problem.SubstationKw(dispatch.Multipliers),
            _ => 0,
        };
        for (int source = 0; source < problem.SourceCosts.Length; source++)
            total += problem.SourceCosts[source]?.At(judge.ImportKw(source, lane)) ?? 0;
        for (int control = 0; control < problem.ControlCosts.Length; control++)
            total += problem.ControlCosts[control]?.At(dispatch.SetPoints[control].Real * BaseKva) ?? 0;
        return total;
    }
}
