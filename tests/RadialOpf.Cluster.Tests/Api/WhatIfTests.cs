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
