using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Profiles;

/// <summary>
/// Scales a feeder's loads, hour by hour, until the flow at its head matches a measurement, with losses, controls and
/// generation at work. Each hour has a lane, and up to four unknowns, kept in <c>levels</c>: a factor on the loads of each
/// phase, and one on all loads' kvar. Loads on several phases take the mean of the three. Each round solves the flow and moves
/// each factor by
/// <code>
///   (measured − solved) / (the power of the loads that it scales, at factor one)
/// </code>
/// That is Newton's method with the slope of a lossless feeder, and gains about a digit each round. Controls settle only every
/// third round, since that costs ten flows, and only those rounds' results are kept.
/// </summary>
internal sealed class HeadFit
{
    private const int Shared = 3, Reactive = 4, Rounds = 16, RoundsPerSettling = 3;

    // Shares of the measurement's peak.
    private const double CloseEnough = 1e-4, WorthAWarning = 0.01;

    // Of loads whose file gives them next to no kvar to scale.
    private const double UsualKvarPerKw = 0.33;

    private readonly FeederYear year;
    private readonly HeadMeasurement measured;
    private readonly Feeder feeder;
    private readonly FeederHead head;
    private readonly int[] groupOfDevice;
    private readonly (int Class, int Role)[] groups;
    private readonly double[] groupSizes;
    private readonly bool byPhase, fitsKvar;
    private readonly double peakKva;

    private HeadFit(FeederYear year)
    {
        (this.year, measured) = (year, year.Profile.Measured!);
        fitsKvar = measured is { Kvar.Count: > 0, Quantity: MeasuredQuantity.Kw };
        feeder = fitsKvar ? WithKvarApart(year.Feeder) : year.Feeder;
        head = new FeederHead(feeder);
        FlowDevice[] devices = feeder.Layout.Devices;
        int[]? phases = measured.Phases.Count > 0 && head.HasPhases ? head.PhaseOfDevices() : null;
        byPhase = phases is not null && Enumerable.Range(0, 3).All(phase =>
            devices.Where((device, place) => phases[place] == phase && device.Kind == DeviceKind.Load)
                .Sum(device => device.Kw) < 0);
        var (classes, series, _) = ClassYear.Match(feeder, year.Profile);
        (int, int)?[] keys = [.. devices.Select((device, place) => !ClassYear.IsLoad(device) ? ((int, int)?)null : (
            classes[place] < 0 ? series.Length : classes[place],
            fitsKvar && device.Kw == 0 ? Reactive : byPhase ? phases![place] : Shared))];
        groups = [.. keys.OfType<(int, int)>().Distinct()];
        groupOfDevice = [.. keys.Select(key => key is { } own ? Array.IndexOf(groups, own) : -1)];
        groupSizes = [.. groups.Select((group, place) => -devices.Where((_, device) => groupOfDevice[device] == place)
            .Sum(device => group.Role == Reactive ? device.Kvar : device.Kw))];
        peakKva = measured.Total.Max(Math.Abs) * head.KvaEach(measured.Quantity);
    }

    /// <summary>The profile with a first estimate of the loads' multipliers, which is good enough to choose hours by.</summary>
    public static Profile Gross(Feeder feeder, Profile profile)
    {
        HeadMeasurement measured = profile.Measured!;
        double Kw(Func<FlowDevice, bool> counts) => feeder.Layout.Devices.Where(counts).Sum(device => device.Kw);
        double loadKw = -Kw(ClassYear.IsLoad), pvKw = measured.IsNet ? Kw(device => device.Kind == DeviceKind.Pv) : 0;
        double otherKw = Kw(device => device.Kind == DeviceKind.Generator),
            each = new FeederHead(feeder).KvaEach(measured.Quantity);
        double[] grossKw = [.. measured.Total.Zip(profile.Pv, (total, pv) => total * each + pv * pvKw + otherKw)];
        if (!(grossKw.Max() is > 0 and var most && most <= Profile.LargestMultiplier * loadKw && most >= loadKw / 100))
        {
            throw new InputException(
                $"Profile '{profile.Name}' peaks at {grossKw.Max():N0} kW, and the loads of '{feeder.Name}' add up to " +
                $"{loadKw:N0} kW. Check the unit and the column, or let the profile give only the shape.");
        }
        string[] lacking = measured.IsNet && pvKw == 0
            ? ["The profile is net of PV, and the feeder's file has none to add back. Add its PV to the file."]
            : [];
        return profile with
        {
            Load = [.. grossKw.Select(kw => Math.Max(kw / loadKw, 1e-3))],
            Warnings = [.. profile.Warnings, .. lacking],
        };
    }

    public static FeederYear Run(FeederYear year, CancellationToken cancellation) => new HeadFit(year).Run(cancellation);

    private static Feeder WithKvarApart(Feeder feeder)
    {
        FlowDevice[] loads = Array.FindAll(feeder.Layout.Devices, device => device.Kind == DeviceKind.Load);
        bool hasKvar = loads.Sum(load => load.Kvar) < 0.05 * loads.Sum(load => load.Kw);
        double KvarOf(double kw, double kvar) => hasKvar ? kvar : UsualKvarPerKw * kw;
        if (feeder is ThreePhaseFeeder { Description: var phased })
        {
            return new ThreePhaseFeeder(phased with
            {
                Loads = [.. phased.Loads.SelectMany(load =>
                    load.Machine is null ? (load with { Kvar = KvarOf(load.Kw, load.Kvar) }).WithKvarApart() : [load])],
            });
        }
        FeederDescription balanced = feeder.ToBalanced().Description;
        IEnumerable<Load> Split(Load load)
        {
            var (kw, kvar) = NetworkDevices.Power(load);
            Load real = load with { Kw = kw, Kvar = 0, Kva = null, Pf = null };
            return [real, real with { Name = null, Kw = 0, Kvar = KvarOf(kw, kvar) }];
        }
        return new BalancedFeeder(balanced with { Loads = [.. balanced.Loads.SelectMany(Split)] });
    }

    private FeederYear Run(CancellationToken cancellation)
    {
        IBatchFlow flow = feeder.CreateBatchFlow(new BatchFlowOptions { TolerancePu = 1e-7 });
        List<Fitted> fitted = [];
        foreach (ProfileHour[] batch in year.Hours.Chunk(Batch.Lanes))
        {
            cancellation.ThrowIfCancellationRequested();
            fitted.AddRange(Fit(flow, batch));
        }
        var factors = new GroupFactors?[year.Profile.Load.Count];
        fitted.ForEach(each => factors[each.Hour.Index] = new GroupFactors(groupOfDevice, each.Factors));
        double[] kw = [.. groupSizes.Select((size, group) => groups[group].Role == Reactive ? 0 : size)];
        double Mean(Fitted each) =>
            Math.Clamp(kw.Zip(each.Factors, (a, b) => a * b).Sum() / kw.Sum(), 0, Profile.LargestMultiplier);
        ProfileHour[] hours = [.. fitted.Select(each => each.Hour with { Load = Mean(each) })];
        return year with
        {
            Feeder = feeder,
            Hours = hours,
            Groups = groups.Length > 1 ? factors : null,
            Warnings = [.. year.Warnings, .. Report(hours, fitted)],
        };
    }

    private IEnumerable<string> Report(ProfileHour[] hours, List<Fitted> fitted)
    {
        yield return $"The loads were scaled to match the measured {Spelling.Word(measured.Quantity)}" +
            $"{(fitsKvar ? " and kvar" : "")}{(byPhase ? " of each phase" : "")} at the head of the feeder: from " +
            $"{hours.Min(hour => hour.Load):0.##} to {hours.Max(hour => hour.Load):0.##} times the file's.";
        if (measured.Phases.Count > 0 && !byPhase)
            yield return "The phases were measured apart, but only their total is matched: not every phase has loads of its own.";
        if (fitted.FindAll(each => each.Miss > WorthAWarning) is [_, ..] missed && missed.MaxBy(each => each.Miss) is { } worst)
        {
            yield return $"In {missed.Count:N0} hour(s) no load makes the head match within 1% of its peak, worst on " +
                $"{worst.Hour.Label}. Check the feeder's PV and capacitors, and that the measurement is this feeder's.";
        }
    }

    private Fitted[] Fit(IBatchFlow flow, ProfileHour[] hours)
    {
        // A row holds the factors of phases A, B and C, their mean, and that of the kvar. They start at the first estimate.
        double[][] levels = Array.ConvertAll(hours, hour => Enumerable.Repeat(
            year.Groups is null || hour.Load == 0 ? 1 : year.Profile.Load[hour.Index] / hour.Load, Reactive + 1).ToArray());
        double[][] bases = Array.ConvertAll(hours, hour =>
            Array.ConvertAll(groups, group => year.Groups?[hour.Index]!.Factors[group.Class] ?? hour.Load));
        double[] FactorsOf(int lane) => [.. groups.Select((group, place) => bases[lane][place] * levels[lane][group.Role])];
        Fitted[] best = [.. hours.Select((hour, lane) => new Fitted(hour, FactorsOf(lane), double.PositiveInfinity))];
        for (int round = 0; round < Rounds && best.Any(each => each.Miss > CloseEnough); round++)
        {
            flow.Set([.. hours.Select((hour, lane) => new OperatingPoint(new Scales())
            {
                Pv = measured.IsNet ? hour.Pv : 0,
                Groups = new GroupFactors(groupOfDevice, FactorsOf(lane)),
            })]);
            bool settles = round % RoundsPerSettling == 0 || feeder.Settled is null;
            if (settles)
                flow.Solve();
            else
                flow.SolveWithControlsHeld();
            for (int lane = 0; lane < hours.Length; lane++)
            {
                if (best[lane].Miss <= CloseEnough || !flow.Results[lane].Converged)
                    continue;
                double[] factors = FactorsOf(lane);
                double miss = Move(flow, lane, hours[lane].Index, bases[lane], levels[lane]);
                best[lane] = settles && miss < best[lane].Miss ? new Fitted(hours[lane], factors, miss) : best[lane];
            }
        }
        return best;
    }

    /// <summary>Moves one hour's levels on, and returns by what share of the peak its flow missed.</summary>
    private double Move(IBatchFlow flow, int lane, int hour, double[] bases, double[] levels)
    {
        var sizes = new double[Reactive + 1];
        for (int group = 0; group < groups.Length; group++)
            sizes[groups[group].Role] += bases[group] * groupSizes[group];
        double each = head.KvaEach(measured.Quantity), miss;
        static double Step(double off, double size) => Math.Abs(size) > 1e-9 ? off / size : 0;
        if (byPhase)
        {
            double perPhase = measured.Quantity == MeasuredQuantity.Amps ? each / 3 : 1;
            double[] off = [.. head.ByPhase(flow, lane, measured.Quantity)
                .Select((found, phase) => (measured.Phases[phase][hour] - found) * perPhase)];

            // Each phase's step x solves own · x + shared / 3 · mean(x) = off.
            double Mean(Func<int, double> of) => (of(0) + of(1) + of(2)) / 3;
            double third = sizes[Shared] / 3;
            double mean = Mean(phase => Step(off[phase], sizes[phase])) / (1 + Mean(phase => Step(third, sizes[phase])));
            for (int phase = 0; phase < 3; phase++)
                levels[phase] = Math.Max(0, levels[phase] + Step(off[phase] - third * mean, sizes[phase]));
            (levels[Shared], miss) = (Mean(phase => levels[phase]), 3 * off.Max(Math.Abs));
        }
        else
        {
            double off = (measured.Total[hour] - head.Total(flow, lane, measured.Quantity)) * each;
            (levels[Shared], miss) = (Math.Max(0, levels[Shared] + Step(off, sizes[Shared])), Math.Abs(off));
        }
        double offKvar = fitsKvar ? measured.Kvar[hour] - flow.Results[lane].SourceKvar : 0;
        levels[Reactive] += Step(offKvar, sizes[Reactive]);
        return Math.Max(miss, Math.Abs(offKvar)) / peakKva;
    }

    private sealed record Fitted(ProfileHour Hour, double[] Factors, double Miss);
}
