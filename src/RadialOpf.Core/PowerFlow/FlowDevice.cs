using RadialOpf.Core.Network;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.PowerFlow;

/// <summary>
/// A load, PV system, generator or capacitor, described alike on balanced and three-phase feeders. An
/// <see cref="OperatingPoint"/> gives it its power.
/// </summary>
/// <param name="Name">As in the file.</param>
/// <param name="Kind">Which of the scales applies to it.</param>
/// <param name="Bus">Its place in the layout.</param>
/// <param name="Kw">What it injects at multiplier 1 and rated voltage. Loads are negative.</param>
/// <param name="Kvar">The same for reactive power.</param>
internal sealed record FlowDevice(string Name, DeviceKind Kind, int Bus, double Kw, double Kvar)
{
    private static readonly int[][] EveryPhaseToGround = [[1, 0], [2, 0], [3, 0]];

    /// <summary>The two nodes of each of its equal legs. Nodes 1 to 3 are phases, 0 is ground, and others are neutrals.</summary>
    public IReadOnlyList<int[]> Terminals { get; init; } = EveryPhaseToGround;

    /// <summary>The rating of an inverter or machine, where the file gives one.</summary>
    public double? NameplateKva { get; init; }

    /// <summary>How its power follows its voltage.</summary>
    public VoltageResponse Response { get; init; } = VoltageResponse.ConstantPower;

    /// <summary>The place of its own shape in <see cref="FlowLayout.Shapes"/>.</summary>
    public int? Shape { get; init; }

    /// <inheritdoc cref="Load.Class"/>
    public string? Class { get; init; }
}
