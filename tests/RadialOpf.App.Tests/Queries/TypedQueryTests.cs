using System.Net;
using System.Net.Http.Headers;
using CsCheck;
using RadialOpf.App.Tests.Setup;
using RadialOpf.Client;
using RadialOpf.Studies.Analyses.Hosting;

namespace RadialOpf.App.Tests.Queries;

[Collection(nameof(AppFixture))]
public sealed class TypedQueryTests(AppFixture app)
{
    private static readonly Filter Generation = new("analysis", Comparison.Equal, "hosting");

    [Fact]
    public async Task Pages_of_any_size_add_up_to_the_filtered_and_sorted_table()
    {
        var stored = await app.RowsAsync(HostingAnalysis.Table, "hosting");
        var tests = new Dictionary<Comparison, Func<double, double, bool>>
        {
            [Comparison.Equal] = (a, b) => a == b,
            [Comparison.NotEqual] = (a, b) => a != b,
            [Comparison.Less] = (a, b) => a < b,
            [Comparison.AtMost] = (a, b) => a <= b,
            [Comparison.Greater] = (a, b) => a > b,
            [Comparison.AtLeast] = (a, b) => a >= b,
        };
        var cases = Gen.Select(Gen.Int[0, stored.Count - 1], Gen.Int[90, 400], Gen.Bool).Cases(4);
        foreach (var (comparison, passes) in tests)
        {
            foreach (var (pick, pageSize, descending) in cases)
            {
                double kw = stored[pick].Row.HostingKw;
                var query = new TableQuery
                {
                    Table = "hosting",
                    Columns = ["feeder", "bus", "hosting_kw"],
                    Where = [Generation, new Filter("hosting_kw", comparison, kw)],
                    OrderBy = [new Sort("hosting_kw", descending)],
                    Limit = pageSize,
                };
                var got = new List<IReadOnlyList<object?>>();
                for (long? offset = 0; offset is not null;)
                {
                    QueryPage page = await app.Client.QueryAsync(app.Study, query with { Offset = offset.Value });
                    got.AddRange(page.Rows);
                    offset = page.NextOffset;
                }
                Assert.Equal(
                    stored.Where(entry => passes(entry.Row.HostingKw, kw))
                        .OrderBy(entry => entry.Row.HostingKw * (descending ? -1 : 1))
                        .Select(entry => (entry.Feeder, entry.Row.Bus, entry.Row.HostingKw)),
                    got.Select(row => ((string)row[0]!, (string)row[1]!, (double)row[2]!)));
            }
        }
    }

    [Theory]
    [InlineData("substation")]
    [InlineData("tag:a'b")]
    public async Task Totals_by_a_tag_keep_the_feeders_that_lack_it(string tag)
    {
        var tags = app.Results.Manifest.Feeders.ToDictionary(
            feeder => feeder.Name, feeder => feeder.Tags.GetValueOrDefault(tag.Split(':')[^1]));
        var groups = (await app.RowsAsync(HostingAnalysis.Table, "hosting")).Where(entry => double.IsFinite(entry.Row.HostingKw))
            .GroupBy(entry => tags[entry.Feeder], entry => entry.Row.HostingKw).OrderByDescending(group => group.Count())
            .ToList();

        QueryPage page = await app.Client.QueryAsync(app.Study, new TableQuery
        {
            Table = "hosting",
            Where = [Generation, new Filter("hosting_kw", Comparison.Less, double.PositiveInfinity)],
            GroupBy = [tag],
            Totals =
            [
                new Total(TotalFunction.Count),
                .. Enum.GetValues<TotalFunction>().Skip(1).Select(function => new Total(function, "hosting_kw")),
            ],
            OrderBy = [new Sort("count", Descending: true)],
        });

        Assert.False(page.Complete);
        Assert.Equal(new ColumnInfo("min_hosting_kw", "number", "kW"), page.Columns[3]);
        Assert.Equal(
            groups.Select(group => (group.Key, (long)group.Count())), page.Rows.Select(row => ((string?)row[0], (long)row[1]!)));
        foreach (var (kw, row) in groups.Select(group => group.Order().ToArray()).Zip(page.Rows))
        {
            double[] expected = [kw.Sum(), kw[0], kw[^1], kw.Average(), (kw[(kw.Length - 1) / 2] + kw[kw.Length / 2]) / 2];
            Assert.Equal(expected, row.Skip(2).Cast<double>(), (a, b) => Math.Abs(a - b) <= 1e-12 * a);
        }
    }

    [Fact]
    public async Task Awkward_names_are_values_and_never_sql()
    {
        async Task<IEnumerable<object?>> FindAsync(Comparison comparison, string? value, string column = "feeder") =>
            (await app.Client.QueryAsync(
            app.Study,
            new TableQuery { Table = "feeders", Where = [new Filter(column, comparison, value)] })).Rows.Select(row => row[0]);

        foreach (string name in SampleStudy.AwkwardNames)
            Assert.Equal([name], await FindAsync(Comparison.Equal, name));
        Assert.Equal(["a'b"], await FindAsync(Comparison.Contains, "A'"));
        Assert.Empty(await FindAsync(Comparison.Equal, "' OR ''='"));
        Assert.Empty(await FindAsync(Comparison.Contains, "%"));
        Assert.Equal(["broken.json"], await FindAsync(Comparison.IsNull, null, "buses"));
        Assert.Equal(["sce56"], await FindAsync(Comparison.IsNotNull, null, "a'b"));
    }

    [Fact]
    public async Task Tables_are_listed_with_units_and_tags()
    {
        TableList list = await app.Client.ListTablesAsync(app.Study);

        Assert.Equal(
            app.Results.Manifest.Tables.Select(table => (table.Name, table.Rows)),
            list.Tables.Select(table => (table.Name, table.Rows)));
        Assert.Contains(new ColumnInfo("load_kw", "number", "kW"), list.Tables.Single(table => table.Name == "feeders").Columns);
        Assert.Equal(["a'b", "substation"], list.Tags.Order());
    }

    [Theory]
    [InlineData("""{"table": "hostng"}""", "Did you mean 'hosting'?")]
    [InlineData("""{"table": "hosting; select 1"}""", "has no table")]
    [InlineData("""{"table": "hosting", "columns": ["1 from feeders --"]}""", "has no column")]
    [InlineData("""{"table": "hosting", "columns": [null]}""", "null")]
    [InlineData("""{"table": "hosting", "sql": "select 1"}""", "$.sql")]
    [InlineData("""{"table": "hosting", "where": null}""", "$.where")]
    [InlineData("""{"table": "hosting", "where": [{"column": "bus", "value": "1"}]}""", "$.where")]
    [InlineData("""{"table": "hosting", "where": [{"column": "bus", "comparison": "like", "value": "1"}]}""", "$.where")]
    [InlineData("""{"table": "hosting", "where": [{"column": "bus", "comparison": 99, "value": "1"}]}""", "comparison")]
    [InlineData("""{"table": "hosting", "where": [{"column": "bus", "comparison": "equal", "value": 45}]}""", "needs text")]
    [InlineData("""{"table": "hosting", "where": [{"column": "hosting_kw", "comparison": "less"}]}""", "needs a number")]
    [InlineData("""{"table": "hosting", "totals": [{"function": "sum", "column": "bus"}]}""", "holds no numbers")]
    [InlineData("""{"table": "hosting", "group_by": ["feeder"], "order_by": [{"column": "bus"}]}""", "no group or total 'bus'")]
    [InlineData("""{"table": "hosting", "limit": 10001}""", "1 to 10,000")]
    [InlineData("select 1", "not valid")]
    public async Task A_bad_query_is_explained_even_to_the_read_only_token(string json, string cause)
    {
        using HttpClient http = AppFixture.Http(app.ServerUrl);
        http.DefaultRequestHeaders.Authorization = new AuthenticationHeaderValue("Bearer", AppFixture.ReadToken);

        using HttpResponseMessage response = await http.PostAsync($"/api/v1/studies/{app.Study}/query", new StringContent(json));

        Assert.Equal(HttpStatusCode.BadRequest, response.StatusCode);
        Assert.Contains(
            cause,
            System.Text.Json.JsonElement.Parse(await response.Content.ReadAsStringAsync()).GetProperty("detail").GetString());
    }

    [Fact]
    public async Task An_unknown_or_unfinished_study_is_explained()
    {
        async Task<RadialOpfException> RefusalAsync(string study) =>
            await Assert.ThrowsAsync<RadialOpfException>(
                () => app.Client.QueryAsync(study, new TableQuery { Table = "feeders" }));
        string endless = await app.StartEndlessStudyAsync("unfinished");
        RadialOpfException running = await RefusalAsync(endless);
        await app.Client.CancelAsync(endless);

        Assert.Contains("is still running", running.Message, StringComparison.Ordinal);
        Assert.Contains("was cancelled", (await RefusalAsync(endless)).Message, StringComparison.Ordinal);
        Assert.Equal(HttpStatusCode.NotFound, (await RefusalAsync("0123456789abcdef")).Status);
    }
}
