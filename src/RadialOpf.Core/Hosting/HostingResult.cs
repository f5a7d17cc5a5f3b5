using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;

namespace RadialOpf.Core.Hosting;

/// <summary>The capacities of a feeder's buses. Each is for that bus alone: they cannot be added up.</summary>
/// <param name="Buses">In the order asked for, or else with parents before their children.</param>
/// <param name="Converged">
/// False when the feeder has no power flow in some hour even without a project, so that capacities are 0.
/// </param>
/// <param name="ExistingViolations">The worst violation of each criterion that is there without any project.</param>
/// <param name="NotAssessed">The criteria that lack data, and so limit nothing.</param>
/// <param name="Warnings">What a user should know before trusting the figures.</param>
public sealed record HostingResult(
    IReadOnlyList<BusCapacity> Buses,
    bool Converged,
    IReadOnlyList<ExistingViolation> ExistingViolations,
    IReadOnlyList<UnassessedCriterion> NotAssessed,
    IReadOnlyList<string> Warnings)
{
    /// <summary>Whose limits counted.</summary>
    public JudgedPart Judged { get; init; }

    /// <summary>The method that was used, which is the full search wherever the fast one does not apply.</summary>
    public SearchMethod Search { get; init; }

    /// <summary>The secondaries that are outside their limits without any project, whether they are judged or not.</summary>
    public SecondaryCount Secondaries { get; init; } = new(0, 0, 0);

    /// <summary>Null unless violations that are already there hold down a tenth of the primary buses.</summary>
    public HeldDown? HeldDown { get; init; }
}

/// <summary>What one bus can take.</summary>
/// <param name="Bus">As in the file.</param>
/// <param name="Minimum">The largest project that may run at full power in every hour.</param>
/// <param name="PvShaped">
/// The largest nameplate of a project that follows the profile's PV; null for a snapshot or a load.
/// </param>
/// <param name="Hourly">Every hour's capacity, if asked for.</param>
/// <param name="Criteria">Each assessed criterion's own limit, if asked for.</param>
public sealed record BusCapacity(
    string Bus, Headroom Minimum, Headroom? PvShaped, IEnumerable<Headroom> Hourly, IReadOnlyList<CriterionLimit> Criteria)
{
    /// <summary>Its nominal voltage, line to line.</summary>
    public double Kv { get; init; }

    /// <summary>Such as "ABC" or "B". The project shares its power equally among them.</summary>
    public string Phases { get; init; } = "ABC";

    /// <summary>Primary or secondary.</summary>
    public BusLevel Level { get; init; }

    /// <summary>The minimum and the PV-shaped nameplate by the feeder's own limits; null unless a substation is judged.</summary>
    internal (double Kw, double? PvKw)? WithoutSubstation { get; init; }

    internal Connections.FlexibleSizes? Flexible { get; init; }
}

/// <summary>A capacity and what sets it.</summary>
/// <param name="Kw">Rounded down to 0.1 kW; infinite when nothing limits it.</param>
/// <param name="Limit">What a larger project would violate first.</param>
/// <param name="At">The bus, bus.phase or branch where it would.</param>
/// <param name="Hour">When it would; null for a snapshot, and for a limit that holds in all hours alike.</param>
public readonly record struct Headroom(double Kw, Limit Limit, string? At, ProfileHour? Hour)
{
    /// <summary>
    /// Whether that limit is broken in that hour without any project. It is worked out for minima, not for each hour.
    /// </summary>
    public bool IsAlreadyViolated { get; init; }

    /// <summary>Compares the capacity and its cause, so that a minimum equals the figure of its hour.</summary>
    /// <param name="other">Another capacity.</param>
    public bool Equals(Headroom other) => (Kw, Limit, At, Hour).Equals((other.Kw, other.Limit, other.At, other.Hour));

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Kw, Limit, At, Hour);
}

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
