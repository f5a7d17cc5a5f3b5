using System.Numerics;
using RadialOpf.Core.Network;
using RadialOpf.Core.ThreePhase;
using static RadialOpf.Formats.Decimals;

namespace RadialOpf.Formats.Pandapower;

/// <summary>
/// Gathers the balanced elements that a network's rows become, each with its row, and what was assumed on the way.
/// </summary>
internal sealed class PandapowerParts
{
    private readonly PandapowerNet net;
    private readonly HashSet<(string Table, string Element, string Bus)> openEnds = [];
    private readonly HashSet<string> busNames;
    private readonly List<(string? Element, string Text)> warnings = [];

    public PandapowerParts(PandapowerNet net)
    {
        this.net = net;
        busNames = [.. net["bus"].Select(net.NameOf)];
        FindOpenEnds("l", "line", "from_bus", "to_bus");
        FindOpenEnds("t", "trafo", "hv_bus", "lv_bus");
        FindOpenEnds("t3", "trafo3w", "hv_bus", "mv_bus", "lv_bus");
    }

    public List<(PandapowerRow Row, Branch Branch)> Branches { get; } = [];

    public List<(PandapowerRow Row, Device Device)> Devices { get; } = [];

    public List<Bus> InternalBuses { get; } = [];

    /// <summary>Elements with the same warning are listed together.</summary>
    public string[] Warnings =>
    [
        .. warnings.GroupBy(warning => warning.Text, warning => warning.Element).Select(elements => elements.First() is null
            ? elements.Key
            : $"{ThreePhaseFeeder.Some([.. elements.OfType<string>().Distinct()])}: {elements.Key}"),
    ];

    public void Warn(string text) => warnings.Add((null, text));

    public void Warn(PandapowerRow row, string text) => warnings.Add((row.Label, text));

    /// <summary>Adds a point within an element, at the nominal voltage of a bus, and returns its name.</summary>
    public string AddInternalBus(string name, PandapowerRow like)
    {
        for (int copy = InternalBuses.Count; !busNames.Add(name); copy++)
            name = $"{name} {copy}";
        InternalBuses.Add(new Bus { Name = name, BaseKv = like["vn_kv"], Internal = true });
        return name;
    }

    /// <summary>
    /// Adds a branch as its switches and buses leave it, and returns it. An end without a bus is an internal one.
    /// </summary>
    public Branch AddBranch(Branch branch, PandapowerRow row, PandapowerRow? from, PandapowerRow? to)
    {
        bool IsOpen(PandapowerRow? bus) =>
            bus is not null && (!bus.InService || openEnds.Contains((row.Table, row.Index, bus.Index)));
        // A line to a bus that is out of service is still charged from its other end, but a transformer is not.
        bool isOut = !row.InService || (IsOpen(from) && IsOpen(to))
            || (row.Table != "line" && (from?.InService == false || to?.InService == false));
        BranchEnd? openAt = IsOpen(from) ? BranchEnd.From : IsOpen(to) ? BranchEnd.To : null;
        branch = branch with { Name = branch.Name ?? net.NameOf(row), Open = isOut, OpenAt = isOut ? null : openAt };
        Branches.Add((row, branch));
        return branch;
    }

    /// <summary>
    /// Our branches have equal admittances at their ends. This adds what one end has beyond that, as kVA at 1 pu.
    /// </summary>
    public void AddEndExcess(PandapowerRow row, Branch branch, string bus, Complex admittanceKva)
    {
        if (branch.IsClosed && admittanceKva != 0)
        {
            Devices.Add((row, new Shunt
            {
                Name = branch.Name,
                Bus = bus,
                Kw = Tidy(admittanceKva.Real),
                Kvar = Tidy(admittanceKva.Imaginary)
            }));
        }
    }

    private void FindOpenEnds(string kind, string table, params string[] ends)
    {
        Dictionary<string, PandapowerRow> elements = net.ByIndex(table);
        foreach (PandapowerRow row in net["switch"].Where(row => row.Text("et") == kind && row.Flag("closed") == false))
        {
            if (!elements.TryGetValue(row.Reference("element"), out PandapowerRow? element)
                || !ends.Any(end => element.Reference(end) == row.Reference("bus")))
            {
                throw row.Error(
                    $"no {table} {row.Reference("element")} ends at its bus {row.Reference("bus")}. Correct one of them.");
            }
            openEnds.Add((table, element.Index, row.Reference("bus")));
        }
    }
}
