using System.Text.Json.Nodes;
using System.Xml.Linq;
using RadialOpf.Core.Profiles;
using RadialOpf.Testing;

namespace RadialOpf.Cli.Tests.TimeSeries;

public sealed class ProfileCommandTests : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly string export;

    /// <summary>A year from July, with a lost hour on 2 January and a header that is markup.</summary>
    public ProfileCommandTests() =>
        export = folder.Write("export.csv", string.Join('\n', Enumerable.Range(-4416, 8760).Where(h => h != 30)
        .Select(h => $"{new DateTime(2023, 1, 1).AddHours(h):s},{3 * SyntheticProfile.Year.Load[(h + 8760) % 8760]}")
        .Prepend("Time,<b>F1 MW")));

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task The_year_is_given_from_January_and_its_clean_copy_needs_no_repair()
    {
        CommandResult first = await Cli.RunAsync(
            "profile", export, "--profile-column", "<b>F1 MW", "--json", "--out", folder.PathOf("clean.csv"), "--picture",
            folder.PathOf("year.svg"));
        JsonNode read = JsonNode.Parse(first.Output)!;
        JsonNode again = JsonNode.Parse((await Cli.RunAsync("profile", folder.PathOf("clean.csv"), "--json")).Output)!;

        static double[] Load(JsonNode profile) => [.. profile["load"]!.AsArray().Select(value => Math.Round((double)value!, 7))];
        Assert.Equal(SyntheticProfile.Year.Load.Skip(31), Load(read).Skip(31));
        Assert.Equal(("gap", 30, 3000),
            ((string?)read["repairs"]![0]!["kind"], (int)read["repairs"]![0]!["first_hour"]!, (double)read["peak"]!));
        Assert.Equal(Load(read), Load(again));
        Assert.Empty(again["repairs"]!.AsArray());
        Assert.Contains("<b>F1 MW", XDocument.Load(folder.PathOf("year.svg")).Root!.Value);
    }

    [Fact]
    public async Task The_table_draws_each_month_and_the_file_that_was_read_is_never_overwritten()
    {
        CommandResult shown = await Cli.RunAsync("profile", export);

        Assert.All(["Jul", "█", "01-02 06:00", "straight line", "3,000 kW"], part => Assert.Contains(part, shown.Output));
        Assert.Equal(2, (await Cli.RunAsync("profile", export, "--out", export)).ExitCode);
    }

    [Fact]
    public async Task A_net_measurement_is_what_a_time_series_draws_from_the_source()
    {
        CommandResult run = await Cli.RunAsync("timeseries", "builtin:sce56", "--profile", export, "--profile-use", "net",
            "--start", "01-05", "--steps", "24", "--json");

        double[] kw = [.. JsonNode.Parse(run.Output)!["series"]!.AsArray().Select(point => (double)point!["source_kw"]!)];
        Assert.All(kw.Index(), hour => Assert.Equal(3000 * SyntheticProfile.Year.Load[96 + hour.Index], hour.Item, 0.5));
    }
}
