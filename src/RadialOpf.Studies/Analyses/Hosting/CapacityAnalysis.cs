using RadialOpf.Core;
using RadialOpf.Core.Connections;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.Network;
using RadialOpf.Core.Profiles;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Studies.Analyses.Hosting;

/// <summary>A relay. With a feeder's name it is on that feeder only.</summary>
internal sealed record RelayEntry
{
    public required string Branch { get; init; }

    public required double PickupA { get; init; }

    public string? Feeder { get; init; }
}

/// <summary>The settings that hosting capacity, a what-if and the queue share. See <see cref="HostingOptions"/>.</summary>
internal abstract record CapacityAnalysis : CriteriaAnalysis
{
    /// <summary>Whether generation or load is added. In a queue, each project's kind says that.</summary>
    public HostingDirection Direction { get; init; }

    /// <summary>A year of load and PV; by default one snapshot.</summary>
    public ProfileSource? Profile { get; init; }

    /// <summary>576, which is the default with a profile; binding, which adds the hours that can set a limit; or 8760.</summary>
    public HoursSetting? Hours { get; init; }

    /// <summary>A fixed power factor, or the curves of IEEE 1547 category B.</summary>
    public InverterMode Inverter { get; init; }

    /// <summary>full solves every bus and hour by whole-feeder power flows, as a check.</summary>
    public SearchMethod Search { get; init; }

    /// <summary>The relays whose reach is judged.</summary>
    public IReadOnlyList<RelayEntry> Relays { get; init; } = [];

    /// <summary>A generator's fault current over its rated current.</summary>
    public double FaultCurrentMultiple { get; init; } = new HostingOptions().FaultCurrentMultiple;

    /// <summary>The fault level at the source, which relays need on a balanced feeder.</summary>
    public double? SourceFaultMva { get; init; }

    /// <summary>Projects that have applied to connect: a file, or a list.</summary>
    public QueueSource? Queue { get; init; }

    /// <summary>
    /// A transformer with the flows of its other feeders given in place. A study lists its substations at the top.
    /// </summary>
    public SubstationLoad? Substation { get; init; }

    internal virtual HourChoice HourChoice => Hours?.Choice ?? HourChoice.Extremes;

    internal Core.PowerFlow.Limit[] ChosenCriteria => WithoutHours(null).ChosenCriteria;

    internal override bool NeedsFeedersProfile => Profile is null && Hours is not null;

    internal override (Analysis Shared, QueueSource? Queue) SplitQueue() => (this with { Queue = null }, Queue);

    public override Analysis InlineFiles(string studyFolder) =>
        this with { Profile = Profile?.Inline(studyFolder), Queue = Queue?.Inline(studyFolder) };

    public override void Validate()
    {
        _ = HourChoice;
        Profile?.Year?.AllHours();
        Queue?.Validate();
        WithoutHours(null).Validate();
    }

    /// <summary>The settings for one feeder, in its year and with its queue.</summary>
    /// <param name="feeder">The feeder.</param>
    /// <param name="feederName">Its name in its study; by default that in its file.</param>
    /// <param name="cancellation">Stops the fitting of its loads to a measurement.</param>
    public HostingOptions ToOptions(Feeder feeder, string? feederName = null, CancellationToken cancellation = default)
    {
        FeederYear? year = ProfileSource.YearOf(feeder, Profile, HourChoice, cancellation);
        feederName ??= feeder.Name;
        return year is null && NeedsFeedersProfile
            ? throw new InputException(ProfileSource.Missing)
            : WithoutHours(feederName) with { Year = year, Hours = year?.Hours, Queue = Queue?.On(feederName) ?? [] };
    }

    // The search by zones also keeps tables that stop growing with the feeder.
    public override long MemoryBytes(FeederFacts feeder) => feeder.MemoryBytes * (Queue is null ? 1 : 3)
        + 6000L * feeder.Nodes + (feeder.ThreePhase ? Math.Min(80 << 20, 25_000L * feeder.Nodes) : 0);

    protected virtual HostingOptions WithoutHours(string? feederName)
    {
        HostingOptions options = CriteriaOptions(defaultLoadScale: 1) with
        {
            Direction = Direction,
            Inverter = Inverter,
            Search = Search,
            Relays = [.. Relays.Select(relay => new Relay(relay.Branch, relay.PickupA))],
            FaultCurrentMultiple = FaultCurrentMultiple,
            SourceFaultMva = SourceFaultMva,
            Substation = Substation,
        };
        // A feeder that has none of the relays keeps the criterion, and reports it as not assessed.
        return options with
        {
            Criteria = options.ChosenCriteria,
            Relays = [.. options.Relays.Where((_, i) => feederName is null || (Relays[i].Feeder ?? feederName) == feederName)],
        };
    }
}
