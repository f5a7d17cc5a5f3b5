using RadialOpf.Core;
using RadialOpf.Core.Profiles;

namespace RadialOpf.Formats.Profiles;

/// <summary>A profile, and what was done to its file to get it.</summary>
/// <param name="Profile">What a study would use.</param>
/// <param name="Column">The names of the series that gave its load.</param>
/// <param name="Unit">That of <paramref name="Peak"/>, if the file tells.</param>
/// <param name="Peak">What its load was divided by; null for multipliers.</param>
/// <param name="Repairs">Series by series, in order of time.</param>
/// <param name="Columns">The repaired series under names that read back as the same.</param>
internal sealed record ProfileReading(
    Profile Profile, string Column, ProfileUnit? Unit, double? Peak, Repair[] Repairs,
    (string Name, IReadOnlyList<double> Values)[] Columns)
{
    /// <summary>What follows a measured figure.</summary>
    public static string Spoken(ProfileUnit? unit) => unit switch
    {
        ProfileUnit.Kw or ProfileUnit.Mw => " kW",
        ProfileUnit.Kva or ProfileUnit.Mva => " kVA",
        ProfileUnit.Amps => " A",
        _ => "",
    };

    public static ProfileReading Of(Profile profile) =>
        new(profile, "load", null, null, [], [("load", profile.Load), ("pv", profile.Pv)]);
}

/// <summary>Makes one feeder's profile of a table: it chooses the series and the year, repairs them, and scales them.</summary>
internal sealed class ProfileBuilder
{
    // Load without a unit is taken as multipliers, with a warning above the first, and refused if it is usually above the second.
    private const double DoubtfulPeak = 1.25, UnlikelyPeak = 3, UnlikelyUsual = 1.2;

    private readonly MeasurementTable table;
    private readonly ProfileOptions options;
    private readonly SeriesChoice choice;
    private readonly Timeline timeline;
    private readonly Stamp[]? stamps;
    private readonly Profile calendar;
    private readonly List<string> warnings;
    private readonly List<Repair> repairs = [];
    private readonly List<(string, IReadOnlyList<double>)> columns = [];

    private ProfileBuilder(MeasurementTable table, string name, ProfileOptions options)
    {
        (this.table, this.options, choice) = (table, options, SeriesChoice.Of(table, options.Column));
        RawSeries leading = choice.Load.Concat(choice.Classes).First();
        (timeline, stamps) = (Timeline.Of(table, leading, options), leading.Stamps);
        warnings = [.. table.Warnings, .. Ignored(choice.Ignored), .. timeline.Warnings];
        var none = new double[timeline.Hours];
        calendar =
            new Profile { Name = name, Start = timeline.Start, ClockChanges = timeline.ClockChanges, Load = none, Pv = none };
    }

    private bool SetsLevel => options.Use is ProfileUse.Gross or ProfileUse.Net;

    private bool KeepsSteps => options.KeepsSteps && (timeline.IsShort || (timeline.Step.TotalHours < 1 && !SetsLevel));

    public static ProfileReading Build(MeasurementTable table, string name, ProfileOptions options) =>
        new ProfileBuilder(table, name, options).Build();

    private static IEnumerable<string> Ignored(string[] headers) => headers.Take(5).Select(header =>
        $"The profile's column '{header}' is " +
        $"ignored.{Spelling.Suggest(header, ["load", "pv", "load_kw", "pv_kw", "timestamp"])}");

    private static string Ending(ProfileUnit? unit) => unit switch
    {
        ProfileUnit.Kw or ProfileUnit.Mw => "_kw",
        ProfileUnit.Kva or ProfileUnit.Mva => "_kva",
        ProfileUnit.Amps => "_amps",
        _ => "_pu",
    };

    private ProfileReading Build()
    {
        Part[] loads = [.. choice.Load.Select((series, phase) =>
            Read(series, options.Unit ?? series.Name.Unit, "load", choice.Load.Length == 3 ? $"_{"abc"[phase]}" : ""))];
        var classes = new SortedDictionary<string, IReadOnlyList<double>>(StringComparer.Ordinal);
        foreach (RawSeries series in choice.Classes)
        {
            classes[series.Name.Stem] =
                Read(series, series.Name.Unit, $"class_{series.Name.Stem.Replace(' ', '_')}").Multipliers();
        }

        Part? sun = choice.Pv is { } pv ? Read(pv, pv.Name.Unit, "pv") : null;
        Part? total = loads.Length == 0 ? null : loads[0] with
        {
            Values = [.. loads[0].Values.Select(
                (_, at) => loads.Sum(load => load.Values[at]) / (loads[0].Unit == ProfileUnit.Amps ? loads.Length : 1))],
        };
        double[] load =
            total?.Multipliers() ?? [.. classes.Values.First().Select((_, at) => classes.Values.Average(each => each[at]))];
        Profile profile = calendar with
        {
            Load = load,
            Pv = sun?.Multipliers() ?? new double[load.Length],
            Classes = classes,
            StepSeconds = KeepsSteps ? timeline.Step.TotalSeconds : null,
            Measured = SetsLevel ? Measure(total, loads) : null,
        };
        profile.Validate();
        foreach (Part part in new[] { SetsLevel ? null : total, sun }.OfType<Part>().Where(part => part.Peak is not null))
        {
            warnings.Add(
                $"The profile's {part.Name} was divided by its peak of {part.Peak:G6}{ProfileReading.Spoken(part.Unit)}, " +
                "so the feeder file's figures are taken as that peak.");
        }
        if (!KeepsSteps && total is not null && timeline.First is not null)
        {
            warnings.AddRange(LoadDoubts.Of(profile.AllHours(), timeline.IsUtc, sun is not null,
                total.Peak is null ? options with { Use = ProfileUse.Shape } : options));
        }

        profile = profile with { Warnings = [.. warnings, .. Summary()] };
        return new ProfileReading(
            sun is null ? ProfileFile.WithSyntheticPv(profile) : profile,
            string.Join(", ", choice.Load.Select(series => series.Name.Text)),
            total?.Unit switch { ProfileUnit.Mw => ProfileUnit.Kw, ProfileUnit.Mva => ProfileUnit.Kva, var unit => unit },
            total?.Peak, [.. repairs], [.. columns]);
    }

    private IEnumerable<string> Summary()
    {
        if (repairs.Count == 0)
            yield break;
        IEnumerable<string> kinds = repairs.GroupBy(repair =>
            repair.Action.StartsWith("daylight", StringComparison.Ordinal) ? "daylight-saving" : Spelling.Word(repair.Kind))
            .Select(
                alike =>
                    $"{alike.SelectMany(repair => Enumerable.Range(repair.FirstHour, repair.Hours)).Distinct().Count():N0} " +
                    $"for {alike.Key}");
        Repair longest = repairs.MaxBy(repair => repair.Hours)!;
        yield return $"Hours of the profile were repaired: {string.Join(", ", kinds)}. The longest is {longest.Hours:N0} from " +
            $"{Label(longest.FirstHour)}{(longest.Hours > 168 ? ", whose own extremes are unknown" : "")}. " +
            "'radialopf profile' lists them all.";
    }

    private string Label(int hour) => timeline.IsShort ? $"hour {hour}" : calendar.AllHours()[hour].Label;

    private HeadMeasurement Measure(Part? total, Part[] loads)
    {
        if (total?.Unit is not >= ProfileUnit.Kw || timeline.IsShort)
        {
            throw new InputException(
                "To set the feeder's level, the load must be a year of kW, kVA or amps. " +
                $"Give its unit with {ProfileOptions.Named("unit")}.");
        }
        MeasuredQuantity quantity = total.Unit <= ProfileUnit.Mw ? MeasuredQuantity.Kw
            : total.Unit == ProfileUnit.Amps ? MeasuredQuantity.Amps
            : MeasuredQuantity.Kva;
        if (options.Use == ProfileUse.Net && quantity != MeasuredQuantity.Kw)
            warnings.Add("Amps and kVA have no direction, so the power is taken to flow into the feeder in every hour.");
        Part[] reactive = [.. choice.Reactive.Where(series => quantity == MeasuredQuantity.Kw && series.Name.Unit is not null)
            .Select((series, phase) =>
                Read(series, series.Name.Unit, "load_kvar", choice.Reactive.Length == 3 ? $"_{"abc"[phase]}" : ""))];
        return new HeadMeasurement
        {
            Quantity = quantity,
            Total = total.Values,
            Phases = loads.Length == 3 ? [.. loads.Select(load => load.Values)] : [],
            Kvar = reactive.Length == 0 ? [] : [.. total.Values.Select((_, hour) => reactive.Sum(phase => phase.Values[hour]))],
            IsNet = options.Use == ProfileUse.Net,
        };
    }

    private Part Read(RawSeries raw, ProfileUnit? unit, string role, string phase = "")
    {
        var series =
            new HourlySeries(table, raw, raw.Stamps == stamps ? timeline : Timeline.Of(table, raw, options, timeline), unit);
        double[] values = series.Values;
        bool isReactive = raw.Name.Kind == SeriesKind.Reactive, isSun = role == "pv";
        bool isMeasured = unit is null ? LooksMeasured(series, isSun) : unit >= ProfileUnit.Kw;
        if (isMeasured && !isReactive && !isSun && options.Repair != false && !timeline.IsShort)
            FaultFinder.Run(values, series.Faults);

        // An idle inverter draws a little at night.
        double floor = isSun && isMeasured ? -0.02 * values.Where(double.IsFinite).DefaultIfEmpty().Max() : 0;
        if (!isReactive && (options.Use != ProfileUse.Net || role != "load")
            && Array.FindIndex(values, value => value < floor) is >= 0 and var low)
        {
            throw table.Table.Error(series.Rows[low], $"{raw.Name.Text} is {values[low]:G6}, but cannot be negative. " +
                (role == "load" ? $"If it is net of PV, set {ProfileOptions.Named("use")} to net."
                    : "Give gross load and gross output."));
        }
        if (!isMeasured && Array.FindIndex(values, value => value > Profile.LargestMultiplier) is >= 0 and var high)
        {
            throw table.Table.Error(
                series.Rows[high], $"{raw.Name.Text} is {values[high]:G6} times the nameplate, which is too " +
                "large for a multiplier. For power, end the column's name in _kw.");
        }
        repairs.AddRange(GapFiller.Run(series, isWeekly: !isSun, Label));
        if (KeepsSteps)
        {
            values =
                series.Steps(
                    (int)((timeline.IsShort ? timeline.Elapsed.Max() + timeline.Step
                        : TimeSpan.FromHours(timeline.Hours)) / series.Timeline.Step));
        }

        columns.Add((role + (isReactive || (isMeasured && unit is null) ? "" : Ending(unit)) + phase, values));
        return new Part(raw.Name.Text, values, unit, isMeasured);
    }

    /// <summary>For a series whose name gives no unit.</summary>
    private bool LooksMeasured(HourlySeries series, bool isSun)
    {
        double[] values = series.Values;
        double peak = values.Where(double.IsFinite).DefaultIfEmpty().Max(),
            usual = FaultFinder.Median(values.Where(value => value > 0));
        if (usual > Profile.LargestMultiplier)
            return true;
        string doubt = $"'{series.Name.Text}' has no unit and reaches {peak:G4}, so it may be MW as well as multipliers. " +
            (isSun || series.Name.Kind == SeriesKind.Class ? "End its name in _mw or _pu."
                : $"Give its unit with {ProfileOptions.Named("unit")}.");
        if (peak is > UnlikelyPeak and <= Profile.LargestMultiplier && usual > UnlikelyUsual)
            throw table.Table.Error(table.Table.Header, $"The column {doubt}");
        if (peak is > DoubtfulPeak and <= Profile.LargestMultiplier)
            warnings.Add($"The profile's {doubt} It is taken as multipliers.");
        return false;
    }

    private sealed record Part(string Name, double[] Values, ProfileUnit? Unit, bool IsMeasured)
    {
        public double? Peak => IsMeasured && Values.Max() is > 0 and var peak ? peak : null;

        public double[] Multipliers()
        {
            double divisor = Peak ?? 1;
            return Array.ConvertAll(Values, value => Math.Max(0, value) / divisor);
        }
    }
}
