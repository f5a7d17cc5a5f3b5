using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.TimeSeries;

/// <summary>
/// A storage control through time. After each flow it takes the difference between its meter and its target, and shares that
/// among its batteries by their weights. The step is solved again until the meter is within the band. Inside the band the
/// batteries keep their power from step to step, as in OpenDSS.
/// </summary>
/// <param name="control">Its settings.</param>
/// <param name="members">Places among the batteries, with weights that add up to 1.</param>
/// <param name="batteries">All of the feeder's.</param>
/// <param name="clock">The run's.</param>
internal sealed class TimedFleet(
    StorageControl control, (int Battery, double Weight)[] members, TimedBattery[] batteries, RunClock clock)
{
    private const double UsualResumePct = 80;

    // A smaller change of a battery's power is not worth another flow.
    private const double LeastChange = 1e-6;

    public required StorageWatch Watch { get; init; }

    public FleetState Start => new(IsSpent: false, control.DischargeAboveKw);

    /// <summary>Returns whether any battery's power changed.</summary>
    public bool Act(ref FleetState fleet, BatteryState[] states, long step, (double Value, double KwEach) meter)
    {
        var (givenKw, discharges, charges, isInhibited, hasEnergy, isRefilled) = (0.0, false, false, false, false, true);
        foreach (var (k, _) in members)
        {
            givenKw += batteries[k].Output(states[k].Kw).Real;
            (discharges, charges) = (discharges || states[k].Kw > 0, charges || states[k].Kw < 0);
            (isInhibited, hasEnergy) =
                (isInhibited || states[k].InhibitedUntilMs > 0, hasEnergy || batteries[k].CanDischarge(states[k]));
            isRefilled &= states[k].Kwh >= batteries[k].Cells.RatedKwh * (control.ResumeAtPct ?? UsualResumePct) / 100;
        }
        if (Math.Abs(clock.TimeOfDayAt(step) - control.TargetAtHour ?? double.NaN) < clock.StepHours / 2 && !discharges
            && hasEnergy)
        {
            fleet = fleet with { Target = Math.Max(meter.Value, control.LeastTargetKw ?? 0) };
            foreach (var (k, _) in members)
                states[k] = states[k] with { InhibitedUntilMs = 0 };
        }
        if (isInhibited)
            return false;
        if (fleet.Target is { } target)
        {
            double above = meter.Value - target, unaided = above + (charges && !discharges ? givenKw / meter.KwEach : 0);
            double halfBand = control.BandKw / 2 * (control.DischargeAboveKw is { } first and not 0 ? target / first : 1);
            if (discharges || (unaided >= halfBand && !fleet.IsSpent))
            {
                if (hasEnergy)
                    return Math.Abs(unaided) > halfBand && Share(states, above * meter.KwEach, direction: 1);
                fleet = fleet with { IsSpent = true };
            }
            else
            {
                fleet = fleet with { IsSpent = fleet.IsSpent && !isRefilled };
            }
        }
        double below = control.ChargeBelowKw - meter.Value ?? 0;
        return Math.Abs(below) > control.ChargeBandKw / 2 && (charges || below > 0)
            && Share(states, -below * meter.KwEach, direction: -1);
    }

    private bool Share(BatteryState[] states, double moreKw, int direction)
    {
        bool moved = false;
        foreach (var (k, weight) in members)
        {
            var (battery, state) = (batteries[k], states[k]);
            bool can = direction > 0 ? battery.CanDischarge(state) : battery.CanCharge(state);
            double wanted = direction * (battery.Output(state.Kw).Real + moreKw * weight);
            double kw = can && wanted > 0 ? direction * Math.Min(wanted, battery.Cells.RatedKw) : 0;
            if (Math.Abs(battery.Output(kw).Real - battery.Output(state.Kw).Real) <= LeastChange * battery.BaseKw)
                continue;
            (states[k], moved) = (state with { Kw = kw }, true);
        }
        return moved;
    }
}
