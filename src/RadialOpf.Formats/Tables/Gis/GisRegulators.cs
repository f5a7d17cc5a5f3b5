using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Tables.Gis;

/// <summary>Describes step regulators, as nearly ideal transformers that regulate their side away from the source.</summary>
internal sealed class GisRegulators(GisTables tables, GisLines lines)
{
    private const double BaseVolts = 120, UnratedAmps = 1000, ImpedancePct = 0.01, UsualBandVolts = 2;

    public List<ThreePhaseTransformer> Units { get; } = [];

    public List<RegulatorControl> Controls { get; } = [];

    public void Add(GisBranch branch)
    {
        const string Connections = "wye, or open-delta on phases ABC. For a closed delta, use an OpenDSS model";
        GisRow row = branch.Row;
        bool isOpenDelta = row.Word("connection") == "opendelta";
        if (isOpenDelta ? branch.Phases != Phases.All
            : GisConnection.Of(row, Connections)?.Windings.Contains(Winding.Delta) == true)
        {
            throw row.Unknown("connection", Connections);
        }
        if (!isOpenDelta && branch.Up is { IsKnown: true, IsGrounded: false })
            throw row.Error("it is in wye on a section with no neutral. Give the connection open-delta.");
        int[][] coils = isOpenDelta ? [[1, 2], [3, 2]] : [.. GisBus.Nodes(branch.Phases).Select(phase => new[] { phase, 0 })];
        double kv = Decimals.Tidy(branch.Up!.Kv / (isOpenDelta ? 1 : Math.Sqrt(3)));
        double? amps = GisLines.RatingA(row) ?? row.Positive("rating_kva") / (isOpenDelta ? Math.Sqrt(3) : coils.Length) / kv;
        bool isGanged = row.Flag("ganged") == true;
        if (isGanged && isOpenDelta)
            throw row.Error("a ganged open delta is not modelled. Let each regulator act alone.");
        if (isOpenDelta)
            lines.AddJumper($"{branch.Name}/B", branch, Phases.B);
        int[][][] units = isGanged ? [coils] : [.. coils.Select(coil => new[] { coil })];
        foreach (int[][] unit in units)
        {
            string name = units.Length == 1 ? branch.Name : $"{branch.Name}/{PhaseNames.OfNumber(unit[0][0]).Letters()}";
            AddUnit(branch, name, unit, kv, amps);
        }
    }

    private void AddUnit(GisBranch branch, string name, int[][] coils, double kv, double? amps)
    {
        GisRow row = branch.Row;
        double range = (row.Between("range_pct", 1, 30) ?? 10) / 100, steps = row.Between("steps", 2, 200) ?? 32;
        double step = row.Between("tap_step", -steps / 2, steps / 2) ?? 0;
        if (!double.IsInteger(steps) || !double.IsInteger(step))
            throw row.Error("steps or tap_step is not a whole number. Give a position, such as -3 or 8.");
        ThreePhaseWinding Side(GisBus bus, double tap) =>
            new() { Bus = bus.Name, Across = coils, Delta = coils[0][1] != 0, Kv = kv, RPct = ImpedancePct / 2, Tap = tap };
        Units.Add(new ThreePhaseTransformer
        {
            Name = name,
            Kva = Decimals.Tidy((amps ?? UnratedAmps) * kv * coils.Length),
            RatingKva = amps is { } rated ? Decimals.Tidy(rated * kv * coils.Length) : null,
            XPct = [ImpedancePct],
            AntiFloatPpm = 1,
            Windings = [Side(branch.Up!, 1), Side(branch.Down, Decimals.Tidy(1 + step * 2 * range / steps))],
        });
        double ptRatio = row.Positive("pt_ratio") ?? Decimals.Tidy(1000 * kv / BaseVolts);
        if ((row.Between("set_v", 90, 150) ?? row.Between("set_pu", 0.8, 1.2) * 1000 * kv / ptRatio) is not { } volts)
        {
            if (!row.Has("tap_step"))
            {
                throw row.Error(
                    "it has neither a set point nor a tap. Give set_v, such as 122, or the tap_step that it is held at.");
            }
            return;
        }
        if (!row.Has("band_v"))
            tables.Assume(row.Label, $"with no band_v, its band is taken as {UsualBandVolts} V. Add it.");
        var setting = new RegulatorSetting
        {
            Volts = Decimals.Tidy(volts),
            BandVolts = row.Positive("band_v") ?? UsualBandVolts,
            RVolts = row.Number("r_v") ?? 0,
            XVolts = row.Number("x_v") ?? 0,
        };
        var control = new RegulatorControl
        {
            Name = $"{name} control",
            Transformer = name,
            Winding = 2,
            TapWinding = 2,
            MinTap = Decimals.Tidy(1 - range),
            MaxTap = Decimals.Tidy(1 + range),
            Steps = (int)steps,
            Setting = setting,
            PtRatio = ptRatio,
            Reverse = Reverse(row) is { } action ? new ReverseFlow { Action = action, Setting = setting } : null,
        };
        Controls.Add(control with
        {
            DelaySeconds = row.NotNegative("delay_s") ?? control.DelaySeconds,
            CtAmps = row.Positive("ct_amps") ?? (setting is { RVolts: 0, XVolts: 0 } ? control.CtAmps
                : throw row.Error("its line-drop compensation needs the CT's primary current. Add ct_amps.")),
        });
    }

    private static ReverseAction? Reverse(GisRow row) => row.Word("reverse") switch
    {
        null or "no" or "none" or "ignore" or "forward" => null,
        "bidirectional" => ReverseAction.RegulateSourceSide,
        "neutral" or "neutralidle" => ReverseAction.Neutral,
        "cogeneration" or "cogen" => ReverseAction.Cogeneration,
        _ => throw row.Unknown("reverse", "none, bidirectional, neutral or cogeneration"),
    };
}
