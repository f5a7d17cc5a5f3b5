using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;

namespace RadialOpf.Core.Hosting;

/// <summary>The capacities of a feeder's buses. Each is for that bus alone: they cannot be added up.</summary>
/// <param name="Buses">In the order asked for, or else with parents before their children.</param>
/// <param name="Converged">
/// False when the feeder has no power flow in some hour even without a unit, so that capacities are 0.
/// </param>
/// <param name="ExistingViolations">The worst violation of each criterion that is there without any unit.</param>
/// <param name="NotAssessed">The criteria that lack data, and so limit nothing.</param>
/// <param name="Warnings">What a user should know before trusting the figures.</param>
public sealed record HostingResult(
    IReadOnlyList<BusCapacity> Buses,
    bool Converged,
    IReadOnlyList<ExistingViolation> ExistingViolations,
    IReadOnlyList<UnassessedCriterion> NotAssessed,
    IReadOnlyList<string> Warnings);

/// <summary>What one bus can take.</summary>
/// <param name="Bus">As in the file.</param>
/// <param name="Minimum">The largest unit that may run at full power in every hour.</param>
/// <param name="PvShaped">The largest nameplate of a unit that follows the profile's PV; null for a snapshot or a load.</param>
/// <param name="Hourly">Every hour's capacity, if asked for.</param>
/// <param name="Criteria">Each assessed criterion's own limit, if asked for.</param>
public sealed record BusCapacity(
    string Bus, Headroom Minimum, Headroom? PvShaped, IEnumerable<Headroom> Hourly, IReadOnlyList<CriterionLimit> Criteria);

/// <summary>A capacity and what sets it.</summary>
/// <param name="Kw">Rounded down to 0.1 kW; infinite when nothing limits it.</param>
/// <param name="Limit">What a larger unit would violate first.</param>
/// <param name="At">The bus, bus.phase or branch where it would.</param>
/// <param name="Hour">When it would; null for a snapshot, and for a limit that holds in all hours alike.</param>
public readonly record struct Headroom(double Kw, Limit Limit, string? At, ProfileHour? Hour);

/// <summary>The capacity if one criterion were the only one.</summary>
/// <param name="Criterion">That criterion.</param>
/// <param name="Reached">False when the search ended first, so that the limit is at least <paramref name="Kw"/>.</param>
/// <param name="Kw">The limit, or how far the search went.</param>
/// <param name="At">Where it is reached.</param>
/// <param name="Hour">When it is reached.</param>
public sealed record CriterionLimit(Limit Criterion, bool Reached, double Kw, string? At, ProfileHour? Hour);

/// <summary>A criterion that was asked for, and why it could not be judged.</summary>
/// <param name="Criterion">The criterion.</param>
/// <param name="Reason">What is missing.</param>
public sealed record UnassessedCriterion(Limit Criterion, string Reason)
{
    /// <summary>Such as "thermal: no line or transformer has a rating".</summary>
    public override string ToString() => $"{Spelling.Word(Criterion)}: {Reason}";
}

/// <summary>A violation that the feeder has without any unit.</summary>
/// <param name="Criterion">What is violated.</param>
/// <param name="Value">The voltage per unit, the current over the rating, or the reverse flow in kW; 0 for a collapse.</param>
/// <param name="At">The bus, bus.phase or branch.</param>
/// <param name="Hour">Such as "07-15 13:00"; null for a snapshot.</param>
public sealed record ExistingViolation(Limit Criterion, double Value, string? At, string? Hour)
{
    /// <summary>Such as "undervoltage: 0.9131 pu at 18".</summary>
    public override string ToString() => $"{Spelling.Word(Criterion)}: {Amount}{(Hour is null ? "" : $" on {Hour}")}";

    private string Amount => Criterion switch
    {
        Limit.Collapse => "the power flow has no solution",
        Limit.Thermal => FormattableString.Invariant($"{100 * Value:0.0}% of the rating of {At}"),
        Limit.ReverseFlow => FormattableString.Invariant($"{Value:0.0} kW at {At}"),
        _ => FormattableString.Invariant($"{Value:0.0000} pu at {At}"),
    };
}
