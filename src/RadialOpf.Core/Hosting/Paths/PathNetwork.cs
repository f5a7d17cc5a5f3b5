using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Hosting.Paths;

/// <summary>A bus and the branch to its parent, in per unit, referred to the source.</summary>
internal struct PathBus
{
    public int Parent;
    public int Branch;
    public double R;
    public double X;
    public double SquaredZ;

    /// <summary>The impedance from the source.</summary>
    public double PathR;
    public double PathX;
    public double PathZ;

    /// <summary>All admittance at the bus, and the part of it at each end of the branch.</summary>
    public double ShuntG;
    public double ShuntB;
    public double EndG;
    public double EndB;

    /// <summary>
    /// Squared ratings. Without end admittances both ends carry one current, and the first is the lesser of the two.
    /// </summary>
    public double Rating;
    public double RatingAtParent;

    /// <summary>
    /// Voltage magnitudes, referred to the source: what 1 pu at this bus amounts to, and the limits. A limit that is not judged
    /// is set far away.
    /// </summary>
    public double OnePu;
    public double Floor;
    public double Ceiling;
    public double MostChange;

    public readonly bool HasEnds => EndG != 0 || EndB != 0;
}

/// <summary>
/// A balanced network and a problem's limits, packed into one <see cref="PathBus"/> for each bus for the path kernels, with the
/// batch power flow that those kernels share.
/// </summary>
internal sealed class PathNetwork
{
    /// <summary>No model is used where a squared voltage has moved by more than this share.</summary>
    public const double TrustedShare = 0.2;

    /// <summary>Taken off every capacity, to cover the last Newton step's error and the side models'.</summary>
    public const double Shave = 1 - 2e-5;

    // Stands in for "no limit", so that no infinity meets a zero.
    private const double Unrated = 1e30;

    private readonly int owner;

    /// <param name="problem">The question.</param>
    /// <param name="feeder">Its feeder.</param>
    /// <param name="owner">The low-voltage network whose limits hold beside everyone's; see <see cref="Scope"/>.</param>
    public PathNetwork(HostingProblem problem, BalancedFeeder feeder, int owner)
    {
        (Problem, Network, this.owner) = (problem, feeder.Network, owner);
        Flow = new BalancedBatchFlow(feeder, problem.FlowOptions);
        Buses = new PathBus[Network.Count];
        var depths = new int[Network.Count];
        for (int i = 0, branch = 0; i < Buses.Length; i++)
        {
            int parent = Network.Parent[i];
            Buses[i] = Pack(i, parent < 0 ? default : Buses[parent], parent < 0 ? -1 : branch++);
            depths[i] = parent < 0 ? 1 : depths[parent] + 1;
        }
        LongestPath = depths.Max();
    }

    public HostingProblem Problem { get; }

    public RadialNetwork Network { get; }

    public BalancedBatchFlow Flow { get; }

    public PathBus[] Buses { get; }

    /// <summary>In buses, the source included.</summary>
    public int LongestPath { get; }

    private PathBus Pack(int i, in PathBus parent, int branch)
    {
        bool Counts(int other) => other == Scope.Everyone || other == owner;
        bool Judges(Limit limit) =>
            Problem.Judges(limit) && Counts(Problem.Scope.OwnerOfBus(i)) && !Problem.Layout.Buses[i].IsInternal;
        bool isRated = Problem.Judges(Limit.Thermal) && (branch < 0 || Counts(Problem.Scope.OwnerOfBranch(branch)));
        double SquaredRating(double current) => isRated ? Math.Min(current * current, Unrated) : Unrated;

        var (r, x, onePu) = (Network.R[i], Network.X[i], 1 / Network.VoltageScale[i]);
        var bus = new PathBus
        {
            Parent = Network.Parent[i],
            Branch = branch,
            R = r,
            X = x,
            SquaredZ = r * r + x * x,
            PathR = parent.PathR + r,
            PathX = parent.PathX + x,
            ShuntG = Network.ShuntG[i],
            ShuntB = Network.ShuntB[i],
            EndG = Network.EndG[i],
            EndB = Network.EndB[i],
            Rating = SquaredRating(Network.MaxCurrent[i]),
            RatingAtParent = SquaredRating(Network.MaxCurrentAtParent[i]),
            OnePu = onePu,
            Floor = Judges(Limit.Undervoltage) ? Problem.Options.VMinPu * onePu : 0,
            Ceiling = (Judges(Limit.Overvoltage) ? Problem.Options.VMaxPu : 100) * onePu,
            MostChange = (Judges(Limit.VoltageChange) ? Problem.Options.MaxVoltageChangePu : 100) * onePu,
        };
        bus.PathZ = Math.Sqrt(bus.PathR * bus.PathR + bus.PathX * bus.PathX);
        if (!bus.HasEnds)
            bus.Rating = bus.RatingAtParent = Math.Min(bus.Rating, bus.RatingAtParent);
        return bus;
    }
}
