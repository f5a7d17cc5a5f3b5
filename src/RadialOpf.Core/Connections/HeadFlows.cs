using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.CompilerServices;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;

namespace RadialOpf.Core.Connections;

/// <summary>
/// The kW and kvar that one feeder, or several together, draw at the substation in each hour. A single value without hours
/// holds at all times.
/// </summary>
internal sealed record HeadFlows
{
    private static readonly ConditionalWeakTable<object, ConcurrentDictionary<Scales, HeadFlows>> Known = [];
    private Dictionary<string, int>? places;

    public static HeadFlows None { get; } = new() { Kw = [0] };

    /// <summary>When each value holds, such as "07-15 13:00".</summary>
    public IReadOnlyList<string> Hours { get; init; } = [];

    /// <summary>Negative where power flows back.</summary>
    public required IReadOnlyList<double> Kw { get; init; }

    /// <summary>By default none.</summary>
    public IReadOnlyList<double> Kvar { get; init; } = [];

    internal bool IsWholeYear => Hours.Count >= Profile.CommonYearHours;

    /// <summary>Of a problem's feeder with its queue, in all the hours that its year keeps.</summary>
    public static HeadFlows Of(HostingProblem problem, CancellationToken cancellation) =>
        Known.GetOrCreateValue(problem.Year ?? (object)problem.Feeder)
            .GetOrAdd(problem.Options.Scales, _ => Solve(problem, cancellation));

    /// <summary>Of a feeder at the scales and with the queue of some options, in their year or in the whole of it.</summary>
    public static HeadFlows Of(Network.Feeder feeder, HostingOptions options, bool wholeYear, CancellationToken cancellation)
    {
        FeederYear? year = wholeYear ? options.Year?.Whole!(cancellation) : options.Year;
        var plain = new HostingOptions
        {
            Scales = options.Scales,
            Direction = options.Direction,
            Queue = options.Queue,
            Year = year,
            Hours = year?.Hours,
        };
        return Of(new HostingProblem(feeder, plain), cancellation);
    }

    /// <summary>Some feeders together, in the hours of another.</summary>
    public static HeadFlows Sum(IReadOnlyList<string> hours, IReadOnlyList<HeadFlows> feeders)
    {
        if (feeders.Any(each => each.Hours.Count == 0 != (hours.Count == 0)))
            throw new InputException("Only some feeders of the substation have a profile. Give one to all of them, or to none.");
        Complex[] sums =
            [.. hours.DefaultIfEmpty("").Select(hour => feeders.Aggregate(Complex.Zero, (sum, each) => sum + each.At(hour)))];
        return new() { Hours = hours, Kw = [.. sums.Select(kva => kva.Real)], Kvar = [.. sums.Select(kva => kva.Imaginary)] };
    }

    public Complex At(ProfileHour hour) => At(Hours.Count == 0 ? "" : hour.Label);

    /// <summary>A leap day, or an hour that a clock skips, takes the same hour of the day before.</summary>
    public Complex At(string hour)
    {
        places ??= Hours.Index().DistinctBy(each => each.Item).ToDictionary(each => each.Item, each => each.Index);
        if (Hours.Count == 0 || places.TryGetValue(hour, out int place))
        {
            place = places.GetValueOrDefault(hour);
        }
        else if (!IsWholeYear
            || !places.TryGetValue($"{hour[..3]}{Math.Abs(int.Parse(hour[3..5], null) - 2) + 1:00}{hour[5..]}", out place))
        {
            throw new InputException($"The flows of the substation's other feeders lack the hour {hour}. Give a whole year.");
        }

        return new Complex(Kw[place], Kvar.ElementAtOrDefault(place));
    }

    private static HeadFlows Solve(HostingProblem problem, CancellationToken cancellation)
    {
        IBatchFlow flow = problem.Feeder.CreateBatchFlow(problem.FlowOptions);
        IBatchFlow? held = null;
        var found = new List<LaneResult>();
        foreach (ProfileHour[] hours in (problem.Year?.Hours ?? problem.Hours).Chunk(Batch.Lanes))
        {
            cancellation.ThrowIfCancellationRequested();
            OperatingPoint[] points = Array.ConvertAll(hours, problem.PointIn);
            uint solved = problem.SolveWithoutProject(flow, points);

            // Where controls hunt, the file's taps give nearly the same power.
            if (solved != (1u << Batch.Lanes) - 1)
            {
                (held ??= problem.Feeder.CreateBatchFlow(problem.FlowOptions with { Controls = false })).Set(points);
                held.Solve();
            }
            found.AddRange(hours.Select(
                (hour, lane) => ((solved >> lane & 1) != 0 ? flow : held!).Results[lane] is { Converged: true } result
                ? result
                : throw new InputException(
                    $"Feeder '{problem.Feeder.Name}' has no power flow{(problem.Year is null ? "" : $" on {hour.Label}")}, " +
                    "so the " +
                    "load on its substation is not known. 'radialopf inspect' looks for the cause.")));
        }
        return new()
        {
            Hours = [.. problem.Year?.Hours.Select(hour => hour.Label) ?? []],
            Kw = [.. found.Select(result => result.SourceKw)],
            Kvar = [.. found.Select(result => result.SourceKvar)],
        };
    }
}
