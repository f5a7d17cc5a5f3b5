using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Studies.Analyses.Connections;
using RadialOpf.Studies.Analyses.Hosting;
using RadialOpf.Studies.Results;

namespace RadialOpf.Studies.Tests.Hosting;

/// <summary>
/// Feeders whose one line has no loss and whose load is 1,000 kW, so that every figure can be worked out by hand.
/// </summary>
public sealed class QueueStudyTests : IDisposable
{
    private const string Feeders = "feeders: [east.json, west.json, lone.json]\n";
    private const string Shared = "substations: [{name: North, feeders: [east, west], rating_kva: 5000, max_reverse_kw: 500}]\n";
    private const string Queue =
        "project,feeder,bus,kw,kind\nA,east,a,1500,generation\nB,west,a,1200,generation\nC,west,a,900,generation\n";
    private readonly InProcessStudy study = new();

    public QueueStudyTests()
    {
        foreach (string name in new[] { "east", "west", "lone" })
        {
            study.AddFeeder($"{name}.json", new()
            {
                Name = name,
                BaseKv = 10,
                Source = new() { Bus = "s" },
                Switches = [new() { From = "s", To = "a", RatingA = 3000 / Math.Sqrt(3) / 10 }],
                Loads = [new Load { Bus = "a", Kw = 1000 }],
            });
        }
        study.Folder.Write("queue.csv", Queue);
    }

    public void Dispose() => study.Dispose();

    [Fact]
    public async Task A_change_to_one_feeders_queue_computes_that_feeder_alone()
    {
        const string Yaml =
            Feeders + "analyses: [{kind: hosting, queue: queue.csv, buses: [a]}, {kind: queue, queue: queue.csv}]";
        await study.RunAsync(Yaml);
        study.Folder.Write("queue.csv", Queue.Replace("A,east", "New,east,a,100,pv\nA,east", StringComparison.Ordinal));

        ResultFolder results = await study.RunAsync(Yaml);

        Assert.Equal(2, study.UnitsComputed);
        AssertKw([2400, 1900, 4000], (await results.RowsAsync(HostingAnalysis.Table)).Select(row => row.HostingKw));
    }

    [Fact]
    public async Task The_substation_caps_its_feeders_and_repeats_none_of_their_work()
    {
        const string Analyses =
            "analyses: [{kind: hosting, buses: [a]}, {kind: hosting, name: load, direction: load, buses: [a]}]";
        await study.RunAsync(Feeders + Analyses);

        ResultFolder results =
            await study.RunAsync(Feeders + Shared.Replace("5000", "3200", StringComparison.Ordinal) + Analyses);

        Assert.Equal(0, study.UnitsComputed);
        HostingRow[] rows = await results.RowsAsync(HostingAnalysis.Table);
        AssertKw([2500, 2500, 4000], rows.Select(row => row.HostingKw));
        Assert.Equal([(Limit.Substation, "North", true), (Limit.Substation, "North", true), (Limit.Thermal, "s-a", false)],
            rows.Select(row => (row.Limit, row.At!, row.WithoutSubstationKw > 3999)));
        AssertKw([2500, 2500, 4000], (await results.RowsAsync(HostingAnalysis.Summary)).Select(row => row.MedianKw));
        AssertKw([1200, 1200, 2000], (await results.RowsAsync(HostingAnalysis.Table, "load")).Select(row => row.HostingKw));
        Assert.Contains(
            await results.SummariseAsync(), section => section.Rows.FirstOrDefault() is ["North", "2", _, "2,000", ..]);
    }

    [Fact]
    public async Task A_project_takes_room_from_those_on_the_other_feeders_of_its_substation()
    {
        ResultFolder results =
            await study.RunAsync(Feeders + Shared + "analyses: [{kind: queue, queue: queue.csv, remedies: true}]");

        QueueRow[] rows = await results.RowsAsync(QueueAnalysis.Table);
        Assert.Equal([("A", true), ("B", false), ("C", true)], rows.Select(row => (row.Project, row.Allowed)));
        AssertKw([2500, 1000, 1000], rows.Select(row => row.MaxKw));
        Assert.All(
            await results.RowsAsync(QueueAnalysis.RemedyTable), row => Assert.Equal(("B", false), (row.Project, row.Allowed)));
    }

    [Theory]
    [InlineData("")]
    [InlineData(", hourly: true")]
    [InlineData(", flexible: true")]
    public async Task Feeders_with_their_own_years_are_summed_hour_by_hour(string more)
    {
        // Each feeder has its lightest hours at other times. They are both light only in hour 5,000, which is neither's lightest.
        void Year(string name, int lightest) =>
            study.Folder.Write($"{name}.csv", "load,pv\n" + string.Join('\n', Enumerable.Range(0, 8760)
            .Select(hour => $"{(hour == 5000 ? 0.4 : hour % 168 == lightest ? 0.3 : 1)},{(hour % 24 == 8 ? 1 : 0)}")));
        Year("east", 1);
        Year("west", 50);

        ResultFolder results = await study.RunAsync(
            "feeders: [{path: east.json, profile: '{name}.csv'}, {path: west.json, profile: '{name}.csv'}]\n" + Shared +
            $"analyses: [{{kind: hosting, buses: [a]{more}}}]");

        HostingRow[] rows = await results.RowsAsync(HostingAnalysis.Table);
        AssertKw([1300, 1300], rows.Select(row => row.HostingKw));
        Assert.All(rows, row => Assert.Equal("07-28 08:00", row.Hour));
        AssertKw([1300, 1300], (await results.RowsAsync(HostingAnalysis.SubstationTable)).Select(row => row.HeadroomKw));
        Assert.All(await results.RowsAsync(HostingAnalysis.HourlyTable), row => Assert.InRange(row.HostingKw, 1299, 2500));
        double onePctKw = (364 * 2500 + 1300) / (365 * 0.99);
        AssertKw(more.Contains("flexible", StringComparison.Ordinal) ? [onePctKw, onePctKw] : [],
            (await results.RowsAsync(HostingAnalysis.FlexibleTable)).Select(row => row.PvOnePctKw!.Value));
    }

    [Fact]
    public async Task No_figure_is_given_without_its_cap_when_a_neighbour_is_broken()
    {
        study.Folder.Write("west.json", "{");

        ResultFolder results = await study.RunAsync(
            "feeders: [east.json, {path: west.json, name: west}, lone.json]\n" + Shared
                + "analyses: [{kind: hosting, buses: [a]}]");

        AssertKw([4000], (await results.RowsAsync(HostingAnalysis.Table)).Select(row => row.HostingKw));
        Assert.Contains(results.Manifest.Failures, failure =>
            failure.Feeder == "east" && failure.Message.Contains("'west' could not be read", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("project,feeder,bus,kw\nA,eats,a,1", "",
        "Queue row 2, project 'A': there is no feeder 'eats'. The nearest names are 'east'")]
    [InlineData("project,bus,kw\nA,a,1", "", "it names no feeder")]
    [InlineData(
        Queue, "substations: [{name: N, feeders: [wets], rating_kva: 1}]\n", "Substation 'N': the study has no feeder 'wets'")]
    [InlineData(Queue, "substations: [{name: N, feeders: [west]}]\n", "needs a rating_kva")]
    [InlineData(Queue, "substations: [{name: N, feeders: [west, west], rating_kva: 1}]\n", "already in substation")]
    public async Task A_name_that_leads_nowhere_stops_the_study(string queue, string substations, string words)
    {
        study.Folder.Write("queue.csv", queue);

        var error = await Assert.ThrowsAsync<InputException>(
            () => study.PlanAsync(Feeders + substations + "analyses: [{kind: queue, queue: queue.csv}]"));

        Assert.Contains(words, error.Message, StringComparison.Ordinal);
    }

    private static void AssertKw(double[] expected, IEnumerable<double> actual) =>
        Assert.Equal(expected, actual, (wanted, found) => found <= wanted + 1e-6 && found > wanted - 0.5);
}
