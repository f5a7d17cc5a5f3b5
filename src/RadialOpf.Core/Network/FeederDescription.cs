using System.Text.Json.Serialization;
using RadialOpf.Core.Profiles;

namespace RadialOpf.Core.Network;

/// <summary>
/// A balanced feeder in engineering units, key for key as in the feeder file. Powers are three-phase totals and
/// voltages are line to line. <see cref="BalancedFeeder"/> validates it.
/// </summary>
public sealed record FeederDescription
{
    /// <summary>The name that results carry.</summary>
    public string Name { get; init; } = "feeder";

    /// <summary>Free text: where the data came from, and who deserves the credit.</summary>
    public string? Notes { get; init; }

    /// <summary>The nominal voltage of every source bus that does not state its own.</summary>
    public required double BaseKv { get; init; }

    /// <summary>The substation, where there is one.</summary>
    public Source? Source { get; init; }

    /// <summary>The substations, where there are several.</summary>
    public IReadOnlyList<Source> Sources { get; init; } = [];

    /// <summary>Limits for every bus that does not state its own. Source buses have none.</summary>
    public VoltageLimits Limits { get; init; } = new();

    /// <summary>Whether bus coordinates are longitude (x) and latitude (y) in degrees.</summary>
    public bool? Geographic { get; init; }

    /// <summary>Details of buses. A bus exists as soon as a branch names it, so it need not be listed.</summary>
    public IReadOnlyList<Bus> Buses { get; init; } = [];

    /// <summary>Lines and cables, in any order and direction.</summary>
    public IReadOnlyList<Line> Lines { get; init; } = [];

    /// <summary>Transformers, and regulators at a fixed tap.</summary>
    public IReadOnlyList<Transformer> Transformers { get; init; } = [];

    /// <summary>Ideal switches.</summary>
    public IReadOnlyList<Switch> Switches { get; init; } = [];

    /// <summary>Loads.</summary>
    public IReadOnlyList<Load> Loads { get; init; } = [];

    /// <summary>Loads that optimal power flow may move.</summary>
    public IReadOnlyList<ControllableLoad> ControllableLoads { get; init; } = [];

    /// <summary>Capacitors as the paper models them.</summary>
    public IReadOnlyList<Capacitor> Capacitors { get; init; } = [];

    /// <summary>Solar plants.</summary>
    public IReadOnlyList<PvInverter> Pv { get; init; } = [];

    /// <summary>Dispatchable generators.</summary>
    public IReadOnlyList<Generator> Generators { get; init; } = [];

    /// <summary>Constant admittances.</summary>
    public IReadOnlyList<Shunt> Shunts { get; init; } = [];

    /// <summary>What a reader assumed or left out while reading. They join the feeder's warnings.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>The feeder's own year, which takes the place of an analysis's profile.</summary>
    public Profile? Profile { get; init; }
}

/// <summary>Something read from a file, which knows its line so that errors can give it.</summary>
public abstract record Located
{
    /// <summary>The line of the file, counted from 1.</summary>
    [JsonIgnore]
    public int? FileLine { get; init; }
}

/// <summary>The band that voltage magnitudes must stay in.</summary>
public sealed record VoltageLimits : Located
{
    /// <summary>The floor.</summary>
    public double VMinPu { get; init; } = 0.95;

    /// <summary>The ceiling.</summary>
    public double VMaxPu { get; init; } = 1.05;
}

/// <summary>Details of one bus.</summary>
public sealed record Bus : Located
{
    /// <summary>The name that branches and devices use.</summary>
    public required string Name { get; init; }

    /// <summary>Nominal voltage; by default that of the bus upstream, or of the transformer winding that feeds it.</summary>
    public double? BaseKv { get; init; }

    /// <summary>This bus's own floor.</summary>
    public double? VMinPu { get; init; }

    /// <summary>This bus's own ceiling.</summary>
    public double? VMaxPu { get; init; }

    /// <summary>
    /// Whether it is a point within a piece of equipment, such as the star point of a three-winding transformer. Nothing can
    /// connect there, so it gets no capacity, and the feeder's voltage limits do not apply to it.
    /// </summary>
    public bool? Internal { get; init; }

    /// <summary>Position towards the east.</summary>
    public double? X { get; init; }

    /// <summary>Position towards the north.</summary>
    public double? Y { get; init; }
}
