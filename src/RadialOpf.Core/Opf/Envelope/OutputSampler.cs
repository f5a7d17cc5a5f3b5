using System.Numerics;
using RadialOpf.Core.Opf.Evidence;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Opf.Envelope;

/// <summary>Runs combinations of the sites' outputs through the AC power flow.</summary>
internal sealed class OutputSampler
{
    private const int Lanes = Batch.Lanes;
    private readonly EnvelopeProblem problem;
    private readonly IBatchFlow flow;
    private readonly LimitJudge judge;

    public OutputSampler(EnvelopeProblem problem)
    {
        this.problem = problem;
        flow = problem.Feeder.CreateBatchFlow(LimitJudge.FlowOptions);
        judge = new LimitJudge(flow, problem.Band, sources: []);
        for (int lane = 0; lane < Lanes; lane++)
            flow.SetScales(lane, problem.Options.Scales);
    }

    /// <summary>The power flow with every site at an output.</summary>
    public ReplayReport AtFullOutput(Complex[] kva)
    {
        Solve(kva, firstSample: 0);
        return judge.Report(lane: 0);
    }

    /// <summary>The first sample below an allocation that misses a limit, or null if none does.</summary>
    public ReplayReport? FindFailure(Complex[] kva, CancellationToken cancellation)
    {
        for (int first = 0; first < problem.Options.Samples; first += Lanes)
        {
            cancellation.ThrowIfCancellationRequested();
            Solve(kva, first);
            for (int lane = 0; lane < Math.Min(Lanes, problem.Options.Samples - first); lane++)
            {
                if (judge.Report(lane) is { MeetsLimits: false } failure)
                    return failure;
            }
        }
        return null;
    }

    private void Solve(Complex[] kva, int firstSample)
    {
        flow.DisconnectProjects();
        for (int lane = 0; lane < Lanes; lane++)
        {
            for (int site = 0; site < kva.Length; site++)
            {
                Complex output = kva[site] * problem.Options.ShareIn(firstSample + lane, site);
                flow.ConnectProject(lane, problem.Buses[site], output.Real, output.Imaginary);
            }
        }
        judge.Solve();
    }
}
