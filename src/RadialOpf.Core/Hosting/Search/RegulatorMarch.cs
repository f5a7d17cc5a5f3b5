using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Hosting.Search;

/// <summary>
/// Limits how fast a <see cref="SizeSearch"/> may grow the project while regulators float, that is, while their taps answer the
/// project.
/// <para>
/// Voltages then follow a sawtooth as the size grows, so a violation can come and go: a voltage may cross its limit just before
/// a tap moves, or a tap may push it across for a while. Between tap moves, a voltage changes with the size at the rate that
/// its step at a trip shows. That step is the voltage with the project (<c>now</c>) less the voltage with the project
/// disconnected and the taps held (<c>tripped</c>), in per unit. Growing the project by a share g thus moves the voltage by
/// about g times its step, and <c>SafeGrowth</c> returns the largest g that keeps every such move within its stride.
/// </para>
/// </summary>
internal sealed class RegulatorMarch(HostingProblem problem, JudgedRows rows)
{
    // How far any voltage may move in one step of the search, and how far beyond its limit it may get unseen.
    public const double StridePu = 0.003;
    public const double UnseenPu = 0.0003;

    // While a limit is within one tap's reach, the voltages that move taps go by this much at a time.
    public const double TapReachPu = 0.0075;
    public const double FineStridePu = 0.0004;

    private readonly bool[] movesTaps = Array.ConvertAll(problem.Layout.Nodes, node => MovesTaps(problem.Layout, node.Bus));

    /// <summary>Behind a service transformer a voltage can move far while the regulators see next to nothing.</summary>
    public static bool MovesTaps(FlowLayout layout, int bus) => layout.Buses[bus].BaseKv >= Math.Min(1, layout.Buses[0].BaseKv);

    /// <summary>
    /// The share by which a lane's project may grow, from the rows of voltages without it, with it, and after its trip.
    /// </summary>
    public double SafeGrowth(int lane, ReadOnlySpan<double> before, ReadOnlySpan<double> now, ReadOnlySpan<double> tripped)
    {
        const double Unjudged = double.PositiveInfinity;
        HostingOptions options = problem.Options;
        var (over, under) = (problem.Judges(Limit.Overvoltage), problem.Judges(Limit.Undervoltage));
        double mostChange = problem.Judges(Limit.VoltageChange) ? options.MaxVoltageChangePu : Unjudged;
        double growth = double.PositiveInfinity, leastRoom = Unjudged, tapMover = 0;
        foreach (JudgedRows.Owned owned in rows.InLane(lane))
        {
            foreach (int node in owned.Nodes)
            {
                int at = node * Batch.Lanes + lane;
                double step = now[at] - tripped[at];
                double above = over ? Math.Max(options.VMaxPu, before[at]) - now[at] : Unjudged;
                double below = under ? now[at] - Math.Min(options.VMinPu, before[at]) : Unjudged;
                growth = Math.Min(growth, Math.Clamp((step > 0 ? above : below) + UnseenPu, UnseenPu, StridePu) / Math.Abs(step));
                leastRoom = Math.Min(Math.Min(leastRoom, mostChange - Math.Abs(step)), Math.Min(above, below));
                tapMover = movesTaps[node] ? Math.Max(tapMover, Math.Abs(step)) : tapMover;
            }
        }
        return leastRoom < TapReachPu ? Math.Min(growth, FineStridePu / tapMover) : growth;
    }
}
