using System.Numerics;
using RadialOpf.Conic;
using RadialOpf.Conic.Blocks;
using RadialOpf.Core.Opf.Local.Models;
using RadialOpf.Core.Opf.Model;

namespace RadialOpf.Core.Opf.Local;

/// <summary>One side of a gauge's limits to first order. A current has a second row, across its phasor.</summary>
internal sealed record LinearLimit(int Gauge, int Side, double[] Along, double[]? Across)
{
    public double Steepness { get; } = Along.Concat(Across ?? []).Max(Math.Abs);
}

/// <summary>
/// The cone program of one <see cref="ConvexStep"/>. Its variables are the levers' changes d, then one slack t ≥ 0 that all
/// network limits share, then one for each cost of several pieces, which lies above all its pieces. Before scaling:
/// <code>
///   minimise   the StepObjective of d + penalty·t
///   side·(reading + Along·d − bound) ≤ t               a voltage or a source's power; side is +1 for a ceiling
///   |reading + Along·d + j·Across·d| ≤ bound + t       a current
///   |d| ≤ trust for each lever, and each injector stays within its box and its circle
/// </code>
/// The slack keeps the program feasible whatever the limits. The objective and each limit's rows are scaled to about the size
/// one, as <see cref="BlockConeSolver"/> expects.
/// </summary>
internal sealed class StepProgram
{
    // A limit that the levers barely move is not scaled up beyond this share of the steepest one.
    private const double LeastSteepness = 1e-4;

    private static readonly ConeSettings Settings = new() { Tolerance = 1e-10, MaxIterations = 60 };

    private readonly StepObjective objective;
    private readonly Lever[] levers;
    private readonly List<double> costs;
    private readonly List<ConeBlock> blocks = [];
    private readonly List<(int Limit, int Row, double Scale)> limitRows = [];
    private readonly int slack;

    /// <param name="objective">What is minimised.</param>
    /// <param name="limits">The limits that might bind.</param>
    /// <param name="room">Each limit's reading before the step, and its bound.</param>
    /// <param name="trust">The most that any lever may change.</param>
    /// <param name="penalty">The objective's rise for a miss of one.</param>
    public StepProgram(
        StepObjective objective, IReadOnlyList<LinearLimit> limits, Func<LinearLimit, (double Reading, double Bound)> room,
        double trust, double penalty)
    {
        (this.objective, levers) = (objective, objective.Levers);
        double steepest = limits.Select(limit => limit.Steepness).Append(1e-12).Max();
        costs = [.. objective.Gradient.Select(slope => slope / objective.Unit), penalty * steepest / objective.Unit];
        slack = levers.Length;
        AddLimits(limits, room, steepest);
        foreach (var own in Enumerable.Range(0, levers.Length).GroupBy(lever => levers[lever].Injector))
            AddInjector([.. own], trust);
        foreach (var (source, cost) in objective.Problem.SourceCosts.Index())
            AddPieces(cost, objective.State.SourceKva[source].Real, [.. Enumerable.Range(0, slack)], objective.Imports[source]);
    }

    /// <summary>The levers' changes, and how much the objective would fall were each limit one unit wider.</summary>
    public (double[] Step, double[] Prices, BlockSolution Solution) Solve(CancellationToken cancellation)
    {
        var quadratic = new DenseMatrix(costs.Count, costs.Count);
        for (int i = 0; i < levers.Length; i++)
            DenseMatrix.AddMultiple(quadratic.Row(i)[..levers.Length], 1 / objective.Unit, objective.Curvature.Row(i));
        BlockSolution solution = BlockConeSolver.Solve(
            new BlockProgram([.. costs], blocks, [costs.Count]) { Quadratic = quadratic }, Settings, cancellation: cancellation);
        double[] prices = new double[limitRows.Count];
        foreach (var (limit, row, scale) in limitRows)
            prices[limit] = solution.Z[row] * scale * objective.Unit;
        return (solution.X[..levers.Length], prices, solution);
    }

    /// <summary>The first block, so that its multipliers come first.</summary>
    private void AddLimits(
        IReadOnlyList<LinearLimit> limits, Func<LinearLimit, (double Reading, double Bound)> room, double steepest)
    {
        int tangents = limits.Count(limit => limit.Across is null);
        var block = new ConeBlock(
            [.. Enumerable.Range(0, slack + 1)],
            [new NonNegativeCone(1 + tangents),
                .. Enumerable.Range(tangents, limits.Count - tangents).Select(_ => new DiscCone())]);
        block.Rows[0, slack] = -1;
        (int nextTangent, int nextDisc) = (1, 1 + tangents);
        foreach (var (place, limit) in limits.Index())
        {
            (double reading, double bound) = room(limit);
            double scale = 1 / Math.Max(Math.Max(limit.Steepness, LeastSteepness * steepest), Math.Abs(bound - reading) / slack);
            int row = limit.Across is null ? nextTangent++ : (nextDisc += 3) - 3;
            limitRows.Add((place, row, scale));
            block.Rows[row, slack] = -steepest * scale;
            if (limit.Across is null)
            {
                block.Constants[row] = limit.Side * (bound - reading) * scale;
                DenseMatrix.AddMultiple(block.Rows.Row(row)[..slack], limit.Side * scale, limit.Along);
                continue;
            }
            (block.Constants[row], block.Constants[row + 1]) = (bound * scale, reading * scale);
            DenseMatrix.AddMultiple(block.Rows.Row(row + 1)[..slack], -scale, limit.Along);
            DenseMatrix.AddMultiple(block.Rows.Row(row + 2)[..slack], -scale, limit.Across);
        }
        blocks.Add(block);
    }

    private void AddInjector(int[] own, double trust)
    {
        Injector injector = objective.Problem.Injectors[levers[own[0]].Injector];
        Complex now = objective.State.Settings[levers[own[0]].Injector];
        bool hasCircle = double.IsFinite(injector.Kva);
        var block = hasCircle
            ? new ConeBlock(own, new NonNegativeCone(2 * own.Length), new DiscCone())
            : new ConeBlock(own, new NonNegativeCone(2 * own.Length));
        int circle = 2 * own.Length;
        if (hasCircle)
        {
            (block.Constants[circle], block.Constants[circle + 1], block.Constants[circle + 2]) =
                (injector.Kva / injector.SizeKva, now.Real / injector.SizeKva, now.Imaginary / injector.SizeKva);
        }
        foreach (var (k, lever) in own.Select(place => levers[place]).Index())
        {
            // A side of the box that only touches the circle is moved away, since the two together would be degenerate.
            double Room(double edge, double sign) =>
                Math.Min(trust, sign * edge >= injector.Kva ? 3 : sign * (edge - lever.PartOf(now)) / lever.UnitKva);
            (block.Rows[2 * k, k], block.Constants[2 * k]) = (1, Room(lever.PartOf(injector.Most), 1));
            (block.Rows[2 * k + 1, k], block.Constants[2 * k + 1]) = (-1, Room(lever.PartOf(injector.Least), -1));
            if (hasCircle)
                block.Rows[circle + (lever.IsReactive ? 2 : 1), k] = -1;
        }
        blocks.Add(block);
        if (!levers[own[0]].IsReactive)
            AddPieces(injector.Cost, now.Real, own[..1], [injector.SizeKva]);
    }

    /// <summary>States a cost of several pieces, at a power that changes by some kW for each of some variables.</summary>
    private void AddPieces(CostCurve? cost, double kw, int[] variables, double[] kwPerUnit)
    {
        if (cost is not { Lines.Length: > 1 })
            return;
        var block = new ConeBlock([.. variables, costs.Count], new NonNegativeCone(cost.Lines.Length));
        costs.Add(1);
        double highest = cost.Lines.Max(line => line.PerKw * kw + line.AtZero);
        foreach (var (row, (perKw, atZero)) in cost.Lines.Index())
        {
            block.Constants[row] = (highest - perKw * kw - atZero) / objective.Unit;
            DenseMatrix.AddMultiple(block.Rows.Row(row)[..variables.Length], perKw / objective.Unit, kwPerUnit);
            block.Rows[row, variables.Length] = -1;
        }
        blocks.Add(block);
    }
}
