using System.Globalization;
using RadialOpf.Core;
using RadialOpf.Core.Profiles;
using RadialOpf.Formats.Documents;
using RadialOpf.Formats.Profiles;
using RadialOpf.Testing;

namespace RadialOpf.Formats.Tests.Profiles;

public sealed class ProfileTests : IDisposable
{
    private const string Header = "timestamp,load,pv";
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(2023, "yyyy-MM-dd HH:mm")]
    [InlineData(2024, "yyyy-MM-ddTHH:mm:ssZ")]
    [InlineData(2024, "dd/MM/yyyy HH:mm")]
    [InlineData(2024, "M/d/yyyy h:mm tt")]
    [InlineData(2023, "dd.MM.yy HH:mm:ss")]
    [InlineData(2023, "dd-MMM-yyyy HH:mm")]
    public void Timestamps_are_read_however_they_are_spelled(int year, string format)
    {
        DateTime[] times = Year(year);

        Profile profile = Read(Header, Rows(times, format));

        Assert.Equal(times.Select(time => (time.Month, time.Day, time.Hour)),
            profile.AllHours().Select(hour => (hour.Month, hour.Day, hour.Hour)));
        Assert.Equal(times.Select((_, i) => LoadAt(i)), profile.Load);
        Assert.Empty(profile.Warnings);
    }

    [Theory]
    [InlineData("Date,Time,Load,PV", "yyyy-MM-dd,HH:mm")]
    [InlineData("date,hour,load,pv", "M/d/yyyy,H")]
    [InlineData("month,day,hour,load,pv", "M,d,H")]
    [InlineData("hour,load,pv", "%H")]
    public void Times_may_be_spread_over_columns(string header, string format) =>
        Assert.Equal("02-29 05:00", Read(header, Rows(Year(2024), format)).AllHours()[59 * 24 + 5].Label);

    [Theory]
    [InlineData("2024-03-10 02:00", "2024-11-03 02:00", false)]
    [InlineData("2024-03-31 02:00", "2024-10-27 03:00", false)]
    [InlineData("2024-03-29 02:00", "2024-10-27 02:00", true)]
    public void Daylight_saving_days_are_ordinary(string spring, string autumn, bool withOffsets)
    {
        DateTime from = DateTime.Parse(spring, CultureInfo.InvariantCulture),
            to = DateTime.Parse(autumn, CultureInfo.InvariantCulture).AddHours(-1);
        DateTimeOffset[] times = [.. Year(2024).Select(time =>
            new DateTimeOffset(time, TimeSpan.Zero).ToOffset(TimeSpan.FromHours(time >= from && time < to ? 1 : 0)))];

        Profile profile = Read(Header, Rows(times, withOffsets ? "yyyy-MM-dd HH:mmzzz" : "yyyy-MM-dd HH:mm"));

        Assert.Equal(times.Select(time => (time.Day, time.Hour)), profile.AllHours().Select(hour => (hour.Day, hour.Hour)));
        Assert.Equal(576, profile.ExtremeDays().Count);
        Assert.Empty(profile.Warnings);
        Profile back = DocumentBinder.Bind<Profile>(
            ((MapNode)JsonDocumentReader.Parse(DocumentWriter.ToFile(profile, 1))).WithoutVersion(1), "profile");
        Assert.Equal(profile.AllHours(), back.AllHours());
    }

    [Fact]
    public void A_skipped_spring_hour_without_its_autumn_twin_is_filled_and_reported()
    {
        Profile profile = Read(Header, Rows(Year(2023).Where(time => time != new DateTime(2023, 3, 12, 2, 0, 0))));

        Assert.Equal("12-31 23:00", profile.AllHours()[8759].Label);
        Assert.Contains("daylight-saving", Assert.Single(profile.Warnings));
    }

    [Fact]
    public void A_leap_year_may_leave_out_its_leap_day() =>
        Assert.Equal("03-01 00:00",
            Read(Header, Rows(Year(2024).Where(time => time is not { Month: 2, Day: 29 }))).AllHours()[59 * 24].Label);

    [Fact]
    public void A_year_may_start_in_July_and_stamp_the_ends_of_hours()
    {
        Profile profile = Read(Header, Rows(Enumerable.Range(1, 8760).Select(i => new DateTime(2022, 7, 1).AddHours(i))));

        Assert.Equal(("07-01 00:00", "06-30 23:00"), (profile.AllHours()[0].Label, profile.AllHours()[^1].Label));
        Assert.Contains("ends", Assert.Single(profile.Warnings));
    }

    [Fact]
    public void Quarter_hours_are_averaged_and_power_is_divided_by_its_peak()
    {
        Profile profile = Read("time,Load (kW),pv", Enumerable.Range(0, 4 * 8760).Select(i =>
            $"{new DateTime(2023, 1, 1).AddMinutes(15 * i):s},{(i < 4 ? 100 * i : 600)},0"));

        Assert.Equal((8760, 0.25, 1.0), (profile.Load.Count, profile.Load[0], profile.Load[1]));
        Assert.Equal(2, profile.Warnings.Count);
    }

    [Fact]
    public void A_lone_load_column_with_decimal_commas_gets_a_labelled_pv_shape()
    {
        Profile profile = Read("load", Enumerable.Repeat("0,5", 8784));

        Assert.All(profile.Load, load => Assert.Equal(0.5, load));
        Assert.Equal(SyntheticProfile.Year.Pv.TakeLast(24), profile.Pv.TakeLast(24));
        Assert.Contains("synthetic", Assert.Single(profile.Warnings));
    }

    [Theory]
    [InlineData(100, "2023-01-05 04:00,1,-0.1", 102, "negative")]
    [InlineData(100, "2023-01-05 04:00,450,0", 102, "_kw")]
    [InlineData(100, "soon,1,0", 102, "'soon'")]
    public void A_faulty_row_is_named(int index, string replacement, int line, string cause)
    {
        var rows = Rows(Year(2023)).Select((row, i) => i == index ? replacement : row);

        var error = Assert.Throws<InputException>(() => Read(Header, rows));

        Assert.Equal(line, error.Line);
        Assert.Contains(cause, error.Message);
    }

    [Theory]
    [InlineData(100, null, "1 for gap")]
    [InlineData(100, "2023-01-05 03:00,1,0.5", "1 for repeated")]
    [InlineData(100, "2023-01-02 03:00,1,0.5", "1 for repeated")]
    [InlineData(100, "2023-01-05 04:00,,0.5", "1 for no-value")]
    [InlineData(100, "2023-01-05 04:00,NaN,0.5", "1 for no-value")]
    [InlineData(8759, null, "1 for gap")]
    public void A_lost_hour_is_filled_and_reported(int index, string? replacement, string repair)
    {
        Profile profile = Read(Header, Rows(Year(2023)).Select((row, i) => i == index ? replacement : row).OfType<string>());

        Assert.Contains(repair, Assert.Single(profile.Warnings));
        Assert.InRange(Enumerable.Range(0, 8760).Count(hour => profile.Load[hour] != LoadAt(hour)), 0, 2);
    }

    [Theory]
    [InlineData(8761, "8,761 hours")]
    [InlineData(35040, "Sub-hourly")]
    [InlineData(0, "0 hours")]
    public void An_odd_length_is_refused(int rows, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Read("load,pv", Enumerable.Repeat("1,0", rows))).Message);

    [Fact]
    public void The_576_hours_hold_every_months_extremes()
    {
        Profile profile = ProfileFile.Read("builtin:synthetic");
        (int, double, double) Extremes(IGrouping<int, ProfileHour> month) =>
            (month.Key, month.Min(hour => hour.Load), month.Max(hour => hour.Load));

        IReadOnlyList<ProfileHour> reduced = profile.ExtremeDays();

        Assert.Equal(576, reduced.Distinct().Count());
        Assert.All(reduced.CountBy(hour => (hour.Month, hour.Hour)), count => Assert.Equal(2, count.Value));
        Assert.Equal(profile.AllHours().GroupBy(hour => hour.Month).Select(Extremes),
            reduced.GroupBy(hour => hour.Month).Select(Extremes));
    }

    [Fact]
    public void The_synthetic_year_is_labelled_and_plausible()
    {
        Profile profile = SyntheticProfile.Year;

        Assert.Contains("synthetic", Assert.Single(profile.Warnings));
        Assert.Equal((1, 1), (profile.Load.Max(), profile.Pv.Max()));
        Assert.InRange(profile.Load.Min(), 0.2, 0.35);
        Assert.InRange(profile.Pv.Average(), 0.17, 0.27);
        Assert.All(profile.AllHours().Where(hour => hour.Hour is < 4 or > 19), hour => Assert.Equal(0, hour.Pv));
    }

    [Fact]
    public void Mutants_are_read_or_refused() => MutationFuzzer.Run(
        string.Join('\n', Rows(Year(2023)).Take(6).Prepend(Header)),
        text => ProfileFile.Read(folder.Write("mutant.csv", text + Rest.Value)).ExtremeDays(),
        rounds: 60, "date", "hour", "month,day,hour", "24:00", "+01:00", "PM", "Jan", "load_kw", "45000.5");

    private static Lazy<string> Rest { get; } = new(() => "\n" + string.Join('\n', Rows(Year(2023)).Skip(6)));

    private static double LoadAt(int index) => (300 + index * 7 % 701) / 1000.0;

    private static DateTime[] Year(int year) =>
        [.. Enumerable.Range(0, DateTime.IsLeapYear(year) ? 8784 : 8760).Select(i => new DateTime(year, 1, 1).AddHours(i))];

    private static IEnumerable<string> Rows<T>(IEnumerable<T> times, string format = "yyyy-MM-dd HH:mm") where T : IFormattable =>
        times.Select((time, i) => $"{time.ToString(format, CultureInfo.InvariantCulture)},{LoadAt(i)},0.5");

    private Profile Read(string header, IEnumerable<string> rows) =>
        ProfileFile.Read(folder.Write("year.csv", string.Join('\n', rows.Prepend(header))));
}
