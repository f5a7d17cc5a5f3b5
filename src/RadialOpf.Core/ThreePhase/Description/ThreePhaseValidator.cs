using RadialOpf.Core.Network;
using Checker = RadialOpf.Core.Network.DescriptionValidator.Checker;

namespace RadialOpf.Core.ThreePhase;

/// <summary>Checks each element's own values, its references, and that the whole is of a size that can be solved.</summary>
internal static class ThreePhaseValidator
{
    public const int MostConductors = 24;
    public const int MostWindings = 8;
    private const int MostElements = 4 * Feeder.MaxBuses;
    private const int MostControls = 2000;

    // Each line or transformer is a dense matrix with a row for every conductor at every terminal.
    private const long MostMatrixEntries = 12_000_000;

    public static void Validate(ThreePhaseDescription feeder)
    {
        var top = new Checker(null, () => "The feeder");
        top.Require(!string.IsNullOrWhiteSpace(feeder.Name), "name is empty. Give it one, or leave the key out.");
        DescriptionValidator.CheckBuses(feeder.Limits ?? new(), feeder.Buses);
        foreach (double kv in feeder.VoltageBasesKv)
            top.Positive("voltage_bases_kv", kv);
        top.Require(feeder.VoltageBasesKv.Count <= 100, "it has more than 100 voltage bases. Keep those in use.");
        top.Require(
            feeder.Regulators.Count + feeder.CapacitorControls.Count <= MostControls, "it has too many controls. Split it.");
        top.Require(feeder.OtherSources.Count <= MostControls, "it has too many sources. Split it.");
        CheckSource(new Checker(feeder.Source, () => "The source"), feeder.Source);
        foreach (ThreePhaseSource source in feeder.OtherSources)
            CheckSource(new Checker(source, () => $"The source at bus '{source.Bus}'"), source);
        foreach (var (place, code) in feeder.LineCodes.Index())
            CheckCode(new Checker(code, () => $"Line code {place}"), code);
        foreach (var (place, response) in feeder.Responses.Index())
        {
            CheckResponse(
                new Checker(response, () => $"A load or generator model ({response.Kind}, response {place})"), response);
        }

        var named = new Dictionary<string, NamedElement>(StringComparer.Ordinal);
        IEnumerable<NamedElement> elements = feeder.Lines.Concat<NamedElement>(feeder.Transformers).Concat(feeder.ShuntElements);
        foreach (NamedElement element in elements.Concat(feeder.Regulators).Concat(feeder.CapacitorControls))
        {
            var check = new Checker(element, () => element.Name);
            check.Require(named.TryAdd(element.Name, element), "two elements have this name. Rename one.");
            top.Require(named.Count <= MostElements, "it has too many elements. Split it.");
            CheckElement(check, element, feeder, named);
        }
        CheckRanges(feeder.Loads, DeviceKind.Load);
        CheckRanges(feeder.Pv, DeviceKind.Pv);
        CheckRanges(feeder.Generators.Concat(feeder.Storage), DeviceKind.Generator);
        DeviceControlValidator.Validate(feeder, named);
        TimeValidator.Validate(feeder);

        RequireOneControlEach(feeder.Regulators, control => control.Transformer);
        RequireOneControlEach(feeder.CapacitorControls, control => control.Capacitor);
        double entries = feeder.Lines.Sum(line => Math.Pow(2 * line.FromNodes.Length, 2))
            + feeder.Transformers.Sum(unit => Math.Pow(unit.Windings.Length * (unit.Windings[0].Across.Length + 1), 2));
        int legs = feeder.ShuntElements.Sum(element => element.Across.Length);
        top.Require(entries <= MostMatrixEntries && legs <= MostElements, "it has too many conductors. Split it.");
    }

    private static void CheckSource(Checker check, ThreePhaseSource source)
    {
        CheckBus(check, source.Bus);
        int phases = source.Nodes.Where(node => node is > 0 and <= NodeTable.LastPhase).Distinct().Count();
        check.Require(phases is 1 or 3 && phases == source.Nodes.Count, "it needs one or three phases, closed, on nodes 1 to 3.");
        check.Positive("kv", source.Kv);
        check.Require(source.VPu is >= 0.5 and <= 1.5, "its voltage is outside 0.5 to 1.5 pu. Give it per unit, such as 1.02.");
        check.Finite(("angle_deg", source.AngleDeg), ("r1_ohm", source.R1Ohm), ("x1_ohm", source.X1Ohm));
        check.Finite(("r0_ohm", source.R0Ohm), ("x0_ohm", source.X0Ohm));
        check.Ordered("min_kw", source.Dispatch?.MinKw, "max_kw", source.Dispatch?.MaxKw);
        check.Ordered("min_kvar", source.Dispatch?.MinKvar, "max_kvar", source.Dispatch?.MaxKvar);
        check.Require(
            source.ReturnNodes is not { } back
                || (back.Count == phases && back.Zip(source.Nodes).All(ends => ends.First >= 0 && ends.First != ends.Second)),
            "return_nodes needs one other node for each phase, closed.");
        check.Require(
            source.Z2Ohm is null || (phases == 3 && source.Z2Ohm is [var r, var x] && double.Hypot(r, x) is > 0 and < 1e12),
            "z2_ohm must be [r, x], not both zero, on three phases.");
        check.Require(source.Held != true || (phases == 3 && source.Z2Ohm is null), "held needs three phases, and no z2_ohm.");
    }

    private static void CheckRanges(IEnumerable<ThreePhaseDevice> devices, DeviceKind kind)
    {
        foreach (ThreePhaseDevice device in devices.Where(device => device.Dispatch is not null))
        {
            var check = new Checker(device, () => $"{device.Name}, dispatch");
            var (least, most) = device.RangeAs(kind);
            check.Ordered("min_kw", least.Real, "max_kw", most.Real);
            check.Ordered("min_kvar", least.Imaginary, "max_kvar", most.Imaginary);
            check.Require(
                kind != DeviceKind.Pv || (least.Real >= 0 && least.Imaginary <= 0 && most.Imaginary >= 0),
                "an inverter's range must hold zero kvar, and no negative kW. Correct it, or make this a generator.");
            check.Require(
                kind != DeviceKind.Load || (device is { Kw: > 0, Fixed: false, Dispatch: { MinKvar: null, MaxKvar: null } }
                    && least.Real >= 0 && least.Real <= device.Kw && device.Kw <= most.Real),
                "a load is dispatched at the power factor of its kw and kvar. Give it a kw above zero and within its range, " +
                "and no fixed, min_kvar or max_kvar.");
        }
    }

    private static void CheckCode(Checker check, LineCode code)
    {
        int order = Triangle.Order(code.ROhm.Length), length = Triangle.Length(order);
        check.Require(
            order is > 0 and <= MostConductors
                && new[] { code.ROhm, code.XOhm, code.BUs ?? code.XOhm, code.GUs ?? code.XOhm }.All(
                    each => each.Length == length),
            "its matrices must be lower triangles of one size: 1, 3, 6 or 10 values for 1, 2, 3 or 4 conductors.");
        CheckAll(check, "an impedance or susceptance", [.. code.ROhm, .. code.XOhm, .. code.BUs ?? [], .. code.GUs ?? []]);
    }

    private static void CheckResponse(Checker check, VoltageResponse response)
    {
        check.NotNegative(("v_low_pu", response.VLowPu), ("v_min_pu", response.VMinPu));
        check.Positive("v_max_pu", response.VMaxPu);
        check.Ordered("v_min_pu", response.VMinPu, "v_max_pu", response.VMaxPu);
        double[] given = response.Coefficients ?? [];
        int count = response.Kind switch { ResponseKind.Exponential => 2, ResponseKind.Zip => 7, _ => 0 };
        check.Require(given.Length == count, $"it needs {count} coefficients.");
        check.Require(given.All(value => Math.Abs(value) <= (count == 2 ? 20 : 1000)), "a coefficient is too large to be real.");
    }

    private static void CheckElement(
        Checker check, NamedElement element, ThreePhaseDescription feeder, Dictionary<string, NamedElement> named)
    {
        if (element is ShuntElement shuntElement)
            CheckLegs(check, shuntElement.Bus, shuntElement.Across);
        switch (element)
        {
            case ThreePhaseLine line:
                CheckBus(check, line.From);
                CheckBus(check, line.To);
                check.Require(IsPlace(line.Code, feeder.LineCodes), "its code is not in line_codes, which count from 0.");
                int order = Triangle.Order(feeder.LineCodes[line.Code].ROhm.Length);
                check.Require(
                    line.FromNodes.Length == order && line.ToNodes.Length == order, "each end needs one node per conductor.");
                check.NotNegative(("length", line.Length), ("length_km", line.LengthKm));
                check.Positive("rating_a", line.RatingA);
                break;
            case ThreePhaseTransformer transformer:
                CheckTransformer(check, transformer);
                break;
            case ThreePhaseDevice device:
                check.Positive("kv", device.Kv);
                check.Positive("kva", device.Kva);
                check.Finite(("kw", device.Kw), ("kvar", device.Kvar));
                check.Require(
                    IsPlace(device.Response, feeder.Responses), "its response is not in responses, which count from 0.");
                TimeValidator.CheckDevice(check, device, feeder);
                break;
            case ThreePhaseCapacitor capacitor:
                check.Positive("kv", capacitor.Kv);
                check.NotNegative(("kvar", capacitor.Kvar), ("kw", capacitor.Kw), ("steps_off", capacitor.StepsOff));
                check.Positive("steps", capacitor.Steps);
                check.Ordered("steps_off", capacitor.StepsOff, "steps", capacitor.Steps);
                break;
            case CurrentSource source:
                check.Finite(("amps", source.Amps), ("angle_deg", source.AngleDeg), ("shift_deg", source.ShiftDeg));
                break;
            case ThreePhaseShunt shunt:
                check.Finite(("its conductance", shunt.GSiemens), ("its susceptance", shunt.BSiemens));
                break;
            case RegulatorControl regulator:
                CheckRegulator(check, regulator, named.GetValueOrDefault(regulator.Transformer) as ThreePhaseTransformer);
                break;
            case CapacitorControl control:
                CheckCapacitorControl(check, control, named);
                break;
        }
    }

    private static void CheckTransformer(Checker check, ThreePhaseTransformer transformer)
    {
        int windings = transformer.Windings.Length;
        check.Require(windings is >= 2 and <= MostWindings, "it needs from 2 to 8 windings.");
        check.Require(
            transformer.XPct.Length == windings * (windings - 1) / 2, "it needs one reactance for each pair of windings.");
        check.Positive("kva", transformer.Kva);
        check.Positive("rating_kva", transformer.RatingKva);
        CheckAll(check, "a percentage", [.. transformer.XPct, transformer.NoLoadLossPct, transformer.MagnetizingPct]);
        check.Finite(("anti_float_ppm", transformer.AntiFloatPpm));
        foreach (ThreePhaseWinding winding in transformer.Windings)
        {
            CheckLegs(check, winding.Bus, winding.Across);
            check.Require(winding.Across.Length <= 3, "it has more than three phases.");
            check.Require(winding.Across.Length == transformer.Windings[0].Across.Length, "its windings differ in their phases.");
            check.Positive("kv", winding.Kv);
            check.Positive("tap", winding.Tap);
            check.Finite(("r_pct", winding.RPct));
            check.Require(winding.NeutralOhm is null or { Length: 2 }, "neutral_ohm must be [r, x].");
            CheckAll(check, "neutral_ohm", winding.NeutralOhm ?? []);
        }
    }

    private static void CheckRegulator(Checker check, RegulatorControl control, ThreePhaseTransformer? transformer)
    {
        check.Require(transformer is not null, "its transformer is not in the feeder.");
        check.Require(
            IsPlace(control.Winding - 1, transformer!.Windings) && IsPlace(control.TapWinding - 1, transformer.Windings),
            "its transformer has no such winding.");
        int phases = transformer.Windings[0].Across.Length;
        check.Require(control.Phase > PhaseChoice.Third || (int)control.Phase < phases, "its transformer has no such phase.");
        check.Require(control.RemoteBus is null || control.RemoteNodes?.Length == phases, "it needs one remote node per phase.");
        check.Positive("min_tap", control.MinTap);
        check.Ordered("min_tap", control.MinTap, "max_tap", control.MaxTap);
        check.Positive("steps", control.Steps);
        check.Positive("pt_ratio", control.PtRatio);
        check.Positive("remote_pt_ratio", control.RemotePtRatio);
        check.Positive("ct_amps", control.CtAmps);
        check.NotNegative(("most_steps_at_once", control.MostStepsAtOnce), ("delay_seconds", control.DelaySeconds));
        check.NotNegative(("band_volts", control.Setting.BandVolts), ("band_volts", control.Reverse?.Setting.BandVolts));
    }

    private static void CheckCapacitorControl(Checker check, CapacitorControl control, Dictionary<string, NamedElement> named)
    {
        check.Require(named.GetValueOrDefault(control.Capacitor) is ThreePhaseCapacitor, "it must switch a shunt capacitor.");
        (int terminals, int phases) = named.GetValueOrDefault(control.Element) switch
        {
            ThreePhaseLine line => (2, line.FromNodes.Length),
            ThreePhaseTransformer transformer => (transformer.Windings.Length, transformer.Windings[0].Across.Length),
            ShuntElement shunt when control.Sensing == CapacitorSensing.Voltage => (1, shunt.Across.Length),
            _ => (0, 0),
        };
        check.Require(terminals > 0, $"it watches {control.Element}, which is not a line or transformer in service.");
        check.Require(control.Terminal >= 1 && control.Terminal <= terminals, "its element has no such terminal.");
        foreach (PhaseChoice phase in new[] { control.VoltagePhase, control.CurrentPhase })
            check.Require(phase > PhaseChoice.Third || (int)phase < phases, "its element has no such phase.");
        check.Positive("pt_ratio", control.PtRatio);
        check.Positive("ct_ratio", control.CtRatio);
        check.Require(control.OverrideVolts is null or { Length: 2 }, "override_volts must be [floor, ceiling].");
    }

    private static void RequireOneControlEach<T>(IEnumerable<T> controls, Func<T, string> controlled) where T : NamedElement
    {
        if (controls.GroupBy(controlled).FirstOrDefault(group => group.Count() > 1)?.ToArray() is [T first, T second, ..])
        {
            throw new InputException(
                $"{first.Name} and {second.Name} both control {controlled(first)}, which is not modelled. Keep one.",
                    second.FileLine);
        }
    }

    private static void CheckLegs(Checker check, string bus, int[][] across)
    {
        CheckBus(check, bus);
        check.Require(
            across.Length is > 0 and <= MostConductors && across.All(leg => leg.Length == 2), "across must list pairs of nodes.");
        check.Require(across.All(leg => leg[0] != leg[1]), "both ends of a phase are on the same node. Check its bus's nodes.");
    }

    private static void CheckBus(Checker check, string bus) =>
        check.Require(!string.IsNullOrWhiteSpace(bus), "a bus name is empty.");

    private static void CheckAll(Checker check, string what, double[] values)
    {
        foreach (double value in values)
            check.Finite((what, value));
    }

    private static bool IsPlace<T>(int index, IReadOnlyList<T> list) => index >= 0 && index < list.Count;
}
