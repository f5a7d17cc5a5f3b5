using RadialOpf.Core.Network;
using RadialOpf.Core.Opf;

namespace RadialOpf.Core.Tests.Opf;

/// <summary>Two lines in parallel are one line, whose optimum the paper's relaxation proves.</summary>
public sealed class LoopedOpfTests
{
    private static readonly Line Trunk = new() { From = "s", To = "a", ROhm = 1, XOhm = 1.5 };

    private static readonly FeederDescription Tree = new()
    {
        BaseKv = 10,
        Source = new Source { Bus = "s", Cost = new() { PerKw = 0.1 } },
        Lines = [Trunk, new Line { From = "a", To = "b", ROhm = 1, XOhm = 1 }],
        Loads = [new Load { Bus = "a", Kw = 1500, Kvar = 700 }],
        ControllableLoads = [new() { Bus = "b", MinKw = 100, MaxKw = 600, SetKw = 300, Pf = 0.9, Cost = new() { PerKw = -0.2 } }],
        Capacitors = [new Capacitor { Bus = "a", Kvar = 1200 }],
        Pv = [new PvInverter { Bus = "b", Kva = 500, Kw = 450, SetKw = 100 }],
        Generators = [new() { Bus = "a", Kw = 0, MinKw = 0, MaxKw = 400, Cost = new() { PerKw = 0.05, PerKwSquared = 1e-4 } }],
    };

    private static readonly FeederDescription Doubled =
        Tree with { Lines = [Trunk with { ROhm = 3, XOhm = 4.5 }, Trunk with { ROhm = 1.5, XOhm = 2.25 }, Tree.Lines[1]] };

    [Theory]
    [InlineData(OpfObjective.Loss, CapacitorMode.Continuous)]
    [InlineData(OpfObjective.Loss, CapacitorMode.Switched)]
    [InlineData(OpfObjective.Import, CapacitorMode.Continuous)]
    [InlineData(OpfObjective.Cost, CapacitorMode.Continuous)]
    public void The_search_finds_the_proven_optimum_without_claiming_the_theorem(OpfObjective objective, CapacitorMode capacitors)
    {
        var options =
            new OpfOptions { Objective = objective, Capacitors = capacitors, Scales = new() { Load = 0.9, Capacitor = 0.8 } };

        OpfResult proven = OptimalPowerFlow.Solve(new BalancedFeeder(Tree), options);
        OpfResult found = OptimalPowerFlow.Solve(new BalancedFeeder(Doubled), options);

        Assert.Equal((OpfStatus.Optimal, OpfStatus.Optimal), (proven.Status, found.Status));
        Assert.Equal(1, found.ObjectiveKw!.Value / proven.ObjectiveKw!.Value, 1e-3);
        Assert.Equal(proven.Devices.Select(set => (set.Name, set.Kind)).Order(),
            found.Devices.Select(set => (set.Name, set.Kind)).Order());
        Assert.False(found.Certificate.AssumptionsHold || found.Certificate.C1Holds);
        Assert.Null(found.Certificate.ThreePhaseReplay);
        Assert.Contains("needs a tree", found.Summary);
    }

    [Fact]
    public void A_model_of_the_relaxation_and_a_generator_without_limits_are_refused()
    {
        static string Refusal(FeederDescription feeder, OpfOptions options) =>
            Assert.Throws<InputException>(() => OptimalPowerFlow.Solve(new BalancedFeeder(feeder), options)).Message;

        Assert.Contains("need a tree", Refusal(Doubled, new() { Model = OpfModel.OpfEpsilon }));
        Assert.Contains("generator@a: give it min_kvar",
            Refusal(Doubled with { Generators = [new() { Bus = "a", Kw = 0, VPu = 1 }] }, new()));
    }
}
