using RadialOpf.Core.Network;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Inspection;

/// <summary>Finds regulators and transformers whose two sides are also joined by lines or closed switches.</summary>
internal static class BypassChecks
{
    // Tracing a path may cross the whole feeder.
    private const int MostTraced = 60;

    public static IEnumerable<Finding> Run(Feeder feeder)
    {
        var wiring = new Wiring(feeder);
        Bypassed[] all = [.. feeder is ThreePhaseFeeder threePhase ? Coils(threePhase, wiring) : Branches(feeder, wiring)];
        return Finding.Capped(
        [
            .. all.Take(MostTraced).Select(unit => (Unit: unit, Path: wiring.Path(unit.From, unit.To)))
                .GroupBy(each => string.Join('\n', each.Path))
                .Select(alike => Describe([.. alike.Select(each => each.Unit)], alike.First().Path)),
            .. Finding.About(FindingKind.Bypass, all.Skip(MostTraced).Select(unit => unit.Name), "Lines also bypass",
                "Open them."),
        ], "Lines bypass more transformers");
    }

    private static Finding Describe(Bypassed[] units, List<string> path)
    {
        string[] names = [.. units.Select(unit => unit.Name)];
        string what = (units[0].IsRegulator ? "regulator" : "transformer") + (units.Length > 1 ? "s" : "");
        string them = units.Length > 1 ? "them" : "it";
        return Finding.Naming(FindingKind.Bypass, names, path is [var line]
            ? $"{line} joins the same two buses as the {what} {Finding.Some(names)}, and so bypasses {them}: a tap only drives " +
                $"current round the loop. Open or remove {line}."
            : $"{path.Count} lines ({Finding.Some(path)}) join the two sides of the {what} {Finding.Some(names)}, and so " +
                $"bypass {them}: a tap drives current round the loop. Open the switch among them that is normally open.");
    }

    private static IEnumerable<Bypassed> Branches(Feeder feeder, Wiring wiring) => feeder.Layout.Branches
        .Where(branch => branch.IsTransformer && wiring.GroupOf(branch.UpstreamBus) == wiring.GroupOf(branch.DownstreamBus))
        .Select(branch => new Bypassed(branch.Name, branch.UpstreamBus, branch.DownstreamBus,
            feeder.Layout.Buses[branch.UpstreamBus].BaseKv == feeder.Layout.Buses[branch.DownstreamBus].BaseKv));

    // An open-delta bank has a jumper on its common phase, so a coil is bypassed only if all its live ends are.
    private static IEnumerable<Bypassed> Coils(ThreePhaseFeeder feeder, Wiring wiring)
    {
        foreach (var unit in feeder.Network.Primitives.Select(primitive => primitive.Element).OfType<ThreePhaseTransformer>())
        {
            var (first, second) = (unit.Windings[0], unit.Windings[1]);
            int[] Live(ThreePhaseWinding winding, int phase) => [.. winding.Across[phase]
                .Where(number => number is > 0 and <= NodeTable.LastPhase)
                .Select(number => feeder.Network.Table.Find(winding.Bus, number)!.Value).OrderBy(wiring.GroupOf)];
            for (int phase = 0; phase < first.Across.Length && first.Bus != second.Bus; phase++)
            {
                var (from, to) = (Live(first, phase), Live(second, phase));
                bool isOpen = first.Across[phase].Concat(second.Across[phase]).Any(number => number < 0);
                if (isOpen || from.Length == 0 || !from.Select(wiring.GroupOf).SequenceEqual(to.Select(wiring.GroupOf)))
                    continue;
                int end = Array.IndexOf(from, feeder.Network.Table.Find(first.Bus, first.Across[phase][0])!.Value);
                yield return new Bypassed(unit.Name, from[Math.Max(end, 0)], to[Math.Max(end, 0)], TapChecks.KeepsLevel(unit));
                break;
            }
        }
    }

    private sealed record Bypassed(string Name, int From, int To, bool IsRegulator);
}
