using System.Text.Json.Serialization;
using RadialOpf.Core.Network;

namespace RadialOpf.Core.ThreePhase;

/// <summary>A series of multipliers through time, evenly spaced or at the given hours. It repeats after its end.</summary>
public sealed record LoadShape : NamedElement
{
    /// <summary>The spacing of even points.</summary>
    public double? IntervalHours { get; init; }

    /// <summary>The times of uneven points.</summary>
    public double[]? Hours { get; init; }

    /// <summary>The multipliers on kW.</summary>
    public required double[] Kw { get; init; }

    /// <summary>The multipliers on kvar, where they differ.</summary>
    public double[]? Kvar { get; init; }

    /// <summary>
    /// For a shape that was given as power: what a multiplier of 1 stands for, whatever the device's own power.
    /// </summary>
    public double? BaseKw { get; init; }

    /// <inheritdoc cref="BaseKw"/>
    public double? BaseKvar { get; init; }

    /// <summary>Whether each point holds until the next, in place of the nearest or an interpolated one.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool Held { get; init; }

    /// <summary>Why its points are not here. Whatever would follow it is refused.</summary>
    public string? Lacking { get; init; }

    internal double LengthHours => IntervalHours * Kw.Length ?? Hours![^1];

    /// <summary>
    /// One of its series at a time, by the rules of OpenDSS: the first even point stands at the end of its interval.
    /// </summary>
    internal double At(double[] points, double hour)
    {
        if (IntervalHours is { } interval)
        {
            long point = (long)(Held ? Math.Floor(hour / interval + 1e-9) : Math.Round(hour / interval)) - 1;
            return points[Math.Min((point % Kw.Length + Kw.Length) % Kw.Length, points.Length - 1)];
        }
        double[] hours = Hours!;
        hour = hour > hours[^1] && hours[^1] > 0 ? hour % hours[^1] : hour;
        int found = Array.BinarySearch(hours, hour), last = points.Length - 1;
        int next = Math.Min(found >= 0 ? found : ~found, last), before = Math.Max(next - 1, 0);
        double share = hours[next] > hours[before] ? Math.Min(1, (hour - hours[before]) / (hours[next] - hours[before])) : 1;
        return points[before] + (points[next] - points[before]) * (Held ? Math.Floor(share + 1e-9) : share);
    }
}

/// <summary>Which of its shapes each device follows.</summary>
public enum ShapeSet
{
    /// <summary>Its yearly shape, or else its daily one.</summary>
    Yearly,

    /// <summary>Its daily shape.</summary>
    Daily,

    /// <summary>Its duty cycle, or else its daily shape.</summary>
    Duty,
}

/// <summary>Places in the feeder's shapes, from 0.</summary>
public sealed record ShapeChoice : Located
{
    /// <summary>The shape for a year.</summary>
    public int? Yearly { get; init; }

    /// <summary>The shape for a day.</summary>
    public int? Daily { get; init; }

    /// <summary>The shape for a duty cycle.</summary>
    public int? Duty { get; init; }

    internal int? In(ShapeSet set) => set switch { ShapeSet.Yearly => Yearly, ShapeSet.Duty => Duty, _ => null } ?? Daily;
}

/// <summary>When regulators and switched capacitors act in a time series.</summary>
public enum ControlTiming
{
    /// <summary>They settle within each step, and delays only set their order.</summary>
    Static,

    /// <summary>They wait out their delays, and taps move one at a time.</summary>
    Time,

    /// <summary>They do not act.</summary>
    Off,
}

/// <summary>The time series that a feeder's file asks for.</summary>
public sealed record RunSettings : Located
{
    /// <summary>Which of their shapes the devices follow.</summary>
    public ShapeSet? Shapes { get; init; }

    /// <summary>The length of a step.</summary>
    public double? StepSeconds { get; init; }

    /// <summary>How many steps there are.</summary>
    public long? Steps { get; init; }

    /// <summary>From the start of the shapes.</summary>
    public double StartHour { get; init; }

    /// <summary>When regulators and switched capacitors act.</summary>
    public ControlTiming? Controls { get; init; }

    /// <summary>What the script has vary through time that is held still here, each as an element and its setting.</summary>
    public IReadOnlyList<string> Unfollowed { get; init; } = [];
}

/// <summary>Switches a capacitor by the time of day. Only a time series follows it.</summary>
public sealed record CapacitorClock : NamedElement
{
    /// <summary>The name of the capacitor.</summary>
    public required string Capacitor { get; init; }

    /// <summary>The time of day at which it closes.</summary>
    public required double OnHour { get; init; }

    /// <summary>The time of day at which it opens.</summary>
    public required double OffHour { get; init; }

    /// <summary>The wait before it closes.</summary>
    public double OnDelaySeconds { get; init; } = 15;

    /// <summary>The wait before it opens.</summary>
    public double OffDelaySeconds { get; init; } = 15;
}
