using System.Net;
using RadialOpf.App.Tests.Setup;
using RadialOpf.Client;
using RadialOpf.Formats;
using RadialOpf.Testing;

namespace RadialOpf.App.Tests.Pages;

/// <summary>The files outside the upload are the test's own, and valid, so that reading one would start the study.</summary>
[Collection(nameof(AppFixture))]
public sealed class UploadTests(AppFixture app) : IDisposable
{
    private const string Circuit = "new circuit.c basekv=12.47 bus1=a\n";
    private const string Lines = "new line.l bus1=a bus2=b length=1\nnew load.l bus1=b kv=12.47 kw=100\n";
    private const string Bases = "set voltagebases=[12.47]\ncalcvoltagebases\n";
    private readonly TempFolder outside = new();

    public void Dispose() => outside.Dispose();

    [Fact]
    public async Task An_opendss_folder_is_read_with_its_redirects_and_gets_one_id()
    {
        using FormClient client = await FormClient.SignedInAsync(app.ServerUrl, AppFixture.Token);
        async Task<string> SubmitAsync()
        {
            using HttpResponseMessage response = await client.SubmitAsync(
                Study("north/master.dss, missing.json"),
                ("north/master.dss", $"{Circuit}redirect ..\\Shared\\LINES.dss\n{Bases}"), ("shared/lines.dss", Lines));
            Assert.Equal(HttpStatusCode.SeeOther, response.StatusCode);
            return $"{response.Headers.Location}".Split('/')[2];
        }

        string study = await SubmitAsync();
        await app.Client.WaitAsync(study);

        QueryPage feeders = await app.Client.QueryAsync(study, new TableQuery { Table = "feeders", Columns = ["load_kw"] });
        Assert.Equal([100.0, null], feeders.Rows.Select(row => row[0]));
        Assert.Equal(study, await SubmitAsync());
    }

    [Theory]
    [InlineData("'ABSOLUTE/feeder.json'", "kind: c1-margin")]
    [InlineData("'RELATIVE/feeder.json'", "kind: c1-margin")]
    [InlineData("'ABSOLUTE/*.json'", "kind: c1-margin")]
    [InlineData("'RELATIVE/*.json'", "kind: c1-margin")]
    [InlineData("'builtin:sce47'", "kind: hosting, profile: 'ABSOLUTE/profile.csv'")]
    [InlineData("'builtin:sce47'", "kind: hosting, profile: 'RELATIVE/profile.csv'")]
    [InlineData("'builtin:sce47'", "kind: envelope, sites_file: 'ABSOLUTE/sites.csv'")]
    public async Task A_study_cannot_name_the_servers_files(string feeders, string analysis)
    {
        outside.Write("feeder.json", SampleStudy.Feeder("private", 100));
        outside.Write("profile.csv", "load,pv\n" + string.Concat(Enumerable.Repeat("1,0\n", 8760)));
        outside.Write("sites.csv", "bus\n13\n");
        await AssertRefusedAsync(FileFence.Refusal, Placed(Study(feeders, analysis)));
    }

    [Theory]
    [InlineData("redirect ABSOLUTE/lines.dss")]
    [InlineData("compile RELATIVE/lines.dss")]
    [InlineData("cd ABSOLUTE\nredirect lines.dss")]
    [InlineData("set datapath=ABSOLUTE\nredirect lines.dss")]
    [InlineData(Lines + "new loadshape.s npts=2 mult=(file=ABSOLUTE/shape.txt)\nedit load.l daily=s")]
    public async Task An_opendss_script_cannot_name_the_servers_files(string commands)
    {
        outside.Write("lines.dss", Lines);
        outside.Write("shape.txt", "1\n2\n");
        string script = $"{Circuit}{Placed(commands)}\n{Bases}";
        using var own = new TempFolder();
        Assert.Equal(2, FeederFile.Read(own.Write("master.dss", script)).Layout.Buses.Length);

        await AssertRefusedAsync("No feeder could be read", Study("master.dss"), ("master.dss", script));
    }

    [Theory]
    [InlineData("RELATIVE/written.json")]
    [InlineData("ABSOLUTE/written.json")]
    public async Task An_upload_cannot_choose_where_it_is_kept(string name)
    {
        await AssertRefusedAsync("not a plain relative path", Study("'builtin:sce47'"), (Placed(name), "{}"));
        Assert.Empty(Directory.GetFiles(outside.Root));
    }

    [Fact]
    public async Task A_mistake_is_explained()
    {
        await AssertRefusedAsync(">study.yaml, line 3: Unknown kind", Study("'builtin:sce47'", "kind: hostng"));
        await AssertRefusedAsync("outside the uploaded files", Study($"'{app.ServerUrl}feeder.json'"));
        await AssertRefusedAsync("none of the chosen feeders, such as mine.json", Study("'builtin:sce47'"), ("mine.json", "{}"));
        await AssertRefusedAsync("synthetic buses", Study("{synthetic: {count: 5000, buses: 1000}}"));
    }

    private static string Study(string feeders, string analysis = "kind: c1-margin") =>
        $"version: 1\nfeeders: [{feeders}]\nanalyses: [{{{analysis}}}]";

    // Uploads are kept in a folder beside the test's.
    private string Placed(string text) => text
        .Replace("ABSOLUTE", outside.Root, StringComparison.Ordinal).Replace(
            "RELATIVE", $"../{Path.GetFileName(outside.Root)}", StringComparison.Ordinal);

    private async Task AssertRefusedAsync(string cause, string yaml, params (string, string)[] files)
    {
        using FormClient client = await FormClient.SignedInAsync(app.ServerUrl, AppFixture.Token);
        using HttpResponseMessage response = await client.SubmitAsync(yaml, files);
        string page = await FormClient.TextOfAsync(response);
        Assert.Equal(HttpStatusCode.BadRequest, response.StatusCode);
        Assert.Contains(cause, page, StringComparison.Ordinal);
        Assert.DoesNotContain("radialopf-upload-", page, StringComparison.Ordinal);
    }
}
