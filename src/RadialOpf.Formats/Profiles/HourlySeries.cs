using RadialOpf.Formats.Tables;

namespace RadialOpf.Formats.Profiles;

internal enum RepairKind
{
    /// <summary>No row.</summary>
    Gap,

    /// <summary>An empty cell, or a word in place of a number.</summary>
    NoValue,
    BadQuality,
    Repeated,
    Spike,
    Dropout,
    FlatLine,
    Switching,
}

/// <summary>Some hours in a row of one series that are not as the file has them.</summary>
internal sealed record Repair(string Column, RepairKind Kind, int FirstHour, int Hours, string Action);

/// <summary>One series in kW, kvar, kVA, amps or multipliers, as the mean of each hour.</summary>
internal sealed class HourlySeries
{
    // Repeated times beyond this share are no slip of an export.
    private const double MostRepeatedShare = 0.05;

    private readonly (TimeSpan Elapsed, double Value)[] readings;

    /// <param name="table">Its table.</param>
    /// <param name="series">The series.</param>
    /// <param name="timeline">Its own.</param>
    /// <param name="unit">Null if it is not known.</param>
    public HourlySeries(MeasurementTable table, RawSeries series, Timeline timeline, ProfileUnit? unit)
    {
        (Name, Unit, Timeline) = (series.Name, unit, timeline);
        Reading[] cells = series.Read();
        var numbers = new NumberStyle(cells.Select(reading => reading.Cell), table.Separator);
        double factor = (unit is ProfileUnit.Mw or ProfileUnit.Mva ? 1000 : 1) / (Name.IsEnergy ? timeline.Step.TotalHours : 1);
        var (sums, counts) = (new double[timeline.Hours], new int[timeline.Hours]);
        (Faults, Rows) = ([.. sums.Select(_ => (RepairKind?)RepairKind.Gap)], new SheetRow?[timeline.Hours]);
        var (kept, seen) = (new List<(TimeSpan, double)>(cells.Length), new Dictionary<TimeSpan, double>());
        int repeats = 0;
        foreach (var (reading, elapsed) in cells.Zip(timeline.Elapsed)
            .Where(each => each.Second.TotalHours is >= 0 and var hour && hour < timeline.Hours))
        {
            int hour = (int)elapsed.TotalHours;
            if (numbers.IsAmbiguous(reading.Cell))
            {
                throw table.Table.Error(
                    reading.Row, $"{Name.Text} is {Table.Quote(reading.Cell)}, which is ambiguous: its mark may " +
                    "set off decimals or thousands. Remove the mark from thousands, or add a 0 to decimals.");
            }
            if (reading.IsBad || numbers.Parse(reading.Cell) is not (> -1e12 and < 1e12 and var number))
            {
                Faults[hour] = counts[hour] > 0 ? Faults[hour] : reading.IsBad ? RepairKind.BadQuality : RepairKind.NoValue;
                continue;
            }
            double value = factor * (unit == ProfileUnit.Percent ? number / 100
                : reading.Cell.Text.EndsWith('%') ? Decimals.Tidy(number / 100) : number);
            bool isRepeat = !seen.TryAdd(elapsed, value);
            if (isRepeat && seen[elapsed] == value)
                continue;
            if (isRepeat && ++repeats > MostRepeatedShare * cells.Length)
            {
                throw table.Table.Error(reading.Row,
                    "Many times are repeated with other values. If the rows are of several feeders, " +
                    "name their column feeder or tag.");
            }
            Faults[hour] = isRepeat ? RepairKind.Repeated : counts[hour] > 0 ? Faults[hour] : null;
            (sums[hour], counts[hour], Rows[hour]) = (sums[hour] + value, counts[hour] + 1, reading.Row);
            kept.Add((elapsed, value));
        }
        (Values, readings) = ([.. sums.Zip(counts, (sum, count) => sum / count)], [.. kept]);
    }

    public SeriesName Name { get; }

    public ProfileUnit? Unit { get; }

    public Timeline Timeline { get; }

    /// <summary>NaN in an hour that has no good reading, until it is filled.</summary>
    public double[] Values { get; }

    /// <summary>Why each hour is not simply the mean of its readings, or null.</summary>
    public RepairKind?[] Faults { get; }

    /// <summary>A row of each hour, for errors.</summary>
    public SheetRow?[] Rows { get; }

    /// <summary>
    /// Its values at the file's own step. One that is missing keeps the one before, and a repaired hour is flat.
    /// </summary>
    public double[] Steps(int count)
    {
        double[] steps = [.. Enumerable.Repeat(double.NaN, count)];
        foreach (var (elapsed, value) in readings.Where(reading => reading.Elapsed / Timeline.Step < count))
            steps[(int)(elapsed / Timeline.Step)] = value;
        for (int step = 0; step < count; step++)
        {
            int hour = Math.Min((int)(step * Timeline.Step).TotalHours, Values.Length - 1);
            if (Faults[hour] is not (null or RepairKind.Repeated) || (step == 0 && double.IsNaN(steps[0])))
                steps[step] = Values[hour];
            else if (double.IsNaN(steps[step]))
                steps[step] = steps[step - 1];
        }
        return steps;
    }
}
