using System.Numerics;

namespace RadialOpf.Core.Opf.Envelope.Corners;

/// <summary>
/// An allocation that passed some combinations, and the failure of a slightly larger one unless the sites are full.
/// </summary>
internal sealed record Fitted(Complex[] Allocation, Verdict? Failure)
{
    public double TotalKw => Allocation.Sum(kva => kva.Real);
}

/// <summary>
/// Finds the largest allocation of power to some sites that passes in every <see cref="Combination"/> of hour and outputs that
/// it tries. There are too many combinations to try at every size, so it keeps a small pool of those that have failed:
/// <code>
///   Fit            scale the allocation to the edge of what the pool allows, by bisection
///   Reshape        shift it between the sites by a linear program (Reshaping), and fit again
///   FindFailures   try ever larger sets of combinations: predicted worst corners, other hours, samples and ramps
/// </code>
/// The worst failures join the pool, and the steps repeat until nothing fails. Regulators make the flow jump, so every size is
/// decided by power flows, and sensitivities only suggest what to try.
/// </summary>
internal sealed class CornerSearch(CornerFlows flows, EnvelopeOptions options)
{
    /// <summary>No feeder takes this much, so a site that passes it has no limit.</summary>
    public const double UnboundedKw = 1e9;

    private const double SizePrecision = 2e-4, LeastKw = 1e-3;
    private const int AddedPerRound = 16, CornersReshaped = 24, CornersInEveryHour = 12;
    private const int ReshapingRounds = 8, MostReshapingSteps = 20;
    private const double LeastGain = 5e-4;
    private const int RampSteps = 16, HourStride = 16;

    private const int NodeFlowsPerSample = 100_000, NodesWorthOfOverhead = 200, MostYearSamples = 1_000_000;

    private readonly List<Combination> pool = [];

    /// <summary>The combinations that the last allocation passed.</summary>
    public int Checked { get; private set; }

    public bool ChecksEveryCorner => flows.Sites < 30 && 1 << flows.Sites <= options.Samples;

    public bool ChecksEveryCornerInEveryHour => ChecksEveryCorner && YearSamples >= (long)flows.Hours.Length << flows.Sites;

    /// <summary>
    /// The corners to spread over the hours. Taps differ from hour to hour and with them the worst corner, so as many are tried
    /// as some seconds allow. Without controls the worst corners stay the same, and fewer do.
    /// </summary>
    private int YearSamples => flows.Hours.Length == 1 ? 0 : (int)Math.Min(
        MostYearSamples, (long)options.Samples * NodeFlowsPerSample / (flows.Model.Layout.Nodes.Length + flows.Sites
            + NodesWorthOfOverhead) / (flows.Model.HasActiveControls ? 1 : 8));

    /// <param name="shape">The sites' kW and kvar, up to a common factor.</param>
    /// <param name="mostKw">Each site's own limit.</param>
    /// <param name="firstHours">Hours that are likely to set the limit.</param>
    /// <param name="mayReshape">Whether anything but that factor may change.</param>
    public Fitted Run(Complex[] shape, double[] mostKw, IEnumerable<int> firstHours, bool mayReshape)
    {
        pool.AddRange(firstHours.Distinct().Select(hour => flows.Uniform(hour, 1)));
        Fitted fitted = Fit(shape, mostKw);
        for (int round = 0; ; round++)
        {
            // Reshaping starts in round 1, once the pool holds the worst corners. It stops after a few rounds, so that from
            // then on the size can only fall and the loop ends.
            if (mayReshape && round is > 0 and <= ReshapingRounds)
                fitted = Reshape(fitted, mostKw);
            if (fitted.Allocation.Any(kva => kva.Real >= UnboundedKw))
                return fitted;
            Verdict[] failures = FindFailures(fitted, onlyCorners: mayReshape && round == 0);
            if (failures.Length == 0 && !(mayReshape && round == 0))
                return fitted;
            pool.AddRange(failures.Select(verdict => verdict.Combination).Except(pool));
            if (failures.Length > 0)
                fitted = Fit(fitted.Allocation, [.. fitted.Allocation.Select(kva => kva.Real)]);
        }
    }

    /// <summary>The worst verdict for each gauge comes before the others, so that a few cover many limits.</summary>
    private static IEnumerable<Verdict> WorstFirst(IEnumerable<Verdict> verdicts)
    {
        Verdict[] sorted = [.. verdicts.OrderByDescending(verdict => verdict.Miss)];
        return sorted.DistinctBy(verdict => verdict.Gauge).Union(sorted);
    }

    /// <summary>Scales a shape to the edge of what the pool allows. A site that is full stays so while the others grow.</summary>
    private Fitted Fit(Complex[] shape, double[] mostKw)
    {
        Complex[] At(double factor) => [.. shape.Zip(mostKw, (kva, most) =>
            kva.Real * factor >= most && most > 0 ? new Complex(most, kva.Imaginary * (most / kva.Real)) : kva * factor)];
        Verdict? Failure(double factor) =>
            flows.Judge(At(factor), pool).Where(verdict => verdict.Fails).Cast<Verdict?>().FirstOrDefault();
        double full = shape.Zip(mostKw, (kva, most) => kva.Real > 0 ? most / kva.Real : 0).Max();
        (double passes, double fails, double growth) = (0, Math.Min(1, full), 1.02);
        Verdict? failure;
        while ((failure = Failure(fails)) is null)
        {
            if (fails >= full)
                return new Fitted(At(full), null);
            (passes, fails, growth) = (fails, Math.Min(fails * growth, full), Math.Min(growth * growth * growth, 2));
        }
        while (fails - passes > SizePrecision * fails && fails * shape.Max(kva => kva.Real) > LeastKw)
        {
            double middle = (passes + fails) / 2;
            if (Failure(middle) is not { } found)
            {
                passes = middle;
                continue;
            }

            // What failed once will mostly fail first again, which spares the rest of the pool.
            (fails, failure) = (middle, found);
            pool.Remove(found.Combination);
            pool.Insert(0, found.Combination);
        }
        return new Fitted(At(passes), failure);
    }

    private Fitted Reshape(Fitted best, double[] mostKw)
    {
        Reshaping? model = null;
        double trust = 1;
        for (int step = 0; step < MostReshapingSteps; step++)
        {
            model ??= new Reshaping(
                flows, options, best.Allocation,
                [.. WorstFirst(flows.Judge(best.Allocation, pool)).Take(CornersReshaped).Select(each => each.Combination)]);
            Complex[] proposed = model.Propose(trust);
            double promise = proposed.Sum(kva => kva.Real) - best.TotalKw;
            if (!(promise > LeastGain * best.TotalKw + LeastKw))
                break;
            Fitted fitted = Fit(proposed, mostKw);
            trust = fitted.TotalKw - best.TotalKw > promise / 2 ? Math.Min(2 * trust, 1) : trust / 3;
            if (fitted.TotalKw > best.TotalKw)
                (best, model) = (fitted, null);
        }
        return best;
    }

    /// <summary>Tries ever more combinations, and stops at the first set in which some fail.</summary>
    private Verdict[] FindFailures(Fitted fitted, bool onlyCorners)
    {
        Complex[] allocation = fitted.Allocation;
        var verdicts = flows.Judge(allocation, pool).ToDictionary(verdict => verdict.Combination);
        Combination[] Tightest(int count) => [.. WorstFirst(verdicts.Values).Select(verdict => verdict.Combination).Take(count)];
        IEnumerable<Combination> Suggested() => Tightest(2).SelectMany(each => new[] { flows.Uniform(each.Hour, 0), each })
            .Distinct().SelectMany(reference => WorstCorners.Near(flows, allocation, reference));
        IEnumerable<Combination> InHours(int stride) =>
            from corner in Tightest(verdicts.Count).Select(each => each with { Hour = 0 }).Prepend(flows.Uniform(0, 1)).Distinct()
                .Take(CornersInEveryHour)
            from hour in Enumerable.Range(0, flows.Hours.Length)
            where hour % stride == 0
            select corner with { Hour = hour };

        // A regulator may let a voltage rise too far and then take it back, so the way up to a corner counts as well.
        IEnumerable<Combination> Ramps() =>
            from corner in Tightest(flows.Model.HasActiveControls ? AddedPerRound : 0)
            from step in Enumerable.Range(1, RampSteps - 1)
            select corner with { Shares = Array.ConvertAll(corner.Shares, share => share * step / RampSteps) };
        IEnumerable<Combination> Sampled() => Tightest(2).Select(each => each.Hour).Distinct().SelectMany(Samples);

        Func<IEnumerable<Combination>>[] sets =
        [
            Suggested, () => InHours(HourStride), Sampled, Ramps, () => InHours(1), Suggested, Sampled,
            () => OverTheYear().Take(YearSamples / HourStride), () => OverTheYear().Take(YearSamples),
        ];
        foreach (Func<IEnumerable<Combination>> set in onlyCorners ? sets[..1] : sets)
        {
            Combination[] fresh = [.. set().Distinct().Where(each => !verdicts.ContainsKey(each))];
            foreach (Verdict verdict in flows.Judge(allocation, fresh))
                verdicts[verdict.Combination] = verdict;
            if (verdicts.Values.Any(verdict => verdict.Fails))
                break;
        }
        Checked = verdicts.Count;
        return [.. WorstFirst(verdicts.Values.Where(verdict => verdict.Fails)).Take(AddedPerRound)];
    }

    /// <summary>A corner for each hour in turn: where there are few, each hour goes round them all from a random start.</summary>
    private IEnumerable<Combination> OverTheYear() =>
        from turn in Enumerable.Range(0, ChecksEveryCorner ? 1 << flows.Sites : MostYearSamples)
        from hour in Enumerable.Range(0, flows.Hours.Length)
        let random = options.Random.Child(-1 - hour)
        let bits = ChecksEveryCorner ? turn + (int)(random.Uniform(0) * (1 << flows.Sites)) : 0
        select new Combination(hour, [.. Enumerable.Range(0, flows.Sites).Select(
            site => ChecksEveryCorner ? bits >> site & 1 : Math.Round(random.Child(turn).Uniform(site)))]);

    /// <summary>
    /// Every corner where there are few enough, with the samples' points inside; and otherwise all the samples.
    /// </summary>
    private IEnumerable<Combination> Samples(int hour)
    {
        Combination Of(Func<int, double> shareOf) => new(hour, [.. Enumerable.Range(0, flows.Sites).Select(shareOf)]);
        return Enumerable.Range(0, ChecksEveryCorner ? 1 << flows.Sites : 0).Select(bits => Of(site => bits >> site & 1))
            .Concat(Enumerable.Range(0, options.Samples).Select(sample => Of(site => options.ShareIn(sample, site))));
    }
}
