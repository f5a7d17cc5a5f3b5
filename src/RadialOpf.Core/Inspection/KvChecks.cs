using System.Numerics;
using RadialOpf.Core.Network;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Inspection;

/// <summary>Finds devices and windings whose rated voltage is not the one that they are connected to.</summary>
internal static class KvChecks
{
    // 13.8 kV equipment on a 12.47 kV feeder passes, and 240 V equipment on 208 V does not.
    private const double MostRatio = 1.12;

    public static IEnumerable<Finding> Run(Feeder feeder) => Finding.Capped(
        (feeder is ThreePhaseFeeder threePhase ? Windings(threePhase).Concat(Devices(threePhase)) : Windings(feeder))
            .GroupBy(misfit => (misfit.Problem, misfit.Advice), misfit => misfit.Name)
            .Select(alike => Finding.Naming(FindingKind.Kv, [.. alike],
                $"{Finding.Some([.. alike])}: {alike.Key.Problem}. {alike.Key.Advice}")),
        "More ratings do not fit their buses");

    private static bool Fits(double ratedKv, double kv) => ratedKv <= kv * MostRatio && kv <= ratedKv * MostRatio;

    private static IEnumerable<Misfit> Windings(Feeder feeder)
    {
        var busKv = feeder.Layout.Buses.ToDictionary(bus => bus.Name, bus => bus.BaseKv, StringComparer.Ordinal);
        foreach (Transformer unit in (feeder.Document as FeederDescription)?.Transformers.Where(unit => unit.IsClosed) ?? [])
        {
            foreach (var (bus, ratedKv) in new[] { (unit.From, unit.FromKv), (unit.To, unit.ToKv) })
            {
                if (ratedKv is { } rated && busKv.TryGetValue(bus, out double kv) && !Fits(rated, kv))
                {
                    yield return new Misfit(unit.Label, $"a winding of {rated:G4} kV does not fit its {kv:G4} kV bus",
                        "Give both line to line, and check that the transformer's ends are not swapped.");
                }
            }
        }
    }

    // The winding on the source's side sets the voltage of the others, so it alone can be wrong for its bus.
    private static IEnumerable<Misfit> Windings(ThreePhaseFeeder feeder)
    {
        foreach (var (primitive, ends) in feeder.Buses.Tree.Branches)
        {
            if (primitive.Element is not ThreePhaseTransformer unit)
                continue;
            ThreePhaseWinding winding = unit.Windings[Array.IndexOf(primitive.Terminals, ends[0])];
            if (Judge(feeder, winding.Bus, winding.Across, winding.Kv) is { } misfit)
            {
                yield return new Misfit(unit.Name, $"a winding of {misfit.Problem}, so every voltage beyond it is wrong",
                    $"{misfit.Advice} Check too that its buses are not swapped.");
            }
        }
    }

    private static IEnumerable<Misfit> Devices(ThreePhaseFeeder feeder)
    {
        ILookup<int, Leg> legs = feeder.Network.Legs.ToLookup(leg => leg.Device);
        foreach (var (place, device) in feeder.Network.Devices.Index().OrderByDescending(each => each.Item.InjectedKva.Magnitude))
        {
            Leg leg = legs[place].First();
            if (Judge(feeder, device.Element.Bus, device.Element.Across, leg.RatedVolts / 1000) is not { } misfit)
                continue;
            double squaredVolts = 1e6 * misfit.AcrossKv * misfit.AcrossKv;
            Complex admittance = leg.AdmittanceAt(1, squaredVolts, squaredVolts);
            double pct = 100 * admittance.Magnitude * squaredVolts / (leg.Rated.Magnitude * leg.RatedVolts * leg.RatedVolts);
            string verb = device.Kind == DeviceKind.Load ? "draws" : "gives";
            string effect = Math.Abs(pct - 100) > 1
                ? $", so it {verb} {Math.Round(pct, pct < 1 ? 2 : 0):#,0.##}% of its power" : "";
            yield return new Misfit(device.Element.Name, misfit.Problem + effect, misfit.Advice);
        }
    }

    private static (string Problem, string Advice, double AcrossKv)? Judge(
        ThreePhaseFeeder feeder, string bus, int[][] legs, double ratedKv)
    {
        // The best leg decides: a phase without supply is another finding.
        UnloadedKv[] across = [.. legs.Select(leg => UnloadedKv.Across(feeder, bus, leg)).OfType<UnloadedKv>()];
        if (across.Length == 0 || across.Any(leg => Fits(ratedKv, leg.Actual) || Fits(ratedKv, leg.Nominal)))
            return null;
        double kv = across.Max(leg => leg.Nominal);
        static string Shown(double kv) => kv < 1 ? $"{kv:G3} kV" : $"{kv:G4} kV";
        if (legs.Length == 1)
        {
            return ($"{Shown(ratedKv)} does not fit the {Shown(kv)} across it",
                $"Rate it at {Shown(kv)}, the voltage between its two nodes, or correct those.", kv);
        }
        double toLine = legs[0].Any(node => node is 0 or > NodeTable.LastPhase) ? Math.Sqrt(3) : 1;
        return ($"{Shown(ratedKv * toLine)} does not fit its {Shown(kv * toLine)} bus",
            $"Rate it at {Shown(kv * toLine)}, line to line, or correct its bus.", kv);
    }

    private sealed record Misfit(string Name, string Problem, string Advice);
}
