using RadialOpf.Core.Connections;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;

namespace RadialOpf.Core.Hosting;

/// <summary>What is added to the feeder.</summary>
public enum HostingDirection
{
    /// <summary>A generator.</summary>
    Generation,

    /// <summary>A load.</summary>
    Load,
}

/// <summary>What regulators and switched capacitors do while the project grows.</summary>
public enum RegulatorMode
{
    /// <summary>They stay where they settle without the project.</summary>
    Frozen,

    /// <summary>They settle again at every size.</summary>
    [System.Diagnostics.CodeAnalysis.SuppressMessage("Naming", "CA1720", Justification = "The planners' word, not the type.")]
    Float,
}

/// <summary>How the project sets its output. The curves are those of IEEE 1547 category B.</summary>
public enum InverterMode
{
    /// <summary>Full power at a fixed power factor.</summary>
    FixedPf,

    /// <summary>Full power, and reactive power by the volt-var curve.</summary>
    VoltVar,

    /// <summary>Power by the volt-watt curve, at a fixed power factor.</summary>
    VoltWatt,

    /// <summary>Both curves.</summary>
    VoltVarWatt,
}

/// <summary>Which way reactive power goes at a power factor below 1.</summary>
public enum ReactiveFlow
{
    /// <summary>Into the project, which lowers the voltage.</summary>
    Absorbing,

    /// <summary>Out of the project, which raises the voltage.</summary>
    Injecting,
}

/// <summary>How capacities are sought.</summary>
public enum SearchMethod
{
    /// <summary>A reduced model of the feeder finds each capacity, and rules out the hours that cannot set a minimum.</summary>
    Fast,

    /// <summary>Whole-feeder power flows at every bus and in every hour: slow, and the reference for the other.</summary>
    Full,
}

/// <summary>An overcurrent relay at the source end of a branch.</summary>
/// <param name="Branch">The name of the line, switch or transformer.</param>
/// <param name="PickupA">The current at which it starts to trip.</param>
public sealed record Relay(string Branch, double PickupA);

/// <summary>The settings of a hosting-capacity analysis.</summary>
public sealed record HostingOptions
{
    internal static readonly Limit[] DefaultCriteria =
        [Limit.Overvoltage, Limit.Undervoltage, Limit.VoltageChange, Limit.Thermal];

    /// <summary>Whether generation or load is added.</summary>
    public HostingDirection Direction { get; init; }

    /// <summary>
    /// By default overvoltage, undervoltage, voltage change and thermal, with reverse flow if <see cref="ReverseFlowAt"/> is
    /// given, and protection if <see cref="Relays"/> is.
    /// </summary>
    public IReadOnlyList<Limit>? Criteria { get; init; }

    /// <summary>The floor at every bus.</summary>
    public double VMinPu { get; init; } = 0.95;

    /// <summary>The ceiling at every bus.</summary>
    public double VMaxPu { get; init; } = 1.05;

    /// <summary>How far any voltage may step when the project trips.</summary>
    public double MaxVoltageChangePu { get; init; } = 0.03;

    /// <summary>How much worse a violation that is already there may get, per unit of voltage or of a rating.</summary>
    public double AllowedWorseningPu { get; init; }

    /// <summary>Factors on the feeder's own devices. An hour's multipliers apply on top.</summary>
    public Scales Scales { get; init; } = new();

    /// <summary>Such as <see cref="Profile.ExtremeDays"/>. By default one snapshot.</summary>
    public IReadOnlyList<ProfileHour>? Hours { get; init; }

    /// <summary>Matters on three-phase feeders only.</summary>
    public RegulatorMode Regulators { get; init; }

    /// <summary>How the project sets its output.</summary>
    public InverterMode Inverter { get; init; }

    /// <summary>The project's power factor.</summary>
    public double PowerFactor { get; init; } = 1;

    /// <summary>The sign of its reactive power.</summary>
    public ReactiveFlow Reactive { get; init; }

    /// <summary>Whose limits count: by default those of every node and branch.</summary>
    public JudgedPart Judge { get; init; }

    /// <summary>
    /// Which buses to study, unless <see cref="Buses"/> names them: by default the primary ones where only the primary is judged,
    /// and otherwise all.
    /// </summary>
    public BusLevel? Level { get; init; }

    /// <summary>How capacities are sought.</summary>
    public SearchMethod Search { get; init; }

    /// <summary>The buses to study; by default those of <see cref="Level"/>.</summary>
    public IReadOnlyList<string>? Buses { get; init; }

    /// <summary>The branches in which power must not turn round, and "source" for the source, which is the default.</summary>
    public IReadOnlyList<string> ReverseFlowAt { get; init; } = [];

    /// <summary>The relays whose reach is judged.</summary>
    public IReadOnlyList<Relay> Relays { get; init; } = [];

    /// <summary>The project's fault current over its rated current.</summary>
    public double FaultCurrentMultiple { get; init; } = 1.2;

    /// <summary>The three-phase fault level at the source, which protection needs on a balanced feeder.</summary>
    public double? SourceFaultMva { get; init; }

    /// <summary>Whether to size a PV-shaped project too, where there are hours.</summary>
    public bool PvShaped { get; init; } = true;

    /// <summary>Whether to give every hour's capacity. The minimum alone is far cheaper.</summary>
    public bool Hourly { get; init; }

    /// <summary>Whether to give each criterion's own limit too.</summary>
    public bool EachCriterion { get; init; }

    /// <summary>Projects on this feeder that count as connected, unless they are withdrawn.</summary>
    public IReadOnlyList<Project> Queue { get; init; } = [];

    /// <summary>The transformer that this feeder shares with others.</summary>
    internal SubstationLoad? Substation { get; init; }

    /// <summary>Null when what is added takes all the phases of its bus.</summary>
    internal Phases? ProjectPhases { get; init; }

    /// <summary>A branch whose rating is lifted.</summary>
    internal string? UnratedBranch { get; init; }

    /// <summary>Whether to give the sizes at which a little is curtailed. It needs <see cref="Hourly"/>.</summary>
    internal bool Flexible { get; init; }

    /// <summary>The year that <see cref="Hours"/> are taken from, where it was bound to the feeder.</summary>
    internal FeederYear? Year { get; init; }

    internal bool HasVoltVar => Inverter is InverterMode.VoltVar or InverterMode.VoltVarWatt;

    internal bool HasVoltWatt => Inverter is InverterMode.VoltWatt or InverterMode.VoltVarWatt;

    internal Limit[] ChosenCriteria => Criteria is not null ? [.. Criteria.Distinct().Order()] :
    [
        .. DefaultCriteria,
        .. ReverseFlowAt.Count > 0 ? [Limit.ReverseFlow] : Array.Empty<Limit>(),
        .. Relays.Count > 0 ? [Limit.Protection] : Array.Empty<Limit>(),
    ];

    internal void Validate()
    {
        Scales.Validate();
        Substation?.Validate();
        if (Problems().FirstOrDefault(check => check.Fails) is { Fails: true } problem)
            throw new InputException(problem.Message);
    }

    private IEnumerable<(bool Fails, string Message)> Problems()
    {
        Limit[] criteria = ChosenCriteria;
        yield return (criteria.Length == 0 || criteria.Any(limit => limit is < Limit.Overvoltage or > Limit.Protection),
            "Give one or more of the criteria overvoltage, undervoltage, voltage-change, thermal, reverse-flow and protection.");
        yield return (!(VMinPu is > 0 and < 2 && VMaxPu < 2 && VMinPu < VMaxPu),
            $"The voltage limits are {VMinPu} and {VMaxPu}. Give a floor below the ceiling, both per unit, such as " +
            "0.95 and 1.05.");
        yield return (MaxVoltageChangePu is not (>= 1e-5 and <= 0.5),
            $"The largest voltage change is {MaxVoltageChangePu}. Give it per unit, from 0.00001 to 0.5: 3% is 0.03.");
        yield return (AllowedWorseningPu is not (>= 0 and <= 0.05),
            $"The allowed worsening is {AllowedWorseningPu}. Give it per unit, from 0 to 0.05.");
        yield return (PowerFactor is not (>= 0.1 and <= 1),
            $"The power factor is {PowerFactor}. Give 0.1 to 1, and set reactive to absorbing or injecting for its sign.");
        yield return (HasVoltVar
            && PowerFactor < 1, "The volt-var curve sets reactive power itself. Leave the power factor out.");
        yield return (Direction == HostingDirection.Load && Inverter != InverterMode.FixedPf,
            "The inverter curves are for generation. Leave them out, or study generation.");
        yield return (ReverseFlowAt.Count > 0 && !criteria.Contains(Limit.ReverseFlow),
            "Places for reverse flow are given, but the criteria leave it out. Add reverse-flow to them.");
        yield return (Relays.Count > 0 && !criteria.Contains(Limit.Protection),
            "Relays are given, but the criteria leave protection out. Add protection to them.");
        foreach (Relay relay in Relays)
        {
            yield return (relay.PickupA is not (> 0 and < 1e6),
                $"The pickup of the relay at '{relay.Branch}' is {relay.PickupA}. Give it in amperes, above zero.");
        }
        yield return (FaultCurrentMultiple is not (> 0 and <= 20),
            $"The fault current multiple is {FaultCurrentMultiple}. Give up to 20: about 1.2 for an inverter.");
        yield return (SourceFaultMva is not (null or > 0),
            $"The source's fault level is {SourceFaultMva}. Give it in MVA, above zero.");
        yield return (Buses is { Count: 0 }, "The list of buses is empty. Name some, or leave it out to study all.");
        yield return (Hours is { Count: 0 }, "The list of hours is empty. Give some, or leave it out for a snapshot.");
        yield return (Hours?.Any(hour => !(IsMultiplier(hour.Load) && IsMultiplier(hour.Pv))) ?? false,
            $"An hour's load or PV is not a multiplier from 0 to {Profile.LargestMultiplier}.");
    }

    private static bool IsMultiplier(double value) => value is >= 0 and <= Profile.LargestMultiplier;
}
