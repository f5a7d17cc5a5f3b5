using System.Net;
using System.Text.RegularExpressions;
using RadialOpf.App.Tests.Setup;
using RadialOpf.Server.Web.Serving;
using RadialOpf.Testing;

namespace RadialOpf.App.Tests.Pages;

/// <summary>Views of studies that lack analyses, or whose feeders have no answer.</summary>
[Collection(nameof(AppFixture))]
public sealed partial class SparseStudyTests(AppFixture app)
{
    [Theory]
    [InlineData("{kind: c1-margin}")]
    [InlineData("{kind: deployment, deployments: 4}")]
    [InlineData("{kind: hosting, profile: 'builtin:synthetic', hourly: true, each_criterion: true}, {kind: opf}")]
    [InlineData("{kind: dg-scaling, pv_scales: [1]}, {kind: monte-carlo, samples: 1}")]
    public async Task Every_page_that_a_link_leads_to_can_be_shown(string analyses)
    {
        using var folder = new TempFolder();
        folder.Write("collapsed.json", SampleStudy.Feeder("collapsed", loadKw: 1e6));
        folder.Write("broken.json", "{");
        folder.Write(
            "bare.json",
            """{"version":1,"base_kv":11,"source":{"bus":"s"},"lines":[{"from":"s","to":"a","r_ohm":0,"x_ohm":0}]}""");
        folder.Write(
            "phases.dss",
            "new circuit.phases basekv=11\nnew line.l bus1=sourcebus.2 bus2=b.2 phases=1\nset voltagebases=[11]\ncalcv");
        string study = folder.Write("study.yaml", $"version: 1\nfeeders: ['*.json', phases.dss]\nanalyses: [{analyses}]");
        CommandResult run = await Commands.RunAsync("run", study, "--out", folder.PathOf("out"), "--json");
        await using Viewer viewer = await Viewer.StartAsync(folder.PathOf("out"), port: 0);
        using HttpClient http = AppFixture.Http(viewer.Address);

        var seen = new HashSet<string> { "/" };
        var waiting = new Queue<string>([$"/studies/{run.Json.GetProperty("study")}"]);
        while (waiting.TryDequeue(out string? url))
        {
            using HttpResponseMessage response = await http.GetAsync(url);
            string page = await response.Content.ReadAsStringAsync();
            Assert.True(response.IsSuccessStatusCode || url.EndsWith(".geojson", StringComparison.Ordinal), $"{url}: {page}");
            if (response.Content.Headers.ContentType!.MediaType == "text/html")
                Assert.DoesNotMatch("NaN(?! and)|Infinity(?! are)|&#x221E;[0-9 ]", page);
            foreach (string link in Links().Matches(page).Select(match => WebUtility.HtmlDecode(match.Groups[1].Value)))
            {
                // One link of each sort on each feeder is enough, or their combinations would never end.
                if (seen.Add(Details().Replace(link, "")) && link.Count(letter => letter == '=') <= 2)
                    waiting.Enqueue(link.Contains("&bus=", StringComparison.Ordinal) ? $"{link}&kw=50" : link);
            }
        }
        Assert.Equal(
            4, seen.Count(
                url => url.Contains("/feeder?", StringComparison.Ordinal) && !url.Contains('&', StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData("/studies/0123456789abcdef", 404, "There is no such study here")]
    [InlineData("/studies/ID/feeder?feeder=sce65", 404, "Did you mean 'sce56'?")]
    [InlineData("/studies/ID/bus?feeder=sce56&bus=nowhere", 404, "no supplied bus 'nowhere'")]
    [InlineData("/studies/ID/bus?feeder=broken.json&bus=1", 400, "could not be read")]
    [InlineData("/studies/ID/bus?feeder=sce56&bus=45&kw=1,5", 200, "'1,5' is not a number")]
    [InlineData("/studies/ID/bus?feeder=sce56&bus=45&kw=-5", 200, "The question cannot be answered")]
    [InlineData("/studies/ID?hosting=other", 400, "It has hosting, for-load")]
    [InlineData("/studies/ID?q=nothing+like+it&page=99&sort=unknown", 200, "No feeder matches")]
    [InlineData("/studies/ID/feeder?feeder=broken.json", 200, "This feeder could not be read")]
    [InlineData("/studies/ID/feeder?feeder=sce56", 200, "envelope failed on this feeder")]
    [InlineData("/studies/ID/tables/nothing.csv", 404, "has no table 'nothing'")]
    [InlineData("/studies/ID/nothing", 404, "no such page")]
    public async Task What_cannot_be_shown_is_explained(string path, int status, string words)
    {
        using HttpClient http = AppFixture.Http(app.ViewUrl);

        using HttpResponseMessage response = await http.GetAsync(path.Replace("ID", app.Study, StringComparison.Ordinal));

        Assert.Equal(status, (int)response.StatusCode);
        Assert.Contains(words, await FormClient.TextOfAsync(response), StringComparison.Ordinal);
    }

    [GeneratedRegex("<a [^>]*href=\"(/[^\"#]*)")]
    private static partial Regex Links();

    [GeneratedRegex("(?<=[?&](sort|bus|range)=)[^&]*")]
    private static partial Regex Details();
}
