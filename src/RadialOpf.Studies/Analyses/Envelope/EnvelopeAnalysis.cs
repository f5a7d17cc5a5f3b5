using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf;
using RadialOpf.Core.Opf.Envelope;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;
using RadialOpf.Formats.Sites;
using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;

namespace RadialOpf.Studies.Analyses.Envelope;

internal sealed record EnvelopeRow(
    Sharing Sharing,
    double MinPf,
    int Sites,
    EnvelopeStatus Status,
    bool Exact,
    double? TotalKw,
    double? UpperBoundKw,
    string? Limit,
    string? At,
    string? Proven,
    string? Sampled,
    string? NotAssessed,
    bool? C1Holds,
    bool BalancedEquivalent,
    string Summary,
    string? Hour = null);

internal sealed record EnvelopeSiteRow(Sharing Sharing, double MinPf, string Bus, double Kw, double Kvar, double Pf);

/// <summary>What candidate sites can use together, for each way of sharing and each range of power factors.</summary>
internal sealed record EnvelopeAnalysis : Analysis
{
    public static readonly ResultTable<EnvelopeRow> Table = new("envelope");
    public static readonly ResultTable<EnvelopeSiteRow> SiteTable = new("envelope_sites");
    private const int MaxPowerFactors = 20;

    public IReadOnlyList<SiteEntry> Sites { get; init; } = [];

    /// <summary>A CSV file of sites, relative to the study file.</summary>
    public string? SitesFile { get; init; }

    /// <summary>In place of a list: this many of each feeder's line ends, those farthest from the source.</summary>
    public int? FarthestEnds { get; init; }

    public IReadOnlyList<Sharing> Sharing { get; init; } = Enum.GetValues<Sharing>();

    /// <summary>Each gives an allocation of its own; 1 is without reactive power.</summary>
    public NumberSeries MinPf { get; init; } = new([0.9, 1]);

    public double LoadScale { get; init; } = 1;

    public double PvScale { get; init; } = 1;

    public double CapScale { get; init; } = 1;

    public double? VMinPu { get; init; }

    public double? VMaxPu { get; init; }

    public bool Ratings { get; init; } = true;

    /// <inheritdoc cref="EnvelopeOptions.Network"/>
    public NetworkModel? Network { get; init; }

    /// <inheritdoc cref="EnvelopeOptions.Controls"/>
    public bool Controls { get; init; } = true;

    /// <inheritdoc cref="EnvelopeOptions.Judge"/>
    public JudgedPart Judge { get; init; }

    /// <summary>A year in which the allocation must hold.</summary>
    public ProfileSource? Profile { get; init; }

    /// <summary>576 or binding for a short year; by default the whole year.</summary>
    public HoursSetting? Hours { get; init; }

    /// <summary>Projects that count as connected: a file, or a list.</summary>
    public QueueSource? Queue { get; init; }

    public int Samples { get; init; } = EnvelopeOptions.DefaultSamples;

    public override IReadOnlyList<ResultTable> Tables => [Table, SiteTable];

    internal override bool NeedsFeedersProfile => Profile is null && Hours is not null;

    internal override (Analysis Shared, QueueSource? Queue) SplitQueue() => (this with { Queue = null }, Queue);

    private IEnumerable<EnvelopeOptions> Cases =>
        from sharing in Sharing.Distinct()
        from pf in MinPf.Values.Reverse()
        select new EnvelopeOptions
        {
            Sites = [],
            Sharing = sharing,
            MinPf = pf,
            Scales = new Scales { Load = LoadScale, Pv = PvScale, Capacitor = CapScale },
            VMinPu = VMinPu,
            VMaxPu = VMaxPu,
            Ratings = Ratings,
            Samples = Samples,
            Network = Network,
            Controls = Controls,
            Judge = Judge,
        };

    public static EnvelopeOptions InYear(
        EnvelopeOptions options, Feeder feeder, ProfileSource? profile, HoursSetting? hours, CancellationToken cancellation)
    {
        FeederYear? year = ProfileSource.YearOf(feeder, profile, hours?.Choice ?? HourChoice.All, cancellation);
        return year is null && hours is not null
            ? throw new InputException(ProfileSource.Missing)
            : options with { Year = year, Hours = year?.Hours };
    }

    public override Analysis InlineFiles(string studyFolder) => (SitesFile is null || Sites.Count > 0 ? this : this with
    {
        SitesFile = null,
        Sites = [.. SiteFile.Read(Path.Combine(studyFolder, SitesFile), [])
            .Select(row => new SiteEntry(row.Bus, row.Feeder, row.MaxKw, row.Row))],
    }) with
    {
        Profile = Profile?.Inline(studyFolder),
        Queue = Queue?.Inline(studyFolder),
    };

    public override void Validate()
    {
        if (SitesFile is not null || Sites.Count > 0 == FarthestEnds.HasValue)
        {
            throw new InputException(
                "Give exactly one of sites, sites_file and farthest_ends. A server cannot read a sites_file.");
        }
        if (FarthestEnds is < 1 or > EnvelopeOptions.MaxSites)
            throw new InputException($"farthest_ends is {FarthestEnds}. Give 1 to {EnvelopeOptions.MaxSites:N0}.");
        if (Sharing.Count == 0 || MinPf.Values.Count > MaxPowerFactors)
        {
            throw new InputException(
                $"Give sharing as [total], [equal] or both, and at most {MaxPowerFactors} values of min_pf.");
        }
        _ = Hours?.Choice;
        Queue?.Validate();
        Profile?.Year?.AllHours();
        foreach (EnvelopeOptions options in Cases)
            options.Validate();
        foreach (var (_, site) in Listed())
            site.Validate();
    }

    public override long MemoryBytes(FeederFacts feeder) =>
        feeder.MemoryBytes + (feeder.ThreePhase ? 3000L : 9000L) * feeder.Nodes;

    public override JobSize Size(FeederFacts feeder) => new(Cases.Count(), Cases.Count());

    public override SliceOutput Run(JobContext job, int slice)
    {
        Feeder feeder = job.Feeder;
        Site[] sites = FarthestEnds is { } count
            ? Farthest(feeder.Layout, count)
            : [.. Listed().Where(entry => (entry.Feeder ?? job.FeederName) == job.FeederName).Select(entry => entry.Site)];
        if (sites.Length == 0)
            return new SliceOutput();
        EnvelopeOptions options = InYear(Cases.ElementAt(slice), feeder, Profile, Hours, job.Cancellation) with
        {
            Sites = sites,
            Queue = Queue?.On(job.FeederName) ?? [],
            Random = CounterRandom.For(job.Seed, $"envelope/{job.FeederName}"),
        };
        EnvelopeResult result = JointCapacity.Find(feeder, options, job.Cancellation);
        EnvelopeCertificate? proof = result.Certificate;
        static string? Spaced(IEnumerable<string>? limits) => limits is null ? null : string.Join(' ', limits);
        var row = new EnvelopeRow(
            options.Sharing, options.MinPf, sites.Length, result.Status, result.Exact, result.TotalKw, result.UpperBoundKw,
            result.Limit, result.At, Spaced(proof?.Proven), Spaced(proof?.Sampled), Spaced(proof?.NotAssessed), proof?.C1Holds,
            feeder.IsThreePhase && Network == NetworkModel.Balanced, result.Summary, result.Hour);
        IEnumerable<EnvelopeSiteRow> allocations =
            result.Sites.Select(site => new EnvelopeSiteRow(row.Sharing, row.MinPf, site.Bus, site.Kw, site.Kvar, site.Pf));
        return new SliceOutput(Table.ToChunk([row]), SiteTable.ToChunk([.. allocations]));
    }

    public override async Task<IReadOnlyList<SummarySection>> SummariseAsync(AnalysisResults results)
    {
        var feeders = (await results.ReadAsync(Table)).GroupBy(entry => entry.Feeder, entry => entry.Row).ToList();
        var names = results.Feeders.Select(feeder => feeder.Name).ToHashSet();
        var strays = Listed().Where(entry => entry.Feeder is not null && !names.Contains(entry.Feeder)).ToList();
        int withRoom = feeders.Count(rows => rows.Any(row => row.TotalKw >= 1));
        int unrated = feeders.Count(rows => rows.Any(row => row.NotAssessed?.Split(' ').Contains("thermal") == true));
        int unproven = feeders.Count(rows => rows.Any(row => row.Proven is ""));
        string headline = $"{withRoom} of {feeders.Count} feeders have room for their sites together." +
            (unproven > 0 ? $" On {unproven} the limits are checked by power flows, and none is proven." : "") +
            (unrated > 0 ? $" On {unrated} no rating was assessed, so the real capacity may be far lower." : "") +
            Queue?.Describe(results.Feeders) + (results.HasSubstations ? " The substations do not limit these figures." : "") +
            (strays is [var first, ..]
                ? $" {strays.Count} site(s) are on no feeder of this study, and were not assessed: " +
                    $"row {first.Site.Row} names '{first.Feeder}'."
                : "");
        return
        [
            new SummarySection(
                "Joint capacity, kW", headline,
                ["Feeder", .. Cases.Select(each => $"{Spelling.Word(each.Sharing)}, pf {each.MinPf:0.##}"), "Limit"],
                feeders.OrderBy(rows => rows.First().TotalKw ?? -1).Select(IReadOnlyList<string> (rows) =>
                [
                    rows.Key, .. rows.Select(row => row.TotalKw is { } kw ? $"{Math.Floor(kw):N0}" : ""),
                    rows.First() is { TotalKw: null } none
                        ? $"{Spelling.Word(none.Status)} {none.Limit}".TrimEnd()
                        : rows.First().Limit ?? "",
                ])),
        ];
    }

    /// <summary>Where only the primary is judged, its own ends are taken, whatever services hang on them.</summary>
    private Site[] Farthest(FlowLayout layout, int count)
    {
        BusLevel level = new Scope(layout, Judge).LevelOr(null);
        bool IsSite(FlowBus bus) => bus is { Parent: >= 0, Phases: not Phases.None } && bus.IsAt(level);
        var parents = layout.Buses.Where(IsSite).Select(bus => bus.Parent).ToHashSet();
        IEnumerable<FlowBus> ends = layout.Buses.Where((bus, index) => IsSite(bus) && !parents.Contains(index));
        return [.. ends.OrderByDescending(bus => bus.DistanceOhm).Take(count)
            .Select((bus, place) => new Site(bus.Name, null, place + 1))];
    }

    private IEnumerable<(string? Feeder, Site Site)> Listed() =>
        Sites.Select((entry, place) => (entry.Feeder, new Site(entry.Bus, entry.MaxKw, entry.Row ?? place + 1)));
}
