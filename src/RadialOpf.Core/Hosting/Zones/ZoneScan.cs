using RadialOpf.Core.Hosting.Search;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Hosting.Zones;

/// <summary>
/// Takes some buses through all hours in a <see cref="ZoneModel"/>, 16 hours to a batch, and leaves the hours that matter in
/// each bus's <see cref="BusEstimates"/>.
/// <para>
/// The batch of the most extreme hours comes first, and gives each bus a ceiling on its minimum capacity. The other batches are
/// screened up to 16 at a time, with one lane standing for each (<see cref="HourBoxes{T}"/>). A bus goes through a batch hour
/// by hour only if that screen says it may take less than its ceiling there. Where every hour's figure is wanted nothing is
/// skipped, and an estimate that is too doubtful goes to the full flow.
/// </para>
/// </summary>
internal sealed class ZoneScan(HostingProblem problem, ThreePhaseFeeder feeder, ZoneKernels kernels, Confirmation confirmation)
{
    private const int Lanes = Batch.Lanes;

    // An hourly figure that is less sure than this goes to the full flow.
    private const double HourlyShare = 0.005;
    private const double HourlyKw = 1;

    // With fewer batches, screening them together saves nothing.
    private const int FewestBoxes = 3;

    private readonly ThreePhaseBatchFlow flow = feeder.CreateBatchFlow(problem.FlowOptions);
    private readonly ZoneEstimator estimator = new(problem, kernels);
    private readonly double[] roomsPu = new double[Lanes];
    private readonly List<SolvedHours> solved = [];

    /// <inheritdoc cref="DistinctHours.Of"/>
    public int[][] AlikeHours { get; } = DistinctHours.Of(problem);

    public void Run(BusEstimates[] buses, bool isRepeat, CancellationToken cancellation)
    {
        bool hourly = problem.Options.Hourly && !isRepeat;

        // Boxes cannot model taps that move, and do not bound reverse flow.
        bool boxes = !hourly && !problem.RegulatorsFloat && !problem.Judges(Limit.ReverseFlow);
        int[][] batches = [.. AlikeHours.Select(alike => alike[0]).Chunk(Lanes)];
        int spans = boxes ? (batches.Length + Lanes - 2) / Lanes : batches.Length - 1;
        foreach (int[][] span in batches.Skip(1).Chunk(spans == 0 ? 1 : (batches.Length - 2) / spans + 1).Prepend([batches[0]]))
        {
            int[][] wanted = [.. span.Where(hours => hourly || buses.Any(bus => hours.Any(hour => bus.EnoughKw(hour) > 0)))];
            foreach (var (box, hours) in wanted.Index())
            {
                cancellation.ThrowIfCancellationRequested();
                Kept(box).Solve(flow, hours);
            }
            uint[]? open = wanted.Length >= FewestBoxes ? ScreenBoxes(buses, wanted.Length, cancellation) : null;

            // The batches that come closest to a limit lower the ceilings most, which spares work in the others.
            foreach (int box in Enumerable.Range(0, wanted.Length).OrderBy(box => open is null ? 0 : roomsPu[box]))
            {
                Estimate(open is null ? buses : [.. buses.Where((_, bus) => (open[bus] >> box & 1) != 0)], solved[box], hourly,
                    cancellation);
            }

            if (!isRepeat)
            {
                problem.Progress?.Invoke(
                    (long)buses.Length * span.Sum(hours => hours.Length) * problem.Hours.Count / AlikeHours.Length);
            }
        }
    }

    /// <summary>
    /// Records an estimate. <c>doubtful</c> is given where every hour is wanted, and collects those that the full flow must
    /// search.
    /// </summary>
    private static void Keep(BusEstimates bus, int hour, Estimate estimate, List<Confirmation.Question>? doubtful)
    {
        bus.LastKw = estimate.Kw < Capacity.MostKw ? estimate.Kw : 0;
        if (doubtful is not null && !estimate.IsWithin(HourlyShare, HourlyKw) && estimate.LeastKw < Capacity.MostKw)
        {
            doubtful.Add(new(bus, hour, estimate, double.PositiveInfinity));
            return;
        }
        if (doubtful is not null)
            bus.Tally.Note(hour, Capacity.RoundedDown(estimate.Kw, estimate.Limit, estimate.Element));
        bus.Add(hour, estimate);
    }

    private SolvedHours Kept(int place)
    {
        while (solved.Count <= place)
            solved.Add(new SolvedHours(problem, feeder));
        return solved[place];
    }

    /// <summary>For each bus, a bit for each box in which it may take less than enough.</summary>
    private uint[] ScreenBoxes(BusEstimates[] buses, int count, CancellationToken cancellation)
    {
        var typical = new (SolvedHours Batch, int Lane)[count];
        for (int box = 0; box < count; box++)
        {
            typical[box] = (solved[box], MostTypical(solved[box].Hours));
            roomsPu[box] = kernels.MeasureBox(box, solved[box], typical[box].Lane);
        }
        SolvedHours boxes = Kept(count);
        boxes.Gather(typical);
        kernels.Load(boxes, asBoxes: true);
        int[] sunniest = Array.ConvertAll(typical, box => box.Batch.Hours.MaxBy(hour => problem.Hours[hour].Pv));
        var enoughKw = new double[Lanes];
        return Array.ConvertAll(buses, bus =>
        {
            cancellation.ThrowIfCancellationRequested();
            for (int box = 0; box < count; box++)
                enoughKw[box] = boxes.IsSolved(box) ? bus.EnoughKw(sunniest[box]) : 0;
            return ~boxes.Converged | estimator.FindOpen(bus.Site, enoughKw);
        });
    }

    private int MostTypical(int[] hours)
    {
        var all = Array.ConvertAll(hours, hour => problem.Hours[hour].Load);
        double middle = (all.Min() + all.Max()) / 2;
        return Enumerable.Range(0, all.Length).MinBy(lane => Math.Abs(all[lane] - middle));
    }

    private void Estimate(BusEstimates[] buses, SolvedHours batch, bool hourly, CancellationToken cancellation)
    {
        if (buses.Length == 0)
            return;
        kernels.Load(batch, asBoxes: false);
        int[] hours = batch.Hours;
        var (enoughKw, found) = (new double[Lanes], new Estimate?[Lanes]);
        var doubtful = new List<Confirmation.Question>();

        // Half a batch at a time stays in the cache, and the first half's estimates spare most of the second's.
        for (int first = 0; first < hours.Length; first += Lanes / 2)
        {
            int end = Math.Min(hours.Length, first + Lanes / 2);
            Array.Clear(enoughKw);
            foreach (BusEstimates bus in buses)
            {
                cancellation.ThrowIfCancellationRequested();
                for (int lane = first; lane < end; lane++)
                    enoughKw[lane] = !batch.IsSolved(lane) ? 0 : hourly ? double.PositiveInfinity : bus.EnoughKw(hours[lane]);
                estimator.Run(bus.Site, enoughKw, hourly ? bus.LastKw : 0, found);
                for (int lane = first; lane < end; lane++)
                {
                    if (!batch.IsSolved(lane))
                        bus.AddConfirmed(hours[lane], Capacity.Unsolvable);
                    else if (found[lane] is { } estimate)
                        Keep(bus, hours[lane], estimate, hourly ? doubtful : null);
                }
            }
        }
        confirmation.Settle([.. doubtful], cancellation);
    }
}
