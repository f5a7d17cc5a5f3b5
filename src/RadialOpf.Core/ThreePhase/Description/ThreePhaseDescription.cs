using System.Numerics;
using System.Text.Json.Serialization;
using RadialOpf.Core.Network;
using RadialOpf.Core.Profiles;

namespace RadialOpf.Core.ThreePhase;

/// <summary>
/// An unbalanced feeder in engineering units, key for key as in its file. Each bus has numbered nodes: 1, 2 and 3 are the phases,
/// higher numbers are neutrals, and 0 is ground. A negative number is an open conductor, which touches nothing at that bus.
/// </summary>
internal sealed record ThreePhaseDescription
{
    public FeederModel Model { get; init; } = FeederModel.ThreePhase;

    public string Name { get; init; } = "feeder";

    public string? Notes { get; init; }

    public required ThreePhaseSource Source { get; init; }

    /// <summary>Further sources: at the same bus, tied to the feeder, or each with a feeder of its own.</summary>
    public IReadOnlyList<ThreePhaseSource> OtherSources { get; init; } = [];

    public IReadOnlyList<CurrentSource> CurrentSources { get; init; } = [];

    /// <summary>By default 0.95 to 1.05 pu, and in the balanced equivalent the paper's 0.9 to 1.1.</summary>
    public VoltageLimits? Limits { get; init; }

    /// <summary>A bus without its own nominal voltage takes the one of these that is nearest to its voltage at no load.</summary>
    public IReadOnlyList<double> VoltageBasesKv { get; init; } = [];

    public bool? Geographic { get; init; }

    public IReadOnlyList<Bus> Buses { get; init; } = [];

    public IReadOnlyList<LineCode> LineCodes { get; init; } = [];

    public IReadOnlyList<ThreePhaseLine> Lines { get; init; } = [];

    /// <summary>Switches that are left out of the circuit. Used for pictures only.</summary>
    public IReadOnlyList<OpenTie> OpenTies { get; init; } = [];

    public IReadOnlyList<ThreePhaseTransformer> Transformers { get; init; } = [];

    public IReadOnlyList<VoltageResponse> Responses { get; init; } = [];

    public IReadOnlyList<ThreePhaseDevice> Loads { get; init; } = [];

    public IReadOnlyList<ThreePhaseDevice> Pv { get; init; } = [];

    public IReadOnlyList<ThreePhaseDevice> Generators { get; init; } = [];

    /// <summary>Each has a <see cref="ThreePhaseDevice.Battery"/>, and a negative kW while it charges or idles.</summary>
    public IReadOnlyList<ThreePhaseDevice> Storage { get; init; } = [];

    public IReadOnlyList<ThreePhaseCapacitor> Capacitors { get; init; } = [];

    public IReadOnlyList<ThreePhaseShunt> Shunts { get; init; } = [];

    public IReadOnlyList<RegulatorControl> Regulators { get; init; } = [];

    public IReadOnlyList<CapacitorControl> CapacitorControls { get; init; } = [];

    public IReadOnlyList<CapacitorClock> CapacitorClocks { get; init; } = [];

    public IReadOnlyList<StorageControl> StorageControls { get; init; } = [];

    public IReadOnlyList<Protection> Protection { get; init; } = [];

    public IReadOnlyList<Curve> Curves { get; init; } = [];

    public IReadOnlyList<LoadShape> Shapes { get; init; } = [];

    public RunSettings? TimeSeries { get; init; }

    /// <inheritdoc cref="FeederDescription.Profile"/>
    public Profile? Profile { get; init; }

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
        int[] diagonal = [.. Enumerable.Range(0, line.FromNodes.Length).Select(k => Triangle.Index(k, k))];
        return new Complex(diagonal.Average(k => code.ROhm[k]), diagonal.Average(k => code.XOhm[k])) * line.Length;
    }
}

internal enum FeederModel
{
    ThreePhase,
}

internal abstract record NamedElement : Located
{
    [JsonPropertyOrder(-3)]
    public required string Name { get; init; }
}

/// <summary>Symmetric matrices per unit length, each as its lower triangle, row by row.</summary>
internal sealed record LineCode : Located
{
    public required double[] ROhm { get; init; }

    public required double[] XOhm { get; init; }

    public double[]? BUs { get; init; }

    public double[]? GUs { get; init; }
}

/// <summary>A line, switch, series reactor or series capacitor, as a pi section.</summary>
internal sealed record ThreePhaseLine : NamedElement
{
    public required string From { get; init; }

    public required int[] FromNodes { get; init; }

    public required string To { get; init; }

    public required int[] ToNodes { get; init; }

    /// <summary>The place of its <see cref="LineCode"/> in the list, from 0.</summary>
    public required int Code { get; init; }

    /// <summary>In the code's unit.</summary>
    public double Length { get; init; } = 1;

    /// <summary>Used for pictures only.</summary>
    public double? LengthKm { get; init; }

    public double? RatingA { get; init; }

    /// <summary>The balanced equivalent shorts a switch.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool Switch { get; init; }
}

/// <summary>Where a switch stands open.</summary>
internal sealed record OpenTie : NamedElement
{
    /// <summary>The bus on one side.</summary>
    public required string From { get; init; }

    /// <summary>The bus on the other.</summary>
    public required string To { get; init; }
}

/// <summary>One identical single-phase transformer per phase. Percentages are on <see cref="Kva"/>, the total of all phases.</summary>
internal sealed record ThreePhaseTransformer : NamedElement
{
    public required double Kva { get; init; }

    public double? RatingKva { get; init; }

    /// <summary>Leakage reactance between each pair of windings: 1-2, 1-3, ..., 2-3, ...</summary>
    public required double[] XPct { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public double NoLoadLossPct { get; init; }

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

    public required ThreePhaseWinding[] Windings { get; init; }

    /// <summary>The impedance seen from one winding with another shorted.</summary>
    internal Complex ShortCircuitPct(int a, int b) => a == b ? 0 : a > b ? ShortCircuitPct(b, a)
        : new Complex(Windings[a].RPct + Windings[b].RPct, XPct[a * (2 * Windings.Length - a - 1) / 2 + b - a - 1]);
}

internal sealed record ThreePhaseWinding : Located
{
    public required string Bus { get; init; }

    /// <summary>The two nodes of each phase's coil.</summary>
    public required int[][] Across { get; init; }

    /// <summary>Otherwise it is a wye, and the second node of its coils is its neutral.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool Delta { get; init; }

    /// <summary>Rated voltage of one coil.</summary>
    public required double Kv { get; init; }

    public required double RPct { get; init; }

    public double Tap { get; init; } = 1;

    /// <summary>Resistance and reactance from the neutral to ground.</summary>
    public double[]? NeutralOhm { get; init; }

    /// <summary>The line-to-line voltage of a system that puts the coil at its rating.</summary>
    internal double LineKv =>
        Across[0].Any(node => node is 0 or > NodeTable.LastPhase || (node < 0 && !Delta && Across.Length == 3))
            ? Kv * Math.Sqrt(3)
            : Kv;
}
