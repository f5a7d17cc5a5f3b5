using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Simd;

namespace RadialOpf.Core.Hosting.Paths;

/// <summary>
/// The entry to the fast kernels for balanced feeders, which solve only the path from the project to the source. It hides the
/// vector width from callers. Single hours go through <see cref="SideModels{T}"/> and <see cref="PathSolver{T}"/>, which find
/// capacities. Boxes of hours go through <see cref="BoxModels{T}"/> and <see cref="BoxScreen{T}"/>, which prove that a size
/// passes.
/// </summary>
internal abstract class PathKernels
{
    /// <summary>Null unless the project is a fixed injection, nothing holds a voltage, and no impedance is negative.</summary>
    public static PathKernels? TryCreate(HostingProblem problem, BalancedFeeder feeder, int owner = Scope.Everyone)
    {
        if (problem.Options.Inverter != InverterMode.FixedPf || problem.ReverseBranches.Length > 0
            || VoltageHolders.Find(feeder.Network).Length > 0
            || feeder.Network.R.Concat(feeder.Network.X).Any(value => value < 0))
        {
            return null;
        }
        var network = new PathNetwork(problem, feeder, owner);
        return problem.FlowOptions.Width switch
        {
            VectorWidth.Bits512 => new AtWidth<Lanes512>(network),
            VectorWidth.Bits256 => new AtWidth<Lanes256>(network),
            _ => new AtWidth<Lanes128>(network),
        };
    }

    /// <summary>Prepares <see cref="Solve"/> for up to 16 of the problem's hours.</summary>
    public abstract void LoadHours(int[] hours);

    /// <summary>The capacity of a bus in each loaded hour, or null where only a full power flow can tell.</summary>
    public abstract void Solve(int bus, Span<Capacity?> found);

    /// <summary>Prepares <see cref="Screen"/> for up to 16 boxes.</summary>
    public abstract void LoadBoxes(HourBox[] boxes);

    /// <summary>
    /// Sets a bit for each loaded box in which the bus is not proven to take that box's size. Size 0 needs no proof.
    /// </summary>
    public abstract uint Screen(int bus, ReadOnlySpan<double> sizesKw);

    private sealed class AtWidth<T>(PathNetwork network) : PathKernels where T : struct, ILanes<T>
    {
        private readonly SideModels<T> sides = new(network);
        private readonly PathSolver<T> solver = new(network);
        private readonly Lazy<(BoxModels<T> Models, BoxScreen<T> Screen)> boxed = new(
            () => (new(network), new(network)), isThreadSafe: false);
        private int hourCount;

        public override void LoadHours(int[] hours)
        {
            hourCount = hours.Length;
            network.Flow.Set(Array.ConvertAll(hours, network.Problem.PointAt));
            network.Flow.Solve();
            sides.Build(hourCount);
        }

        public override void Solve(int bus, Span<Capacity?> found)
        {
            for (int first = 0; first < hourCount; first += T.Count)
                solver.Solve(sides, bus, first, found.Slice(first, T.Count));
        }

        public override void LoadBoxes(HourBox[] boxes) => boxed.Value.Models.Build(boxes);

        public override uint Screen(int bus, ReadOnlySpan<double> sizesKw)
        {
            uint unproven = 0;
            for (int first = 0; first < Batch.Lanes; first += T.Count)
                unproven |= boxed.Value.Screen.Run(boxed.Value.Models, bus, first, sizesKw.Slice(first, T.Count)) << first;
            return unproven;
        }
    }
}
