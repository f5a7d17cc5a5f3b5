using RadialOpf.Core.Connections;
using RadialOpf.Core.Faults;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;
using RadialOpf.Simd;

namespace RadialOpf.Core.Hosting;

/// <summary>A feeder with checked options, in the terms that the searches use.</summary>
internal sealed class HostingProblem
{
    public const string SourceWord = "source";

    // A violation that is already there must grow by this much to count as worse, which the flows' own error never does.
    public const double ReverseAllowanceKw = 1e-3;
    private const double VoltageNoisePu = 2e-8;
    private const double LoadingNoise = 1e-6;

    private readonly Limit[] criteria;
    private BatchFlowOptions flowOptions = new() { TolerancePu = 1e-9, MaxIterations = 300 };

    public HostingProblem(Feeder feeder, HostingOptions options) : this(feeder, options, onlySubstation: false)
    {
    }

    private HostingProblem(Feeder feeder, HostingOptions options, bool onlySubstation)
    {
        options.Validate();
        Given = feeder;
        var queued = QueuedFeeder.Of(options.Year?.Feeder ?? feeder, options.Queue, options.Direction, options.UnratedBranch);
        (feeder, Year, Queued) = (queued.Feeder, queued.In(options.Year), queued.Devices);
        (Feeder, Options, Layout) = (feeder, options, feeder.Layout);
        Hours = options.Hours ?? [new ProfileHour(0, 1, 1, 0, 1, 1)];
        Scope = new Scope(Layout, options.Judge);
        Faults = feeder.CreateFaultModel(options.SourceFaultMva);
        NotAssessed =
        [
            .. from limit in options.ChosenCriteria
               let reason = Lacks(limit)
               where reason is not null
               select new UnassessedCriterion(limit, reason),
        ];
        criteria = onlySubstation ? [Limit.Substation]
            : [.. options.ChosenCriteria.Except(NotAssessed.Select(entry => entry.Criterion))];
        ReverseBranches =
            onlySubstation ? [] : [.. options.ReverseFlowAt.Where(name => name != SourceWord).Select(FindBranch).Distinct()];
        Relays = [.. options.Relays.Select(relay => (FindBranch(relay.Branch), relay.PickupA))];
        ProjectKw = options.Direction == HostingDirection.Generation ? 1 : -1;
        ProjectKvar = NetworkDevices.KvarPerKw(options.PowerFactor) * (options.Reactive == ReactiveFlow.Injecting ? 1 : -1);
    }

    /// <summary>The user's feeder.</summary>
    public Feeder Given { get; }

    /// <summary>The feeder that is solved: that of the year, with the queue written into it.</summary>
    public Feeder Feeder { get; }

    /// <summary>The options' year, on that feeder.</summary>
    public FeederYear? Year { get; }

    public AddedDevice[] Queued { get; }

    public HostingOptions Options { get; }

    public FlowLayout Layout { get; }

    /// <summary>A snapshot is one hour with multipliers of 1.</summary>
    public IReadOnlyList<ProfileHour> Hours { get; }

    /// <summary>Those that are judged.</summary>
    public IReadOnlyList<Limit> Criteria => criteria;

    public UnassessedCriterion[] NotAssessed { get; }

    public Scope Scope { get; }

    public IFaultModel? Faults { get; }

    public int[] ReverseBranches { get; }

    public (int Branch, double PickupA)[] Relays { get; }

    /// <summary>What one kW of capacity injects, curves aside.</summary>
    public double ProjectKw { get; }

    /// <inheritdoc cref="ProjectKw"/>
    public double ProjectKvar { get; }

    public BatchFlowOptions FlowOptions { get => flowOptions; init => flowOptions = value; }

    /// <summary>Is told of each number of bus-hours that are done, from any thread.</summary>
    public Action<long>? Progress { get; init; }

    public bool JudgesSourceFlow =>
        Judges(Limit.ReverseFlow) && (Options.ReverseFlowAt.Count == 0 || Options.ReverseFlowAt.Contains(SourceWord));

    public bool RegulatorsFloat => Options.Regulators == RegulatorMode.Float && Feeder.Settled is not null;

    public bool SizesPv => Options is { PvShaped: true, Hours: not null, Direction: HostingDirection.Generation };

    public double VoltageAllowancePu => Math.Max(VoltageNoisePu, Options.AllowedWorseningPu);

    public double LoadingAllowance => Math.Max(LoadingNoise, Options.AllowedWorseningPu);

    public bool Judges(Limit limit) => criteria.AsSpan().Contains(limit);

    public Scales ScalesAt(double load, double pv) =>
        Options.Scales with { Load = Options.Scales.Load * load, Pv = Options.Scales.Pv * pv };

    /// <summary>Whether devices of one kind follow different shapes.</summary>
    public bool HasGroups => Year?.Groups is not null;

    public OperatingPoint PointAt(int hour) => PointIn(Hours[hour]);

    public OperatingPoint PointIn(ProfileHour hour) =>
        new(Options.Scales) { Load = hour.Load, Pv = hour.Pv, Groups = Year?.Groups?[hour.Index] };

    /// <summary>
    /// Solves some operating points without a project, in the same way as trials with one. Beside a load's jump there can be two
    /// solutions, and another way could end at the other, which would pass for the project's doing. Returns the lanes that are
    /// solved.
    /// </summary>
    public uint SolveWithoutProject(IBatchFlow flow, OperatingPoint[] points)
    {
        flow.Set(points);
        if (!RegulatorsFloat && Feeder.Settled is { } settled)
            return settled.Solve(flow, points);
        flow.Solve();
        return flow.ConvergedLanes();
    }

    /// <summary>The same feeder and hours under other options.</summary>
    public HostingProblem With(HostingOptions options) => new(Given, options) { FlowOptions = FlowOptions };

    /// <summary>Gives a copy whose flows and searches work in borrowed memory, and must end before the lease.</summary>
    public IDisposable Borrow(out HostingProblem copy)
    {
        var lease = new BufferLease();
        copy = (HostingProblem)MemberwiseClone();
        copy.flowOptions = flowOptions with { Lease = lease };
        return lease;
    }

    /// <summary>The same, with the substation as the only limit.</summary>
    public HostingProblem ForSubstation(HostingOptions options) =>
        new(Given, options, onlySubstation: true) { FlowOptions = FlowOptions };

    /// <summary>The places in the layout of the buses to study.</summary>
    public int[] FindBuses()
    {
        if (Options.Buses is null)
            return Scope.BusesAt(Scope.LevelOr(Options.Level));
        int Find(string name, int row) =>
            Layout.PlaceOf(name) is >= 0 and int bus && Layout.Buses[bus].Name == name ? bus : FindLoosely(name, row);
        int[] found = [.. Options.Buses.Select(Find).Distinct()];
        return found.Select(bus => Layout.Buses[bus]).FirstOrDefault(bus => bus.IsInternal) is not { } inner ? found
            : throw new InputException($"Bus '{inner.Name}' lies within a piece of equipment, so nothing can connect there.");
    }

    public Headroom Describe(int bus, Capacity capacity, int hour) => new(
        capacity.Kw, capacity.Limit, ElementName(bus, capacity.Limit, capacity.Element),
        Options.Hours is null || capacity.Limit is Limit.Unbounded or Limit.Protection ? null : Hours[hour]);

    public string? ElementName(int bus, Limit limit, int element)
    {
        if (limit is Limit.Collapse or Limit.Unbounded)
            return null;
        if (limit == Limit.Substation)
            return Options.Substation!.Name;
        if (element >= 0)
            return limit <= Limit.VoltageChange ? Layout.NodeName(element) : Layout.Branches[element].Name;
        while (Layout.Buses[bus].Parent >= 0)
            bus = Layout.Buses[bus].Parent;
        return Layout.Buses[bus].Name;
    }

    private string? Lacks(Limit limit) => limit switch
    {
        Limit.Thermal when !Layout.Branches.Any(branch => branch.IsRated) => "no line or transformer has a rating",
        Limit.Protection when Options.Direction == HostingDirection.Load => "a load feeds no fault",
        Limit.Protection when Options.Relays.Count == 0 => "no relay's pickup is given",
        Limit.Protection when Faults is null => "the source's fault level is not given",
        _ => null,
    };

    private int FindLoosely(string name, int row)
    {
        int bus = Array.FindIndex(Layout.Buses, other => other.Name.Equals(name, Layout.NameComparison));
        string entry = Options.Buses!.Count > 1 ? $" (entry {row + 1} of the list)" : "";
        return bus >= 0 ? bus : throw new InputException(Feeder.UnsuppliedBuses.Contains(name)
            ? $"Bus '{name}'{entry} is not supplied, so it can take nothing. Close a switch or add a line to supply it."
            : $"Feeder '{Feeder.Name}' has no bus " +
                $"'{name}'{entry}.{Spelling.Suggest(name, Layout.Buses.Select(other => other.Name))}");
    }

    private int FindBranch(string name)
    {
        StringComparison comparison = Layout.NameComparison;
        int[] found =
        [
            .. Enumerable.Range(0, Layout.Branches.Length).Where(branch => Layout.Branches[branch].Name.Equals(name, comparison)),
        ];
        return found.Length == 1 ? found[0] : throw new InputException(found.Length > 1
            ? $"Feeder '{Feeder.Name}' has {found.Length} branches named '{name}'. Give them names of their own."
            : $"Feeder '{Feeder.Name}' has no closed line, switch or transformer '{name}'." +
                $"{Spelling.Suggest(name, Layout.Branches.Select(branch => branch.Name))} The flow command lists their names.");
    }
}
