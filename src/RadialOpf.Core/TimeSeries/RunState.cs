using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.TimeSeries;

/// <summary>
/// All that one step hands on to the next. Nothing stale is kept in it, so two runs whose states match at some step are the same
/// from there on. Times are milliseconds on the run's clock.
/// </summary>
internal sealed class RunState
{
    public required ControlSnapshot Positions { get; set; }

    public required RegulatorTimer[] Regulators { get; init; }

    /// <summary>One for each switched capacitor.</summary>
    public required BankTimer[] Banks { get; init; }

    /// <summary>In the order in which they fall due.</summary>
    public required List<QueuedAction> Queue { get; init; }

    public required BatteryState[] Batteries { get; init; }

    public required FleetState[] Fleets { get; init; }

    public RunState Copy() => new()
    {
        Positions = Positions,
        Regulators = [.. Regulators],
        Banks = [.. Banks],
        Queue = [.. Queue],
        Batteries = [.. Batteries],
        Fleets = [.. Fleets],
    };

    public bool Matches(RunState other) => Positions == other.Positions && Regulators.SequenceEqual(other.Regulators)
        && Banks.SequenceEqual(other.Banks) && Queue.SequenceEqual(other.Queue) && Batteries.SequenceEqual(other.Batteries)
        && Fleets.SequenceEqual(other.Fleets);
}

/// <param name="IsArmed">Whether it waits to move a tap.</param>
/// <param name="Steps">How many it needed when it last looked.</param>
/// <param name="WillTurn">Whether it waits to change between its forward and reverse modes.</param>
internal readonly record struct RegulatorTimer(bool IsArmed, int Steps, bool WillTurn);

/// <param name="Change">+1 or −1 while it waits to switch a step, and otherwise 0.</param>
/// <param name="DeadUntilMs">0 unless it has opened within its dead time.</param>
internal readonly record struct BankTimer(int Change, long DeadUntilMs);

internal enum ActionKind
{
    /// <summary>A tap whose wait ends if the voltage returns to the band.</summary>
    FirstTap,

    /// <summary>A tap that stays queued whatever the voltage does, and moves only if one is needed then.</summary>
    FurtherTap,
    Turn,
    Switch,
}

internal readonly record struct QueuedAction(long DueMs, ActionKind Kind, int Control);

/// <param name="Kwh">What it holds.</param>
/// <param name="Kw">What it is asked to give: negative to charge, and 0 to idle.</param>
/// <param name="InhibitedUntilMs">0 unless its control may not discharge it.</param>
internal readonly record struct BatteryState(double Kwh, double Kw, long InhibitedUntilMs);

/// <param name="IsSpent">Whether its batteries ran out, and are not yet full enough to start again.</param>
/// <param name="Target">Above which it discharges.</param>
internal readonly record struct FleetState(bool IsSpent, double? Target);
