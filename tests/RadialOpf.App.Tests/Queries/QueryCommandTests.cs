using System.Net;
using System.Net.Sockets;
using System.Text.Json;
using RadialOpf.App.Tests.Setup;
using RadialOpf.Studies.Analyses.Hosting;
using RadialOpf.Testing;

namespace RadialOpf.App.Tests.Queries;

[Collection(nameof(AppFixture))]
public sealed class QueryCommandTests(AppFixture app)
{
    [Fact]
    public async Task Json_holds_the_stored_values_with_infinity_as_a_string()
    {
        CommandResult result = await Commands.RunAsync(
            "query", app.Out, "select feeder, bus, hosting_kw from hosting where analysis = 'hosting'", "--json");

        Assert.Equal(["feeder", "bus", "hosting_kw"], result.Json.GetProperty("columns").Deserialize<string[]>()!);
        Assert.Equal(
            (await app.RowsAsync(HostingAnalysis.Table, "hosting"))
                .Select(entry => (entry.Feeder, entry.Row.Bus, entry.Row.HostingKw)),
            result.Json.GetProperty("rows").EnumerateArray().Select(row => (
                row[0].GetString()!, row[1].GetString()!,
                row[2].ValueKind == JsonValueKind.String
                && row[2].GetString() == "Infinity" ? double.PositiveInfinity : row[2].GetDouble())));
        Assert.Contains("\"Infinity\"", result.Output, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Partial_results_are_labelled()
    {
        CommandResult result = await Commands.RunAsync("query", app.Out, "select 1", "--json");

        Assert.Equal(0, result.ExitCode);
        Assert.Contains("These results are partial", result.Error, StringComparison.Ordinal);
        Assert.False(result.Json.GetProperty("complete").GetBoolean());
    }

    [Fact]
    public async Task Without_sql_it_lists_columns_and_units()
    {
        Assert.Matches(
            @"hosting \([\d,]+ rows\)[\s\S]*hosting_kw +DOUBLE +kW", (await Commands.RunAsync("query", app.Out)).Output);
        Assert.Contains(
            "\"v_mean_pu\",\"DOUBLE\",\"pu\"]", (await Commands.RunAsync("query", app.Out, "--json")).Output,
            StringComparison.Ordinal);
    }

    [Fact]
    public async Task Every_type_of_duckdb_can_be_printed()
    {
        const string Sql =
            "select sum(buses), 1.5, 7::utinyint, [1, 2], {'a': 'b'}, date '2026-01-31', 'A'::blob, null, 1 > 0 from feeders";
        long buses = app.Results.Manifest.Feeders.Sum(feeder => feeder.Facts?.Buses ?? 0);

        CommandResult result = await Commands.RunAsync("query", app.Out, Sql, "--json");

        Assert.Equal(
            $"""[[{buses},1.5,7,"[1, 2]","{"{a: b}"}","2026-01-31","41",null,true]]""",
            result.Json.GetProperty("rows").GetRawText());
    }

    [Theory]
    [InlineData("select hosting_kv from hosting", "hosting_kw")]
    [InlineData("from hostng", "The tables are c1_margin")]
    [InlineData("select limit from hosting", "need double quotes")]
    [InlineData("select 'x'::int", "Conversion Error")]
    [InlineData("select [1, null]", "Cast it to VARCHAR")]
    [InlineData("select ?", "parameter")]
    [InlineData("-- nothing", "The SQL is empty")]
    public async Task A_mistake_in_the_sql_is_explained(string sql, string hint) =>
        (await Commands.RunAsync("query", app.Out, sql)).AssertRefused(hint);

    [Fact]
    public async Task A_folder_without_finished_results_is_explained()
    {
        using var folder = new TempFolder();
        (await Commands.RunAsync("query", folder.Root, "select 1")).AssertRefused("There is no manifest.json here");
        folder.Write("store/.lock", "");
        (await Commands.RunAsync("report", folder.Root)).AssertRefused("has not finished");
        (await Commands.RunAsync("view", folder.Root)).AssertRefused("has not finished");
        (await Commands.RunAsync("query", "0123456789abcdef")).AssertRefused("give --server too");
    }

    [Fact]
    public async Task A_damaged_table_is_refused()
    {
        using var folder = new TempFolder();
        foreach (string file in Directory.GetFiles(app.Out))
            File.Copy(file, folder.PathOf(Path.GetFileName(file)));
        folder.Write("hosting.parquet", "cut short");
        (await Commands.RunAsync("query", folder.Root, "from hosting")).AssertRefused("hosting.parquet", "damaged");
        folder.Write("c1_margin.parquet", new byte[new FileInfo(Path.Combine(app.Out, "c1_margin.parquet")).Length]);
        (await Commands.RunAsync("report", folder.Root)).AssertRefused("c1_margin.parquet", "damaged");
    }

    [Fact]
    public async Task Duckdb_fetches_neither_extensions_nor_files()
    {
        using var mock = new TcpListener(IPAddress.Loopback, 0);
        mock.Start();
        string url = $"http://{mock.LocalEndpoint}";

        foreach (string sql in new[]
        {
            $"install httpfs from '{url}'",
            $"install '{url}/x.duckdb_extension'",
            $"from '{url}/x.parquet'",
        })
        {
            (await Commands.RunAsync("query", app.Out, sql)).AssertRefused("Error");
        }
        (await Commands.RunAsync("query", app.Out, "set autoinstall_known_extensions = true")).AssertRefused("locked");

        Assert.False(mock.Pending());
    }

    [Fact]
    public async Task With_a_server_it_downloads_the_tables_once()
    {
        using var cache = new TempFolder();
        async Task<CommandResult> QueryAsync(string study)
        {
            using var process = new RadialOpfProcess(
                ["query", study, "select count(*) from hosting", "--server", $"{app.ServerUrl}", "--cache", cache.Root, "--json"],
                new Dictionary<string, string> { ["RADIALOPF_TOKEN"] = AppFixture.ReadToken });
            return await process.WaitAsync();
        }
        string table = cache.PathOf($"{app.Study}/hosting.parquet");

        CommandResult first = await QueryAsync(app.Study);
        DateTime written = File.GetLastWriteTimeUtc(table);
        CommandResult second = await QueryAsync(app.Study);

        Assert.Equal(
            app.Results.Manifest.Tables.Single(file => file.Name == "hosting").Rows,
            first.Json.GetProperty("rows")[0][0].GetInt64());
        Assert.Equal((first.Output, written), (second.Output, File.GetLastWriteTimeUtc(table)));
        (await QueryAsync("0123456789abcdef")).AssertRefused("There is no study 0123456789abcdef");
        (await Commands.RunAsync("query", "../x", "--server", $"{app.ServerUrl}")).AssertRefused("is not a study's id");
    }
}
