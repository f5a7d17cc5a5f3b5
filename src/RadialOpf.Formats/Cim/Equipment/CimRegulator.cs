using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Cim;

/// <summary>The TapChangerControl of one winding, which is counted from 0.</summary>
internal sealed class CimRegulator(CimTapChanger changer, ThreePhaseTransformer unit, int tapped, CimAssembly feeder)
{
    // A target this near a nominal voltage is meant for it.
    private const double Near = 0.25;
    private const double RelayVolts = 120, CtSecondaryAmps = 0.2;

    private readonly CimObject control = changer.Control!;
    private readonly CimObject? info = changer.Item.Datasheet("TapChangerInfo");

    public RegulatorControl Describe()
    {
        if (control.Word("mode") is not (null or "voltage"))
            throw control.Fault("only a tap changer in voltage mode is modelled. Set its enabled to false to hold the tap.");
        string watched = control.One("Terminal") is { } terminal ? feeder.Buses.At(terminal) : unit.Windings[tapped].Bus;
        int own = unit.Windings[tapped].Bus == watched ? tapped : Array.FindIndex(unit.Windings, each => each.Bus == watched);
        bool isRemote = own < 0;
        int measured = isRemote ? unit.Windings.Length == 2 && tapped == 0 ? 1 : tapped : own;
        ThreePhaseWinding winding = unit.Windings[measured];
        double coilVolts = 1000 * winding.Kv;
        double sensedVolts = isRemote ? 1000 * feeder.Buses.LevelOf(watched).KvAcross(winding.Across[0]) : coilVolts;
        if (isRemote && winding is { Delta: true, Across.Length: 1 })
            throw control.Fault("a regulator between two phases cannot watch a remote node. Use line-drop compensation.");
        var (unitVolts, ptRatio) = Scale(sensedVolts);
        RegulatorSetting setting = Setting(unitVolts, reverse: false);
        ReverseFlow? reverse = control.Flag("reversible") != true ? null : new ReverseFlow
        {
            Action = control.Flag("reverseToNeutral") == true ? ReverseAction.Neutral : ReverseAction.RegulateSourceSide,
            Setting = Setting(unitVolts, reverse: true),
            ThresholdKw = control.Number("reversingPowerThreshold") * feeder.Dialect.Kw ?? new ReverseFlow().ThresholdKw,
            DelaySeconds = control.Number("reversingDelay") ?? new ReverseFlow().DelaySeconds,
        };
        bool compensates = new[] { setting, reverse?.Setting }.Any(each => each is not (null or { RVolts: 0, XVolts: 0 }));
        double? ctAmps = Own("ctRating") ?? Own("ctRatio") * CtSecondaryAmps;
        int[] nodes = Array.ConvertAll(winding.Across, coil => coil[0] is > 0 and <= NodeTable.LastPhase ? coil[0] : coil[1]);
        double localRatio = ptRatio * coilVolts / sensedVolts;
        return new RegulatorControl
        {
            Name = feeder.Name("RegControl", changer.Item.Name),
            Transformer = unit.Name,
            Winding = measured + 1,
            TapWinding = tapped + 1,
            MinTap = changer.MinTap,
            MaxTap = changer.MaxTap,
            Steps = changer.Steps,
            Setting = setting,
            PtRatio = localRatio,
            CtAmps = ctAmps ?? (compensates ? throw changer.Item.Lacks("ctRating for its line-drop compensation") : 1),
            Phase = PhaseAmong(control, nodes),
            DelaySeconds = changer.Item.Number("initialDelay") ?? 15,
            LimitVolts = Ceiling(coilVolts / localRatio, compensates || isRemote),
            Reverse = reverse,
            RemoteBus = isRemote ? watched : null,
            RemoteNodes = isRemote ? nodes : null,
            RemotePtRatio = isRemote ? ptRatio : null,
            FileLine = feeder.LineOf(control),
        };
    }

    /// <summary>Which of an element's phases a control watches. All three mean their average.</summary>
    public static PhaseChoice PhaseAmong(CimObject control, int[] nodes) =>
        CimPhases.Of(control, "monitoredPhase")?.Where(node => node != CimPhases.Neutral).ToArray() switch
        {
            { Length: 3 } when nodes.Length > 1 => PhaseChoice.Average,
            [int first, ..] => (PhaseChoice)Math.Max(Array.IndexOf(nodes, first), 0),
            _ => PhaseChoice.First,
        };

    private double? Own(string name) => changer.Item.IfPositive(name) ?? info?.IfPositive(name);

    /// <summary>What turns the target into volts, and the ratio that makes those the voltage that is sensed.</summary>
    private (double UnitVolts, double PtRatio) Scale(double sensedVolts)
    {
        double target = control.Positive("targetValue");
        double unitVolts =
            CimDialect.TargetUnit(control, feeder.Dialect.IsKv && CimBuses.Apart(target, RelayVolts) > Near ? 1e3 : 1);
        bool Fits(double ratio) => CimBuses.Apart(target * unitVolts * ratio, sensedVolts) < Near;
        if (Own("ptRatio") is { } given && Fits(given))
            return (unitVolts, given);
        foreach (double primary in (double[])[1, 1 / Math.Sqrt(3), Math.Sqrt(3)])
        {
            if (Fits(primary))
                return (unitVolts, primary);
        }
        if (Own("ptRatio") is not null || !Fits(sensedVolts / RelayVolts))
            throw control.Fault("its targetValue, times any ptRatio, is far from its winding's voltage. Correct one of them.");
        feeder.Warn(changer.Item, "it has no ptRatio, so 120 V was taken to mean its rated voltage.");
        return (unitVolts, sensedVolts / RelayVolts);
    }

    private RegulatorSetting Setting(double unitVolts, bool reverse)
    {
        double? Reversed(string name) => reverse ? control.IfPositive(name) : null;
        double Drop(string name) => control.Flag("lineDropCompensation") == false ? 0 : control.Number(name) ?? 0;
        return new RegulatorSetting
        {
            Volts = (Reversed("reverseTargetValue") ?? control.Required("targetValue")) * unitVolts,
            BandVolts = (Reversed("reverseTargetDeadband") ?? control.Positive("targetDeadband")) * unitVolts,
            RVolts = Drop(reverse ? "reverseLineDropR" : "lineDropR"),
            XVolts = Drop(reverse ? "reverseLineDropX" : "lineDropX"),
        };
    }

    /// <summary>OpenDSS fills in a missing limit with the end of the range, which is no limit.</summary>
    private double? Ceiling(double ratedVolts, bool looksAway)
    {
        double? Limit(double? given, double endOfRange)
        {
            if (given is not { } value)
                return null;
            double[] readings = [value, value * 1e3, value / Own("ptRatio") ?? value, value * 1e3 / Own("ptRatio") ?? value];
            double volts = readings.MinBy(each => CimBuses.Apart(each, ratedVolts));
            volts = CimBuses.Apart(volts / Math.Sqrt(3), ratedVolts) < Near ? volts / Math.Sqrt(3) : volts;
            return CimBuses.Apart(volts, ratedVolts) > Near
                ? throw control.Fault("its limit of voltage is far from its winding's voltage. Correct it, or remove it.")
                : CimBuses.Apart(volts, endOfRange * ratedVolts) < 1e-5 ? null : volts;
        }
        if (Limit(control.IfPositive("minLimitVoltage"), changer.MinTap) is not null && looksAway)
            feeder.Warn(control, "its minLimitVoltage is not modelled, so compensation may take its own voltage below that.");
        return Limit(control.IfPositive("maxLimitVoltage") ?? control.IfPositive("limitVoltage"), changer.MaxTap);
    }
}
