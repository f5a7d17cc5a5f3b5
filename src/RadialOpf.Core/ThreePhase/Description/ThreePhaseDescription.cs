using System.Numerics;
using System.Text.Json.Serialization;
using RadialOpf.Core.Network;
using RadialOpf.Core.Profiles;

namespace RadialOpf.Core.ThreePhase;

/// <summary>
/// An unbalanced feeder in engineering units, key for key as in its file. Each bus has numbered nodes: 1, 2 and 3 are the phases,
/// higher numbers are neutrals, and 0 is ground. A negative number is an open conductor, which touches nothing at that bus.
/// </summary>
public sealed record ThreePhaseDescription
{
    /// <summary>Tells the file from a balanced feeder's.</summary>
    public FeederModel Model { get; init; } = FeederModel.ThreePhase;

    /// <summary>The name that results carry.</summary>
    public string Name { get; init; } = "feeder";

    /// <summary>Free text.</summary>
    public string? Notes { get; init; }

    /// <summary>The substation.</summary>
    public required ThreePhaseSource Source { get; init; }

    /// <summary>Further sources: at the same bus, tied to the feeder, or each with a feeder of its own.</summary>
    public IReadOnlyList<ThreePhaseSource> OtherSources { get; init; } = [];

    /// <summary>Fixed currents.</summary>
    public IReadOnlyList<CurrentSource> CurrentSources { get; init; } = [];

    /// <summary>By default 0.95 to 1.05 pu, and in the balanced equivalent the paper's 0.9 to 1.1.</summary>
    public VoltageLimits? Limits { get; init; }

    /// <summary>A bus without its own nominal voltage takes the one of these that is nearest to its voltage at no load.</summary>
    public IReadOnlyList<double> VoltageBasesKv { get; init; } = [];

    /// <summary>Whether the buses' x and y are longitude and latitude.</summary>
    public bool? Geographic { get; init; }

    /// <summary>Only those with a position, limits or a nominal voltage of their own need be listed.</summary>
    public IReadOnlyList<Bus> Buses { get; init; } = [];

    /// <summary>The impedances that lines refer to.</summary>
    public IReadOnlyList<LineCode> LineCodes { get; init; } = [];

    /// <summary>Lines, switches, and series reactors and capacitors.</summary>
    public IReadOnlyList<ThreePhaseLine> Lines { get; init; } = [];

    /// <summary>Switches that are left out of the circuit. Used for pictures only.</summary>
    public IReadOnlyList<OpenTie> OpenTies { get; init; } = [];

    /// <summary>Those of regulators too.</summary>
    public IReadOnlyList<ThreePhaseTransformer> Transformers { get; init; } = [];

    /// <summary>The laws of voltage that devices refer to.</summary>
    public IReadOnlyList<VoltageResponse> Responses { get; init; } = [];

    /// <summary>Customers.</summary>
    public IReadOnlyList<ThreePhaseDevice> Loads { get; init; } = [];

    /// <summary>Solar plants.</summary>
    public IReadOnlyList<ThreePhaseDevice> Pv { get; init; } = [];

    /// <summary>Other generation.</summary>
    public IReadOnlyList<ThreePhaseDevice> Generators { get; init; } = [];

    /// <summary>Each has a <see cref="ThreePhaseDevice.Battery"/>, and a negative kW while it charges or idles.</summary>
    public IReadOnlyList<ThreePhaseDevice> Storage { get; init; } = [];

    /// <summary>Shunt banks.</summary>
    public IReadOnlyList<ThreePhaseCapacitor> Capacitors { get; init; } = [];

    /// <summary>Reactors and groundings.</summary>
    public IReadOnlyList<ThreePhaseShunt> Shunts { get; init; } = [];

    /// <summary>What moves transformers' taps.</summary>
    public IReadOnlyList<RegulatorControl> Regulators { get; init; } = [];

    /// <summary>What switches capacitors by a measurement.</summary>
    public IReadOnlyList<CapacitorControl> CapacitorControls { get; init; } = [];

    /// <summary>What switches capacitors by the time of day.</summary>
    public IReadOnlyList<CapacitorClock> CapacitorClocks { get; init; } = [];

    /// <summary>What runs batteries.</summary>
    public IReadOnlyList<StorageControl> StorageControls { get; init; } = [];

    /// <summary>Fuses, reclosers and relays.</summary>
    public IReadOnlyList<Protection> Protection { get; init; } = [];

    /// <summary>The curves that inverters and panels refer to.</summary>
    public IReadOnlyList<Curve> Curves { get; init; } = [];

    /// <summary>The series that devices follow.</summary>
    public IReadOnlyList<LoadShape> Shapes { get; init; } = [];

    /// <summary>The run that the file asks for.</summary>
    public RunSettings? TimeSeries { get; init; }

    /// <inheritdoc cref="FeederDescription.Profile"/>
    public Profile? Profile { get; init; }

    /// <summary>What its reader had to assume.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    internal IEnumerable<ShuntElement> ShuntElements =>
        Loads.Concat(Pv).Concat(Generators).Concat(Storage).Concat<ShuntElement>(Capacitors).Concat(Shunts)
            .Concat(CurrentSources);

    /// <summary>The fault level of a line without impedance, for a network too large for the usual one.</summary>
    internal double? SwitchFaultVoltAmps { get; init; }

    internal IEnumerable<ThreePhaseSource> AllSources => OtherSources.Prepend(Source);

    /// <summary>The mean self impedance of a line's conductors.</summary>
    internal Complex SelfOhm(ThreePhaseLine line)
    {
        LineCode code = LineCodes[line.Code];
        Complex sum = 0;
        for (int k = 0; k < line.FromNodes.Length; k++)
            sum += new Complex(code.ROhm[Triangle.Index(k, k)], code.XOhm[Triangle.Index(k, k)]);
        return sum / line.FromNodes.Length * line.Length;
    }
}

/// <summary>The kind of a feeder file.</summary>
public enum FeederModel
{
    /// <summary>Every conductor is modelled.</summary>
    ThreePhase,
}

/// <summary>A part of a three-phase feeder that has a name.</summary>
public abstract record NamedElement : Located
{
    /// <summary>As results and controls name it.</summary>
    [JsonPropertyOrder(-3)]
    public required string Name { get; init; }
}

/// <summary>Symmetric matrices per unit length, each as its lower triangle, row by row.</summary>
public sealed record LineCode : Located
{
    /// <summary>Series resistance.</summary>
    public required double[] ROhm { get; init; }

    /// <summary>Series reactance.</summary>
    public required double[] XOhm { get; init; }

    /// <summary>Shunt susceptance in microsiemens.</summary>
    public double[]? BUs { get; init; }

    /// <summary>Shunt conductance in microsiemens.</summary>
    public double[]? GUs { get; init; }
}

/// <summary>A line, switch, series reactor or series capacitor, as a pi section.</summary>
public sealed record ThreePhaseLine : NamedElement
{
    /// <summary>The bus at one end.</summary>
    public required string From { get; init; }

    /// <summary>Each conductor's node there.</summary>
    public required int[] FromNodes { get; init; }

    /// <summary>The bus at the other end.</summary>
    public required string To { get; init; }

    /// <summary>Each conductor's node there.</summary>
    public required int[] ToNodes { get; init; }

    /// <summary>The place of its <see cref="LineCode"/> in the list, from 0.</summary>
    public required int Code { get; init; }

    /// <summary>In the code's unit.</summary>
    public double Length { get; init; } = 1;

    /// <summary>Used for pictures only.</summary>
    public double? LengthKm { get; init; }

    /// <summary>Of each phase. Without one it has no thermal limit.</summary>
    public double? RatingA { get; init; }

    /// <summary>The balanced equivalent shorts a switch.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool Switch { get; init; }
}

/// <summary>Where a switch stands open.</summary>
public sealed record OpenTie : NamedElement
{
    /// <summary>The bus on one side.</summary>
    public required string From { get; init; }

    /// <summary>The bus on the other.</summary>
    public required string To { get; init; }
}

/// <summary>
/// One identical single-phase transformer per phase. Percentages are on <see cref="Kva"/>, the total of all phases.
/// </summary>
public sealed record ThreePhaseTransformer : NamedElement
{
    /// <summary>Its nameplate.</summary>
    public required double Kva { get; init; }

    /// <summary>What it may carry. Without one it has no thermal limit.</summary>
    public double? RatingKva { get; init; }

    /// <summary>Leakage reactance between each pair of windings: 1-2, 1-3, ..., 2-3, ...</summary>
    public required double[] XPct { get; init; }

    /// <summary>The loss in its core.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public double NoLoadLossPct { get; init; }

    /// <summary>Its magnetising current.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public double MagnetizingPct { get; init; }

    /// <summary>
    /// Whether half of the core hangs on the first winding, as in a pi section. Otherwise all is on the second.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool SplitCore { get; init; }

    /// <summary>A minute reactor from each coil to ground, in millionths of the kVA, which keeps a delta from floating.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public double AntiFloatPpm { get; init; }

    /// <summary>Two or more.</summary>
    public required ThreePhaseWinding[] Windings { get; init; }

    /// <summary>The impedance seen from one winding with another shorted.</summary>
    internal Complex ShortCircuitPct(int a, int b) => a == b ? 0 : a > b ? ShortCircuitPct(b, a)
        : new Complex(Windings[a].RPct + Windings[b].RPct, XPct[a * (2 * Windings.Length - a - 1) / 2 + b - a - 1]);
}

/// <summary>One side of a transformer.</summary>
public sealed record ThreePhaseWinding : Located
{
    /// <summary>The name of the bus.</summary>
    public required string Bus { get; init; }

    /// <summary>The two nodes of each phase's coil.</summary>
    public required int[][] Across { get; init; }

    /// <summary>Otherwise it is a wye, and the second node of its coils is its neutral.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool Delta { get; init; }

    /// <summary>Rated voltage of one coil.</summary>
    public required double Kv { get; init; }

    /// <summary>Its resistance.</summary>
    public required double RPct { get; init; }

    /// <summary>Its ratio, per unit.</summary>
    public double Tap { get; init; } = 1;

    /// <summary>Resistance and reactance from the neutral to ground.</summary>
    public double[]? NeutralOhm { get; init; }

    /// <summary>The line-to-line voltage of a system that puts the coil at its rating.</summary>
    internal double LineKv =>
        Across[0].Any(node => node is 0 or > NodeTable.LastPhase || (node < 0 && !Delta && Across.Length == 3))
            ? Kv * Math.Sqrt(3)
            : Kv;
}
