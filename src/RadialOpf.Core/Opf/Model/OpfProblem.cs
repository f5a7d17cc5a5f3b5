using System.Numerics;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Opf.Model;

/// <summary>What a scenario's multiplier on a PV plant stands for.</summary>
internal enum PvMultiplier
{
    /// <summary>The size of the plant, panels and inverter alike.</summary>
    Nameplate,

    /// <summary>The sunshine on its panels. The inverter keeps its size, unless the multiplier is above one.</summary>
    Sunshine,
}

/// <summary>
/// A validated optimal power flow on a balanced feeder: which devices are dispatched (the controls), their costs, the voltage
/// limits, and the sizes by which the cone program is scaled. A scenario changes only the multiplier on each of the network's
/// devices.
/// </summary>
internal sealed class OpfProblem
{
    private const double BaseKva = RadialNetwork.BaseKva;
    private readonly List<NetworkDevice> devices;
    private readonly int[] atSources;

    /// <param name="feeder">The feeder.</param>
    /// <param name="options">Its scales are those of a typical scenario. A scale of zero must be zero in every scenario.</param>
    /// <param name="pvMultiplier">What multipliers on PV stand for.</param>
    public OpfProblem(BalancedFeeder feeder, OpfOptions options, PvMultiplier pvMultiplier = PvMultiplier.Nameplate)
    {
        options.Validate();
        if (options.Judge != JudgedPart.All && !new Scope(feeder.Layout, options.Judge).JudgesEverything)
            throw new InputException("The balanced model holds every bus and branch to its limits. Leave out judge.");
        if (feeder.HasPaperModel
            && feeder.VoltageHolders.FirstOrDefault(own => feeder.Layout.Buses[own.Bus].IsInternal) is { } ward)
        {
            throw new InputException(
                $"'{ward.Name}' is a fixed voltage within an equivalent of another network, such as an extended ward, " +
                "which optimal " +
                "power flow does not model. Give it a fixed kvar, or make the equivalent a plain ward.");
        }
        Feeder = options.Ratings ? feeder : feeder.WithoutRatings();
        Options = options;
        PvMultiplier = pvMultiplier;
        Band = VoltageBand.Of(feeder.Layout, options.VMinPu, options.VMaxPu);
        devices = [.. Network.Devices.Select(device => IsWorthDispatching(device) ? device : Pinned(device))];
        atSources = [.. Enumerable.Range(0, devices.Count).Where(device => Network.Parent[devices[device].Bus] < 0)];
        Typical = [.. devices.Select(device => options.Scales.Of(device.Kind))];
        Controls = [.. Enumerable.Range(0, devices.Count).Where(device => devices[device].Kind != DeviceKind.Load)];
        bool byCost = options.Objective == OpfObjective.Cost;
        ControlCosts = Array.ConvertAll(Controls, device => byCost ? CostOfInjection(devices[device].Description) : null);
        SourceCosts = [.. Network.Sources.Select(source => CostCurve.OfSource(source.Description, options.Objective))];
        if (byCost && SourceCosts.Concat(ControlCosts).All(cost => cost is null))
        {
            throw new InputException(
                "The objective is cost, but nothing in the feeder has one. Give the source a cost, or minimise loss or import.");
        }

        Sizes = new FlowSizes(Network, devices.Select((device, i) => (device.Bus, Typical[i] * Reach(device))));
        double Steepest(CostCurve? cost, double size) => cost?.SteepestWithin(size * BaseKva) ?? 0;
        double price = SourceCosts.Zip(Network.Sources, (cost, source) => Steepest(cost, Sizes.Flow[source.Bus]))
            .Concat(ControlCosts.Select((cost, control) => Steepest(cost, SizeOf(control))))
            .Max();
        TypicalPrice = price > 0 ? price : 1;
        if (options.Model == OpfModel.OpfEpsilon)
        {
            Epsilon = options.Epsilon ?? ModificationGap.Estimate(this);
            TightenedBand = Band.Tightened(feeder.Layout, Epsilon.Value);
        }
    }

    public BalancedFeeder Feeder { get; }

    public RadialNetwork Network => Feeder.Network;

    public OpfOptions Options { get; }

    public PvMultiplier PvMultiplier { get; }

    public VoltageBand Band { get; }

    public double? Epsilon { get; }

    public VoltageBand? TightenedBand { get; }

    /// <summary>Each device's multiplier at the options' scales.</summary>
    public double[] Typical { get; }

    /// <summary>The devices that are dispatched: all but plain loads. Set points come in this order.</summary>
    public int[] Controls { get; }

    /// <summary>Each control's share of the objective, as a function of its injection.</summary>
    public CostCurve?[] ControlCosts { get; }

    /// <summary>Each source's share of the objective, as a function of its import.</summary>
    public CostCurve?[] SourceCosts { get; }

    public FlowSizes Sizes { get; }

    /// <summary>The size of the objective's steepest slope, per kW.</summary>
    public double TypicalPrice { get; }

    /// <summary>
    /// What the devices at source buses inject. No line carries it, so it is no part of the paper's import s₀, although a
    /// source's cost and limits apply to all that it supplies.
    /// </summary>
    public double SubstationKw(double[] multipliers, Complex[]? setPoints = null) => BaseKva * atSources.Sum(device =>
        setPoints is not null && Array.IndexOf(Controls, device) is >= 0 and var control
            ? setPoints[control].Real
            : multipliers[device] * devices[device].P);

    public string ObjectiveUnit => Options.ObjectiveUnit;

    public NetworkDevice DeviceOf(int control) => devices[Controls[control]];

    /// <summary>The typical size of a control's injection, per unit.</summary>
    public double SizeOf(int control) =>
        Sizes.Capped(DeviceOf(control).Bus, Typical[Controls[control]] * Reach(DeviceOf(control)));

    /// <summary>The least multiplier on an inverter's nameplate.</summary>
    public double LeastInverterMultiplier => PvMultiplier == PvMultiplier.Sunshine ? 1 : 0;

    /// <summary>How far an objective may be from a bound and still count as reaching it.</summary>
    public double ObjectiveTolerance(double bound) => 1e-6 * Math.Abs(bound) + 1e-7 * TypicalPrice * Sizes.Total * BaseKva;

    private static CostCurve? CostOfInjection(Device device) => device switch
    {
        PvInverter pv => CostCurve.From(pv.Cost, pv),
        Generator generator => CostCurve.From(generator.Cost, generator),
        ControllableLoad load => CostCurve.From(load.Cost, load)?.Mirrored(),
        _ => null,
    };

    private static double Reach(NetworkDevice device) => device.Kind == DeviceKind.Pv && device.HasChoice()
        ? device.MaxQ
        : double.Hypot(Math.Max(-device.MinP, device.MaxP), Math.Max(-device.MinQ, device.MaxQ));

    private static NetworkDevice Pinned(NetworkDevice device) =>
        device with { MinP = device.P, MaxP = device.P, MinQ = device.Q, MaxQ = device.Q };

    /// <summary>
    /// A device at a source bus changes no flow, so it keeps its set point unless a cost or a source limit feels it.
    /// </summary>
    private bool IsWorthDispatching(NetworkDevice device) =>
        Network.Parent[device.Bus] >= 0
        || (Options.Objective == OpfObjective.Cost && device.MinP < device.MaxP)
        || (Options.Objective != OpfObjective.Import
            && Network.Sources.Exists(source => source.Bus == device.Bus && source.HasLimits()));
}
