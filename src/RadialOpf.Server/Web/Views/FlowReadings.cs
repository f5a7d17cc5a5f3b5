using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Server.Web.Views;

/// <summary>
/// One power flow, arranged by the layout's nodes and buses. Studies store no voltages per bus, so pages solve their own.
/// </summary>
internal sealed class FlowReadings
{
    public static readonly IReadOnlyList<(string Key, string Label, Scales Scales)> Points =
    [
        ("file", "100% load and 100% PV", new Scales()),
        ("evening", "100% load and no PV", new Scales { Pv = 0 }),
        ("noon", "30% load and 100% PV", new Scales { Load = 0.3 }),
    ];

    /// <param name="feeder">The network.</param>
    /// <param name="point">A key of <see cref="Points"/>; by default the first.</param>
    public FlowReadings(Feeder feeder, string? point)
    {
        (Key, Label, Scales scales) = Points.FirstOrDefault(candidate => candidate.Key == point, Points[0]);
        FlowLayout layout = feeder.Layout;
        FlowResult flow = FlowSolver.Solve(feeder, scales);
        Converged = flow.Converged;
        Dictionary<(string, int?), double> solved = flow.Buses.ToDictionary(
            node => (node.Bus, node.Phase), node => node.VJudgedPu ?? node.VPu);
        NodesPu =
            [.. layout.Nodes.Select(node => solved.GetValueOrDefault((layout.Buses[node.Bus].Name, node.Phase), double.NaN))];
        BusesPu = new double?[layout.Buses.Length];
        BreaksLimit = new bool[layout.Buses.Length];
        foreach (var (node, pu) in layout.Nodes.Zip(NodesPu).Where(entry => !double.IsNaN(entry.Second)))
        {
            BusesPu[node.Bus] = Math.Abs(pu - 1) < Math.Abs(BusesPu[node.Bus].GetValueOrDefault(1) - 1) ? BusesPu[node.Bus] : pu;
            BreaksLimit[node.Bus] |= pu < node.VMinPu || pu > node.VMaxPu;
        }
        ILookup<(string, string), double?> loadings = flow.Branches.ToLookup(
            branch => (branch.From, branch.To), branch => branch.LoadingPct);
        LoadingPct =
        [
            .. layout.Buses.Select(bus => bus.Parent < 0 ? null
                : loadings[(layout.Buses[bus.Parent].Name, bus.Name)].Concat(loadings[(bus.Name, layout.Buses[bus.Parent].Name)])
                    .Max()),
        ];
    }

    public string Key { get; }

    public string Label { get; }

    public bool Converged { get; }

    /// <summary>As limits judge them; NaN without a solution.</summary>
    public double[] NodesPu { get; }

    /// <summary>Of each bus's phases, the one furthest from 1.</summary>
    public double?[] BusesPu { get; }

    /// <summary>Whether each bus is outside the feeder's own voltage limits.</summary>
    public bool[] BreaksLimit { get; }

    /// <summary>Of the branch that feeds each bus; null where it is unrated.</summary>
    public double?[] LoadingPct { get; }
}
