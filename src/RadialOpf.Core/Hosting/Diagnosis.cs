using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Hosting;

/// <summary>Explains capacities that existing violations hold down, and tries the settings that would lift them.</summary>
internal static class Diagnosis
{
    // Enough for a median, and few beside the hundreds of buses that a feeder has.
    private const int SampleBuses = 33;

    // The share of the buses that must be held down, and one at which a sample might still stand for that.
    private const double HeldShare = 0.1, SampledHeldShare = 0.03;

    /// <summary>
    /// Null unless a tenth of the primary buses are held down, or of all buses if none is primary. A source does not count.
    /// </summary>
    public static HeldDown? Explain(
        FlowLayout layout, IEnumerable<(string Name, BusLevel Level, double Kw, bool IsHeld)> buses,
        ExistingViolation[] violations,
        Func<Remedy[]> remedies)
    {
        var finite = buses.Where(bus => double.IsFinite(bus.Kw) && !layout.IsSource(bus.Name)).ToArray();
        BusLevel level = finite.Any(bus => bus.Level == BusLevel.Primary) ? BusLevel.Primary : BusLevel.Secondary;
        int all = finite.Count(bus => bus.Level == level), held = finite.Count(bus => bus.Level == level && bus.IsHeld);
        return held > 0 && held >= HeldShare * all && violations.Length > 0
            ? new HeldDown(held, all, level, violations, remedies())
            : null;
    }

    /// <summary>Whether a sample of the buses is held down enough for the remedies to be wanted.</summary>
    public static bool MayBeHeldDown(HostingProblem problem, int[] buses, Survey survey, CancellationToken cancellation)
    {
        if (survey.Violations.Length == 0)
            return false;
        BusCapacity[] sample = BusSearch.Run(problem.With(Plain(problem.Options)), Sample(problem, buses), cancellation).Buses;
        return sample.Count(bus => bus.Minimum.IsAlreadyViolated) > SampledHeldShare * sample.Length;
    }

    /// <summary>Solves a sample of the buses again under each setting that could help.</summary>
    public static Remedy[] TryRemedies(HostingProblem problem, int[] buses, Survey survey, CancellationToken cancellation)
    {
        int[] sample = Sample(problem, buses);
        Remedy Try((string Setting, string Flags, HostingOptions Options) change)
        {
            double[] kw = [.. BusSearch.Tally(problem.With(change.Options), sample, cancellation)
                .Select(bus => bus.Minimum.Capacity.Kw).Order()];
            return new Remedy(change.Setting, change.Flags, kw[(kw.Length - 1) / 2], kw.Length);
        }
        return [.. Changes(problem, survey).Select(Try)];
    }

    private static HostingOptions Plain(HostingOptions options) =>
        options with
        {
            Hourly = false,
            EachCriterion = false,
            PvShaped = false,
            Flexible = false,
            Substation = null,
            Search = SearchMethod.Fast,
        };

    private static int[] Sample(HostingProblem problem, int[] buses)
    {
        FlowBus[] all = problem.Layout.Buses;
        int[] fed = buses.Any(bus => all[bus].Parent >= 0) ? Array.FindAll(buses, bus => all[bus].Parent >= 0) : buses;
        int[] pool = fed.Any(bus => all[bus].IsPrimary) ? Array.FindAll(fed, bus => all[bus].IsPrimary) : fed;

        // With floating regulators a bus costs seconds.
        int count = Math.Min(problem.RegulatorsFloat ? 3 : SampleBuses, pool.Length);
        return [.. Enumerable.Range(0, count).Select(place => pool[(2 * place + 1) * pool.Length / (2 * count)])];
    }

    private static IEnumerable<(string Setting, string Flags, HostingOptions Options)> Changes(
        HostingProblem problem, Survey survey)
    {
        HostingOptions options = Plain(problem.Options);
        if (survey.Violations.Any(violation => violation.Criterion == Limit.Collapse))
            yield break;
        if (problem.Scope is { Part: JudgedPart.All, HasPrimary: true } && survey.OnSecondaries)
            yield return ("judge: primary", "--judge primary", options with { Judge = JudgedPart.Primary });
        if (options.Queue.Count > 0)
            yield return ("no queue", "no --queue", options with { Queue = [] });
        double worsening = options.AllowedWorseningPu < 0.001 ? 0.001 : Math.Round(5 * options.AllowedWorseningPu, 4);
        if (worsening <= 0.05 && survey.Violations.Any(violation => violation.Criterion != Limit.ReverseFlow))
        {
            yield return (
                FormattableString.Invariant($"allowed_worsening_pu: {worsening}"),
                FormattableString.Invariant($"--allowed-worsening {worsening}"),
                options with { AllowedWorseningPu = worsening });
        }

        // Limits, and a peak load, with which the feeder is in order today. Each keeps half a percent or more in hand.
        var keys = new List<(string Key, string Flag, double Value)>();
        foreach (ExistingViolation violation in survey.Violations)
        {
            if (violation.Criterion == Limit.Overvoltage
                && Math.Ceiling(100 * violation.Value + 0.5) / 100 is < 1.2 and var ceiling)
            {
                (options, keys) = (options with { VMaxPu = ceiling }, [.. keys, ("v_max_pu", "--v-max", ceiling)]);
            }

            if (violation.Criterion == Limit.Undervoltage && Math.Floor(100 * violation.Value - 0.5) / 100 is > 0.7 and var floor)
                (options, keys) = (options with { VMinPu = floor }, [.. keys, ("v_min_pu", "--v-min", floor)]);
            if (violation.Criterion == Limit.Thermal
                && Math.Floor(95 * options.Scales.Load / violation.Value) / 100 is > 0 and var load)
            {
                (options, keys) = (options with { Scales = options.Scales with { Load = load } },
                    [.. keys, ("load_scale", "--load-scale", load)]);
            }
        }
        if (keys.Count > 0)
        {
            yield return (
                string.Join(", ", keys.Select(each => FormattableString.Invariant($"{each.Key}: {each.Value}"))),
                string.Join(' ', keys.Select(each => FormattableString.Invariant($"{each.Flag} {each.Value}"))), options);
        }
    }
}
