using System.Diagnostics;
using System.Globalization;
using System.Numerics;
using RadialOpf.Conic;
using RadialOpf.Conic.Blocks;
using RadialOpf.Conic.Export;
using RadialOpf.Core.Opf;
using RadialOpf.Core.Opf.Local;
using RadialOpf.Core.Opf.Local.Models;
using RadialOpf.Core.Opf.Unbalanced;
using RadialOpf.Core.Opf.Unbalanced.Bound;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Testing;

namespace RadialOpf.Core.Tests.Opf;

public sealed class PhaseBoundTests
{
    /// <summary>
    /// The bound is built about a random feasible point and solved to its end, so nothing clamps it to an objective. The local
    /// optimum is among its rivals, which makes the test sharp wherever the relaxation is tight.
    /// </summary>
    [Fact]
    public void No_feasible_point_lies_below_the_bound_or_is_ruled_out()
    {
        (int bounded, int tight) = (0, 0);
        Seeds.ForEach(60, seed =>
        {
            var (opf, problem) = Pose(
                RandomScripts.Create(seed),
                new OpfOptions { Objective = (OpfObjective)(seed % 2), Controls = false, VMinPu = 0.95 - 0.02 * (seed % 3) });
            List<FlowState> feasible = FeasiblePoints(problem, new Random(seed));
            if (feasible.Count == 0)
                return;
            var bound = new PhaseBound(opf.Model, isAskedFor: true);
            double lowest = feasible.Min(problem.Objective);
            foreach (FlowState about in (FlowState[])[feasible[0], feasible[^1]])
            {
                PhaseRelaxation relaxation =
                    bound.Relax(problem, about, out Bounded without) ?? throw new InvalidOperationException($"{without}");
                double value = relaxation.ToObjective(BlockConeSolver.Solve(relaxation.Program, new ConeSettings()).Bound);

                Assert.True(value <= lowest + 2e-3, $"The bound {value} is above the point {lowest}.");
                tight += about == feasible[0] && value > lowest - 0.02 * Math.Abs(lowest) ? 1 : 0;
            }
            Assert.Null(bound.RuleOut(problem, feasible[^1]).Objective);
            bounded++;
        });
        Assert.True(bounded >= 45 && tight >= bounded / 2, $"{tight} of {bounded} bounds are within 2%.");
    }

    [Fact]
    public void Sensitivities_are_the_derivatives_of_the_flow() => Seeds.ForEach(25, seed =>
    {
        const double Step = 1e-3;
        var (opf, problem) = Pose(RandomScripts.Create(seed), new OpfOptions());
        Lever[] levers = Lever.Of(problem.Injectors);
        FlowState state = problem.Solve(problem.Injectors.Select(each => 0.1 * (each.Least + each.Most) + new Complex(0, 1)))!;
        var sensitivities = new Sensitivities(opf.Model, problem.Injectors, levers, state);
        int[] gauges = [.. Enumerable.Range(0, problem.Gauges.Count).Where(gauge => Math.Abs(state.Readings[gauge]) > 0.05)];
        double[][] rows = sensitivities.Gradients([sensitivities.Loss(), .. gauges.Select(sensitivities.Along)]);
        int pick = seed % levers.Length;
        FlowState Moved(double by) => opf.Model.Solve(problem.Injectors, state.Trial with
        {
            Settings = [.. state.Settings.Select(
                (setting, k) => setting + (k == levers[pick].Injector ? by * levers[pick].Direction : 0))],
        }, state.Controls)!;

        (FlowState up, FlowState down) = (Moved(Step), Moved(-Step));
        Complex[] changes = sensitivities.Changes([.. levers.Select((_, k) => k == pick ? 1.0 : 0)]);

        Assert.Equal((up.LossKw - down.LossKw) / (2 * Step), rows[0][pick], 1e-3 * Math.Abs(rows[0][pick]) + 0.01);
        foreach (var (gauge, row) in gauges.Zip(rows.Skip(1)))
        {
            Assert.Equal((up.Readings[gauge] - down.Readings[gauge]) / (2 * Step), row[pick], 2e-3 * Math.Abs(row[pick]) + 1e-5);
            Assert.Equal(gauge < problem.Gauges.FirstPower && double.IsFinite(problem.Gauges.Ceilings[gauge]) ? row[pick] : 0,
                changes[gauge].Real, 1e-7);
        }
    });

    [CsdpTheory]
    [MemberData(nameof(ThreePhaseOpfTests.Cases), MemberType = typeof(ThreePhaseOpfTests))]
    public void Csdp_finds_the_same_bound(string name)
    {
        var (opf, problem) = Pose(ThreePhaseOpfTests.Case(name), ThreePhaseOpfTests.OptionsOf(name));
        PhaseOutcome outcome = opf.Solve(problem.Multipliers);
        PhaseRelaxation relaxation = new PhaseBound(opf.Model, isAskedFor: true).Relax(problem, outcome.Dispatch!, out _)!;
        using var folder = new TempFolder();
        using var text = new StringWriter { NewLine = "\n" };
        BlockSdpaWriter.Write(text, relaxation.Program);

        using Process csdp =
            Process.Start(
                new ProcessStartInfo("csdp", [folder.Write("bound.dat-s", text.ToString())]) { RedirectStandardOutput = true })!;
        string line = csdp.StandardOutput.ReadToEnd().Split('\n')
            .Single(each => each.StartsWith("Dual objective", StringComparison.Ordinal));

        double theirs = relaxation.ToObjective(-double.Parse(line.Split(':')[1], CultureInfo.InvariantCulture));
        Assert.Equal(theirs, outcome.FiniteBound!.Value, 1e-5 * Math.Abs(theirs));
    }

    private static (PhaseOpf, DispatchProblem) Pose(ThreePhaseFeeder feeder, OpfOptions options)
    {
        var opf = new PhaseOpf(feeder, options);
        return (opf, opf.Pose(feeder.Layout.MultipliersAt(options.Scales)));
    }

    /// <summary>The local optimum, and then random points ever farther from it, as far as they meet the limits.</summary>
    private static List<FlowState> FeasiblePoints(DispatchProblem problem, Random random)
    {
        FlowState optimum = LocalSearch.Run(problem, problem.Injectors.Select(each => each.Start), nodeLimit: 2).State!;
        IEnumerable<FlowState?> rivals = Enumerable.Range(-29, 30).Select(k => problem.Solve(optimum.Settings.Zip(
            problem.Injectors,
            (setting, each) =>
                setting + Math.Pow(1.2, k) * each.SizeKva * new Complex(random.Between(-1, 1), random.Between(-1, 1)))));
        return [.. rivals.Prepend(optimum).OfType<FlowState>().Where(problem.MeetsLimits)];
    }
}
