using RadialOpf.Core.Network;
using RadialOpf.Core.Opf;
using RadialOpf.Core.Opf.Evidence;
using RadialOpf.Core.Opf.Model;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Studies.Analyses.Opf;

/// <summary>A scenario without optimal power flow.</summary>
/// <param name="IsSafe">Whether its power flow meets every limit.</param>
/// <param name="LossKw">Null if that has no solution.</param>
/// <param name="PvKw">What the panels can give.</param>
internal readonly record struct Uncontrolled(bool IsSafe, double? LossKw, double PvKw);

/// <summary>Solves scenarios with every device at its set point, for optimal power flow to be compared with.</summary>
internal sealed class UncontrolledFlow
{
    private readonly RadialNetwork network;
    private readonly IBatchFlow flow;
    private readonly LimitJudge judge;

    public UncontrolledFlow(BalancedFeeder feeder, OpfOptions options)
    {
        feeder = options.Ratings ? feeder : feeder.WithoutRatings();
        network = feeder.Network;
        flow = feeder.CreateBatchFlow(LimitJudge.FlowOptions);
        judge = new LimitJudge(flow, VoltageBand.Of(feeder.Layout, options.VMinPu, options.VMaxPu), network.Sources);
    }

    /// <summary>Each scenario is a multiplier for every device.</summary>
    public List<Uncontrolled> Solve(IEnumerable<double[]> scenarios)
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
            all.AddRange(pvKw.Select((kw, lane) => Describe(judge.Report(lane), kw)));
        }
        return all;
    }

    private static Uncontrolled Describe(ReplayReport report, double pvKw) => new(report.MeetsLimits, report.LossKw, pvKw);
}
