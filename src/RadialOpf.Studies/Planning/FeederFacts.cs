using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.TimeSeries;

namespace RadialOpf.Studies.Planning;

/// <summary>What planning and summaries need to know of a feeder, without loading it.</summary>
internal sealed record FeederFacts(
    int Buses, int Nodes, int Devices, bool ThreePhase, double LoadKw, double PvKw, IReadOnlyList<string> Warnings)
{
    /// <summary>Whether it has a profile of its own.</summary>
    public bool HasProfile { get; init; }

    /// <summary>Whether any bus has coordinates. Earlier releases did not note that.</summary>
    public bool? HasPositions { get; init; }

    /// <summary>The time series that its shapes or its profile give, if any: how long it is, and in how many steps.</summary>
    public double? OwnHours { get; init; }

    /// <inheritdoc cref="OwnHours"/>
    public long? OwnSteps { get; init; }

    /// <summary>About what the feeder takes while it is being read.</summary>
    internal long MemoryBytes => Nodes * (ThreePhase ? 3000L : 2200L);

    /// <summary>The same for a synthetic feeder that is not made yet.</summary>
    public static long MemoryBytesOf(int buses, bool threePhase) => buses * (threePhase ? 5600L : 2200L);

    public static FeederFacts Of(Feeder feeder)
    {
        FlowLayout layout = feeder.Layout;
        double Kw(params DeviceKind[] kinds) =>
            layout.Devices.Where(device => kinds.Contains(device.Kind)).Sum(device => device.Kw);
        RunClock? own = RunClock.Find(feeder, new TimeSeriesOptions { Profile = feeder.Profile });
        return new FeederFacts(
            layout.Buses.Length, layout.Nodes.Length, layout.Devices.Length, feeder.IsThreePhase,
            0 - Kw(DeviceKind.Load, DeviceKind.ControllableLoad), Kw(DeviceKind.Pv), feeder.Warnings)
        {
            HasProfile = feeder.Profile is not null,
            HasPositions = layout.Buses.Any(bus => bus is { X: not null, Y: not null }),
            OwnHours = own?.Steps * own?.StepHours,
            OwnSteps = own?.Steps,
        };
    }
}
