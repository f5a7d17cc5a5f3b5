using RadialOpf.Core;
using RadialOpf.Core.Profiles;
using RadialOpf.Formats.Builtin;
using RadialOpf.Formats.OpenDss;
using RadialOpf.Formats.Tables;

namespace RadialOpf.Formats.Profiles;

/// <summary>Reads a year of load and PV from a CSV file, a workbook, or the load shapes of an OpenDSS script.</summary>
public static class ProfileFile
{
    private static readonly ColumnSet Columns = new(
    [
        "load load_pu load_multiplier load_scale demand demand_pu", "load_pct demand_pct", "load_kw load_mw demand_kw demand_mw",
        "pv pv_pu pv_multiplier pv_scale solar solar_pu", "pv_pct solar_pct", "pv_kw pv_mw solar_kw solar_mw",
        .. TimeColumns.Spellings,
    ]);

    /// <summary>Reads a file, or the invented year "builtin:synthetic".</summary>
    /// <exception cref="InputException">The file is missing, or does not hold one whole year.</exception>
    public static Profile Read(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        if (path.StartsWith(BuiltinFeeders.Prefix, StringComparison.OrdinalIgnoreCase))
        {
            return path[BuiltinFeeders.Prefix.Length..].Equals(SyntheticProfile.Name, StringComparison.OrdinalIgnoreCase)
                ? SyntheticProfile.Year
                : throw new InputException($"There is no profile '{path}'. The built-in one is builtin:{SyntheticProfile.Name}.");
        }
        return InputException.InFile(path, () =>
            path.EndsWith(".dss", StringComparison.OrdinalIgnoreCase) ? ReadShapes(path) : ReadFile(path));
    }

    private static Profile ReadShapes(string path)
    {
        Profile shaped = ShapeProfile.Read(path);
        Profile profile = shaped.Pv.Count > 0 ? shaped : shaped with { Pv = new double[shaped.Load.Count] };
        profile.Validate();
        return shaped.Pv.Count > 0 ? profile : WithSyntheticPv(profile);
    }

    private static Profile ReadFile(string path)
    {
        var warnings = new List<string>();
        Sheet sheet = Workbook.HasExtension(path) ? FindSheet(new Workbook(path)) : CsvSheet.Read(path, Columns, warnings);
        var table = new Table(sheet, Columns, IsSeries);
        foreach (string header in table.Unknown)
            warnings.Add($"The profile's column '{header}' is ignored.{Spelling.Suggest(header, Columns.Keys)}");
        string loadKey = SeriesKey(table, "load")
            ?? throw table.Error(
                table.Header, "There is no load column. Name one load for multipliers, or load_kw for measured power.");
        var timeline = Timeline.Read(table, warnings);
        double[] load = ReadSeries(table, loadKey, timeline, warnings);
        var profile = new Profile
        {
            Name = Path.GetFileNameWithoutExtension(path),
            Start = timeline.Start,
            ClockChanges = timeline.ClockChanges,
            Load = load,
            Pv = SeriesKey(table, "pv") is { } pvKey ? ReadSeries(table, pvKey, timeline, warnings) : new double[load.Length],
            Warnings = warnings,
        };
        profile.Validate();
        return SeriesKey(table, "pv") is null ? WithSyntheticPv(profile) : profile;
    }

    private static bool IsSeries(string key) => key.Split('_')[0] is "load" or "pv";

    private static Sheet FindSheet(Workbook workbook)
    {
        string[] named = [.. workbook.SheetNames.Where(name => ColumnSet.Normalize(name) is "profile" or "profiles")];
        Sheet[] candidates = [.. (named.Length > 0 ? named : workbook.SheetNames).Select(workbook.Read).Where(sheet =>
            Table.FindHeader(sheet, Columns)?.Cells.Any(cell => Columns.KeyOf(cell.Text) is { } key && IsSeries(key)) == true)
                .Take(2)];
        return candidates is [var only] ? only : throw new InputException(candidates.Length == 0
            ? "No sheet has a column named load or pv. Add a header row."
            : "Several sheets have a load or pv column. Put both columns on one sheet, and name it 'profile'.");
    }

    private static string? SeriesKey(Table table, string series)
    {
        string[] keys = [.. table.Keys.Where(key => key.Split('_')[0] == series)];
        return keys.Length < 2 ? keys.FirstOrDefault() : throw table.Error(table.Header, $"Two columns hold {series}. Keep one.");
    }

    private static double[] ReadSeries(Table table, string key, Timeline timeline, List<string> warnings)
    {
        bool isPower = key.EndsWith("_kw", StringComparison.Ordinal);
        double divisor = key.EndsWith("_pct", StringComparison.Ordinal) ? 100 : 1;
        double Checked(SheetRow row) => (table.Number(row, key) / divisor) switch
        {
            < 0 and var value =>
                throw table.Error(row, $"{key} is {value}, but cannot be negative. Give gross load and gross output."),
            > Profile.LargestMultiplier and var value when !isPower => throw table.Error(row,
                $"{key} is {value} times the nameplate, which is too large for a multiplier. For power, " +
                "end the column's name in _kw."),
            var value => value,
        };
        double[] hourly = [.. timeline.Hours.Select(rows => rows.Average(Checked))];
        double peak = hourly.Max();
        if (!isPower || peak == 0)
            return hourly;
        warnings.Add(
            $"The profile's {key} was divided by its peak of {peak:G6}, so the feeder file's figures are taken as that peak.");
        return [.. hourly.Select(value => value / peak)];
    }

    private static Profile WithSyntheticPv(Profile profile)
    {
        int IndexInCommonYear(ProfileHour hour) =>
            (new DateOnly(2023, hour.Month, 1).DayOfYear + hour.Day - 2) * 24 + hour.Hour;
        return profile with
        {
            Pv = [.. profile.AllHours().Select(hour => SyntheticProfile.Year.Pv[IndexInCommonYear(hour)])],
            Warnings = [.. profile.Warnings,
                "The profile has no pv column, so a synthetic PV shape is used. Add one for decisions."],
        };
    }
}
