using RadialOpf.Core;
using RadialOpf.Core.Profiles;
using RadialOpf.Formats.Profiles;
using RadialOpf.Testing;

namespace RadialOpf.Formats.Tests.Profiles;

/// <summary>One noisy year of load, as utilities export it.</summary>
public sealed class MeasurementTests : IDisposable
{
    private const string Plain = "timestamp,load_kw";
    private const int Spring = 100 * 24 + 9;
    private static readonly double[] Kw = Noisy(1);
    private readonly TempFolder folder = new();

    private static Dictionary<string, (string Header, IEnumerable<string> Rows, ProfileOptions Options)> Layouts => new()
    {
        ["hour ending"] = ("Date,HE,Load MW", Each(h => $"{At(h):MM/dd/yyyy},{h % 24 + 1},{Kw[h] / 1000}"), new()),
        ["ends, from the second hour"] =
            ("Interval End,kWh", Each(h => $"{At(h + 1):s},{Kw[h]}").Skip(1).Append($"{At(1):s},{Kw[0]}"), new()),
        ["day rows"] = ($"Date,{string.Join(',', Enumerable.Range(1, 24).Select(n => $"HE{n}"))}",
            Kw.Chunk(24).Select((day, k) => $"{At(24 * k):dd/MM/yyyy},{string.Join(',', day)}"), new()),
        ["units alone"] =
            ("Timestamp,MW,MVAR", Each(h => $"{At(h):M/d/yyyy h:mm:ss tt},{Kw[h] / 1000},{Kw[h] / 2000 - 1}"), new()),
        ["row of units"] =
            ("Timestamp;Load;Reactive\n;MW;MVAR", Each(h => $"{At(h):s};{Kw[h] / 1000:0.0000};-0.5".Replace('.', ',')), new()),
        ["amps"] = ("Time,IA,IB,IC", Each(h => $"{At(h):s},{Kw[h] / 20},{Kw[h] / 25 + h % 3},{Kw[h] / 21 - h % 3}"), new()),
        ["two years"] = (Plain, Each(h => $"{At(h - 8760):s},{1.1 * Kw[h]}").Concat(Rows(Kw)).Append($"{At(8760):s},1"), new()),
        ["wide"] =
            ("Timestamp,F12 MW,F121 MW,F12 MVAR", Each(h => $"{At(h):s},{Kw[h] / 1000},{h % 7 + 1},1"), new() { Column = "f12" }),
        ["historian"] = ("Tag,Time,Value,Quality",
            Each(h => $"S.F1.MW,{At(h):dd-MMM-yy HH:mm:ss},3,Good")
                .Concat(Each(h => $"S.F2.MW,{At(h):dd-MMM-yy HH:mm:ss},{Kw[h] / 1000},Good")),
            new() { Column = "S.F2.MW" }),
        ["a row for each feeder"] =
            ("Feeder,Time,kW", Each(h => $"north,{At(h):s},{Kw[h]}\nsouth,{At(h):s},9"), new() { Column = "North" }),
        ["late stamps"] = (Plain, Each(h => $"{At(h).AddSeconds(h % 9 - 4):s},{Kw[h]}"), new()),
        ["utc"] = (Plain, Each(h => $"{At(h + 8):s}Z,{Kw[h]}"), new() { UtcOffset = -8 }),
        ["mw as load"] = ("Timestamp,Load", Each(h => $"{At(h):s},{Kw[h] / 1000}"), new() { Unit = ProfileUnit.Mw }),
    };

    public static TheoryData<string> LayoutNames => [.. Layouts.Keys];

    public void Dispose() => folder.Dispose();

    [Theory]
    [MemberData(nameof(LayoutNames))]
    public void Every_layout_gives_the_clean_year(string name)
    {
        var (header, rows, options) = Layouts[name];

        ProfileReading reading = Read(header, rows, options);

        Assert.Equal(("2023-01-01 00:00", 0), (reading.Profile.Start, reading.Repairs.Length));
        AssertClean(reading, 0, 0);
    }

    [Theory]
    [InlineData("spike", 1, "20000")]
    [InlineData("spike", 2, "9000")]
    [InlineData("dropout", 7, "0")]
    [InlineData("dropout", 30, "0")]
    [InlineData("dropout", 1, "300")]
    [InlineData("no-value", 3, "I/O Timeout")]
    [InlineData("bad-quality", 7, "1500,Bad")]
    [InlineData("gap", 77, null)]
    [InlineData("flat-line", 40, "stuck")]
    [InlineData("switching", 60, "1.4")]
    [InlineData("switching", 200, "0.6")]
    public void Damage_is_repaired_and_listed(string kind, int hours, string? cell)
    {
        string? Cell(int hour) => hour - Spring is var into && (into < 0 || into >= hours) ? $"{Kw[hour]},Good"
            : kind == "switching" ? $"{Kw[hour] * double.Parse(cell!, provider: null)}"
            : cell == "stuck" ? $"{Kw[Spring - 1]}"
            : cell;

        ProfileReading reading = Read(
            Plain + ",quality", Enumerable.Range(0, 8760).Where(h => Cell(h) is not null).Select(h => $"{At(h):s},{Cell(h)}"));

        Repair repair = Assert.Single(reading.Repairs);
        Assert.Equal((kind, Spring, hours), (Spelling.Word(repair.Kind), repair.FirstHour, repair.Hours));
        Assert.Contains(reading.Profile.Warnings, warning => warning.Contains($"{hours} for {kind}", StringComparison.Ordinal));
        AssertClean(reading, Spring, hours);
    }

    [Fact]
    public void Eleven_months_are_filled_and_ten_are_refused()
    {
        AssertClean(Read(Plain, Rows(Kw).SkipLast(744)), 8760 - 744, 744);
        AssertClean(Read(Plain, Rows(Kw).Skip(744)), 0, 744);
        Assert.Contains("Too much", Assert.Throws<InputException>(() => Read(Plain, Rows(Kw).SkipLast(1464))).Message);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void What_a_feeder_really_does_is_left_alone(int seed)
    {
        var random = new Random(seed);
        double[] homes = Noisy(seed);
        bool[] works = [.. Enumerable.Range(0, 365).Select(day => day % 7 is not (0 or 6) && random.Next(25) > 0)];
        double[][] years =
        [
            homes,
            [.. homes.Select((kw, h) => 0.3 * kw + (works[h / 24] && h % 24 is >= 7 and < 17 ? 2500 : 0))],
            [.. homes.Select(kw => 250 * Math.Round(kw / 250))],
            [.. homes.Select((kw, h) => kw * (1 + 0.5 * Math.Exp(-Math.Pow((h - 4800) / 30.0, 2))))],
            [.. homes.Select((kw, h) => kw + (h % 24 < 5 ? 1800 : 0))],
        ];

        Assert.All(years, year => Assert.Empty(Read(Plain, Rows(year)).Repairs));
        Assert.All(years[..4], year => Assert.Equal(2, Read(Plain, Rows(year)).Profile.Warnings.Count));
    }

    [Fact]
    public void An_ambiguous_file_names_its_cause_and_the_option_that_settles_it()
    {
        string Refusal(string header, IEnumerable<string> rows) =>
            Assert.Throws<InputException>(() => Read(header, rows)).Message;
        double[] Net(double pvKw) => [.. Kw.Zip(SyntheticProfile.Year.Pv, (kw, pv) => kw - pvKw * pv)];

        Assert.Contains("--profile-unit", Refusal("Timestamp,Load", Layouts["mw as load"].Rows));
        Assert.Contains("--profile-utc-offset", Refusal(Plain, Layouts["utc"].Rows));
        Assert.Contains(
            "'F12 MW', 'F121 MW'. Choose one with --profile-column", Refusal(Layouts["wide"].Header, Layouts["wide"].Rows));
        Assert.Contains("--profile-use", Refusal(Plain, Rows(Net(4000))));
        Assert.Contains("several feeders", Refusal("Time,kW", Each(h => $"{At(h):s},{Kw[h]}\n{At(h):s},9")));
        Assert.Contains(Read(Plain, Rows(Net(1100))).Profile.Warnings,
            warning => warning.Contains("PV behind the meter", StringComparison.Ordinal));
        Assert.Empty(Read(Plain, Rows(Net(4000)), new() { Use = ProfileUse.Net }).Repairs);
    }

    [Fact]
    public void Columns_for_classes_are_scaled_each_by_itself()
    {
        Profile profile = Read("time,class_homes_kw,Class: Small Shops,pv", Each(h => $"{At(h):s},{Kw[h]},0.25,0")).Profile;

        Assert.Equal(["homes", "small shops"], profile.Classes.Keys);
        Assert.Equal(
            (1, 0.25, 0.625), (profile.Classes["homes"].Max(), profile.Classes["small shops"].Max(), profile.Load.Max()));
    }

    [Theory]
    [InlineData("historian")]
    [InlineData("day rows")]
    [InlineData("row of units")]
    public void Mutants_are_read_or_refused(string name)
    {
        var (header, all, options) = Layouts[name];
        string[] rows = [.. all];
        string rest = "\n" + string.Join('\n', rows[3..]);
        MutationFuzzer.Run(
            string.Join('\n', rows[..3].Prepend(header)),
            text => ProfileFile.Read(folder.Write("mutant.csv", text + rest), options with { KeepsSteps = text.Length % 2 == 0 }),
            rounds: 25, "HE25", "Bad", "Amps A", "class_x", "unit", "+05:30", "2199", "1e300", "24:00");
    }

    private static double[] Noisy(int seed)
    {
        var random = new Random(seed);
        return [.. SyntheticProfile.Year.Load.Select(load => Math.Round(4300 * load * random.Between(0.985, 1.015), 1))];
    }

    private static DateTime At(int hour) => new DateTime(2023, 1, 1).AddHours(hour);

    private static IEnumerable<string> Each(Func<int, string> row) => Enumerable.Range(0, 8760).Select(row);

    private static IEnumerable<string> Rows(double[] kw) => Each(h => $"{At(h):s},{kw[h]}");

    /// <summary>Exact outside the damaged hours, and within a tenth of the peak inside them.</summary>
    private static void AssertClean(ProfileReading reading, int first, int count)
    {
        double peak = Kw.Max();
        Assert.Equal(8760, reading.Profile.Load.Count);
        Assert.All(reading.Profile.Load.Index(), hour =>
            Assert.Equal(Kw[hour.Index] / peak, hour.Item, hour.Index >= first && hour.Index < first + count ? 0.1 : 1e-9));
    }

    private ProfileReading Read(string header, IEnumerable<string> rows, ProfileOptions? options = null) =>
        ProfileFile.Read(folder.Write("year.csv", string.Join('\n', rows.Prepend(header))), options ?? new());
}
