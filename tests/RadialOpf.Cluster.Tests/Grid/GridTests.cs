using RadialOpf.Core;
using RadialOpf.Core.Linear;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Synthetic;
using RadialOpf.Grains.Feeders;
using RadialOpf.Grains.Scenarios;
using RadialOpf.Grains.Studies;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;
using RadialOpf.Testing;

namespace RadialOpf.Cluster.Tests.Grid;

public class GridTests(TwoSilos silos) : IClassFixture<TwoSilos>
{
    private readonly FeederLibrary library = new(silos.Store);

    [LongFact]
    public async Task Two_silos_share_a_study_and_give_the_digest_of_one()
    {
        string path = silos.Folder.Write("study.yaml", $$$"""
            feeders:
              - builtin:sce47
              - builtin:sce56
              - synthetic: {count: 4, buses: 700}
              - {{{Repository.PathOf("examples/feeders/orchard/Master.dss")}}}
            analyses:
              - kind: c1-margin
              - kind: dg-scaling
              - {kind: monte-carlo, samples: 70000, load: {uniform: [0.5, 1.5]}}
            """);
        StudyPlan plan = await PlanAsync(path);
        IStudyGrain study = silos.Grains.GetGrain<IStudyGrain>(plan.Id);
        await study.StartAsync();
        await Eventually.HoldsAsync(async () => (await study.GetStatusAsync()).Phase != StudyPhase.Running, "the study ends");

        StudyStatus status = await study.GetStatusAsync();
        Assert.Equal(
            (StudyPhase.Complete, plan.Slices, plan.Scenarios), (status.Phase, status.SlicesComputed, status.ScenariosDone));
        Assert.Equal(
            2, silos.Calls.Where(call => call.Interface == nameof(IScenarioGrain)).DistinctBy(call => call.Silo).Count());
        Assert.All(plan.Study.Feeders, feeder => Assert.InRange(
            silos.Calls.Count(call => call.Method == nameof(IFeederGrain.GetDocumentAsync) && call.Key == feeder.Hash), 1, 2));
        Assert.Contains(silos.Calls, call =>
            call.Interface == nameof(ISubtreeGrain) && call.Key.EndsWith(plan.Study.Feeders[2].Hash!, StringComparison.Ordinal));

        ResultFolder results = await new FolderPublisher(silos.Folder.PathOf("two")).PublishAsync(
            file => silos.Store.OpenAsync($"{StudyPlan.FolderOf(plan.Id)}/{file}"));
        CommandResult alone = await RadialOpfProcess.RunAsync(
            "run", path, "--out", silos.Folder.PathOf("one"), "--threads", "3", "--json");
        Assert.Equal(alone.Json.GetProperty("digest").GetString(), results.Manifest.Digest);
    }

    [Fact]
    public async Task A_cancelled_study_stops_and_can_be_started_again()
    {
        StudyPlan plan = await PlanAsync(silos.Folder.Write("long.yaml", """
            feeders: [builtin:sce47]
            analyses: [{kind: monte-carlo, samples: 1e9, load: {uniform: [0, 1]}}]
            """));
        IStudyGrain study = silos.Grains.GetGrain<IStudyGrain>(plan.Id);
        await study.StartAsync();
        await Eventually.HoldsAsync(async () => (await study.GetStatusAsync()).SlicesDone > 0, "a slice is done");
        Assert.Equal(StudyPhase.Cancelled, (await study.CancelAsync()).Phase);
        Assert.Equal(StudyPhase.Running, (await study.StartAsync()).Phase);
        await Eventually.HoldsAsync(
            async () => await study.GetStatusAsync() is var now && now.SlicesDone > now.SlicesComputed, "a slice is reused");
        await study.CancelAsync();
    }

    [Theory]
    [InlineData(1)]
    [InlineData(40)]
    public async Task Subtree_grains_give_the_whole_feeders_screen_and_recompute_only_a_projects_path(double pvScale)
    {
        BalancedFeeder feeder = SyntheticFeeder.Generate(5000, seed: 3);
        IFeederGrain grain = silos.Grains.GetGrain<IFeederGrain>(await library.AddAsync(feeder));
        var plain = new ScreenQuery { Scales = new Scales { Pv = pvScale } };
        FeederScreen first = await grain.ScreenAsync(plain);
        Assert.True(first.Parts >= 8);
        Assert.Equal(first.Parts, first.PartsComputed);

        const int Bus = 1234;
        ScreenQuery withProject = plain with { Project = new AddedProject(Bus, 800, 0) };
        FeederScreen second = await grain.ScreenAsync(withProject);
        ScreenResult whole = new SubtreeModel(feeder.Network, partBuses: int.MaxValue).Screen(withProject);
        Assert.Equal(whole.LinearVPu, second.Result.LinearVPu, 1e-12);
        Assert.Equal(whole.NetInjectionKw, second.Result.NetInjectionKw, 1e-6);
        Assert.Equal((whole.TightestBus, whole.C1Violation?.Line), (second.Result.TightestBus, second.Result.C1Violation?.Line));
        Assert.Equal(pvScale > 1, second.Result.C1Violation is not null);
        int onPath = new SubtreePartition(feeder.Network).Parts.Count(
            part => part.Root <= Bus && Bus < feeder.Network.SubtreeEnd[part.Root]);
        Assert.Equal(onPath, second.PartsComputed);
        Assert.True(onPath < first.Parts);
    }

    [Fact]
    public async Task A_feeder_grain_refuses_content_that_does_not_match_its_hash()
    {
        string hash = await library.AddAsync(SyntheticFeeder.Generate(10, seed: 99));
        await silos.Store.WriteAsync(
            FeederLibrary.BlobName(hash), new MemoryStream(FeederLibrary.ToDocument(SyntheticFeeder.Generate(10, seed: 98))));
        InputException error = await Assert.ThrowsAsync<InputException>(
            silos.Grains.GetGrain<IFeederGrain>(hash).GetDocumentAsync);
        Assert.Contains("damaged", error.Message, StringComparison.Ordinal);
    }

    private async Task<StudyPlan> PlanAsync(string path)
    {
        var resolver = new StudyResolver(StudyFile.Read(path), silos.Folder.Root);
        StudyPlan plan = await StudyPlan.CreateAsync(
            await resolver.ResolveAsync(library.AddAsync, 2, CancellationToken.None), library);
        await plan.SaveAsync(silos.Store);
        return plan;
    }
}
