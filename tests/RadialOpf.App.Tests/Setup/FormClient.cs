using System.Net;

namespace RadialOpf.App.Tests.Setup;

/// <summary>Sends forms as a browser on one of the app's pages does, for tests that need no browser.</summary>
internal sealed class FormClient : IDisposable
{
    public FormClient(Uri server)
    {
        Http = AppFixture.Http(server);
        Http.DefaultRequestHeaders.Add("Origin", server.GetLeftPart(UriPartial.Authority));
    }

    public HttpClient Http { get; }

    public static async Task<FormClient> SignedInAsync(Uri server, string token)
    {
        var client = new FormClient(server);
        using HttpResponseMessage response = await client.PostAsync("/sign-in", ("token", token));
        client.Http.DefaultRequestHeaders.Add("Cookie", response.Headers.GetValues("Set-Cookie").Single().Split(';')[0]);
        return client;
    }

    public static async Task<string> TextOfAsync(HttpResponseMessage response) =>
        WebUtility.HtmlDecode(await response.Content.ReadAsStringAsync());

    public Task<HttpResponseMessage> PostAsync(string path, params (string Name, string Value)[] fields) =>
        Http.PostAsync(path, new FormUrlEncodedContent(fields.ToDictionary()));

    public async Task<HttpResponseMessage> SubmitAsync(string yaml, params (string Name, string Content)[] files)
    {
        using var form = new MultipartFormDataContent { { new StringContent(yaml), "study" } };
        foreach (var (name, content) in files)
            form.Add(new StringContent(content), "files", name);
        return await Http.PostAsync("/studies", form);
    }

    public async Task AssertForbiddenAsync(string path, string cause)
    {
        using HttpResponseMessage response = await PostAsync(
            path, ("study", "version: 1\nfeeders: [builtin:sce47]\nanalyses: [{kind: opf}]"));
        Assert.Equal(HttpStatusCode.Forbidden, response.StatusCode);
        Assert.Contains(cause, await TextOfAsync(response), StringComparison.Ordinal);
    }

    public void Dispose() => Http.Dispose();
}
