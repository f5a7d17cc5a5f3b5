using System.Numerics;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Hosting.Zones;

/// <summary>
/// A complex quantity that is linear in the feeder's voltages, such as a node's voltage or a conductor's current. Its change is a
/// sum over the model's state, whose terms lie in three runs of <see cref="ZoneModel.Terms"/>.
/// </summary>
internal struct Reading
{
    /// <summary>The first term on the voltages of kept rows.</summary>
    public int First;

    /// <summary>The first term on the currents of its zone's lumps.</summary>
    public int FirstOfLumps;

    /// <summary>The first term on the excess currents of its service's legs.</summary>
    public int FirstOfService;

    public int End;

    /// <summary>
    /// Its place among its zone's readings, by which a <see cref="Site"/> finds its terms on the project's currents.
    /// </summary>
    public int PlaceInZone;

    /// <summary>
    /// The lump of loads on its own phase, whose response scales what the terms miss in an hour; -1 without one.
    /// </summary>
    public int OwnLump;
}

/// <summary>One leg of a device, with its voltage and current divided by what they would be on the unloaded feeder.</summary>
/// <param name="Law">How its admittance follows its voltage.</param>
/// <param name="Flow">Its rows in the full flow.</param>
/// <param name="PerNoLoadVolts">One over its complex voltage on the unloaded feeder.</param>
/// <param name="RatedSquared">The square of that voltage in per unit of the leg's rating.</param>
/// <param name="RatedVa">Its rated admittance, times the square of that voltage.</param>
/// <param name="StampedVa">The same for the admittance that is in the matrix already.</param>
internal sealed record LumpLeg(
    ResponseLaw Law, PlannedLeg Flow, Complex PerNoLoadVolts, double RatedSquared, Complex RatedVa, Complex StampedVa);

/// <summary>
/// Legs of one zone and one phase that act as one: their current changes keep the proportions of their nameplates, and follow
/// their mean voltage. A large leg and a capacitor's are each a lump of their own, which is exact.
/// </summary>
/// <param name="Zone">Where it is.</param>
/// <param name="Reading">Its mean voltage.</param>
/// <param name="Legs">Its members.</param>
/// <param name="Bank">The place among the flow's banks, if it is a capacitor's leg; else -1.</param>
internal sealed record Lump(int Zone, int Reading, LumpLeg[] Legs, int Bank)
{
    /// <summary>How its current reaches the kept rows.</summary>
    public Entry[] ToBorder { get; set; } = [];
}

/// <summary>A judged voltage in per unit, or a current over its rating.</summary>
/// <param name="Reading">The quantity. For a regulator's current, the part that its tap does not scale.</param>
/// <param name="Element">Its node or branch in the layout.</param>
/// <param name="Service">Its place among the model's services, or -1.</param>
/// <param name="RatedVa">For a current, its rating times its nominal voltage to ground.</param>
internal readonly record struct Watch(int Reading, int Element, int Service, double RatedVa)
{
    public int Zone { get; init; }

    /// <summary>For a voltage, the watch at the other end of the line that feeds it; -1 without one.</summary>
    public int Above { get; init; } = -1;

    /// <summary>For a voltage, whether its bus lies on the path between two kept buses.</summary>
    public bool IsOnTrunk { get; init; }

    /// <summary>For a regulator's current, its place among the regulators; else -1.</summary>
    public int Regulator { get; init; } = -1;

    /// <summary>For a regulator's current, the part that the tap ratio scales.</summary>
    public int TappedReading { get; init; }

    /// <summary>Whether the ratio scales the sum of both parts again.</summary>
    public bool IsTapped { get; init; }
}

internal enum WatchKind
{
    Voltage,

    /// <summary>A current on the path between two kept buses, which carries everything below.</summary>
    TrunkCurrent,

    LateralCurrent,
}

/// <summary>Watches of one zone, kind, phase and owner. They lie together, and one bound serves them all.</summary>
internal sealed record WatchGroup(int Zone, WatchKind Kind, int Phase, int Owner, bool InServices, int First, int End)
{
    /// <summary>
    /// The anchors on its phase at the zone's two kept buses, or twice the same; -1 if neither bus has that phase.
    /// </summary>
    public (int Top, int Bottom) Anchors { get; init; }

    /// <summary>The voltages among which the largest change lies, while the project is in another zone.</summary>
    public int[] Steepest { get; set; } = [];
}

/// <summary>The legs of a service whose own laws are worked out when one of its limits is in question.</summary>
/// <param name="FirstRow">The state's row for the first leg's excess current, which is what its lump does not give.</param>
/// <param name="Legs">Each with its voltage, its lump, and how its current reaches the kept rows.</param>
internal sealed record Service(int FirstRow, (LumpLeg Leg, int Reading, int Lump, Entry[] ToBorder)[] Legs)
{
    /// <summary>The most by which any of its legs' currents moves any of their voltages, for each volt-ampere.</summary>
    public double PuPerVa { get; set; }
}
