namespace RadialOpf.Core.Hosting.Zones;

/// <summary>
/// The margins for how far a <see cref="ZoneModel"/> may be off. These are estimates, not bounds: each is a few times the
/// largest error of its kind against the full flow on the public and the random feeders. A doubt never changes a figure. It
/// only sends more hours to the full flow.
/// <para>
/// Most concern jumps: a load changes its model at the edge of its voltage band (<c>ResponseLaw</c>), and its current can jump
/// there. A cell is the interval between two knots of a lump's table (<see cref="ZoneBlock{T}"/>).
/// </para>
/// </summary>
internal static class Doubts
{
    /// <summary>The share of a lump's change of current that lumping may misplace.</summary>
    public const double OfLumping = 0.0004;

    /// <summary>The share of a table's second difference by which a jump between two knots may be missed.</summary>
    public const double OfRoughness = 0.3;

    /// <summary>
    /// How many cells ahead, on the way down, a jump may come early, and how much it counts beside one in the cell.
    /// </summary>
    public const int EarlyCells = 3;

    /// <inheritdoc cref="EarlyCells"/>
    public const double OfEarlyJump = 0.7;

    /// <summary>
    /// How many times more those jumps count in a step at a trip, which crosses many, so that one sets off others.
    /// </summary>
    public const double OfCascade = 2.5;

    /// <summary>The most by which a load model jumps, as a share of its current.</summary>
    public const double OfJump = 0.16;

    /// <summary>How near to an edge of its band, in squared per unit, a large leg may lie on either side.</summary>
    public const double NearEdge = 5e-4;

    /// <summary>The share of a jump that stays in doubt once a leg is well past it.</summary>
    public const double OfJumpPassed = 0.25;

    /// <summary>
    /// With floating regulators a limit may be crossed between two sizes, just before a tap moves. These are the shares of a
    /// voltage's rise, and of its step at a trip, by which it may have gone further there.
    /// </summary>
    public const double OfRiseAtTap = 0.03, OfStepAtTap = 0.002;

    /// <summary>The share of any change that is in doubt for each per unit of drop in the project's own zone.</summary>
    public const double OfLocalDrop = 0.25;

    /// <summary>The share of any change that the terms which were dropped leave in doubt.</summary>
    public const double OfRounding = 5e-5;

    /// <summary>What is still amiss when the iterations end, as a share of their last move.</summary>
    public const double OfLastMove = 0.3;
}
