using System.Net;
using Microsoft.Extensions.Time.Testing;
using RadialOpf.Client;
using RadialOpf.Testing;

namespace RadialOpf.Cluster.Tests.Api;

/// <summary>The client against scripted answers. Nothing is sent anywhere.</summary>
public class ClientTests
{
    private const string Running = """{"study": "a", "name": "n", "state": "running", "a_later_key": 1}""";
    private const string Complete = """{"study": "a", "name": "n", "state": "complete"}""";

    [Fact]
    public async Task Waiting_sits_out_a_restart_of_the_server()
    {
        var time = new FakeTimeProvider();
        using var script = new Script((200, Running), (0, ""), (502, "<html>Bad gateway</html>"), (503, "{}"), (200, Complete));
        using var client = new RadialOpfClient(new Uri("https://server.example/behind/a/proxy"), "token", script) { Time = time };
        Task<StudyInfo> waiting = client.WaitAsync("a/../b");
        await Eventually.HoldsAsync(
            () =>
            {
                time.Advance(TimeSpan.FromSeconds(1));
                return waiting.IsCompleted;
            },
            "it ends");
        Assert.Equal(StudyState.Complete, (await waiting).State);
        Assert.Equal("https://server.example/behind/a/proxy/api/v1/studies/a%2F..%2Fb", Assert.Single(script.Asked.Distinct()));
    }

    [Theory]
    [InlineData(400, """{"detail": "Say why."}""", "Say why.")]
    [InlineData(503, """{"detail": "Still away."}""", "Still away.")]
    [InlineData(302, "", "answered 302")]
    [InlineData(200, "<html>Another site</html>", "not what a RadialOpf server sends")]
    public async Task A_refusal_carries_its_status_and_its_words(int status, string body, string words)
    {
        using var script = new Script((status, body));
        using var client = new RadialOpfClient(new Uri("https://server.example"), null, script) { Patience = TimeSpan.Zero };
        RadialOpfException error = await Assert.ThrowsAsync<RadialOpfException>(() => client.GetStudyAsync("a"));
        Assert.Equal((HttpStatusCode)status, error.Status);
        Assert.Contains(words, error.Message, StringComparison.Ordinal);
    }

    /// <summary>Status 0 stands for a broken connection.</summary>
    private sealed class Script(params (int Status, string Body)[] answers) : HttpMessageHandler
    {
        public List<string> Asked { get; } = [];

        protected override Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
        {
            var (status, body) = answers[Asked.Count];
            Asked.Add(request.RequestUri!.AbsoluteUri);
            return status == 0
                ? throw new HttpRequestException("Connection refused")
                : Task.FromResult(new HttpResponseMessage((HttpStatusCode)status) { Content = new StringContent(body) });
        }
    }
}
