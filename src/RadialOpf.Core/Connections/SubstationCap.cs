using System.Numerics;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.Hosting.Search;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Connections;

/// <summary>
/// Lowers a feeder's hosting capacities to what its substation has left.
/// <para>
/// The sum of all its feeders' flows gives each hour's room, <c>roomKw</c>, as if a project's power reached the substation
/// without loss. A project also changes its feeder's losses, by some percent of its size. So where a capacity comes near to
/// that room, full power flows (<c>FlowSearch</c>) find the true size at its bus, starting from the room. For minima, an hour
/// is skipped if another has less room by more than the losses could make up, which is little where the two have like flows.
/// </para>
/// </summary>
internal sealed class SubstationCap
{
    // A capacity below this share of the room, less this share of the feeder's flow, cannot reach the substation's limit.
    private const double SureShare = 0.6, FlowShare = 0.1;

    // The true room over the lossless one differs between two hours by less than this, times how much their flows differ.
    private const double LossSpread = 0.3;

    private readonly HostingProblem asked, problem;
    private readonly SubstationLoad substation;
    private readonly CancellationToken cancellation;
    private readonly Complex[] ownKva, totalKva;
    private readonly double[] roomKw;
    private readonly FlowSearch search;

    public SubstationCap(HostingProblem asked, CancellationToken cancellation)
    {
        (this.asked, substation, this.cancellation) = (asked, asked.Options.Substation!, cancellation);
        HostingOptions options = asked.Options;
        if (substation.Others.Hours.Count > 0 && options.Year is null)
        {
            throw new InputException(
                $"The other feeders of substation '{substation.Name}' have a profile. Give this one one too.");
        }

        problem = asked.ForSubstation(substation.Others.IsWholeYear && options.Year!.Whole!(cancellation) is var year
            ? options with { Year = year, Hours = year.Hours }
            : options);
        HeadFlows own = substation.Own ?? HeadFlows.Of(problem, cancellation);
        ownKva = [.. problem.Hours.Select(own.At)];
        totalKva = [.. problem.Hours.Select((hour, place) => ownKva[place] + substation.Others.At(hour))];
        double[] kvars =
            options.HasVoltVar ? [-InverterCurves.MostKvarPerKw, InverterCurves.MostKvarPerKw] : [problem.ProjectKvar];
        roomKw = Array.ConvertAll(totalKva, flow => kvars.Min(kvar => substation.RoomKw(flow, new(problem.ProjectKw, kvar))));
        search = new FlowSearch(problem);
    }

    /// <summary>How the substation stands before anything is added.</summary>
    public SubstationState State
    {
        get
        {
            int Most(Func<int, double> measure) => Enumerable.Range(0, roomKw.Length).MaxBy(measure);
            string? Label(int hour) => problem.Options.Hours?[hour].Label;
            int peak = Most(hour => totalKva[hour].Magnitude), least = Most(hour => -totalKva[hour].Real),
                tightest = Most(hour => -roomKw[hour]);
            return new(
                substation.Name, substation.RatingKva, substation.MaxReverseKw, roomKw.Length, totalKva[peak].Magnitude,
                Label(peak), totalKva[least].Real, Label(least), Capacity.RoundDown(roomKw[tightest]),
                double.IsFinite(roomKw[tightest]) ? Label(tightest) : null);
        }
    }

    /// <summary>
    /// For each bus, its lower minimum and PV-shaped nameplate, or null where the substation takes the one given.
    /// </summary>
    public (Headroom? Minimum, Headroom? PvShaped)[] Lower(IReadOnlyList<(int Bus, double Kw, double? PvKw)> buses)
    {
        Headroom?[] flat = Least([.. buses.Select(each => (each.Bus, each.Kw))], _ => 1);
        Headroom?[] sunny = Least([.. buses.Select(each => (each.Bus, each.PvKw ?? 0))], hour => problem.Hours[hour].Pv);
        return [.. flat.Zip(sunny)];
    }

    /// <summary>Lowers the hourly figures of the tallies.</summary>
    public void LowerHours(BusTally[] tallies)
    {
        var places = problem.Hours.Index().ToDictionary(hour => hour.Item.Index, hour => hour.Index);
        foreach (int[] chunk in Enumerable.Range(0, asked.Hours.Count).Chunk(Batch.Lanes))
        {
            int[] hours = Array.ConvertAll(chunk, hour => places[asked.Hours[hour].Index]);
            Capacity?[][] found =
                Search(hours, [.. tallies.Select(tally => tally.Bus)], (bus, lane) => tallies[bus].Hourly![chunk[lane]].Kw);
            foreach (var (tally, lanes) in tallies.Zip(found))
            {
                for (int lane = 0; lane < chunk.Length; lane++)
                    tally.Hourly![chunk[lane]] = lanes[lane] ?? tally.Hourly[chunk[lane]];
            }
        }
    }

    private Headroom?[] Least((int Bus, double Kw)[] buses, Func<int, double> output)
    {
        var lower = new Headroom?[buses.Length];
        if (buses.All(each => each.Kw == 0))
            return lower;
        int[] places = Array.ConvertAll(buses, each => each.Bus), open = OpenHours(output);

        // The tightest hour goes alone, so that the others mostly take one flow to rule out.
        foreach (int[] hours in open.Skip(1).Chunk(Batch.Lanes).Prepend([.. open.Take(1)]))
        {
            Capacity?[][] found = Search(hours, places, (bus, lane) => (lower[bus]?.Kw ?? buses[bus].Kw) * output(hours[lane]));
            for (int bus = 0; bus < buses.Length; bus++)
            {
                foreach (var (hour, capacity) in hours.Zip(found[bus]))
                {
                    if (capacity is { } own && Capacity.RoundDown(own.Kw / output(hour)) is var kw
                        && kw < (lower[bus]?.Kw ?? buses[bus].Kw))
                    {
                        lower[bus] = problem.Describe(places[bus], own with { Kw = kw }, hour);
                    }
                }
            }
        }
        return lower;
    }

    private int[] OpenHours(Func<int, double> output)
    {
        double peakKva = ownKva.Max(kva => kva.Magnitude);
        bool Covers(int tighter, int hour)
        {
            double apart = ((ownKva[hour] - ownKva[tighter]).Magnitude + Math.Abs(roomKw[hour] - roomKw[tighter]))
                / Math.Max(peakKva, 1e-9);
            return roomKw[hour] / output(hour) >= roomKw[tighter] / output(tighter) * (1 + LossSpread * Math.Min(apart, 1));
        }
        var open = new List<int>();
        foreach (int hour in Enumerable.Range(0, roomKw.Length).Where(hour => output(hour) > 0 && double.IsFinite(roomKw[hour]))
            .OrderBy(hour => roomKw[hour] / output(hour)))
        {
            if (problem.Options.Search == SearchMethod.Full || !open.Exists(tighter => Covers(tighter, hour)))
                open.Add(hour);
        }
        return [.. open];
    }

    /// <summary>By bus and hour, the size that the substation takes, where that is below the size that is enough.</summary>
    private Capacity?[][] Search(int[] hours, int[] buses, Func<int, int, double> enoughKw)
    {
        Capacity?[][] found = Array.ConvertAll(buses, _ => new Capacity?[hours.Length]);
        List<SearchTask> tasks =
        [
            .. from bus in Enumerable.Range(0, buses.Length)
               from lane in Enumerable.Range(0, hours.Length)
               let room = roomKw[hours[lane]]
               let enough = Math.Min(enoughKw(bus, lane), Capacity.MostKw)
               where enough > 0 && enough > SureShare * room - FlowShare * ownKva[hours[lane]].Magnitude
               select new SearchTask(buses[bus], lane, enough, found[bus])
               {
                   Estimate = new Estimate(room, room, room, Limit.Substation, -1, 1, 1),
                   Closeness = SizeSearch.Tolerance,
               },
        ];
        if (tasks.Count > 0)
            search.Run(hours, tasks, cancellation);
        for (int bus = 0; bus < buses.Length; bus++)
        {
            for (int lane = 0; lane < hours.Length; lane++)
            {
                found[bus][lane] =
                    found[bus][lane] is { Limit: Limit.Substation } own && own.Kw < enoughKw(bus, lane) ? own : null;
            }
        }
        return found;
    }
}

/// <summary>A substation with its feeders and their queues.</summary>
/// <param name="Name">Its name.</param>
/// <param name="RatingKva">Its rating.</param>
/// <param name="MaxReverseKw">Its limit on reverse flow.</param>
/// <param name="Hours">How many were judged.</param>
/// <param name="PeakKva">Its largest flow.</param>
/// <param name="PeakHour">When that is.</param>
/// <param name="LeastKw">The least that it supplies; negative where power flows back.</param>
/// <param name="LeastHour">When that is.</param>
/// <param name="HeadroomKw">What could be added at its busbar, in the direction that is asked about.</param>
/// <param name="HeadroomHour">The hour that sets that.</param>
internal sealed record SubstationState(
    string Name, double? RatingKva, double? MaxReverseKw, int Hours, double PeakKva, string? PeakHour, double LeastKw,
    string? LeastHour, double HeadroomKw, string? HeadroomHour);
