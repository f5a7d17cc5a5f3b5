using System.Net;
using System.Text.Json.Nodes;
using RadialOpf.Client;
using RadialOpf.Core.Network;
using RadialOpf.Core.Synthetic;
using RadialOpf.Formats.Json;
using RadialOpf.Studies.Analyses;
using RadialOpf.Studies.Analyses.Hosting;
using RadialOpf.Testing;

namespace RadialOpf.Cluster.Tests.Api;

public class WhatIfTests(FolderServer server) : IClassFixture<FolderServer>
{
    [Fact]
    public async Task A_second_question_recomputes_only_the_parts_on_its_path()
    {
        BalancedFeeder feeder = SyntheticFeeder.Generate(3000, seed: 1);
        string hash = await server.Client.UploadFeederAsync(FeederJson.Write(feeder));
        var question =
            new ConnectionRequest { Bus = "b2999", Kw = 800, Settings = new JsonObject { ["profile"] = "builtin:synthetic" } };
        ConnectionAnswer first = await server.Client.WhatIfAsync(hash, question),
            second = await server.Client.WhatIfAsync(hash, question with { Kw = 1e5 });
        int parts = (int)first.Screen!["parts"]!;
        Assert.Equal(parts, (int)first.Screen["parts_computed"]!);
        Assert.InRange((int)second.Screen!["parts_computed"]!, 1, parts - 1);

        WhatIfAnswer local = WhatIf.Answer(
            feeder, new() { Bus = "b2999", Kw = 1e5, Settings = new() { Profile = new ProfileSource("builtin:synthetic") } });
        Assert.Equal(
            (false, local.Verdict, local.HostingKw, local.Hour), (second.Allowed, second.Verdict, second.HostingKw, second.Hour));
        Assert.Equal(local.Screen!.LinearVPu, (double)second.Screen["linear_v_pu"]!);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task With_a_queue_a_new_project_recomputes_only_the_parts_on_its_path(bool threePhase)
    {
        Feeder feeder = threePhase ? SyntheticThreePhaseFeeder.Generate(2000, seed: 1) : SyntheticFeeder.Generate(6000, seed: 2);
        string hash = await server.Client.UploadFeederAsync(FeederJson.Write(feeder));
        string[] buses = [.. feeder.Layout.Buses.Where(bus => bus.IsPrimary).Select(bus => bus.Name)];
        var settings = JsonNode.Parse($$"""
            {"judge": "primary", "load_scale": 0.4, "queue": [{"project": "ahead", "bus": "{{buses[^20]}}", "kw": 200}]}
            """)!.AsObject();

        await server.Client.WhatIfAsync(hash, new() { Bus = buses[^1], Kw = 50, Settings = settings });
        ConnectionAnswer second = await server.Client.WhatIfAsync(hash, new() { Bus = buses[100], Kw = 80, Settings = settings });

        WhatIfAnswer local =
            WhatIf.Answer(feeder, WhatIfRequest.Parse($$"""{"bus": "{{buses[100]}}", "kw": 80, "settings": {{settings}} }"""));
        Assert.InRange((int)second.Screen!["parts_computed"]!, 1, (int)second.Screen["parts"]! - 1);
        Assert.Equal(local.Screen!.LinearVPu, (double)second.Screen["linear_v_pu"]!);
        Assert.Equal(local.Flow.VMaxPu!.Value, local.Screen.LinearVPu, 0.005);
    }

    [Fact]
    public async Task The_client_asks_about_a_queue_and_a_flexible_connection()
    {
        string hash = await server.Client.UploadFeederAsync(FeederJson.Write(SyntheticFeeder.Generate(20, seed: 3)));
        var year = new JsonObject { ["profile"] = "builtin:synthetic" };

        QueueVerdicts queue = await server.Client.JudgeQueueAsync(hash, new()
        {
            Projects =
            [
                new() { Project = "late", Bus = "b19", Kw = 50_000, Date = new(2024, 5, 1) },
                new() { Project = "early", Bus = "b19", Kw = 10, Date = new(2024, 4, 1) },
            ],
            Settings = new JsonObject { ["remedies"] = true, ["v_max_pu"] = 1.1 },
        });
        ConnectionAnswer flexible = await server.Client.WhatIfAsync(
            hash, new() { Bus = "b19", Kw = 20_000, PvShaped = true, Flexible = true, Settings = year });

        Assert.Equal([("early", true), ("late", false)], queue.Projects.Select(each => (each.Project, each.Allowed)));
        Assert.InRange(queue.Projects[1].MaxKw, 1, 49_999);
        Assert.Contains(queue.Remedies, remedy => remedy is { Project: "late", Remedy: "volt-var" });
        Assert.InRange(flexible.Flexible!.CurtailedPct, 1, 99);
    }

    [Fact]
    public async Task A_study_with_a_substation_has_the_same_digest_on_a_server()
    {
        string[] names = [.. Enumerable.Range(0, 3).Select(index => SyntheticFeeder.NameOf(30, 1, index))];
        server.Folder.Write("queue.csv", $"project,feeder,bus,kw\nA,{names[0]},b20,300\nB,{names[1]},b9,9000");
        string study = server.Folder.Write("shared.yaml", """
            feeders: [{synthetic: {count: 3, buses: 30, seed: 1}, tags: {substation: North}}]
            substations: [{name: North, max_reverse_kw: 100}]
            analyses: [{kind: hosting, profile: "builtin:synthetic", queue: queue.csv}, {kind: queue, queue: queue.csv}]
            """);

        CommandResult remote = await server.RunAsync("run", study, "--out", server.Folder.PathOf("far"), "--json"),
            local = await Commands.RunAsync("run", study, "--out", server.Folder.PathOf("near"), "--threads", "2", "--json");

        Assert.True(remote.ExitCode == 0, remote.Error);
        Assert.Equal(local.Json.GetProperty("digest").GetString(), remote.Json.GetProperty("digest").GetString());
        Assert.Contains("North", (await Commands.RunAsync("query", server.Folder.PathOf("far"), "FROM substations")).Output,
            StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("sourcebus")]
    [InlineData("last")]
    public async Task The_command_gives_the_same_answer_from_a_server(string bus)
    {
        string script = server.Folder.Write($"{bus}.dss", """
            new circuit.c basekv=12.47
            new line.l bus1=sourcebus bus2=last length=3 units=km normamps=100
            new load.l bus1=last.1 phases=1 kv=7.2 kw=100
            """);
        string[] question =
        [
            "what-if",
            script,
            "--bus",
            bus,
            "--kw",
            "800",
            "--pv-shaped",
            "--profile",
            Repository.PathOf("examples/profiles/synthetic-year.csv"),
            "--json",
        ];
        CommandResult remote = await server.RunAsync(question), local = await Commands.RunAsync(question);
        Assert.True(remote.Json.GetProperty("allowed").GetBoolean());
        Assert.Equal((0, local.Output), (remote.ExitCode, remote.Output));
    }

    [Theory]
    [InlineData("""{"bus": "nowhere", "kw": 1}""", "has no bus 'nowhere'")]
    [InlineData("""{"bus": "b1"}""", "'kw' is missing")]
    [InlineData("""{"bus": "b1", "kw": 1, "settings": {"profile": "year.csv"}}""", "opens no file")]
    [InlineData("""{"bus": "b1", "kw": 1, "settings": {"v_max": 1}}""", "Unknown key 'v_max'")]
    [InlineData("", "")]
    public async Task A_bad_question_is_refused_with_its_cause(string body, string words)
    {
        string hash = await server.Client.UploadFeederAsync(FeederJson.Write(SyntheticFeeder.Generate(10, seed: 1)));
        (await server.SendAsync("POST", $"/api/v1/feeders/{hash}/what-if", body)).AssertProblem(HttpStatusCode.BadRequest, words);
    }

    [Fact]
    public async Task An_unknown_feeder_is_not_found() =>
        (await server.SendAsync("POST", $"/api/v1/feeders/{new string('0', 64)}/what-if", "{}")).AssertProblem(
            HttpStatusCode.NotFound, "Upload it");
}
