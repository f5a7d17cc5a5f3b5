using System.Globalization;
using RadialOpf.Core.Network;
using RadialOpf.Core.Profiles;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.TimeSeries;

/// <summary>
/// The steps of a run, counted from 0. As in OpenDSS, a step is solved at its end: the first at one step's length.
/// </summary>
internal sealed record RunClock(DateTime Zero, long StartMs, long StepMs, long Steps, ShapeSet Shapes, ControlTiming Controls)
{
    public const double MsPerHour = 3_600_000;

    // Where the file does not say, controls wait out their delays only if the steps are short enough to show them.
    private const double LongestTimedStepSeconds = 60;

    public double StepHours => StepMs / MsPerHour;

    /// <summary>
    /// Fills in what the options leave open: from the feeder's file, and else so that the shapes are run through once.
    /// </summary>
    public static RunClock Of(Feeder feeder, TimeSeriesOptions options) => Find(feeder, options) ?? throw new InputException(
        $"No device of '{feeder.Name}' has a {(options.Shapes is { } set ? $"{Spelling.Word(set)} " : "")}shape. " +
        "Give a profile's file, or builtin:synthetic.");

    /// <summary>Null if nothing tells how long the run is.</summary>
    public static RunClock? Find(Feeder feeder, TimeSeriesOptions options)
    {
        ThreePhaseDescription? phased = (feeder as ThreePhaseFeeder)?.Description;
        RunSettings script = phased?.TimeSeries ?? new();
        ThreePhaseDevice[] devices = [.. phased?.ShuntElements.OfType<ThreePhaseDevice>() ?? []];
        ShapeSet set = options.Shapes ?? script.Shapes
            ?? (devices.All(device => device.Shapes.In(ShapeSet.Yearly) is null)
                && devices.Any(device => device.DutyShape is not null)
                ? ShapeSet.Duty
                : ShapeSet.Yearly);
        LoadShape[] shapes =
            [.. devices.Select(device => device.Shapes.In(set)).OfType<int>().Distinct().Select(place => phased!.Shapes[place])];
        Profile? profile = options.Profile;

        // The script's run belongs to its own shapes, and says nothing of a profile or of other shapes.
        RunSettings run = profile is null && set == (script.Shapes ?? set) ? script : new() { Controls = script.Controls };
        if (profile is null && shapes.Length == 0 && (options.Steps ?? run.Steps) is null)
            return null;
        double ownSeconds = run.StepSeconds
            ?? (profile is null ? Math.Clamp(3600 * shapes.Select(shape => shape.IntervalHours ?? 1).Append(1).Min(), 1, 3600)
                : profile.StepSeconds ?? 3600);
        double seconds = Math.Clamp(options.StepSeconds ?? ownSeconds, 0.001, 86_400);
        DateTime zero = profile?.FirstHour() ?? new DateTime(2023, 1, 1);
        double startHour = options.Start is { } start ? StartTime.HoursAfter(zero, start) : Math.Clamp(run.StartHour, 0, 1e6);
        double lengthHours = profile is not null ? profile.Load.Count * ownSeconds / 3600
            : shapes.Select(shape => shape.LengthHours).DefaultIfEmpty().Max();
        double spanHours = run.Steps * ownSeconds / 3600 ?? (startHour < lengthHours ? lengthHours - startHour : lengthHours);
        return new RunClock(
            zero, (long)Math.Round(startHour * MsPerHour), (long)Math.Round(1000 * seconds),
            options.Steps ?? (long)Math.Clamp(Math.Round(spanHours * 3600 / seconds), 1, TimeSeriesOptions.MostSteps), set,
            options.Controls ?? run.Controls ?? (seconds <= LongestTimedStepSeconds ? ControlTiming.Time : ControlTiming.Static));
    }

    public long MsAt(long step) => StartMs + (step + 1) * StepMs;

    /// <summary>
    /// Whole hours plus seconds, as OpenDSS adds them, so that a time midway between two points falls to the same side.
    /// </summary>
    public double HourAt(long step) => MsAt(step) / 3_600_000 + MsAt(step) % 3_600_000 / 1000.0 / 3600;

    /// <summary>From just over 0 up to 24.</summary>
    public double TimeOfDayAt(long step) =>
        ((MsAt(step) + (long)Zero.TimeOfDay.TotalMilliseconds - 1) % 86_400_000 + 1) / MsPerHour;

    /// <summary>The day and time at which a step ends.</summary>
    public string Label(double hour) => Zero.AddSeconds(Math.Round(hour * 3600))
        .ToString(StepMs % 60_000 == 0 ? "MM-dd HH:mm" : "MM-dd HH:mm:ss", CultureInfo.InvariantCulture);
}
