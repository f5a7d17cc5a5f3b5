using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.TimeSeries;

/// <summary>A feeder with checked options, in the terms that a run uses. Threads may share it.</summary>
internal sealed class TimeSeriesProblem
{
    private readonly Feeder given;
    private readonly List<string> warnings = [];

    public TimeSeriesProblem(Feeder feeder, TimeSeriesOptions options, CancellationToken cancellation = default)
        : this(feeder, options, RunClock.Of(feeder, Valid(options)), null, cancellation)
    {
    }

    private TimeSeriesProblem(
        Feeder feeder, TimeSeriesOptions options, RunClock clock, TimeSeriesProblem? like, CancellationToken cancellation)
    {
        (given, Options, Clock) = (feeder, options, clock);
        ThreePhaseDescription? description = (feeder as ThreePhaseFeeder)?.Description;
        Batteries =
        [
            .. from device in description?.Storage ?? []
               where feeder.Layout.Devices.Any(supplied => supplied.Name == device.Name)
               let shape =
                   device.Battery!.Schedule is null ? null : OwnDrive.ShapeOf(description!, device, device.Shapes, clock.Shapes)
               select new TimedBattery(device, shape, description!.Curves, clock),
        ];
        Drive = like?.Drive ?? WithBatteries(DriveOf(feeder, cancellation));
        var phased = Drive.Feeder as ThreePhaseFeeder;
        Controls = new TimedControls(phased, clock);
        Fleets = [.. (clock.Controls == ControlTiming.Off ? [] : description?.StorageControls ?? [])
            .SelectMany(control => Fleet(control, phased!))];
        Scope = new Scope(Layout, options.Judge);
        Nodes = [.. Layout.Nodes.Select((node, place) => !node.IsJudged || Scope.OwnerOfNode(place) != Scope.Everyone
            ? FlowNode.Unjudged(node.Bus)
            : node with { VMinPu = options.VMinPu ?? node.VMinPu, VMaxPu = options.VMaxPu ?? node.VMaxPu })];
        ProjectBus = options.Project is { } project ? FindBus(project.Bus) : -1;
        Sun = options.Project?.Kind != ProposedKind.Pv ? _ => 1 : Drive.Sun ?? SyntheticSun;
        if (options.Project?.Kind == ProposedKind.Pv && Drive.Sun is null)
            warnings.Add("No PV has a shape in the feeder's file, so the proposed project follows a synthetic one.");
    }

    public TimeSeriesOptions Options { get; }

    public RunClock Clock { get; }

    /// <summary>
    /// The batteries' groups come after those that have factors: one for the kW of each, and then one for its kvar.
    /// </summary>
    public Drive Drive { get; }

    public FlowLayout Layout => Drive.Feeder.Layout;

    public TimedControls Controls { get; }

    public TimedBattery[] Batteries { get; }

    public TimedFleet[] Fleets { get; }

    public Scope Scope { get; }

    /// <summary>The layout's nodes, with the limits of this run.</summary>
    public FlowNode[] Nodes { get; }

    public int ProjectBus { get; }

    /// <summary>The share of its size that the proposed project has available at a time.</summary>
    public Func<double, double> Sun { get; }

    public IReadOnlyList<string> Warnings => warnings;

    public long StepsPerPoint => (Clock.Steps + Options.Points - 1) / Options.Points;

    /// <summary>Whether any step depends on the one before.</summary>
    public bool HasState => Batteries.Length > 0 || (Controls.Count > 0 && Clock.Controls != ControlTiming.Off);

    public BatchFlowOptions FlowOptions { get; init; } = new() { Controls = false };

    public RunState Start() =>
        Controls.Start([.. Batteries.Select(battery => battery.Start)], [.. Fleets.Select(fleet => fleet.Start)]);

    /// <summary>The same run in steps that are some times as long, within which the controls settle.</summary>
    public TimeSeriesProblem Coarser(long times) => new(
        given, Options,
        Clock with
        {
            StepMs = Clock.StepMs * times,
            Controls = Clock.Controls == ControlTiming.Off ? Clock.Controls : ControlTiming.Static
        },
        this, default);

    private static TimeSeriesOptions Valid(TimeSeriesOptions options)
    {
        options.Validate();
        options.Profile?.Validate();
        return options;
    }

    private Drive DriveOf(Feeder feeder, CancellationToken cancellation)
    {
        if (Options.Profile is { } profile)
        {
            Drive drive = Drive.Of(feeder, profile, cancellation);
            warnings.AddRange(drive.Warnings);
            return drive;
        }
        var own = OwnDrive.Of(feeder, Clock.Shapes);
        warnings.AddRange([.. own.Unfollowed, .. own.Unshaped(DeviceKind.Load, "keep their power"),
            .. own.Unshaped(DeviceKind.Pv, "keep their power, day and night")]);
        return own.Drive;
    }

    /// <summary>Takes the batteries from their controls, which act here between flows and not within them.</summary>
    private Drive WithBatteries(Drive drive)
    {
        if (Batteries.Length == 0)
            return drive;
        ThreePhaseDevice[][] parts = Array.ConvertAll(Batteries, battery => battery.Parts());
        var feeder = new ThreePhaseFeeder(
            ((ThreePhaseFeeder)drive.Feeder).Description
                with
            { Storage = [.. parts.SelectMany(each => each)], StorageControls = [] });
        var groups =
            drive.Feeder.Layout.Devices.Zip(drive.GroupOfDevice).ToDictionary(each => each.First.Name, each => each.Second);
        foreach (var (battery, own) in parts.Index())
        {
            foreach (var (part, device) in own.Index())
                groups[device.Name] = drive.Factors.Length + 2 * battery + part;
        }
        return drive with { Feeder = feeder, GroupOfDevice = [.. feeder.Layout.Devices.Select(device => groups[device.Name])] };
    }

    private TimedFleet[] Fleet(StorageControl control, ThreePhaseFeeder feeder)
    {
        (int Battery, double Weight)[] members = [.. control.Storage
            .Select((name, k) => (Array.FindIndex(Batteries, battery => battery.Device.Name == name), control.Weights?[k] ?? 1))
            .Where(member => member.Item1 >= 0)];
        double total = members.Sum(member => member.Weight);
        return members.Length > 0 && StorageWatch.Of(control, feeder.Network.Controls) is { } watch
            ? [new(control, [.. members.Select(member => (member.Battery, member.Weight / total))], Batteries,
                Clock) { Watch = watch }]
            : [];
    }

    private int FindBus(string name) =>
        Array.FindIndex(Layout.Buses, bus => bus.Name.Equals(name, Layout.NameComparison)) is >= 0 and var found
        ? found
        : Layout.FindBus(name);

    private double SyntheticSun(double hour)
    {
        DateTime time = Clock.Zero.AddHours(hour - 1e-4);
        return SyntheticProfile.PvAt(time.Month, time.Day, time.Hour);
    }
}
