using System.Net;
using System.Net.Sockets;
using System.Text.Json;
using System.Text.Json.Nodes;
using RadialOpf.Client;
using RadialOpf.Formats;
using RadialOpf.Formats.Json;
using RadialOpf.Studies.Analyses;
using RadialOpf.Testing;
using RadialOpf.Testing.Cluster;

namespace RadialOpf.Cluster.Tests.Api;

public class RefusalTests(FolderServer server) : IClassFixture<FolderServer>
{
    private static readonly string Sce47 = FeederJson.Write(FeederFile.Read("builtin:sce47"));

    [Theory]
    [InlineData("POST", "/feeders", "", 400, "empty")]
    [InlineData("POST", "/feeders", "{\"version\": 1,", 400, "not valid JSON")]
    [InlineData("POST", "/feeders", "{\"version\": 99}", 400, "version")]
    [InlineData("POST", "/studies", "[]", 400, "study")]
    [InlineData("POST", "/studies", """{"name": "a", "feeders": [], "analyses": []}""", 400, "0 feeders")]
    [InlineData(
        "POST", "/studies", """{"name": "a", "feeders": [{"name": "f", "hash": "../x"}], "analyses": [{"kind": "c1-margin"}]}""",
        400, "Upload it first")]
    [InlineData("GET", "/studies?limit=0", null, 400, "1 to 200")]
    [InlineData("GET", "/studies?limit=many", null, 400, "limit")]
    [InlineData("GET", "/studies?cursor=x", null, 400, "cursor")]
    [InlineData("GET", "/studies/nonsense", null, 404, "16 hexadecimal digits")]
    [InlineData("GET", "/feeders/..%2F.lock", null, 404, "Upload it")]
    [InlineData("POST", "/studies/0123456789abcdef/resume", null, 404, "no study")]
    [InlineData("POST", "/studies/0123456789abcdef/cancel", null, 404, "no study")]
    [InlineData("DELETE", "/studies/0123456789abcdef", null, 404, "no study")]
    [InlineData("GET", "/nothing", null, 404, "no such route")]
    public async Task A_bad_request_gets_a_problem_that_says_why(
        string method, string path, string? body, int status, string words) =>
        (await server.SendAsync(method, $"/api/v1{path}", body)).AssertProblem((HttpStatusCode)status, words);

    [Fact]
    public async Task Only_a_studys_results_can_be_fetched()
    {
        string id = await server.Client.SubmitFileAsync(server.WriteStudy(FolderServer.SmallStudy));
        await server.Client.WaitAsync(id);
        Assert.Equal(
            id,
            (await server.SendAsync("GET", $"/api/v1/studies/{id}/files/manifest.json")).Json.GetProperty("study").GetString());
        foreach (string file in new[] { "plan.json", "..%2F..%2F.lock", "..%5Cx.parquet", "absent.parquet" })
        {
            (await server.SendAsync("GET", $"/api/v1/studies/{id}/files/{file}")).AssertProblem(
                HttpStatusCode.NotFound, "no such file");
        }
    }

    [Fact]
    public async Task Each_limit_has_its_own_status()
    {
        static async Task<HttpStatusCode?> RefusalOf(Task request) =>
            (await Assert.ThrowsAsync<RadialOpfException>(() => request)).Status;
        Assert.Equal(
            HttpStatusCode.RequestEntityTooLarge,
            await RefusalOf(server.Client.UploadFeederAsync(Sce47 + new string(' ', 8 << 20))));
        string huge = server.WriteStudy(
            FolderServer.OvernightStudy.Replace(
                "sce47", "sce47, builtin:sce56, {synthetic: {buses: 9}}", StringComparison.Ordinal));
        Assert.Equal(HttpStatusCode.BadRequest, await RefusalOf(server.Client.SubmitFileAsync(huge)));

        string[] paths = [.. Enumerable.Range(0, 3).Select(_ => server.WriteStudy(FolderServer.OvernightStudy))];
        string[] running = [await server.Client.SubmitFileAsync(paths[0]), await server.Client.SubmitFileAsync(paths[1])];
        Assert.Equal(HttpStatusCode.TooManyRequests, await RefusalOf(server.Client.SubmitFileAsync(paths[2])));
        Assert.Equal(running[0], await server.Client.SubmitFileAsync(paths[0]));
        await server.Client.CancelAsync(running[0]);
        await server.Client.CancelAsync(await server.Client.SubmitFileAsync(paths[2]));
        await server.Client.CancelAsync(running[1]);
    }

    [Fact]
    public async Task Nothing_submitted_can_name_a_file_on_the_server_or_a_url()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        string hash = await server.Client.UploadFeederAsync(Sce47);
        string stored = $$"""{"name": "f", "hash": "{{hash}}"}""";
        // Each would be accepted if it were read.
        string feeder = server.Folder.Write("private.json", Sce47), sites = server.Folder.Write("sites.csv", "bus\n5\n");
        string profile = server.Folder.Write("profile.csv", "load,pv\n" + string.Concat(Enumerable.Repeat("1,1\n", 8760)));
        foreach (string place in new[] { feeder, sites, profile, $"http://{listener.LocalEndpoint}/file" })
        {
            string text = JsonSerializer.Serialize(place);
            Task<Answer> Submit(string feeders, string analysis) => server.SendAsync(
                "POST", "/api/v1/studies", $$"""{"name": "a", "feeders": [{{feeders}}], "analyses": [{{analysis}}]}""");
            List<Answer> answers =
            [
                await server.SendAsync("POST", "/api/v1/feeders", text),
                await server.SendAsync("POST", "/api/v1/feeders", $"redirect {text}"),
                await Submit(text, """{"kind": "c1-margin"}"""),
                await Submit($$"""{"name": "f", "path": {{text}}}""", """{"kind": "c1-margin"}"""),
                await Submit($$"""{"name": "f", "hash": {{text}}}""", """{"kind": "c1-margin"}"""),
            ];
            foreach (string kind in AnalysisKinds.All.Keys)
            {
                foreach (string key in new[] { "profile", "sites_file" })
                    answers.Add(await Submit(stored, $$"""{"kind": "{{kind}}", "{{key}}": {{text}}}"""));
            }
            Assert.All(answers, answer => Assert.Equal(HttpStatusCode.BadRequest, answer.Status));
        }
        Assert.False(listener.Pending());
    }

    [Fact]
    public async Task Without_a_token_other_web_sites_are_kept_out()
    {
        Assert.Equal(
            HttpStatusCode.OK, (await server.SendAsync("POST", "/api/v1/feeders", Sce47, ("Origin", server.Url))).Status);
        (await server.SendAsync("POST", "/api/v1/feeders", Sce47, ("Origin", "https://site.example"))).AssertProblem(
            HttpStatusCode.Forbidden, "web sites");
        (await server.SendAsync("GET", "/api/v1/studies", null, ("Host", "site.example"))).AssertProblem(
            HttpStatusCode.Forbidden, "localhost");
    }

    [Fact]
    public async Task The_client_needs_no_other_library_to_submit()
    {
        StudyInfo study = await server.Client.SubmitAsync(new StudySubmission
        {
            Name = "by hand",
            Feeders = [new StudyFeeder { Name = "a", Hash = await server.Client.UploadFeederAsync($" {Sce47}") }],
            Analyses = [new JsonObject { ["kind"] = "c1-margin" }],
        });
        Assert.Equal(StudyState.Complete, (await server.Client.WaitAsync(study.Study)).State);
        Assert.DoesNotContain(typeof(RadialOpfClient).Assembly.GetReferencedAssemblies(), name =>
            name.Name!.StartsWith("RadialOpf", StringComparison.Ordinal));
    }

    [Fact]
    public async Task A_server_that_is_not_there_is_reported_at_once()
    {
        // Bound but not listening, so that the port is this test's own and refuses.
        using var closed = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        closed.Bind(new IPEndPoint(IPAddress.Loopback, Ports.Next()));
        CommandResult away = await Commands.RunAsync("status", "--server", $"http://{closed.LocalEndPoint}");
        Assert.Equal(1, away.ExitCode);
        Assert.Matches(@"\Aerror: The server at \S+ cannot be reached: [^\n]*\n\z", away.Error.ReplaceLineEndings("\n"));
        Assert.Equal(2, (await Commands.RunAsync("status", "--server", "not an address")).ExitCode);
        Assert.Equal(2, (await Commands.RunAsync("run", server.WriteStudy(FolderServer.SmallStudy), "--detach")).ExitCode);
    }
}
