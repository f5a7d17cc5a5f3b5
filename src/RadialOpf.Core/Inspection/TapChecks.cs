using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Inspection;

/// <summary>Finds taps that do nothing, and controls that cannot do their job.</summary>
internal static class TapChecks
{
    private const double MostTapOffset = 0.25, MostTargetOffsetPu = 0.15, MostRegulatorPct = 1;

    public static IEnumerable<Finding> Run(Feeder feeder, FlowResult flow)
    {
        IEnumerable<(string Name, double Tap)> taps = feeder.Document switch
        {
            ThreePhaseDescription threePhase =>
                threePhase.Transformers.SelectMany(unit => unit.Windings.Select(winding => (unit.Name, winding.Tap))),
            FeederDescription balanced => balanced.Transformers.Select(unit => (unit.Label, unit.Tap ?? 1)),
            _ => [],
        };
        return
        [
            .. Finding.About(FindingKind.Tap,
                taps.Where(each => Math.Abs(each.Tap - 1) > MostTapOffset).Select(each => (each.Name, $"{each.Tap:G4}")),
                "Taps are far from 1", "Give a ratio such as 1.025, and not a position or a percentage."),
            .. feeder is ThreePhaseFeeder own ? Transformers(own).Concat(Controls(own, flow)) : [],
        ];
    }

    /// <summary>Whether its first two windings have the same voltage, as a regulator's have.</summary>
    public static bool KeepsLevel(ThreePhaseTransformer unit) => Math.Abs(unit.Windings[0].Kv / unit.Windings[1].Kv - 1) < 0.02;

    private static IEnumerable<Finding> Transformers(ThreePhaseFeeder feeder)
    {
        var controlled = feeder.Description.Regulators.Select(control => control.Transformer).ToHashSet(StringComparer.Ordinal);
        ThreePhaseTransformer[] units = [.. feeder.Buses.Tree.Branches.Select(branch => branch.Primitive.Element)
            .OfType<ThreePhaseTransformer>()
            .Where(unit => !controlled.Contains(unit.Name) && unit.Windings.All(winding => winding.Tap == unit.Windings[0].Tap))];
        return
        [
            .. Finding.About(FindingKind.Tap, units.Where(unit => unit.Windings[0].Tap != 1).Select(unit => unit.Name),
                "Every winding has the same tap, so the taps cancel and do nothing", "Keep the tap on one winding.",
                Severity.Warning),
            .. Finding.About(FindingKind.Tap,
                units.Where(unit => unit.Windings is [{ Tap: 1 }, _] && KeepsLevel(unit) && unit.XPct[0] < MostRegulatorPct
                    && unit.Windings[0].Delta == unit.Windings[1].Delta).Select(unit => unit.Name),
                "Regulators are at their neutral tap and have no control, so they do nothing",
                "Give each a control with its set point, or the tap that it is held at.", Severity.Warning),
        ];
    }

    private static IEnumerable<Finding> Controls(ThreePhaseFeeder feeder, FlowResult flow)
    {
        WiredRegulator[] all = feeder.Network.Controls.Regulators;
        bool IsHeld(WiredRegulator each) => each.Control.MostStepsAtOnce == 0 || each.StepPu == 0;
        WiredRegulator[] moving = [.. all.Where(each => !IsHeld(each))];
        int Place(ThreePhaseWinding winding) => feeder.Buses.Tree.PlaceOf[feeder.Network.Table.BusOf(winding.Bus)];
        ThreePhaseWinding Measured(WiredRegulator each) => each.Windings[each.Control.Winding - 1];
        double? PuPerVolt(WiredRegulator each) => each.Control.RemoteBus is not null ? null
            : each.Control.PtRatio / (1000 * UnloadedKv.Across(feeder, Measured(each).Bus, Measured(each).Across[0])?.Nominal);
        return
        [
            .. Finding.About(FindingKind.Tap,
                moving.Where(each => each.Control.RemoteBus is null && Place(Measured(each)) == each.Windings.Min(Place)
                    && each.Windings.Any(winding => winding.Bus != Measured(each).Bus)).Select(each => each.Control.Name),
                "Controls measure the source's side of their regulator, which its tap cannot move",
                "Have them measure the other winding, or swap the regulator's buses."),
            .. Finding.About(FindingKind.Tap,
                moving.Select(each => (each.Control, Pu: each.Control.Setting.Volts * PuPerVolt(each)))
                    .Where(each => Math.Abs(each.Pu - 1 ?? 0) > MostTargetOffsetPu)
                    .Select(each => (each.Control.Name, $"{each.Control.Setting.Volts:G4} V is {each.Pu:0.00} pu")),
                "Controls aim at a voltage that no tap reaches", "Correct the PT ratio, or the set point."),
            .. Finding.About(FindingKind.Tap,
                moving.Where(each =>
                    each.Control.Setting.BandVolts * PuPerVolt(each) >= each.Control.MaxTap - each.Control.MinTap)
                    .Select(each => (each.Control.Name, $"{each.Control.Setting.BandVolts:G4} V")),
                "Controls have a band as wide as their whole range, so their taps do nothing",
                "Give the band in volts, such as 2.", Severity.Warning),
            .. Finding.About(FindingKind.Tap, all.Where(IsHeld).Select(each => each.Control.Name),
                "Controls may not move their taps, which stay where the file puts them",
                "If the regulators do act, give them a range and let them take steps.", Severity.Note),
            .. Finding.About(FindingKind.Tap,
                flow.Controls.Where(control => control is { AtLimit: true, Quantity: "tap_pu" })
                    .Select(control => (control.Name, $"{control.Value:0.####}")),
                "At nameplate, regulators are at their last tap and still outside their band",
                "Check their set points and line-drop compensation, and the load beyond them.", Severity.Warning),
        ];
    }
}
