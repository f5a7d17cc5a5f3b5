using RadialOpf.Core;
using RadialOpf.Core.Connections;
using RadialOpf.Core.Network;
using RadialOpf.Core.Profiles;
using RadialOpf.Studies.Analyses.Hosting;

namespace RadialOpf.Studies.Analyses.Connections;

/// <summary>A transformer that several feeders share.</summary>
internal sealed record SubstationEntry : Located
{
    public const string Tag = "substation";

    /// <summary>What results call it.</summary>
    public required string Name { get; init; }

    /// <summary>Their names in the study; by default those whose tag substation is this name.</summary>
    public IReadOnlyList<string> Feeders { get; init; } = [];

    /// <inheritdoc cref="SubstationLoad.RatingKva"/>
    public double? RatingKva { get; init; }

    /// <inheritdoc cref="SubstationLoad.MaxReverseKw"/>
    public double? MaxReverseKw { get; init; }

    /// <summary>
    /// Whether its feeders may be studied in different hours, so that only the whole year shows their common peaks.
    /// </summary>
    public static bool NeedsWholeYear(CapacityAnalysis settings, IReadOnlyList<bool> haveOwnProfiles) => haveOwnProfiles.Count > 1
        && (haveOwnProfiles.Contains(true) || settings.HourChoice == HourChoice.Binding
            || settings.Profile is { IsOwn: true } or { Year: { Measured: not null } or { Classes.Count: > 0 } });

    public void Validate() => Alone().Validate();

    /// <summary>The substation as one of its feeders sees it, given the flows of all.</summary>
    public SubstationLoad LoadFor(int member, IReadOnlyList<HeadFlows> flows) => Alone() with
    {
        Own = flows[member],
        Others = HeadFlows.Sum(flows[member].Hours, [.. flows.Where((_, other) => other != member)]),
    };

    /// <summary>The settings for the first of its feeders, with the flows of all worked out here.</summary>
    public HostingAnalysis Apply(HostingAnalysis settings, IReadOnlyList<NamedFeeder> members, CancellationToken cancellation)
    {
        bool wholeYear = NeedsWholeYear(settings, [.. members.Select(each => each.Feeder.Profile is not null)]);
        HeadFlows Of(NamedFeeder each) =>
            HeadFlows.Of(each.Feeder, settings.ToOptions(each.Feeder, each.Name, cancellation), wholeYear, cancellation);
        return settings with { Substation = LoadFor(0, [.. members.Select(Of)]) };
    }

    /// <summary>Lists each substation's feeders, and checks that they are the study's and in no other substation.</summary>
    public static SubstationEntry[] Resolve(
        IEnumerable<SubstationEntry> substations, IReadOnlyDictionary<string, string?> tagOfFeeder)
    {
        var homes = new Dictionary<string, string>();
        ILookup<string?, string> tagged = tagOfFeeder.ToLookup(feeder => feeder.Value, feeder => feeder.Key);
        return [.. substations.Select(entry =>
        {
            InputException Error(string problem) => new($"Substation '{entry.Name}': {problem}", entry.FileLine);
            string[] members = [.. entry.Feeders.Count > 0 ? entry.Feeders : tagged[entry.Name]];
            foreach (string feeder in members)
            {
                if (!tagOfFeeder.ContainsKey(feeder))
                    throw Error($"the study has no feeder '{feeder}'.{Spelling.Nearest(feeder, tagOfFeeder.Keys)}");
                if (!homes.TryAdd(feeder, entry.Name))
                    throw Error($"feeder '{feeder}' is already in substation '{homes[feeder]}'. List it once.");
            }
            return members.Length > 0 ? entry with { Feeders = members } : throw Error("it has no feeders. List them.");
        })];
    }

    private SubstationLoad Alone() => new() { Name = Name, RatingKva = RatingKva, MaxReverseKw = MaxReverseKw };
}
