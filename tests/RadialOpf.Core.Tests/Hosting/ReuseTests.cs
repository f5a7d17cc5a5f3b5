using RadialOpf.Core.Hosting;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Synthetic;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Formats.Profiles;

namespace RadialOpf.Core.Tests.Hosting;

/// <summary>Searches keep memory, models and taps for each other, and no answer may show it.</summary>
public class ReuseTests
{
    [Fact]
    public void An_answer_does_not_depend_on_the_questions_before_it()
    {
        ThreePhaseFeeder used = SyntheticThreePhaseFeeder.Generate(300, seed: 4);
        var random = new Random(1);
        var plain = new HostingOptions
        {
            Hours = [.. ProfileFile.Read("builtin:synthetic").AllHours().Where(hour => hour.Index % 125 == 0)],
            Judge = JudgedPart.Primary,
            Criteria = [Limit.Overvoltage, Limit.Undervoltage, Limit.VoltageChange],
        };
        HostingOptions[] changed =
        [
            plain with { Direction = HostingDirection.Load }, plain with { Judge = JudgedPart.All },
            plain with { Criteria = [Limit.Thermal] }, plain with { Regulators = RegulatorMode.Float },
            plain with { Scales = new() { Capacitor = 0.5 } }, plain with { Inverter = InverterMode.VoltVar },
            plain with { VMaxPu = 1.06, MaxVoltageChangePu = 0.01 },
            plain with { Criteria = [Limit.ReverseFlow], ReverseFlowAt = [used.Layout.Branches[5].Name] },
        ];
        FlowBus[] primary = [.. used.Layout.Buses.Where(bus => bus is { IsPrimary: true, Parent: > 0 })];
        HostingOptions[] questions = [.. changed.SelectMany(other => new[] { plain, other })
            .Select(options => options with { Buses = [primary[random.Next(primary.Length)].Name] })];
        static Headroom Ask(ThreePhaseFeeder feeder, HostingOptions options) =>
            HostingCapacity.Solve(feeder, options).Buses[0].Minimum;

        Headroom[] inTurn = Array.ConvertAll(questions, options => Ask(used, options));

        Assert.Equal(questions.Select(options => Ask(new(used.Description), options)), inTurn);
        Assert.True(inTurn.DistinctBy(room => room.Kw).Count() > questions.Length / 2);
    }

    [Fact]
    public void Taps_that_rough_flows_find_are_those_of_exact_ones()
    {
        for (int seed = 1; seed <= 12; seed++)
        {
            ThreePhaseFeeder feeder = SyntheticThreePhaseFeeder.Generate(150, seed);
            var problem = new HostingProblem(feeder, new());
            var (exact, kept) = (feeder.CreateBatchFlow(problem.FlowOptions), feeder.CreateBatchFlow(problem.FlowOptions));
            var random = new Random(seed);
            for (int batch = 0; batch < 40; batch++)
            {
                OperatingPoint[] points = [.. Enumerable.Range(0, Batch.Lanes)
                    .Select(_ => new OperatingPoint(new() { Load = 0.1 + random.NextDouble(), Pv = random.NextDouble() }))];
                exact.Set(points);
                exact.Solve();

                Assert.Equal(exact.ConvergedLanes(), problem.SolveWithoutProject(kept, points));
                Assert.All(Enumerable.Range(0, Batch.Lanes).Where(lane => exact.Results[lane].Converged), lane =>
                {
                    Assert.Equal(exact.SaveControls(lane).Regulators.ToArray(), kept.SaveControls(lane).Regulators.ToArray());
                    Assert.Equal(exact.SaveControls(lane).Banks.ToArray(), kept.SaveControls(lane).Banks.ToArray());
                });
            }
        }
    }
}
