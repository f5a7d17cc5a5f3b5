using System.Net;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace RadialOpf.Cluster.Tests.Api;

public sealed class GuardedServer : FolderServer
{
    protected override string Token => "full";

    protected override string ReadToken => "reading";
}

public class TokenTests(GuardedServer server) : IClassFixture<GuardedServer>
{
    // These ask a question with a body, and change nothing.
    private static readonly string[] Questions = ["/query", "/what-if", "/queue"];

    [Fact]
    public async Task Every_described_route_needs_a_token_and_the_second_token_changes_nothing()
    {
        JsonElement paths = (await server.SendAsync("GET", "/api/v1/openapi.json", null, Bearer("reading")))
            .Json.GetProperty("paths");
        var routes = paths.EnumerateObject()
            .SelectMany(
                path => path.Value.EnumerateObject().Select(method => (Method: method.Name.ToUpperInvariant(), Path: path.Name)))
            .Concat([("GET", "/metrics"), ("GET", "/api/v1/openapi.json")]).ToList();
        Assert.Contains(("DELETE", "/api/v1/studies/{study}"), routes);
        foreach (var (method, template) in routes)
        {
            string path = Regex.Replace(template, @"\{\w+\}", "0123456789abcdef");
            async Task<(string, string, HttpStatusCode)> Ask(params (string, string)[] headers) =>
                (method, template, (await server.SendAsync(method, path, null, headers)).Status);
            Assert.Equal((method, template, HttpStatusCode.Unauthorized), await Ask());
            Assert.Equal((method, template, HttpStatusCode.Unauthorized), await Ask(Bearer("ful")));
            bool changes = method is not ("GET" or "HEAD") && !Questions.Any(template.EndsWith);
            Assert.Equal(
                changes, await Ask(Bearer("reading")) is (_, _, HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden));
            Assert.False(await Ask(Bearer("full")) is (_, _, HttpStatusCode.Unauthorized or HttpStatusCode.Forbidden));
        }
    }

    [Theory]
    [InlineData("/healthz")]
    [InlineData("/readyz")]
    public async Task Probes_need_no_token(string path) =>
        Assert.Equal(new Answer(HttpStatusCode.OK, "text/plain", "ok"), await server.SendAsync("GET", path));

    [Fact]
    public async Task The_docs_list_every_described_route()
    {
        string docs = await File.ReadAllTextAsync(Testing.Repository.PathOf("docs/reference/api.md"));
        JsonElement paths = (await server.SendAsync("GET", "/api/v1/openapi.json", null, Bearer("full")))
            .Json.GetProperty("paths");
        Assert.All(paths.EnumerateObject(), path =>
            Assert.Contains($"{path.Name["/api/v1".Length..]}`", docs, StringComparison.Ordinal));
    }

    private static (string, string) Bearer(string token) => ("Authorization", $"Bearer {token}");
}
