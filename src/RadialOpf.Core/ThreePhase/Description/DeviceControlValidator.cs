using Checker = RadialOpf.Core.Network.DescriptionValidator.Checker;

namespace RadialOpf.Core.ThreePhase;

/// <summary>Checks batteries, curves, what makes devices follow their voltages, and protection.</summary>
internal static class DeviceControlValidator
{
    private const int MostCurvePoints = 1000;

    public static void Validate(ThreePhaseDescription feeder, Dictionary<string, NamedElement> named)
    {
        foreach (var (place, curve) in feeder.Curves.Index())
        {
            new Checker(curve, () => $"Curve {place}").Require(
                curve.X.Length is > 0 and <= MostCurvePoints && curve.X.Length == curve.Y.Length
                    && curve.X.Concat(curve.Y).All(double.IsFinite) && curve.X.Order().SequenceEqual(curve.X),
                "it needs 1 to 1,000 points, with as many x as y, and x in rising order.");
        }
        foreach (ThreePhaseDevice device in feeder.Storage)
            CheckBattery(new Checker(device, () => device.Name), device.Battery);
        foreach (ThreePhaseDevice load in feeder.Loads)
        {
            new Checker(load, () => load.Name).Require(
                load is { Inverter: null, Holds: null, BalancedCurrents: false },
                "a load follows no curve. Make it a generator.");
        }
        foreach (ThreePhaseDevice device in feeder.Pv.Concat(feeder.Generators).Concat(feeder.Storage))
            CheckSupplier(new Checker(device, () => device.Name), device, feeder.Curves.Count);
        foreach (ThreePhaseDevice load in feeder.Loads.Where(load => load.Machine is not null))
            CheckMachine(new Checker(load, () => load.Name), load, load.Machine!);
        HashSet<string> unclaimed = [.. feeder.Storage.Select(device => device.Name)];
        foreach (StorageControl control in feeder.StorageControls)
        {
            var check = new Checker(control, () => control.Name);
            CheckWatched(check, named.GetValueOrDefault(control.Element), control.Terminal);
            check.Require(
                control.Storage.All(unclaimed.Remove), "each of its batteries must be in storage, and in no other control.");
            check.Require(
                control.Weights is not { } weights
                    || (weights.Length == control.Storage.Length && weights.All(weight => weight is > 0 and < 1e9)),
                "it needs a weight above zero for each battery.");
            check.Ordered("charge_below_kw", control.ChargeBelowKw, "discharge_above_kw", control.DischargeAboveKw);
            check.NotNegative(("band_kw", control.BandKw), ("charge_band_kw", control.ChargeBandKw));
        }
        foreach (Protection device in feeder.Protection)
        {
            var check = new Checker(device, () => device.Name);
            CheckWatched(check, named.GetValueOrDefault(device.Element), device.Terminal);
            check.Positive("opens_at_a", device.OpensAtA);
        }
    }

    private static void CheckBattery(Checker check, Battery? battery)
    {
        check.Require(battery is not null, "storage needs a battery, with rated_kw, rated_kwh and stored_kwh.");
        check.NotNegative(("rated_kw", battery!.RatedKw), ("rated_kwh", battery.RatedKwh), ("stored_kwh", battery.StoredKwh));
        check.NotNegative(("reserve_kwh", battery.ReserveKwh), ("idle_kw", battery.IdleKw));
        check.Positive("charge_efficiency_pct", battery.ChargeEfficiencyPct);
        check.Positive("discharge_efficiency_pct", battery.DischargeEfficiencyPct);
    }

    private static void CheckSupplier(Checker check, ThreePhaseDevice device, int curves)
    {
        check.Require(device.Machine is null, "a machine belongs among the loads, with a negative kW if it generates.");
        check.Require(!device.BalancedCurrents || device.Across.Length == 3, "balanced currents need three phases.");
        check.Positive("holds.v_pu", device.Holds?.VPu);
        check.Ordered("min_kvar", device.Holds?.MinKvar, "max_kvar", device.Holds?.MaxKvar);
        if (device.Inverter is not { Limits: var limits } inverter)
            return;
        check.Require(device.Kva is not null, "an inverter needs its kva.");
        int?[] places = [inverter.VoltVar, inverter.VoltWatt, inverter.ChargingVoltWatt, inverter.WattPf, inverter.WattVar];
        check.Require(places.All(place => !(place < 0 || place >= curves)), "a curve is not in curves, which count from 0.");
        check.Require(
            new object?[] { inverter.VoltVar, inverter.WattPf, inverter.WattVar, device.Holds }.Count(
                rule => rule is not null) <= 1,
            "only one of volt_var, watt_pf, watt_var and holds can set its kvar.");
        check.Require(inverter.Phase > PhaseChoice.Third
            || (int)inverter.Phase < (inverter.Monitors?.Length ?? device.Across.Length), "it has no such phase.");
        check.Require(
            inverter.Monitors is null
                || (inverter.Monitors.Length > 0 && inverter.Monitors.All(each => each is { Nodes.Length: 2, Kv: > 0 })),
            "each monitor needs two nodes, and a kv above zero.");
        check.Positive("rated_kw", inverter.RatedKw);
        check.Finite(("available_kw", inverter.AvailableKw), ("kvar_per_kw", inverter.KvarPerKw));
        check.NotNegative(("volt_watt_base_kw", inverter.VoltWattBaseKw), ("max_kvar", limits.MaxKvar));
        check.NotNegative(("max_absorbed_kvar", limits.MaxAbsorbedKvar), ("no_kvar_below_kw", limits.NoKvarBelowKw));
        check.NotNegative(("full_kvar_from_kw", limits.FullKvarFromKw));
    }

    private static void CheckMachine(Checker check, ThreePhaseDevice load, InductionMachine machine)
    {
        check.Require(
            load is { Across.Length: 3, Kva: not null, Dispatch: null }, "a machine needs three phases, a kva and no dispatch.");
        check.NotNegative(
            ("stator_r_pu", machine.StatorRPu), ("stator_x_pu", machine.StatorXPu), ("rotor_x_pu", machine.RotorXPu));
        check.Positive("rotor_r_pu", machine.RotorRPu);
        check.Positive("magnetizing_x_pu", machine.MagnetizingXPu);
        check.Positive("max_slip", machine.MaxSlip);
        check.Finite(("fixed_slip", machine.FixedSlip));
    }

    private static void CheckWatched(Checker check, NamedElement? element, int terminal)
    {
        int terminals = element switch { ThreePhaseLine => 2, ThreePhaseTransformer unit => unit.Windings.Length, _ => 0 };
        check.Require(terminal >= 1 && terminal <= terminals, "it must watch a terminal of a line or transformer in service.");
    }
}
