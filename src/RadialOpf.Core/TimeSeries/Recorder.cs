using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.TimeSeries;

/// <summary>
/// Builds a <see cref="Tally"/> from batches of flows. A batch is opened, its steps are added in order, and it is closed; what
/// depends on the flow alone is counted then, once for all the steps that share a lane.
/// </summary>
internal sealed class Recorder(TimeSeriesProblem problem)
{
    private const int Lanes = Batch.Lanes;

    private readonly LimitScan scan = new(problem);
    private readonly long[] steps = new long[Lanes], firstSteps = new long[Lanes];
    private readonly double[] curtailedKw = new double[Lanes];

    // Three rows of all nodes or branches: above the ceiling, below the floor, and overloaded.
    private readonly (long Steps, long FirstStep, Extreme Worst)[][] breaches =
        [new (long, long, Extreme)[problem.Nodes.Length], new (long, long, Extreme)[problem.Nodes.Length],
            new (long, long, Extreme)[problem.Layout.Branches.Length]];

    private readonly long stepsPerPoint = problem.StepsPerPoint;
    private Tally tally = Tally.Empty(problem);
    private StepFlows? flows;
    private bool isScanned;
    private Sums point;

    /// <summary>Is told of each number of steps that are done.</summary>
    public Action<long>? Progress { get; init; }

    public void Open(StepFlows solved)
    {
        (flows, isScanned) = (solved, false);
        Array.Clear(steps);
    }

    public void Add(long step, int lane, ControlSnapshot before, RunState after, bool hunted)
    {
        if (!isScanned)
            scan.Run(flows!.Flow);
        isScanned = true;
        LaneResult result = flows!.Flow.Results[lane];
        if (steps[lane]++ == 0)
            (firstSteps[lane], curtailedKw[lane]) = (step, result.Converged ? flows.CurtailedKw(lane) : 0);
        if (hunted)
            tally.Count(Counted.Hunting, step, 1);
        if (!ReferenceEquals(before, after.Positions))
            point.Operations += problem.Controls.CountOperations(before, after.Positions, tally.Operations);
        if (result.Converged)
        {
            point.Add(result, scan.VMin[lane], scan.VMax[lane], scan.MostLoading[lane],
                curtailedKw[lane] + flows.ProjectKw(lane).CurtailedKw);
        }

        if ((step + 1) % stepsPerPoint == 0 || step + 1 == problem.Clock.Steps)
            EndPoint(step, after);
    }

    public void Close()
    {
        if (!isScanned)
            return;
        uint solved = 0;
        for (int lane = 0; lane < Lanes && steps[lane] > 0; lane++)
        {
            if (flows!.Flow.Results[lane].Converged)
                solved |= 1u << lane;
            else
                tally.Count(Counted.Unsolved, firstSteps[lane], steps[lane]);
        }
        Progress?.Invoke(steps.Sum());
        if (solved == 0)
            return;
        SumPowers(solved);
        NoteExtremes(solved);
        CountBreaches(solved);
    }

    /// <summary>The steps since the last call, which must end with a point of the series.</summary>
    public Tally Take()
    {
        Limit[] limits = [Limit.Overvoltage, Limit.Undervoltage, Limit.Thermal];
        foreach (var (limit, places) in limits.Zip(breaches))
        {
            tally.Breaches.AddRange(
                places.Where(place => place.Steps > 0)
                    .Select(place => new Breach(limit, place.Steps, place.FirstStep, place.Worst)));
            Array.Clear(places);
        }
        (Tally taken, tally) = (tally, Tally.Empty(problem));
        return taken;
    }

    private static bool Has(uint lanes, int lane) => (lanes >> lane & 1) != 0;

    private void EndPoint(long step, RunState after)
    {
        bool isSolved = point.Steps > 0;
        double storedKwh = 0;
        foreach (BatteryState battery in after.Batteries)
            storedKwh += battery.Kwh;
        tally.Series.Add(new SeriesPoint(
            problem.Clock.HourAt(step), isSolved ? point.SourceKw / point.Steps : null,
            isSolved && scan.HasNodes ? point.VMin : null,
            isSolved && scan.HasNodes ? point.VMax : null, isSolved && scan.HasRatings ? 100 * point.Loading : null,
            isSolved ? point.LossKw / point.Steps : null, isSolved ? point.CurtailedKw / point.Steps : null,
            after.Batteries.Length > 0 ? storedKwh : null, point.Operations));
        point = default;
    }

    private void SumPowers(uint solved)
    {
        for (int lane = 0; lane < Lanes; lane++)
        {
            if (!Has(solved, lane))
                continue;
            LaneResult result = flows!.Flow.Results[lane];
            var (projectKw, projectCurtailedKw) = flows.ProjectKw(lane);
            ReadOnlySpan<double> powers =
                [result.SourceKw, result.LossKw, result.ReverseKw, curtailedKw[lane], projectKw, projectCurtailedKw];
            for (int k = 0; k < powers.Length; k++)
                Sum(k, powers[k], steps[lane]);
            for (int battery = 0; battery < problem.Batteries.Length; battery++)
            {
                double kw = flows.BatteryKw(battery, lane);
                Sum(Tally.PlaceOfBattery(battery, charges: kw < 0), Math.Abs(kw), steps[lane]);
            }
            if (result.ReverseKw > 0)
            {
                tally.Count(Counted.Reverse, firstSteps[lane], steps[lane]);
                tally.ReverseKw = tally.ReverseKw.Or(new Extreme(result.ReverseKw, -1, firstSteps[lane]), 1);
            }
            tally.SourceKw = tally.SourceKw.Or(new Extreme(result.SourceKw, -1, firstSteps[lane]), 1);
        }
    }

    private void Sum(int place, double kw, long times) =>
        tally.Milliwatts[place] += (long)Math.Round(kw * Tally.MilliwattsPerKw) * times;

    private void NoteExtremes(uint solved)
    {
        // Finding the place takes a pass over the feeder, so it waits until the lane is known.
        Extreme Further(Extreme known, double[] values, int sign, Func<int, int> placeIn)
        {
            Extreme best = known;
            for (int lane = 0; lane < Lanes; lane++)
                best = Has(solved, lane) ? best.Or(new Extreme(values[lane], lane, firstSteps[lane]), sign) : best;
            return best.Step == known.Step ? known : best with { Element = placeIn(best.Element) };
        }
        if (scan.HasNodes)
        {
            tally.VMin = Further(tally.VMin, scan.VMin, -1, lane => scan.NodeAt(lane, -1));
            tally.VMax = Further(tally.VMax, scan.VMax, 1, lane => scan.NodeAt(lane, 1));
        }
        if (scan.HasRatings)
            tally.Loading = Further(tally.Loading, scan.MostLoading, 1, scan.BranchAt);
    }

    private void CountBreaches(uint solved)
    {
        Span<uint> breaking = stackalloc uint[breaches.Length];
        foreach (var (node, floor, ceiling) in scan.NodesOutside)
        {
            ReadOnlySpan<double> pu = flows!.Flow.VoltagesPu.Slice(node * Lanes, Lanes);
            breaking[(int)Counted.Overvoltage] |= Note(Counted.Overvoltage, node, pu, ceiling, solved);
            breaking[(int)Counted.Undervoltage] |= Note(Counted.Undervoltage, node, pu, floor, solved);
        }
        foreach (var (branch, _, rating) in scan.Overloaded)
        {
            breaking[(int)Counted.Overload] |= Note(
                Counted.Overload, branch, scan.Loading.Slice(branch * Lanes, Lanes), rating, solved);
        }

        for (int kind = 0; kind < breaking.Length; kind++)
        {
            for (int lane = 0; lane < Lanes && breaking[kind] != 0; lane++)
                tally.Count((Counted)kind, firstSteps[lane], Has(breaking[kind], lane) ? steps[lane] : 0);
        }
    }

    /// <summary>Returns the lanes in which the place is beyond its limit.</summary>
    private uint Note(Counted kind, int element, ReadOnlySpan<double> values, double limit, uint solved)
    {
        int sign = kind == Counted.Undervoltage ? -1 : 1;
        ref var place = ref breaches[(int)kind][element];
        uint lanes = 0;
        for (int lane = 0; lane < Lanes; lane++)
        {
            if (!(sign * values[lane] > sign * limit) || !Has(solved, lane))
                continue;
            if (place.Steps == 0 || sign * values[lane] > sign * place.Worst.Value)
            {
                place = (place.Steps, place.Steps == 0 ? firstSteps[lane] : place.FirstStep,
                    new Extreme(values[lane], element, firstSteps[lane]));
            }

            place.Steps += steps[lane];
            lanes |= 1u << lane;
        }
        return lanes;
    }

    /// <summary>The steps so far of one point of the series.</summary>
    private struct Sums
    {
        public long Steps, Operations;
        public double SourceKw, LossKw, CurtailedKw, VMin, VMax, Loading;

        public void Add(LaneResult result, double vMin, double vMax, double loading, double curtailedKw)
        {
            (VMin, VMax, Loading) =
                (Steps++ == 0 ? vMin : Math.Min(VMin, vMin), Math.Max(VMax, vMax), Math.Max(Loading, loading));
            (SourceKw, LossKw, CurtailedKw) = (SourceKw + result.SourceKw, LossKw + result.LossKw, CurtailedKw + curtailedKw);
        }
    }
}
