using System.Numerics;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.TimeSeries;

/// <summary>
/// One battery through time. <c>Begin</c> sets its power for a step from its schedule, and <c>End</c> books the energy. With P
/// the size of the power on the direct side of its inverter, and h the step in hours, the stored kWh change by
/// <code>
///   +(P − idling) · charge efficiency · h          when charging
///   −(P + idling) / discharge efficiency · h       when discharging
/// </code>
/// An idle battery draws its idling loss from the feeder. As in OpenDSS, the power lasts for the whole step, and the energy is
/// then clipped at full or at the reserve.
/// </summary>
internal sealed class TimedBattery(ThreePhaseDevice device, LoadShape? shape, IReadOnlyList<Curve> curves, RunClock clock)
{
    // A battery that is nearer than this to full or to its reserve is there.
    private const double NoiseKwh = 1e-9;

    private readonly BatterySchedule schedule = device.Battery!.Schedule ?? new();

    public ThreePhaseDevice Device => device;

    public Battery Cells { get; } = device.Battery!;

    /// <summary>The power that a multiplier of 1 stands for.</summary>
    public double BaseKw => Math.Max(Math.Max(Cells.RatedKw, Cells.IdleKw), 1e-9);

    public BatteryState Start => new(Cells.StoredKwh, Math.Abs(device.Kw + Cells.IdleKw) < 1e-9 ? 0 : device.Kw, 0);

    private bool GivesKvar => device.Converter?.GivesKvar ?? device.Kvar != 0;

    /// <summary>Itself as the solver needs it: one device for its kW, and perhaps one for its kvar.</summary>
    public ThreePhaseDevice[] Parts() => device.Inverter is { } inverter
        ? [device with { Kw = BaseKw, Kvar = 0,
            Inverter = device.Converter?.Steering(inverter, BaseKw) ?? inverter with { AvailableKw = BaseKw } }]
        : (device with { Kw = BaseKw, Kvar = BaseKw }).WithKvarApart()[..(GivesKvar ? 2 : 1)];

    /// <summary>What it injects when it is asked for some power, before any curve.</summary>
    public Complex Output(double askedKw)
    {
        double kw = IsIdle(askedKw) ? -Cells.IdleKw : Math.Clamp(askedKw, -Cells.RatedKw, Cells.RatedKw);
        return device is { Inverter: null, Converter: { } converter } ? converter.Output(kw, device.Kva!.Value)
            : new(kw, device.Kvar);
    }

    public bool IsIdle(double askedKw) => askedKw == 0 || Math.Abs(askedKw) < (device.Converter?.CutOutKw ?? 0);

    public bool CanDischarge(BatteryState state) => state.Kwh > Cells.ReserveKwh + NoiseKwh;

    public bool CanCharge(BatteryState state) => state.Kwh < Cells.RatedKwh - NoiseKwh;

    /// <summary>Gives it the orders of its shape and its clock, at the start of a step.</summary>
    public BatteryState Begin(BatteryState state, long step)
    {
        long now = clock.MsAt(step), inhibited = state.InhibitedUntilMs > now ? state.InhibitedUntilMs : 0;
        double level = shape?.At(shape.Kw, clock.HourAt(step)) ?? 1, time = clock.TimeOfDayAt(step), kw = state.Kw;
        bool IsAt(double? hour, double steps) => Math.Abs(time - hour ?? double.NaN) < steps * clock.StepHours - 1e-9;
        if (schedule.FollowsShape)
        {
            kw = level * Cells.RatedKw;
        }
        else if (schedule is not { DischargeAbove: null, ChargeBelow: null })
        {
            kw = (kw < 0 && schedule.ChargeBelow < level) || (kw > 0 && schedule.DischargeAbove > level) ? 0 : kw;
            kw = kw != 0 ? kw
                : schedule.ChargeBelow > level || IsAt(schedule.ChargeAtHour, 1) ? -schedule.ChargeKw
                : schedule.DischargeAbove < level ? schedule.DischargeKw
                : 0;
        }
        else if (schedule.RampHours is [var rise, var flat, var fall] && time - schedule.DischargeAtHour!.Value is var since
            && since > -clock.StepHours / 2 && (kw > 0 || since <= rise + flat + fall))
        {
            kw = schedule.DischargeKw * Math.Clamp(Math.Min((since + 1e-12) / rise, (rise + flat + fall - since) / fall), 0, 1);
        }
        else if (IsAt(schedule.DischargeAtHour, 0.5))
        {
            kw = schedule.DischargeKw;
        }
        else if (IsAt(schedule.ChargeAtHour, 0.5) && kw >= 0 && CanCharge(state))
        {
            (kw, inhibited) = (-schedule.ChargeKw, now + (long)(schedule.InhibitHours * RunClock.MsPerHour));
        }
        return Stopped(new BatteryState(state.Kwh, double.IsNaN(kw) ? 0 : kw, inhibited));
    }

    /// <summary>Takes what it gave during a step out of what it holds.</summary>
    public BatteryState End(BatteryState state, double givenKw)
    {
        if (IsIdle(state.Kw))
            return state;
        double Efficiency(double kw) => device.Converter?.Efficiency is { } curve ? curves[curve].At(kw / device.Kva!.Value) : 1;

        // The inverter's efficiency depends on the direct power, which depends on the efficiency.
        double size = Math.Abs(givenKw), directKw = size;
        for (int round = 0; round < 8 && device.Converter?.Efficiency is not null; round++)
            directKw = givenKw > 0 ? size / Efficiency(directKw) : size * Efficiency(directKw);
        double takenKw = Math.CopySign(directKw, givenKw) + Cells.IdleKw * Efficiency(Cells.IdleKw);
        double kwh = state.Kwh - clock.StepHours
            * (takenKw > 0 ? takenKw * 100 / Cells.DischargeEfficiencyPct : takenKw * Cells.ChargeEfficiencyPct / 100);
        return Stopped(
            state with { Kwh = Math.Clamp(kwh, Math.Min(Cells.ReserveKwh, state.Kwh), Math.Max(Cells.RatedKwh, state.Kwh)) });
    }

    private BatteryState Stopped(BatteryState state) =>
        (state.Kw > 0 ? CanDischarge(state) : state.Kw < 0 && CanCharge(state)) ? state : state with { Kw = 0 };
}
