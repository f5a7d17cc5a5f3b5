using RadialOpf.Core;
using RadialOpf.Core.Connections;
using RadialOpf.Formats.Sites;
using RadialOpf.Testing;

namespace RadialOpf.Formats.Tests.Tables;

public class QueueFileTests
{
    [Fact]
    public void A_spreadsheets_queue_is_read_in_the_order_of_its_dates()
    {
        var (projects, warnings) = Read("""
            Interconnection queue, March
            Project ID;Applicant;Circuit;POI;Size (MW);Technology;Phase;Power factor;Status;Date received;Remarks
            Q-3;Farm;north;007;1,5;Solar + battery;3ph;95%;Under study;02.03.2024;
            Q-1;Mill;north;12;0,25;EV charging;b;;Approved;03.01.2024;call back
            Q-2;School;north;;;Solar;;;Withdrawn;05.01.2024;
            Q-4;Dairy;south;9;0,1;Biogas;;-0,9;Withdrawal requested;;
            Total;;;;1,85
            """);

        Assert.Equal(
            [
                new() { Name = "Q-1", Bus = "12", Kw = 250, Feeder = "north", Kind = ProjectKind.Load, Phases = "B",
                    Status = "Approved", Date = "2024-01-03", Row = 4 },
                new() { Name = "Q-3", Bus = "007", Kw = 1500, Feeder = "north", Kind = ProjectKind.Storage, Phases = "3",
                    Pf = 0.95, Status = "Under study", Date = "2024-03-02", Row = 3 },
                new Project { Name = "Q-4", Bus = "9", Kw = 100, Feeder = "south", Kind = ProjectKind.Generation, Pf = -0.9,
                    Status = "Withdrawal requested", Row = 6 },
            ],
            projects);
        Assert.Equal(["1 withdrawn project(s) do not count: Q-2.",
            "1 project(s) have no date, and come after all that have one."], warnings);
    }

    [Theory]
    [InlineData("a,1,5,02/01/2024\nb,1,5,01/13/2024", "b a")]
    [InlineData("a,1,5,02/01/2024\nb,1,5,13/01/2024", "a b")]
    [InlineData("a,1,5,03/03/2024\nb,1,5,01/02/2024", "b a")]
    [InlineData("a,1,5,2024-01-02 15:00\nb,1,5,2024-01-02 09:00\nc,1,5,2024-01-02 09:00", "b c a")]
    public void Days_and_months_are_told_apart_where_that_matters(string rows, string order) =>
        Assert.Equal(order.Split(' '), Read($"project,bus,kw,date\n{rows}").Projects.Select(project => project.Name));

    [Theory]
    [InlineData(
        "project,bus,kw,date\na,1,5,01/02/2024\nb,1,5,02/01/2024", "line 2: date is '01/02/2024', and the queue's order depends")]
    [InlineData("project,bus,kva\na,1,5", "There is no column kw")]
    [InlineData("project,bus,kw,Review status\na,1,5,withdrawn", "If 'Review status' is meant, rename it")]
    [InlineData("project,bus,kw,kind\na,1,5,teleporter", "line 2: kind is 'teleporter'")]
    [InlineData("project,bus,kw\na,1,-5", "Queue row 2, project 'a': kw is -5")]
    [InlineData("project,bus,kw,pf\na,1,5,95", "pf is 95")]
    [InlineData("project,bus,kw\na,,5", "line 2: bus is empty")]
    public void A_doubtful_queue_is_refused_with_its_row(string text, string words) =>
        Assert.Contains(words, Assert.Throws<InputException>(() => Read(text)).Message, StringComparison.Ordinal);

    [Fact]
    public void No_damage_crashes_the_reader() => MutationFuzzer.Run(
        "project,bus,kw,kind,phases,pf,status,date\na,1,5,pv,B,0.9,open,2024-01-02\nb,2,7,load,3,1,withdrawn,3/4/2024\n",
        text => Read(text));

    private static (IReadOnlyList<Project> Projects, List<string> Warnings) Read(string text)
    {
        using var folder = new TempFolder();
        var warnings = new List<string>();
        return (QueueFile.Read(folder.Write("queue.csv", text), warnings), warnings);
    }
}
