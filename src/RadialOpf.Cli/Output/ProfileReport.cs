using System.Globalization;
using RadialOpf.Core;
using RadialOpf.Core.Profiles;
using RadialOpf.Formats.Profiles;

namespace RadialOpf.Cli.Output;

/// <summary>A profile as it was read, with its repairs.</summary>
internal sealed class ProfileReport(ProfileReading reading)
{
    private const string Bars = "▁▂▃▄▅▆▇█";
    private const int MostRepairs = 50;

    private readonly Profile profile = reading.Profile;
    private readonly IReadOnlyList<ProfileHour> hours = reading.Profile.AllHours();

    public ProfileReading Reading => reading;

    private int NewYear => hours.FirstOrDefault(hour => hour is { Month: 1, Day: 1, Hour: 0 }).Index;

    public object ToJson()
    {
        int newYear = NewYear;
        IEnumerable<double> FromJanuary(IReadOnlyList<double> values) => values.Skip(newYear).Concat(values.Take(newYear));
        return new
        {
            profile.Name,
            reading.Column,
            reading.Unit,
            reading.Peak,
            profile.Start,
            Load = FromJanuary(profile.Load),
            Pv = FromJanuary(profile.Pv),
            Classes = profile.Classes.ToDictionary(each => each.Key, each => FromJanuary(each.Value)),
            Repairs = reading.Repairs.Select(repair => new
            {
                repair.Column,
                repair.Kind,
                Start = hours[repair.FirstHour].Label,
                FirstHour = (repair.FirstHour - newYear + hours.Count) % hours.Count,
                repair.Hours,
                repair.Action,
            }),
            profile.Warnings,
        };
    }

    public void Print(Terminal terminal)
    {
        // Each month's mean day, on one scale for the year.
        string[] MeanDays(Func<ProfileHour, double> value)
        {
            double[][] months = [.. hours.GroupBy(hour => hour.Month).OrderBy(month => month.Key)
                .Select(month =>
                    month.GroupBy(hour => hour.Hour).OrderBy(time => time.Key).Select(time => time.Average(value)).ToArray())];
            double most = months.Max(day => day.Max()) + 1e-12;
            return [.. months.Select(
                day => string.Concat(day.Select(mean => mean == 0 ? '·' : Bars[(int)(Bars.Length * mean / most)])))];
        }
        string[] load = MeanDays(hour => hour.Load), pv = MeanDays(hour => hour.Pv);
        terminal.Table(
            ["Month", "Mean load, 0 to 24 h", "Least", "Most", "Mean PV, 0 to 24 h", "Most", "Hours repaired"],
            hours.GroupBy(hour => hour.Month).OrderBy(month => month.Key).Select((month, place) => new[]
            {
                CultureInfo.InvariantCulture.DateTimeFormat.AbbreviatedMonthNames[month.Key - 1], load[place],
                $"{month.Min(hour => hour.Load):0.00}", $"{month.Max(hour => hour.Load):0.00}", pv[place],
                $"{month.Max(hour => hour.Pv):0.00}",
                $"{month.IntersectBy(
                    reading.Repairs.SelectMany(repair => Enumerable.Range(repair.FirstHour, repair.Hours)),
                    hour => hour.Index).Count():#}",
            }));
        terminal.Table(["Repaired", "From", "Hours", "For", "How"], reading.Repairs.Take(MostRepairs).Select(repair => new[]
        {
            repair.Column, hours[repair.FirstHour].Label, $"{repair.Hours:N0}", Spelling.Word(repair.Kind), repair.Action,
        }));
        ProfileHour lightest = hours.MinBy(hour => hour.Load), heaviest = hours.MaxBy(hour => hour.Load);
        string Figure(ProfileHour hour) =>
            (reading.Peak is { } peak ? $"{hour.Load * peak:#,0.#}{ProfileReading.Spoken(reading.Unit)}" : $"{hour.Load:0.###}")
                + $" on {hour.Label}";
        terminal.Line(
            $"{profile.Name}: {hours.Count:N0} hours from {profile.Start ?? "1 January"}. The load" +
            $"{(reading.Column is "" or "load" ? "" : $" is '{reading.Column}', and")} runs from {Figure(lightest)} to " +
            $"{Figure(heaviest)}." +
            (profile.Classes.Count > 0 ? $" Its classes are {string.Join(", ", profile.Classes.Keys)}." : "") +
            (reading.Repairs.Length > MostRepairs ? $" --json lists all {reading.Repairs.Length:N0} repairs." : ""));
    }

    /// <summary>The repaired series in their own units. Their names hold only letters, digits and underscores.</summary>
    public void WriteCsv(TextWriter writer)
    {
        writer.WriteLine(string.Join(',', reading.Columns.Select(column => column.Name).Prepend("timestamp")));
        DateTime first = profile.FirstHour();
        foreach (ProfileHour hour in hours)
        {
            DateTime time = first.AddHours(
                hour.Index + profile.ClockChanges.Where(change => change.Index <= hour.Index).Sum(change => change.Hours));
            writer.WriteLine(string.Join(
                ',', reading.Columns.Select(column => column.Values[hour.Index].ToString("G12", CultureInfo.InvariantCulture))
                .Prepend(time.ToString(Profile.TimeFormat, CultureInfo.InvariantCulture))));
        }
    }
}
