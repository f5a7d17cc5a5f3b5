using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Formats.Documents;

namespace RadialOpf.Formats.Pandapower;

/// <summary>Reads a network saved by pandapower 2 or 3.</summary>
internal static class PandapowerReader
{
    private const double WidestFeederDeg = 3;

    public static Feeder Parse(string text, string name)
    {
        var net = new PandapowerNet(text);
        net.RefuseOtherElements();
        var parts = new PandapowerParts(net);
        new PandapowerBranches(net, parts).Read();
        new PandapowerTransformers(net, parts).Read();
        new PandapowerDevices(net, parts).Read();
        PandapowerBusbars.Reconcile(parts);
        if (!parts.Devices.Any(part => part.Device is Source))
            net.Refusals.Add("The network", "it has no external grid in service. Add one at the substation.");
        if (!PandapowerPhases.AreNeeded(net))
        {
            net.Refusals.ThrowIfAny();
            return new BalancedFeeder(Describe(net, parts, name));
        }
        var phases = new PandapowerPhases(net, parts);
        phases.RefuseWhatIsMissing();
        net.Refusals.ThrowIfAny();
        return new ThreePhaseFeeder(phases.Describe(Describe(net, parts, name)));
    }

    private static FeederDescription Describe(PandapowerNet net, PandapowerParts parts, string name)
    {
        Branch[] branches = [.. parts.Branches.Select(part => part.Branch)];
        Device[] devices = [.. parts.Devices.Select(part => part.Device)];
        Source[] sources = [.. devices.OfType<Source>()];
        if (net.Live("controller").Any())
            parts.Warn("The network's controllers are not run: taps and set points stay as they were saved.");
        if (net["poly_cost"].Length + net["pwl_cost"].Length > 0)
            parts.Warn("The network's costs and dispatch limits are not read. Convert the file, and add them to the result.");
        Dictionary<string, PandapowerRow> positions = net.ByIndex("bus_geodata");
        Bus[] buses =
        [
            .. net["bus"].Select(row => ReadBus(row, net.NameOf(row), positions.GetValueOrDefault(row.Index))),
            .. parts.InternalBuses,
        ];
        return new FeederDescription
        {
            Name = name,
            BaseKv = buses.First(bus => bus.Name == sources[0].Bus).BaseKv.GetValueOrDefault(),
            Source = sources is [var only] ? only : null,
            Sources = sources.Length > 1 ? sources : [],
            Geographic = LooksGeographic(buses) ? true : null,
            Buses = buses,
            Lines = [.. branches.OfType<Line>()],
            Transformers = [.. branches.OfType<Transformer>()],
            Switches = [.. branches.OfType<Switch>()],
            Loads = [.. devices.OfType<Load>()],
            Pv = [.. devices.OfType<PvInverter>()],
            Generators = [.. devices.OfType<Generator>()],
            Shunts = [.. devices.OfType<Shunt>()],
            Warnings = parts.Warnings,
        };
    }

    // pandapower fills in 0 and 2 for buses that were given no limits.
    private static Bus ReadBus(PandapowerRow row, string name, PandapowerRow? position)
    {
        double[]? point = GeoJsonPoint(row.Text("geo"));
        return new Bus
        {
            Name = name,
            BaseKv = row["vn_kv"],
            VMinPu = row.Number("min_vm_pu") is > 0 and var floor ? floor : null,
            VMaxPu = row.Number("max_vm_pu") is < 2 and var ceiling ? ceiling : null,
            X = point?[0] ?? position?.Number("x"),
            Y = point?[1] ?? position?.Number("y"),
        };
    }

    // Positions serve pictures only, so a busbar drawn as a line or a faulty point just has none.
    private static double[]? GeoJsonPoint(string? json)
    {
        try
        {
            return json is not null && PandapowerNet.ParsePythonJson(json) is MapNode map
                && map["coordinates"] is ListNode { Items.Count: >= 2 } point
                ? DocumentBinder.Bind<double[]>(point, "coordinates")
                : null;
        }
        catch (InputException)
        {
            return null;
        }
    }

    // The file does not say whether positions are degrees or a schematic's, which starts near the origin and spans many units.
    private static bool LooksGeographic(Bus[] buses) =>
        buses.Max(bus => bus.X) - buses.Min(bus => bus.X) < WidestFeederDeg
            && buses.Max(bus => bus.Y) - buses.Min(bus => bus.Y) < WidestFeederDeg
        && buses.All(bus => bus.X is null or (>= -180 and <= 180) && bus.Y is null or (>= -90 and <= 90))
        && buses.Any(bus => bus.Y is > WidestFeederDeg or < -WidestFeederDeg && bus.Y * 100 % 1 != 0);
}
