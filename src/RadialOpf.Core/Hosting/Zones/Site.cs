using System.Numerics;
using System.Runtime.CompilerServices;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Hosting.Zones;

/// <summary>
/// What a <see cref="ZoneModel"/> needs to know to place a project at one bus: how the project's currents reach the kept rows,
/// and what they change directly in the bus's own zone. It does not depend on the hour.
/// </summary>
internal sealed unsafe class Site
{
    public required int Bus { get; init; }

    public required int Zone { get; init; }

    /// <summary>Its place among the model's services, or -1.</summary>
    public required int Service { get; init; }

    /// <summary>The low-voltage network whose limits hold for this project beside everyone's.</summary>
    public required int Owner { get; init; }

    /// <summary>The voltage across each of the project's legs.</summary>
    public required int[] Legs { get; init; }

    /// <summary>How each leg's current reaches the kept rows.</summary>
    public required Entry[][] ToBorder { get; init; }

    /// <summary>For each reading of its zone, a term on each leg's current. It is pinned.</summary>
    public required Entry[] Terms
    {
        get;
        init
        {
            field = value;
            TermsAddress = (Entry*)Unsafe.AsPointer(ref value[0]);
        }
    }

    public Entry* TermsAddress { get; private init; }

    /// <summary>For each reading of its zone, the most that those terms give for each volt-ampere on a leg.</summary>
    public required float[] Reach { get; init; }

    /// <summary>The impedances between its legs with the loads held, row by row, as terms on the legs' currents.</summary>
    public required Entry[] Thevenin { get; init; }

    /// <summary>
    /// How the bus's mean voltage rises with one leg's watts (the real part) and vars, when all legs give alike.
    /// </summary>
    public required Complex PuPerVa { get; init; }

    /// <summary>For each zone, a bit for each phase class on which its trunk can carry the project's current.</summary>
    public required byte[] Carried { get; init; }

    /// <summary>The most that one conductor can carry, as a multiple of one leg's volt-amperes.</summary>
    public required double Concentration { get; init; }

    /// <summary>The voltages of its own zone among which the largest change lies.</summary>
    public required int[] Steepest { get; init; }
}
