using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.ThreePhase;

internal static class ThreePhaseLandmarks
{
    public static IEnumerable<Landmark> Of(ThreePhaseDescription feeder, FlowLayout layout)
    {
        // To the power flow a battery is a generator.
        HashSet<string> batteries = [.. feeder.Storage.Select(battery => battery.Name)];
        var regulated = feeder.Regulators.Select(control => control.Transformer).ToHashSet(StringComparer.OrdinalIgnoreCase);
        static bool IsOpen(ThreePhaseLine line) => line.FromNodes.Zip(line.ToNodes, Math.Min).All(node => node < 0);
        return
        [
            .. Landmark.In(layout).Select(each => each.Kind == LandmarkKind.Generator && batteries.Contains(each.Name)
                ? each with { Kind = LandmarkKind.Storage, Kw = Math.Abs(each.Kw) }
                : each),
            .. feeder.Transformers.Where(each => regulated.Contains(each.Name))
                .SelectMany(each => Landmark.At(layout, LandmarkKind.Regulator, each.Name, each.Windings[1].Bus)),
            .. feeder.Lines.Where(IsOpen).Select(line => new OpenTie { Name = line.Name, From = line.From, To = line.To })
                .Concat(feeder.OpenTies)
                .SelectMany(tie => Landmark.At(layout, LandmarkKind.OpenSwitch, tie.Name, tie.From, tie.To)),
        ];
    }
}
