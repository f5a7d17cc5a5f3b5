using System.Numerics;
using RadialOpf.Core.Opf.Model;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Opf.Evidence;

/// <summary>Tries the dispatch of a balanced equivalent on the three-phase feeder that it stands for.</summary>
internal static class ThreePhaseReplay
{
    private const double TolerancePu = 1e-9;

    public static OpfResult AddTo(OpfResult result, ThreePhaseFeeder feeder, OpfOptions options)
    {
        string caveat = "The status and the certificate are those of this three-phase feeder's balanced equivalent" +
            (feeder.Description.Regulators.Count > 0 ? ", in which every regulator is fixed at a constant ratio." : ".");
        if (result.LossKw is null)
            return result with { Warnings = [.. result.Warnings, caveat] };

        ThreePhaseFeeder dispatched =
            SetPoints.Apply(feeder, result.Devices.ToDictionary(point => point.Name, point => new Complex(point.Kw, point.Kvar)));
        ThreePhaseBatchFlow flow = dispatched.CreateBatchFlow(new BatchFlowOptions { TolerancePu = TolerancePu });
        for (int lane = 0; lane < Batch.Lanes; lane++)
            flow.SetScales(lane, new Scales { Load = options.Scales.Load });
        var judge = new LimitJudge(flow, VoltageBand.Of(flow.Layout, options.VMinPu, options.VMaxPu), sources: []);
        judge.Solve();
        ReplayReport replay = judge.Report(lane: 0);
        if (!options.Ratings)
            replay = replay with { Violations = [.. replay.Violations.Where(violation => violation.Limit != Limits.Thermal)] };
        string finding = replay.MeetsLimits ? "meet every limit"
            : replay.Converged ? $"miss a limit: {ResultWriter.Name(replay.Violations)}"
            : "have no power flow solution";
        return result with
        {
            Summary = $"{result.Summary} On the three-phase model, with its regulators acting, they {finding}.",
            Certificate = result.Certificate with { ThreePhaseReplay = replay },
            Warnings = replay.MeetsLimits
                ? [.. result.Warnings, caveat]
                : [.. result.Warnings, caveat, "The set points miss a limit of the three-phase model."],
        };
    }
}
