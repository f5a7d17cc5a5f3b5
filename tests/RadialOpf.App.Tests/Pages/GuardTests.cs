using System.Net;
using Microsoft.AspNetCore.Http;
using RadialOpf.App.Tests.Setup;
using RadialOpf.Server.Api;
using RadialOpf.Server.Web.Serving;

namespace RadialOpf.App.Tests.Pages;

[Collection(nameof(AppFixture))]
public sealed class GuardTests(AppFixture app)
{
    [Theory]
    [InlineData("/")]
    [InlineData("/studies/ID")]
    [InlineData("/studies/ID/feeder?feeder=sce56")]
    [InlineData("/studies/ID/report")]
    [InlineData("/studies/ID/tables/hosting.csv")]
    public async Task Nothing_is_shown_before_sign_in(string path)
    {
        using var visitor = new FormClient(app.ServerUrl);
        path = path.Replace("ID", app.Study, StringComparison.Ordinal);

        using HttpResponseMessage response = await visitor.Http.GetAsync(path);

        Assert.Equal($"/sign-in?next={path}", Uri.UnescapeDataString($"{response.Headers.Location}"));
        Assert.Empty(await response.Content.ReadAsStringAsync());
    }

    [Theory]
    [InlineData("/studies")]
    [InlineData("/studies/ID/cancel")]
    [InlineData("/studies/ID/resume")]
    public async Task Neither_the_read_only_token_nor_another_site_changes_anything(string path)
    {
        path = path.Replace("ID", app.Study, StringComparison.Ordinal);
        using FormClient reader = await FormClient.SignedInAsync(app.ServerUrl, AppFixture.ReadToken);
        using FormClient writer = await FormClient.SignedInAsync(app.ServerUrl, AppFixture.Token);
        var before = await app.Client.GetStudyAsync(app.Study);

        await reader.AssertForbiddenAsync(path, "read-only token");
        writer.Http.DefaultRequestHeaders.Remove("Origin");
        await writer.AssertForbiddenAsync(path, "own pages");
        writer.Http.DefaultRequestHeaders.Add("Origin", "http://127.0.0.1:1");
        await writer.AssertForbiddenAsync(path, "own pages");
        writer.Http.DefaultRequestHeaders.Add("Sec-Fetch-Site", "same-site");
        await writer.AssertForbiddenAsync(path, "own pages");

        Assert.Equal(before, await app.Client.GetStudyAsync(app.Study));
    }

    [Fact]
    public async Task The_cookie_opens_pages_but_not_the_api()
    {
        using FormClient writer = await FormClient.SignedInAsync(app.ServerUrl, AppFixture.Token);

        using HttpResponseMessage page = await writer.Http.GetAsync("/"), api = await writer.Http.GetAsync("/api/v1/studies");

        Assert.Equal((HttpStatusCode.OK, HttpStatusCode.Unauthorized), (page.StatusCode, api.StatusCode));
        Assert.StartsWith(
            "default-src 'none'", page.Headers.GetValues("Content-Security-Policy").Single(), StringComparison.Ordinal);
    }

    [Fact]
    public void A_session_holds_on_any_replica_until_it_ends_or_its_token_changes()
    {
        var context = new DefaultHttpContext();
        Assert.False(new Sessions(new Tokens("full", "read"), TimeProvider.System).SignIn(context, "wrong"));
        Assert.True(new Sessions(new Tokens("full", "read"), TimeProvider.System).SignIn(context, "read"));
        string header = $"{context.Response.Headers.SetCookie}", cookie = header.Split(';')[0];

        static string? RoleOf(string cookie, string? readToken = "read", double laterHours = 0)
        {
            var request = new DefaultHttpContext { Request = { Headers = { Cookie = cookie } } };
            return new Sessions(new Tokens("full", readToken), new Later(TimeSpan.FromHours(laterHours))).RoleOf(request);
        }
        Assert.EndsWith("samesite=lax; httponly", header, StringComparison.Ordinal);
        Assert.Equal(Access.Read, RoleOf(cookie, laterHours: 11.9));
        Assert.Null(RoleOf(cookie, laterHours: 12.1));
        Assert.Null(RoleOf(cookie, "changed"));
        Assert.Null(RoleOf(cookie, readToken: null));
        Assert.Null(RoleOf(cookie.Replace("=read.", "=write.", StringComparison.Ordinal)));
        Assert.Null(RoleOf(cookie.Replace("=read.", "=read.9", StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData("/studies/new?a=b", "/studies/new?a=b")]
    [InlineData("//other.invalid", "/")]
    [InlineData("/\\other.invalid", "/")]
    [InlineData("https://other.invalid", "/")]
    [InlineData("/é\r\n", "/")]
    public async Task Sign_in_leads_only_to_our_own_pages(string next, string expected)
    {
        using var visitor = new FormClient(app.ServerUrl);
        using HttpResponseMessage response = await visitor.PostAsync("/sign-in", ("token", AppFixture.Token), ("next", next));
        Assert.Equal(expected, $"{response.Headers.Location}");
    }

    [Fact]
    public async Task View_answers_only_on_loopback_and_by_that_name()
    {
        using HttpClient http = AppFixture.Http(app.ViewUrl);
        http.DefaultRequestHeaders.Host = "other.invalid";

        using HttpResponseMessage response = await http.GetAsync($"/studies/{app.Study}");

        Assert.Equal(("127.0.0.1", HttpStatusCode.Forbidden), (app.ViewUrl.Host, response.StatusCode));
        Assert.DoesNotContain("sce56", await response.Content.ReadAsStringAsync(), StringComparison.Ordinal);
        (await Commands.RunAsync("view", app.Out, "--port", $"{app.ViewUrl.Port}")).AssertRefused("cannot be used");
    }

    private sealed class Later(TimeSpan by) : TimeProvider
    {
        public override DateTimeOffset GetUtcNow() => DateTimeOffset.UtcNow + by;
    }
}
