using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>The options of <c>Set</c> that describe a time series. The last one that the script sets up is kept.</summary>
internal sealed class DssClock
{
    private readonly SortedSet<string> unfollowed = new(StringComparer.Ordinal);
    private RunSettings run = new();
    private ControlTiming? chosenTiming;
    private bool isSetUp, isOver;

    public RunSettings? Describe() => isSetUp || unfollowed.Count > 0 || chosenTiming is ControlTiming.Time
        ? (isSetUp ? run : new() { Controls = chosenTiming }) with { Unfollowed = [.. unfollowed] }
        : null;

    /// <summary>Notes a setting that acts only through time, and is not modelled.</summary>
    public void NoteSetting(DssObject item, string property, DssValue value)
    {
        bool isOff =
            value.Text is "" or "0" || value.Text.ToUpperInvariant() is "NONE" or "NO" or "FALSE" or "INACTIVE" or "DEFAULT";
        bool matters = property switch
        {
            "yearly" or "daily" or "duty" => item is DssSource or DssCurrentSource,
            "dispmode" => value.Text is ['l' or 'L' or 'p' or 'P', ..],
            "cvrcurve" or "usefuel" or "controlsignal" or "ontime" or "rateofchangemode" or "avgwindowlen" or "hysteresis_offset"
                or "vregtau" or "tresponse" => true,
            _ => false,
        };
        if (matters && !isOff)
            unfollowed.Add($"{item.FullName} {property}");
    }

    /// <summary>Returns whether the mode runs through time. As in OpenDSS, it resets the step, the number and the hour.</summary>
    public bool SetMode(string mode)
    {
        bool Is(string name) => name.StartsWith(mode, StringComparison.OrdinalIgnoreCase)
            || mode.StartsWith(name, StringComparison.OrdinalIgnoreCase);
        var fresh = new RunSettings { StepSeconds = 3600, Controls = chosenTiming ?? ControlTiming.Static };
        RunSettings? next = Is("daily") || Is("peakday") ? fresh with { Shapes = ShapeSet.Daily, Steps = 24 }
            : Is("yearly") ? fresh with { Shapes = ShapeSet.Yearly, Steps = 8760 }
            : Is("duty") ? fresh with { Shapes = ShapeSet.Duty, StepSeconds = 1, Controls = ControlTiming.Time }
            : Is("time") ? fresh with { Shapes = run.Shapes }
            : null;
        (run, isSetUp, isOver) = (next ?? run, isSetUp || next is not null, next is null);
        return next is not null;
    }

    public void SetControls(string mode)
    {
        chosenTiming = mode is "time" or "multirate" ? ControlTiming.Time : ControlTiming.Static;
        run = isOver ? run : run with { Controls = chosenTiming };
    }

    public void Set(string option, DssValue value)
    {
        double startSeconds = Math.Round(run.StartHour % 1 * 3600, 6);
        run = isOver ? run : option switch
        {
            "stepsize" or "h" => run with { StepSeconds = Seconds(value) },
            "number" => run with { Steps = value.Integer(0, int.MaxValue) },
            "hour" => run with { StartHour = Math.Round(value.Number()) + startSeconds / 3600 },
            "sec" => run with { StartHour = Math.Floor(run.StartHour) + value.Number() / 3600 },
            "time" => run with { StartHour = value.Numbers() is [var hour, .. var rest] ? hour + rest.Sum() / 3600 : 0 },
            _ => run with { Shapes = Enum.TryParse(value.Choice("daily yearly duty none"), true, out ShapeSet set) ? set : null },
        };
    }

    private static double Seconds(DssValue value) =>
        char.ToLowerInvariant(value.Text[^1]) switch { 'h' => 3600, 'm' => 60, 's' => 1, _ => 0 } is > 0 and var unit
            ? unit * (value with { Text = value.Text[..^1] }).Number()
            : value.Number();
}
