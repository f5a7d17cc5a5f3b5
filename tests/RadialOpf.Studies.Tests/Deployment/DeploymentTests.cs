using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Synthetic;
using RadialOpf.Studies.Analyses;
using RadialOpf.Studies.Analyses.Deployment;
using RadialOpf.Studies.Results;

namespace RadialOpf.Studies.Tests.Deployment;

public sealed class DeploymentTests : IDisposable
{
    private readonly InProcessStudy study = new();

    public void Dispose() => study.Dispose();

    [Fact]
    public async Task With_one_customer_all_deployments_fail_at_the_closed_form_level()
    {
        // 2,625 kW reach the ceiling and 600 kW are used on the spot: 161% of the peak load.
        ResultFolder results = await RunAsync(OneLine.With(loadKw: 2000, pvKw: 0), "criteria: [overvoltage], deployments: 20");
        Assert.All(await results.RowsAsync(DeploymentAnalysis.Limits), row =>
            Assert.Equal(
                (160, 3200, 165, 3300, Limit.Overvoltage), (row.SafePct, row.SafeKw, row.AllFailPct, row.AllFailKw, row.Limit)));
        DeploymentRow[] levels = await results.RowsAsync(DeploymentAnalysis.Table);
        Assert.Equal(3 * 40, levels.Length);
        Assert.All(levels, row => Assert.Equal(row.LevelPct > 161 ? 1 : 0, row.Probability));
    }

    [Fact]
    public async Task The_probability_is_that_of_the_draw()
    {
        // One plant of 3,000 kW overloads the weak branch, which has a quarter of the load, and not the strong one.
        FeederDescription feeder = OneLine.With(loadKw: 750, pvKw: 0, ratingA: 50);
        feeder = feeder with
        {
            Lines = [.. feeder.Lines, new Line { From = "s", To = "b", ROhm = 0.1, XOhm = 0.1, RatingA = 1000 }],
            Loads = [.. feeder.Loads, new Load { Bus = "b", Kw = 2250 }],
        };
        ResultFolder results = await RunAsync(feeder, "deployments: 4000, levels_pct: [100], plant_pct: 100");
        double[] found = [.. (await results.RowsAsync(DeploymentAnalysis.Table)).Select(row => row.Probability)];
        Assert.Equal(0, found[(int)Placement.Near]);
        Assert.Equal(0.75, found[(int)Placement.Far], tolerance: 0.03);
        Assert.Equal(0.25, found[(int)Placement.Anywhere], tolerance: 0.03);
    }

    [Fact]
    public void Each_deployment_fails_where_a_plain_flow_with_its_plants_does()
    {
        BalancedFeeder feeder = SyntheticFeeder.Generate(40, seed: 5);
        var settings = new DeploymentAnalysis { Criteria = [Limit.Overvoltage], PlantPct = 5, LoadScale = 1 };
        var growth = new DeploymentGrowth(
            settings, new JobContext(feeder, "f", 7, _ => throw new NotSupportedException(), default), Placement.Far);
        double plantKw = 0.05 * feeder.Description.Loads.Sum(load => load.Kw!.Value);
        bool Fails(int deployment, int level) => FlowSolver.Solve(new BalancedFeeder(feeder.Description with
        {
            Generators = [.. Enumerable.Range(0, level + 1).Select(plant =>
                new Generator { Bus = feeder.Layout.Buses[growth.SiteOf(deployment, plant)].Name, Kw = plantKw })],
        })).VMaxPu > 1.05;
        Assert.Equal(
            Enumerable.Range(3, 18).Select(deployment => Enumerable.Range(0, 40).First(level => Fails(deployment, level)))
                .Order(),
            growth.Run(first: 3, count: 18).SelectMany(failures => Enumerable.Repeat(failures.Level, failures.Count)).Order());
    }

    [Theory]
    [InlineData("deployments: 0", "deployments is 0")]
    [InlineData("placements: [near, near]", "each once")]
    [InlineData("placements: []", "one or more")]
    [InlineData("plant_pct: 0.001", "plant_pct is")]
    [InlineData("criteria: [protection]", "one project at a time")]
    public async Task Bad_settings_are_refused(string settings, string message) => Assert.Contains(
        message, (await Assert.ThrowsAsync<InputException>(() => RunAsync(OneLine.With(100, 0), settings))).Message,
        StringComparison.Ordinal);

    private Task<ResultFolder> RunAsync(FeederDescription feeder, string settings)
    {
        study.AddFeeder("feeder.json", feeder);
        return study.RunAsync($"version: 1\nname: t\nfeeders: [feeder.json]\nanalyses:\n  - {{kind: deployment, {settings}}}\n");
    }
}
