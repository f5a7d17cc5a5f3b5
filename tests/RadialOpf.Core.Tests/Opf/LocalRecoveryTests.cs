using RadialOpf.Core.Network;
using RadialOpf.Core.Opf;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Formats;
using RadialOpf.Testing;

namespace RadialOpf.Core.Tests.Opf;

/// <summary>What follows an inexact relaxation of a balanced feeder, and when an optimum is the only one.</summary>
public sealed class LocalRecoveryTests
{
    [Fact]
    public void Inexact_relaxations_give_set_points_within_the_limits_and_above_the_bound()
    {
        int recovered = 0;
        Seeds.ForEach(200, seed =>
        {
            // These seeds have a ceiling near to what can be reached, which is what makes the relaxation inexact.
            var (description, options) = HardOpfCases.Create(5 * seed + 3, maxBuses: 60);
            OpfResult result = OptimalPowerFlow.Solve(new BalancedFeeder(description), options with { Model = OpfModel.Socp });
            if (result.Status != OpfStatus.Feasible)
                return;

            FlowResult flow = HardOpfCases.FlowAt(description, options, result.Devices);

            Assert.True(HardOpfCases.MeetsLimits(description, options, flow, tolerance: 1.01e-6));
            Assert.Equal(flow.LossKw, result.LossKw!.Value, 1e-4);
            Assert.Equal((false, false), (result.Exact, result.ObjectiveIsBound));
            // Only a point beyond the exact limits can lie below the bound, and it must then be given none.
            Assert.True(result.BoundKw is { } bound
                ? result.ObjectiveKw >= bound - 0.005
                : !HardOpfCases.MeetsLimits(description, options, flow, tolerance: 0));
            recovered++;
        });
        Assert.True(recovered >= 10, $"Only {recovered} were recovered.");
    }

    [Theory]
    [InlineData(OpfModel.SocpM, CapacitorMode.Continuous, 1, true)]
    [InlineData(OpfModel.Socp, CapacitorMode.Continuous, 1, false)]
    [InlineData(OpfModel.SocpM, CapacitorMode.Switched, 1, false)]
    [InlineData(OpfModel.SocpM, CapacitorMode.Continuous, 2, false)]
    public void Uniqueness_is_reported_only_where_the_theorem_applies(OpfModel model, CapacitorMode mode, double pv, bool unique)
    {
        OpfResult result = OptimalPowerFlow.Solve(
            FeederFile.Read("builtin:sce56"),
            new OpfOptions { Model = model, Capacitors = mode, Scales = new Scales { Pv = pv } });

        Assert.Equal((true, unique), (result.Exact, result.Certificate.Unique));
    }
}
