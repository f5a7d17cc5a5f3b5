using System.Diagnostics;
using RadialOpf.Cli.Remote;
using RadialOpf.Client;
using RadialOpf.Query;
using RadialOpf.Query.Fleet;
using RadialOpf.Query.Sql;
using RadialOpf.Server.Results;
using RadialOpf.Server.Startup;
using RadialOpf.Storage.Blobs;
using RadialOpf.Testing;

namespace RadialOpf.Benchmarks.App;

/// <summary>
/// The fleet view and typed queries over HTTP, against DuckDB alone on the same files. The aim is twice that, plus 100 ms.
/// </summary>
internal static class QueryBenchmark
{
    private const double AllowanceSeconds = 0.1;

    public static async Task RunAsync(Settings _)
    {
        using var folder = new TempFolder();
        await using RadialOpfServer server = await RadialOpfServer.StartAsync(
            new ServerSettings { Storage = folder.PathOf("storage"), Urls = "http://127.0.0.1:0" });
        using var client = new RadialOpfClient(server.Address);
        using var http = new HttpClient { BaseAddress = server.Address };
        string path = folder.Write("study.yaml", LargeFleet.Yaml);
        string study =
            (await client.WaitAsync((await RemoteStudy.SubmitAsync(client, path, default)).Study)).Study;
        await LargeFleet.PublishAsync((IBlobStore)server.Services.GetService(typeof(IBlobStore))!, study);

        var first = Stopwatch.StartNew();
        string page = await http.GetStringAsync($"/studies/{study}");
        Console.WriteLine($"{LargeFleet.Feeders:N0} feeders, {LargeFleet.Feeders * LargeFleet.Buses:N0} bus rows");
        Console.WriteLine(
            $"The first view, which copies the tables and compiles the pages, takes {first.ElapsedMilliseconds:N0} ms.");
        StudyResults results = await ((IStudySource)server.Services.GetService(typeof(IStudySource))!).OpenAsync(study);
        using var alone = new Database(results.Folder.Path);

        string weakest = (string)alone.Query($"SELECT arg_min(feeder, median_kw) FROM {results.Source("hosting_summary")}", [])
            .Rows.Single()[0]!;
        Timing.RequireAgreement(
            "The page's weakest feeder and DuckDB's", page.Contains($">{weakest}<", StringComparison.Ordinal) ? 0 : 1, 0);
        string fleetSql = FleetQuery.Sql(results, new AnalysisChoice(results.Manifest), out List<object> names);
        fleetSql = string.Concat(
            fleetSql.Split('?').Zip([.. names.Select(name => Quote.Text((string)name)), ""], (text, value) => text + value));
        Console.WriteLine($"{"",-28}{"ours ms",9}{"DuckDB ms",11}{"allowed ms",12}");
        Compare("fleet view", () => http.GetStringAsync($"/studies/{study}").Wait(), () => alone.Execute(fleetSql));
        Compare(
            "feeder view", () => http.GetStringAsync($"/studies/{study}/feeder?feeder=feeder-2500").Wait(),
            () => alone.Execute($"FROM {results.Source("hosting")} WHERE feeder = 'feeder-2500'"));

        async Task CompareQueryAsync(string name, TableQuery query, string sql, int column)
        {
            double ours = (await client.QueryAsync(study, query)).Rows.Sum(row => (double)row[column]!);
            Timing.RequireAgreement(name, ours - alone.Query(sql, []).Rows.Sum(row => (double)row[column]!), 0);
            Compare(name, () => client.QueryAsync(study, query).Wait(), () => alone.Execute(sql));
        }
        await CompareQueryAsync(
            "top 100 buses", new TableQuery { Table = "hosting", OrderBy = [new Sort("hosting_kw")] },
            $"FROM {results.Source("hosting")} ORDER BY hosting_kw LIMIT 100", column: 3);
        await CompareQueryAsync(
            "top 100 substations",
            new TableQuery
            {
                Table = "hosting",
                GroupBy = ["substation"],
                Totals = [new Total(TotalFunction.Min, "hosting_kw")],
                OrderBy = [new Sort("min_hosting_kw", Descending: true)],
            },
            $"SELECT value, min(hosting_kw) FROM {results.Source("hosting")} JOIN {results.Source("feeder_tags")} " +
            "USING (feeder) " +
            "GROUP BY value ORDER BY 2 DESC LIMIT 100",
            column: 1);
    }

    private static void Compare(string name, Action ours, Action duckDb)
    {
        double[] seconds = Timing.BestSeconds(3, ours, duckDb);
        double allowed = 2 * seconds[1] + AllowanceSeconds;
        Console.WriteLine(
            $"{name,-28}{1000 * seconds[0],9:0}{1000 * seconds[1],11:0}{1000 * allowed,12:0}  " +
            $"{(seconds[0] <= allowed ? "met" : "MISSED")}");
    }
}
