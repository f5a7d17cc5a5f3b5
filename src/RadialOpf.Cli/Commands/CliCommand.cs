using System.CommandLine;
using System.Globalization;
using RadialOpf.Cli.Output;
using RadialOpf.Core;
using RadialOpf.Formats.Profiles;
using RadialOpf.Server.Startup;
using RadialOpf.Server.Web.Maps;
using RadialOpf.Studies.Analyses;
using RadialOpf.Studies.Geography;

namespace RadialOpf.Cli.Commands;

/// <summary>
/// A command with <c>--json</c>. Its constructor declares its arguments and options, and <see cref="RunAsync"/> reads them.
/// </summary>
internal abstract class CliCommand : Command
{
    private readonly Option<bool> json;

    protected CliCommand(string name, string description, Terminal terminal) : base(name, description)
    {
        Terminal = terminal;
        json = Flag("--json", "Print one JSON object in place of tables.");
        SetAction(RunAsync);
    }

    /// <summary>How long Ctrl-C or SIGTERM waits for the command after cancelling it. Null ends the process at once.</summary>
    public virtual TimeSpan? StopTimeout => null;

    protected Terminal Terminal { get; }

    /// <summary>What Ctrl-C leaves, and how to carry on. Null for a command whose normal end it is.</summary>
    public virtual string? AfterStop(ParseResult parsed) => "Nothing is kept of this command: run it again to start over.";

    /// <summary>Returns the exit code.</summary>
    protected abstract Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation);

    /// <summary>A choice, or null if the user left it to its default.</summary>
    protected static T? Given<T>(ParseResult parsed, Option<T> choice) where T : struct, Enum =>
        parsed.GetResult(choice) is { Implicit: false } ? parsed.GetValue(choice) : null;

    protected bool WantsJson(ParseResult parsed) => parsed.GetValue(json);

    protected Argument<string> Positional(string name, string description)
    {
        var argument = new Argument<string>(name) { Description = description };
        Arguments.Add(argument);
        return argument;
    }

    protected Option<T> Declare<T>(Option<T> option)
    {
        Options.Add(option);
        return option;
    }

    protected Option<bool> Flag(string name, string description) => Declare(new Option<bool>(name) { Description = description });

    protected Option<string?> Text(string name, string description) =>
        Declare(new Option<string?>(name) { Description = description });

    /// <summary>Declares --threads, and returns what reads it.</summary>
    protected Func<ParseResult, int> ThreadsOption()
    {
        Option<int?> threads =
            Declare(new Option<int?>("--threads") { Description = "Compute threads. [default: one per core]" });
        return parsed => (parsed.GetValue(threads) ?? Math.Min(Environment.ProcessorCount, ServerSettings.MaxThreads)) switch
        {
            >= 1 and <= ServerSettings.MaxThreads and var count => count,
            var count => throw new InputException($"--threads is {count}. Give 1 to {ServerSettings.MaxThreads}."),
        };
    }

    /// <summary>Declares --crs, and returns what reads it.</summary>
    protected Func<ParseResult, CoordinateSystem?> CrsOption()
    {
        Option<string?> crs =
            Text("--crs", "The system of the feeders' x and y, such as EPSG:2227, to make longitude and latitude.");
        return parsed => parsed.GetValue(crs) is { } code ? CoordinateSystem.Parse(code) : null;
    }

    /// <summary>Declares the map's background, and returns what reads it.</summary>
    protected Func<ParseResult, MapTiles> TileOptions()
    {
        Option<string?> url = Text("--tiles", "A background for the map: a tile URL with {z}, {x} and {y}. [default: none]");
        Option<string?> credit = Text("--tiles-credit", "Whom the map credits for those tiles.");
        return parsed => MapTiles.Parse(parsed.GetValue(url), parsed.GetValue(credit));
    }

    /// <summary>Declares how a profile's file is read, and returns what reads that.</summary>
    protected Func<ParseResult, string, ProfilePath> ProfileFileOptions()
    {
        Option<string?> column = Text("--profile-column", "The column or tag to take, where the profile's file holds several.");
        var unit = Choice<ProfileUnit>("--profile-unit", "The unit of its load.", "as its header says");
        Option<double?> offset =
            Number("--profile-utc-offset", "For times in UTC: the hours that the feeder's time is ahead, such as -8.");
        var stamps = Choice<StampedAt>("--profile-stamps", "Which end of its interval a time names.", "as its header says");
        var use = Choice<ProfileUse>(
            "--profile-use", "Whether measured load gives only the shape, or the level too, without or with the PV.");
        var repair =
            Choice<OnOrOff>("--profile-repair", "Whether spikes, dropouts, flat lines and switching events are repaired.");
        return (parsed, path) => new ProfilePath
        {
            Path = path,
            Column = parsed.GetValue(column),
            Unit = Given(parsed, unit),
            UtcOffset = parsed.GetValue(offset),
            Stamps = Given(parsed, stamps),
            Use = Given(parsed, use),
            Repair = Given(parsed, repair) is { } choice ? choice == OnOrOff.On : null,
        };
    }

    /// <summary>Declares --profile and how it is read, and returns what reads them. That opens no file.</summary>
    protected Func<ParseResult, ProfileSource?> ProfileOption(string description)
    {
        Option<string?> profile = Text("--profile", description);
        Func<ParseResult, string, ProfilePath> options = ProfileFileOptions();
        return parsed => parsed.GetValue(profile) is { } path ? new ProfileSource(options(parsed, path))
            : options(parsed, "") == new ProfilePath { Path = "" } ? null
            : throw new InputException("The options that start with --profile- need --profile. Add it, or leave them out.");
    }

    /// <summary>Declares --hours, and returns what reads it.</summary>
    protected Func<ParseResult, HoursSetting?> HoursOption(int byDefault)
    {
        Option<string?> hours =
            Text("--hours", "576 for each month's lightest and heaviest day of the profile, binding for those " +
            $"and the other hours that can set a limit, or 8760 for all. [default: {byDefault}]");
        return parsed => parsed.GetValue(hours) is { } text ? HoursSetting.Parse(text) : null;
    }

    /// <summary>A finite number. The library's own parser would read a decimal comma, as in 0,5, as 5.</summary>
    protected Option<double?> Number(string name, string description) => Declare(new Option<double?>(name)
    {
        Description = description,
        CustomParser = result =>
        {
            string text = result.Tokens[0].Value;
            if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
                && double.IsFinite(value))
            {
                return value;
            }

            result.AddError($"{name} is '{text}'. Give a finite number, with a point for decimals.");
            return null;
        },
    });

    /// <summary>One of an enum's values, in kebab-case. The first is the default, unless another is described.</summary>
    protected Option<T> Choice<T>(string name, string description, string? byDefault = null) where T : struct, Enum
    {
        Dictionary<string, T> choices = Enum.GetValues<T>().ToDictionary(
            value => Spelling.Word(value), StringComparer.OrdinalIgnoreCase);
        return Declare(new Option<T>(name)
        {
            Description = $"{description} [default: {byDefault ?? choices.Keys.First()}]",
            HelpName = string.Join('|', choices.Keys),
            CustomParser = result =>
            {
                if (!choices.TryGetValue(result.Tokens[0].Value, out T value))
                    result.AddError($"{name} is '{result.Tokens[0].Value}'. Give one of {string.Join(", ", choices.Keys)}.");
                return value;
            },
        });
    }
}
