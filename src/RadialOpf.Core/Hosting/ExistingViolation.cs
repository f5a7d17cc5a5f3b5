using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Hosting;

/// <summary>A violation that the feeder has without any project.</summary>
/// <param name="Criterion">What is violated.</param>
/// <param name="Value">The voltage per unit, the current over the rating, or the reverse flow in kW; 0 for a collapse.</param>
/// <param name="At">The bus, bus.phase or branch.</param>
/// <param name="Hour">Such as "07-15 13:00"; null for a snapshot.</param>
public sealed record ExistingViolation(Limit Criterion, double Value, string? At, string? Hour)
{
    /// <summary>How many buses or branches break this criterion in some hour.</summary>
    public int Places { get; init; } = 1;

    /// <summary>In how many hours some of them do.</summary>
    public int Hours { get; init; } = 1;

    /// <summary>Those hours in words, such as "in 40 of 576 hours (Jun to Aug, 15:00 to 21:00)"; null for a snapshot.</summary>
    public string? When { get; init; }

    /// <summary>Whether the feeder is three-phase, so that a voltage's place ends in the number of its phase.</summary>
    public bool HasPhases { get; init; }

    /// <summary>
    /// With its extent, such as "undervoltage at 12 buses in all 576 hours, at worst 0.9131 pu at 18 on 07-15 13:00".
    /// </summary>
    internal string InFull
    {
        get
        {
            string places = Criterion is Limit.Overvoltage or Limit.Undervoltage ? "buses" : "branches";
            string extent = Places > 1 ? FormattableString.Invariant($" at {Places:N0} {places}") : "";
            return $"{Spelling.Word(Criterion)}{extent}{(When is null ? "" : $" {When}")}, " +
                $"{(Places > 1 || Hours > 1 ? "at worst " : "")}{Amount}{(Hour is null ? "" : $" on {Hour}")}";
        }
    }

    /// <summary>Such as "undervoltage: 0.9131 pu at 18".</summary>
    public override string ToString() => $"{Spelling.Word(Criterion)}: {Amount}{(Hour is null ? "" : $" on {Hour}")}";

    private string Amount => Criterion switch
    {
        Limit.Collapse => "the power flow has no solution",
        Limit.Thermal => FormattableString.Invariant($"{100 * Value:0.0}% of the rating of {At}"),
        Limit.ReverseFlow => FormattableString.Invariant($"{Value:0.0} kW at {At}"),
        _ => FormattableString.Invariant($"{Value:0.0000} pu at {new PlaceNames(HasPhases).Node(At)}"),
    };
}

/// <summary>A feeder's buses of 1 kV or less, without any project, over all hours.</summary>
/// <param name="Buses">How many there are.</param>
/// <param name="BusesOutsideLimits">How many have a voltage outside the limits in some hour.</param>
/// <param name="BranchesOverloaded">How many service transformers and low-voltage lines are overloaded in some hour.</param>
public sealed record SecondaryCount(int Buses, int BusesOutsideLimits, int BranchesOverloaded)
{
    /// <summary>What was judged, and how the secondaries stand, in a sentence or two.</summary>
    internal string Describe(JudgedPart judged) =>
        (judged == JudgedPart.All ? "Every node and branch is judged."
            : "The primary is judged, and a secondary only for a project on it.")
        + (Buses == 0 ? "" : FormattableString.Invariant(
            $" Without any project, {BusesOutsideLimits:N0} of {Buses:N0} secondary buses are outside the voltage limits,")
            + FormattableString.Invariant($" and {BranchesOverloaded:N0} service transformers or lines are overloaded."));
}

/// <summary>Capacities that say more about violations that are already there than about any project.</summary>
/// <param name="Buses">How many buses have such a violation as their limit.</param>
/// <param name="OfBuses">Of how many.</param>
/// <param name="Level">The buses that are counted: the primary ones, if any were studied.</param>
/// <param name="Violations">Which violations, where and when.</param>
/// <param name="Remedies">What other settings give instead.</param>
public sealed record HeldDown(
    int Buses, int OfBuses, BusLevel Level, IReadOnlyList<ExistingViolation> Violations, IReadOnlyList<Remedy> Remedies)
{
    /// <summary>All of it in words, with the settings as a study file spells them.</summary>
    public override string ToString() => Describe(remedy => remedy.Setting);

    internal string Describe(Func<Remedy, string> spell)
    {
        string who =
            OfBuses == 1 ? "this bus" : FormattableString.Invariant($"{Buses:N0} of {OfBuses:N0} {Spelling.Word(Level)} buses");
        string Kw(Remedy remedy) =>
            double.IsFinite(remedy.MedianKw) ? FormattableString.Invariant($"{remedy.MedianKw:N1} kW") : "any size";
        string subject = OfBuses == 1 ? "It" : Remedies is [var first, ..] && first.SampledBuses < OfBuses
            ? $"The median of a sample of {first.SampledBuses} buses"
            : "The median bus";
        return $"Violations that are there without any project hold down {who}: "
            + $"{string.Join("; ", Violations.Select(each => each.InFull))}. "
            + (Remedies.Count == 0
                ? "Correct the feeder or its data first."
                : $"{subject} would take {string.Join("; ", Remedies.Select(remedy => $"{Kw(remedy)} with {spell(remedy)}"))}.");
    }
}

/// <summary>A change of settings, and what it gives.</summary>
/// <param name="Setting">As keys of a study, such as "allowed_worsening_pu: 0.001".</param>
/// <param name="Flags">The same as options of the command line.</param>
/// <param name="MedianKw">The median capacity with it, over a sample of the buses.</param>
/// <param name="SampledBuses">The size of that sample.</param>
public sealed record Remedy(string Setting, string Flags, double MedianKw, int SampledBuses);
