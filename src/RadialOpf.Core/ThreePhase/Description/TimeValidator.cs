using Checker = RadialOpf.Core.Network.DescriptionValidator.Checker;

namespace RadialOpf.Core.ThreePhase;

/// <summary>Checks what only matters through time: shapes, clocks, schedules and the feeder's own run.</summary>
internal static class TimeValidator
{
    public static void Validate(ThreePhaseDescription feeder)
    {
        foreach (LoadShape shape in feeder.Shapes)
        {
            var check = new Checker(shape, () => $"Shape '{shape.Name}'");
            check.Positive("interval_hours", shape.IntervalHours);
            check.Require(shape.Kw.Length > 0, "it has no points.");
            check.Require(
                shape.IntervalHours is not null || shape.Hours?.Length == shape.Kw.Length, "it needs an interval, or each hour.");
            check.Require(shape.Kw.Concat(shape.Kvar ?? []).All(double.IsFinite), "a multiplier is not finite.");
            check.Finite(("base_kw", shape.BaseKw), ("base_kvar", shape.BaseKvar));
        }
        HashSet<string> free =
            [.. feeder.Capacitors.Select(bank => bank.Name)
                .Except(feeder.CapacitorControls.Select(control => control.Capacitor))];
        foreach (CapacitorClock clock in feeder.CapacitorClocks)
        {
            var check = new Checker(clock, () => clock.Name);
            check.Require(free.Remove(clock.Capacitor), "its capacitor must be in capacitors, and have no other control.");
            check.Finite(("on_hour", clock.OnHour), ("off_hour", clock.OffHour));
            check.NotNegative(("on_delay_seconds", clock.OnDelaySeconds), ("off_delay_seconds", clock.OffDelaySeconds));
        }
        feeder.Profile?.Validate();
    }

    public static void CheckDevice(Checker check, ThreePhaseDevice device, ThreePhaseDescription feeder)
    {
        ShapeChoice? temperatures = device.Panels?.Temperatures;
        int?[] shapes =
            [device.Shape, device.DailyShape, device.DutyShape, temperatures?.Yearly, temperatures?.Daily, temperatures?.Duty];
        int?[] curves = [device.Converter?.Efficiency, device.Panels?.ByTemperature];
        check.Require(shapes.All(place => !(place < 0 || place >= feeder.Shapes.Count)), "its shape is not in shapes.");
        check.Require(curves.All(place => !(place < 0 || place >= feeder.Curves.Count)), "a curve is not in curves.");
        check.Require(device is not { Panels: not null, Converter: null }, "panels need a converter.");
        check.Require(device is not { Converter: not null, Kva: null }, "a converter needs the device's kva.");
        check.Finite(("duty_lead_hours", device.DutyLeadHours), ("panels.kw", device.Panels?.Kw));
        if (device.Converter is { Limits: var limits })
            check.NotNegative(("max_kvar", limits.MaxKvar), ("max_absorbed_kvar", limits.MaxAbsorbedKvar));
        if (device.Battery?.Schedule is { RampHours: { } ramps } schedule)
        {
            check.Require(
                ramps is [>= 0, >= 0, >= 0] && schedule.DischargeAtHour is not null,
                "ramp_hours needs three lengths of time, and discharge_at_hour.");
        }
    }
}
