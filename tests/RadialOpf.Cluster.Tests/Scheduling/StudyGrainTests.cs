using RadialOpf.Client;
using RadialOpf.Core.Linear;
using RadialOpf.Core.Network;
using RadialOpf.Formats;
using RadialOpf.Grains.Feeders;
using RadialOpf.Grains.Silo;
using RadialOpf.Grains.Studies;
using RadialOpf.Storage.Blobs;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;
using RadialOpf.Testing;

namespace RadialOpf.Cluster.Tests.Scheduling;

public class StudyGrainTests(FaultySilo silo) : IClassFixture<FaultySilo>
{
    [Fact]
    public async Task Work_that_keeps_crashing_is_reported_and_resuming_retries_only_that()
    {
        silo.Crashing = "sce56";
        StudyInfo first = await EndOfAsync((await silo.Service.SubmitAsync(await RequestAsync(seed: 1))).Study);
        Assert.Equal((StudyState.Incomplete, 1, 1L, 2L), (first.State, first.Failed, first.UnitsDone, first.Retries));
        await using Stream stored = await silo.Service.OpenFileAsync(first.Study, Manifest.FileName);
        byte[] json = (await BinaryData.FromStreamAsync(stored)).ToArray();
        Manifest manifest = StoredJson.Read<Manifest>(json, Manifest.FileName, Manifest.CurrentVersion);
        Assert.False(manifest.Complete);
        Assert.Equal(
            new StudyFailure("sce56", "c1-margin", "InvalidOperationException: A planted fault."),
            Assert.Single(manifest.Failures));

        silo.Crashing = null;
        StudyInfo second = await EndOfAsync((await silo.Service.ResumeAsync(first.Study)).Study);
        Assert.Equal((StudyState.Complete, 1L, 1L), (second.State, second.UnitsComputed, second.UnitsReused));
    }

    [Fact]
    public async Task A_study_starts_and_ends_only_once_its_state_is_stored()
    {
        StudyRequest request = await RequestAsync(seed: 2);
        string id = (await StudyPlan.CreateAsync(request, new FeederLibrary(silo.Store))).Id;
        // A file in place of its folder makes every write of this study's state fail.
        string obstacle = silo.Folder.Write($"state/study/{id}", "");
        await Assert.ThrowsAsync<BlobStoreException>(() => silo.Service.SubmitAsync(request));
        Assert.DoesNotContain((await silo.Service.ListAsync()).Studies, study => study.Study == id);

        File.Delete(obstacle);
        var gate = new TaskCompletionSource();
        silo.Gate = gate.Task;
        await silo.Service.SubmitAsync(request);
        Directory.Delete(obstacle, recursive: true);
        File.WriteAllText(obstacle, "");
        gate.SetResult();
        await Eventually.HoldsAsync(
            () => silo.Store.ExistsAsync($"{StudyPlan.FolderOf(id)}/{Manifest.FileName}"), "the tables are written");
        int before = silo.FailedStateWrites(id);
        await Eventually.HoldsAsync(() => silo.FailedStateWrites(id) > before + 1, "its end fails to be stored");
        Assert.Equal(StudyState.Running, (await silo.Service.GetAsync(id)).State);

        File.Delete(obstacle);
        Assert.NotNull((await EndOfAsync(id)).Ended);
    }

    [Fact]
    public async Task Cancelling_a_resumed_study_gives_its_tables_back()
    {
        silo.Crashing = "sce56";
        StudyInfo first = await EndOfAsync((await silo.Service.SubmitAsync(await RequestAsync(seed: 9))).Study);
        var gate = new TaskCompletionSource();
        (silo.Crashing, silo.Gate) = (null, gate.Task);
        Assert.Equal(StudyState.Running, (await silo.Service.ResumeAsync(first.Study)).State);

        StudyInfo cancelled = await silo.Service.CancelAsync(first.Study);
        gate.SetResult();

        Assert.Equal(first with { Ended = null }, cancelled with { Ended = null });
        await (await silo.Service.OpenFileAsync(first.Study, "c1_margin.parquet")).DisposeAsync();
    }

    [Fact]
    public async Task A_finished_study_that_was_running_again_at_an_upgrade_stays_as_it_was()
    {
        string id = await PlantAsync(seed: 10, "0.0.1+00000000", 0, state => state.Replace(
            "\"fruitless_starts\"", "\"earlier\": {\"phase\": \"complete\", \"units\": 77}, \"fruitless_starts\"",
            StringComparison.Ordinal));
        StudyInfo study = await silo.Service.GetAsync(id);
        Assert.Equal((StudyState.Complete, 77L, "0.0.1+00000000"), (study.State, study.Units, study.Engine));
    }

    [Fact]
    public async Task A_feeder_too_large_for_a_message_travels_by_blob()
    {
        var large = new BalancedFeeder(
            ((BalancedFeeder)FeederFile.Read("builtin:sce47")).Description
                with
            { Name = new string('x', FeederGrain.LargestMessageBytes) });
        string hash = await silo.Service.AddFeederAsync(large);
        IFeederGrain feeder = silo.Grains.GetGrain<IFeederGrain>(hash);
        Assert.Null((await feeder.GetDocumentAsync()).Value);
        Assert.Equal(
            new SubtreeModel(large.Network).Screen(new ScreenQuery()).LinearVPu,
            (await feeder.ScreenAsync(new ScreenQuery())).Result.LinearVPu);
    }

    [Fact]
    public async Task The_first_format_of_state_still_resumes()
    {
        // The checkpoint says that the first job failed, so it shows whether it was used.
        string id = await PlantAsync(seed: 3, Hashes.Engine, fruitlessStarts: 0);
        StudyInfo study = await EndOfAsync(id);
        Assert.Equal((StudyState.Incomplete, 1L), (study.State, study.UnitsDone));
    }

    [Fact]
    public async Task A_new_build_does_not_trust_the_old_ones_checkpoint()
    {
        StudyInfo study = await EndOfAsync(await PlantAsync(seed: 4, "0.0.1+00000000", fruitlessStarts: 0));
        Assert.Equal((StudyState.Complete, 2L), (study.State, study.UnitsComputed));
    }

    [Fact]
    public async Task A_study_that_keeps_killing_its_silo_is_stopped()
    {
        StudyInfo study = await silo.Service.GetAsync(await PlantAsync(seed: 5, Hashes.Engine, StudyGrain.MaxFruitlessStarts));
        Assert.Equal(StudyState.Failed, study.State);
        Assert.Contains("without progress", study.Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Damaged_state_is_replaced_and_newer_state_is_left_alone()
    {
        string damaged = await PlantAsync(seed: 6, Hashes.Engine, 0, state => state[..40]);
        await silo.Service.SubmitAsync(await RequestAsync(seed: 6));
        Assert.Equal(StudyState.Complete, (await EndOfAsync(damaged)).State);

        string newer = await PlantAsync(seed: 7, Hashes.Engine, 0, _ => """{"version": 2, "state": {}}""");
        Exception error = await Assert.ThrowsAnyAsync<Exception>(
            async () => await silo.Service.SubmitAsync(await RequestAsync(seed: 7)));
        Assert.Contains("newer release", Server.Api.Problems.Describe(error).Detail, StringComparison.Ordinal);
        string kept = await File.ReadAllTextAsync(silo.Folder.PathOf($"state/study/{newer}/state.json"));
        Assert.StartsWith("""{"version": 2""", kept, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_feeder_grain_computes_nothing_for_another_build()
    {
        IFeederGrain feeder = silo.Grains.GetGrain<IFeederGrain>((await RequestAsync(seed: 8)).Feeders[0].Hash!);
        RequestContext.Set(SameBuildFilter.EngineKey, "0.0.1+00000000");
        await Assert.ThrowsAsync<SiloUnavailableException>(() => feeder.ScreenAsync(new ScreenQuery()));
    }

    private Task<StudyRequest> RequestAsync(int seed) =>
        silo.RequestAsync($"seed: {seed}\nfeeders: [builtin:sce47, builtin:sce56]\nanalyses: [{{kind: c1-margin}}]");

    private async Task<StudyInfo> EndOfAsync(string id)
    {
        await Eventually.HoldsAsync(async () => (await silo.Service.GetAsync(id)).State != StudyState.Running, "the study ends");
        return await silo.Service.GetAsync(id);
    }

    private async Task<string> PlantAsync(int seed, string engine, int fruitlessStarts, Func<string, string>? change = null)
    {
        StudyPlan plan = await StudyPlan.CreateAsync(await RequestAsync(seed), new FeederLibrary(silo.Store));
        await plan.SaveAsync(silo.Store);
        string state = $$$"""
            {"version": 1, "state": {
              "status": {"phase": "running", "name": "planted", "started": "2026-01-01T22:00:00+00:00"},
              "checkpoint": {"first_open_job": 1, "units_computed": 0, "failed_jobs": [0], "retries": 2},
              "engine": "{{{engine}}}", "fruitless_starts": {{{fruitlessStarts}}} }}
            """;
        silo.Folder.Write($"state/study/{plan.Id}/state.json", change?.Invoke(state) ?? state);
        return plan.Id;
    }
}
