using System.Numerics;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf.Local;
using RadialOpf.Core.Opf.Local.Models;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;

namespace RadialOpf.Core.Opf.Envelope.Corners;

/// <summary>An hour, and each site's share of its allocation. Where every share is 0 or 1 it is a corner.</summary>
internal sealed record Combination(int Hour, double[] Shares)
{
    public bool Equals(Combination? other) =>
        other is not null && Hour == other.Hour && Shares.AsSpan().SequenceEqual(other.Shares);

    public override int GetHashCode() => Shares.Aggregate(Hour, HashCode.Combine);
}

/// <summary>A combination's gauge that is nearest to its limit or farthest beyond; -1 if its flow has no solution.</summary>
internal readonly record struct Verdict(Combination Combination, int Gauge, double Miss)
{
    public bool Fails => Miss > Gauges.Tolerance;
}

/// <summary>Runs combinations of the sites' outputs through a feeder's own power flow.</summary>
internal sealed class CornerFlows
{
    private readonly Injector[] injectors;
    private readonly Scales scales;
    private readonly GroupFactors?[]? groups;
    private readonly CancellationToken cancellation;

    public CornerFlows(Feeder feeder, EnvelopeOptions options, int[] buses, CancellationToken cancellation)
    {
        (scales, groups, this.cancellation) = (options.Scales, options.Year?.Groups, cancellation);
        Model = feeder.CreateDispatchModel(
            new(options.VMinPu, options.VMaxPu, options.Ratings, options.Judge, options.Controls)
            {
                SourceLimits = false,
                ProjectBuses = buses
            });
        injectors =
            Array.ConvertAll(buses, bus => new Injector(Model.Layout.Buses[bus].Name, DeviceKind.Pv, bus, null) { SizeKva = 1 });
        Levers =
            [.. buses.SelectMany((_, site) => new Lever[] { new(site, IsReactive: false, 1), new(site, IsReactive: true, 1) })];
        bool hasPv = scales.Pv > 0 && Array.Exists(Model.Layout.Devices, device => device.Kind == DeviceKind.Pv);
        Hours = options.Hours is null ? [null]
            : [.. options.Hours.DistinctBy(hour => (hour.Load, hasPv ? hour.Pv : 0, groups?[hour.Index])).Cast<ProfileHour?>()];
    }

    public DispatchModel Model { get; }

    /// <summary>One kW and then one kvar of each site.</summary>
    public Lever[] Levers { get; }

    /// <summary>Those that differ in a device's power. Without a profile there is one, which is null.</summary>
    public ProfileHour?[] Hours { get; }

    public int Sites => injectors.Length;

    /// <summary>Every site at one share.</summary>
    public Combination Uniform(int hour, double share) => new(hour, [.. Enumerable.Repeat(share, Sites)]);

    /// <summary>Solves only as many batches as are asked for.</summary>
    public IEnumerable<Verdict> Judge(Complex[] allocation, IEnumerable<Combination> combinations) =>
        combinations.Chunk(Batch.Lanes).SelectMany(batch =>
        {
            cancellation.ThrowIfCancellationRequested();
            Model.Solve(injectors, Array.ConvertAll(batch, each => ToTrial(allocation, each)));
            return batch.Select((each, lane) => Model.Worst(lane) is var (gauge, miss) ? new Verdict(each, gauge, miss) : default)
                .ToArray();
        });

    /// <summary>Null if the flow has no solution.</summary>
    public FlowState? Solve(Complex[] allocation, Combination combination) =>
        Model.Solve(injectors, ToTrial(allocation, combination));

    /// <summary>Null if the flow has no solution.</summary>
    public Sensitivities? Linearise(Complex[] allocation, Combination combination) =>
        Solve(allocation, combination) is { } state ? new Sensitivities(Model, injectors, Levers, state) : null;

    private Trial ToTrial(Complex[] allocation, Combination combination) => new(
        Hours[combination.Hour] is { } hour
            ? new OperatingPoint(scales) { Load = hour.Load, Pv = hour.Pv, Groups = groups?[hour.Index] }.MultipliersOf(
                Model.Layout)
            : Model.Layout.MultipliersAt(scales),
        [.. allocation.Zip(combination.Shares, (kva, share) => kva * share)]);
}
