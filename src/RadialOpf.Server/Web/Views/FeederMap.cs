using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Server.Web.Parts;
using RadialOpf.Server.Web.Pictures;
using RadialOpf.Studies.Analyses.Connections;
using RadialOpf.Studies.Analyses.Hosting;
using Column = RadialOpf.Server.Web.Parts.GridColumn<int>;

namespace RadialOpf.Server.Web.Views;

/// <summary>A feeder's buses, as a diagram and as a table.</summary>
internal sealed class FeederMap
{
    private const int PageSize = 15, FewSecondaries = 10;
    private readonly Feeder network;
    private readonly PlaceNames places;
    private readonly StudyView study;
    private readonly string name;
    private readonly HostingRow?[] hosting;
    private readonly Lazy<FlowReadings> flow;

    public FeederMap(StudyView study, string name, Feeder network)
    {
        (this.study, this.name, this.network, Layout) = (study, name, network, network.Layout);
        places = PlaceNames.Of(Layout);
        Dictionary<string, HostingRow> byBus = study.Results.Read(
            HostingAnalysis.Table, study.Choice.NameOf<HostingAnalysis>(), name)
            .ToDictionary(row => row.Bus);
        hosting = [.. Layout.Buses.Select(bus => byBus.GetValueOrDefault(bus.Name))];
        flow = new(() => new FlowReadings(network, study.Query["flow"]));
        Colourings = byBus.Count == 0 ? ["voltage", "loading"]
            : byBus.Values.Any(row => row.PvKw is not null) ? ["capacity", "pv", "limit", "voltage", "loading"]
            : ["capacity", "limit", "voltage", "loading"];
        Colouring = Colourings.FirstOrDefault(candidate => candidate == study.Query["colour"], Colourings[0]);
    }

    public FlowLayout Layout { get; }

    public FlowReadings Flow => flow.Value;

    public IReadOnlyList<string> Colourings { get; }

    public string Colouring { get; }

    public HostingRow? HostingAt(int bus) => hosting[bus];

    /// <summary>Whether it has both a primary and secondaries, so that those can be hidden.</summary>
    public bool HasSecondaries => Layout.Buses.Any(bus => bus is { IsPrimary: true, Parent: >= 0 })
        && Layout.Buses.Count(bus => !bus.IsPrimary) > FewSecondaries;

    public bool ShowsSecondaries => !HasSecondaries || study.Query["secondaries"] is not null;

    /// <param name="chosen">A bus whose path and limit are lit.</param>
    public Diagram Draw(int? chosen = null)
    {
        var ends = Layout.Branches.ToLookup(branch => branch.Name, branch => (int?)branch.DownstreamBus);
        int? Find(Limit? limit, string? at) => at is null ? null : limit switch
        {
            <= Limit.VoltageChange => Layout.PlaceOf(places.BusOf(at)) is >= 0 and var bus ? bus : null,
            Limit.Substation or Limit.ReverseFlow => ends[at].FirstOrDefault(0),
            _ => ends[at].FirstOrDefault(),
        };
        BusReading Read(int bus)
        {
            var (kw, limit, at) = hosting[bus] is not { } row ? default
                : Colouring == "pv" ? (row.PvKw, row.PvLimit, row.PvAt)
                : ((double?)row.HostingKw, (Limit?)row.Limit, row.At);
            string capacity = kw is null ? "not assessed"
                : $"{Show.Capacity(kw, " kW")}: {Show.Word(limit)}{(at is null ? "" : $" at {places.At(limit, at)}")}";
            var (value, text) = Colouring switch
            {
                "voltage" => (Flow.BusesPu[bus], Flow.BusesPu[bus] is null ? "no solution" : Show.Pu(Flow.BusesPu[bus])),
                "loading" => (Flow.LoadingPct[bus], Flow.LoadingPct[bus] is { } pct ? Show.Number(pct, 1, "% of rating")
                    : Flow.Converged ? "no rating" : "no solution"),
                _ => (Colouring == "limit" ? (int?)limit : kw, capacity),
            };
            return new(value, text, Find(limit, at));
        }
        ColourScale scale = Colouring switch
        {
            "voltage" => ColourScale.Voltage,
            "loading" => ColourScale.Loading,
            "limit" => ColourScale.Limits,
            _ => ColourScale.Capacity,
        };
        bool showsAll = ShowsSecondaries || (chosen is { } own && !Layout.Buses[own].IsPrimary);
        IEnumerable<Landmark> queued =
            (study.Choice.SettingsOf<CapacityAnalysis>()?.Queue ?? study.Choice.SettingsOf<QueueAnalysis>()?.Queue)
            ?.On(name).Where(project => project.Counts).SelectMany(
                project => Landmark.At(Layout, LandmarkKind.Queued, project.Name, project.Bus),
                (project, landmark) => landmark with { Kw = project.Kw }) ?? [];
        return new Diagram(
            Layout, bus => showsAll || bus.IsPrimary, scale, [.. Layout.Buses.Select((_, bus) => Read(bus))],
            network.Landmarks.Concat(queued), chosen)
        {
            BusLink = study.BusLink(name, null),
        };
    }

    public Grid List()
    {
        FlowBus[] buses = Layout.Buses;
        bool assessed = hosting.Any(row => row is not null);
        return Grid.Of(
            Enumerable.Range(0, buses.Length)
                .Where(bus => study.Query.Matches([buses[bus].Name, Show.Word(hosting[bus]?.Limit)])),
            PageSize, study.Query, assessed ? "hosting" : "voltage",
            new Column("Bus", bus => new Cell(buses[bus].Name, study.BusLink(name, buses[bus].Name)))
                .Sorted("name", bus => Grid.NaturalOrder(buses[bus].Name)),
            new Column("Nominal", bus => $"{buses[bus].BaseKv:0.###}").Number("kV").Sorted("kv", bus => buses[bus].BaseKv),
            buses.All(bus => bus.Phases == Phases.All) ? null : new Column("Phases", bus => buses[bus].Phases.Letters())
                .Sorted("phases", bus => buses[bus].Phases.Letters()),
            !assessed ? null : new Column(
                "Capacity", bus => new Cell(Show.Capacity(hosting[bus]?.HostingKw), IsTrouble: hosting[bus]?.HostingKw < 1))
                .Number("kW").Sorted("hosting", bus => hosting[bus]?.HostingKw),
            !assessed ? null : new Column("Limit", bus => Show.Word(hosting[bus]?.Limit))
                .Sorted("limit", bus => hosting[bus]?.Limit),
            !assessed ? null : new Column("Where", bus => places.At(hosting[bus]?.Limit, hosting[bus]?.At)),
            !hosting.Any(row => row?.Hour is not null) ? null : new Column(
                "When", bus => hosting[bus]?.Hour is { } hour ? Show.Hour(hour) : null)
                .Sorted("hour", bus => hosting[bus]?.Hour),
            new Column("Voltage", bus => new Cell(Show.Number(Flow.BusesPu[bus], 4), IsTrouble: Flow.BreaksLimit[bus]))
                .Number("pu").Sorted("voltage", bus => Flow.BusesPu[bus]),
            !Flow.LoadingPct.Any(loading => loading is not null) ? null
                : new Column(
                    "Loading", bus => new Cell(Show.Number(Flow.LoadingPct[bus], 1), IsTrouble: Flow.LoadingPct[bus] > 100))
                    .Number("% of rating").Sorted("loading", bus => Flow.LoadingPct[bus], true));
    }
}
