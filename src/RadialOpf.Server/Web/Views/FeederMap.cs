using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Server.Web.Parts;
using RadialOpf.Server.Web.Pictures;
using RadialOpf.Studies.Analyses.Hosting;
using Column = RadialOpf.Server.Web.Parts.GridColumn<int>;

namespace RadialOpf.Server.Web.Views;

/// <summary>A feeder's buses, as a diagram and as a table.</summary>
internal sealed class FeederMap
{
    private const int PageSize = 15;
    private readonly StudyView study;
    private readonly string name;
    private readonly HostingRow?[] hosting;
    private readonly Lazy<FlowReadings> flow;

    public FeederMap(StudyView study, string name, Feeder network)
    {
        (this.study, this.name, Layout) = (study, name, network.Layout);
        Dictionary<string, HostingRow> byBus = study.Results.Read(
            HostingAnalysis.Table, study.Choice.NameOf<HostingAnalysis>(), name)
            .ToDictionary(row => row.Bus);
        hosting = [.. Layout.Buses.Select(bus => byBus.GetValueOrDefault(bus.Name))];
        flow = new(() => new FlowReadings(network, study.Query["flow"]));
        Colourings = byBus.Count > 0 ? ["capacity", "voltage", "loading"] : ["voltage", "loading"];
        Colouring = Colourings.FirstOrDefault(candidate => candidate == study.Query["colour"], Colourings[0]);
    }

    public FlowLayout Layout { get; }

    public FlowReadings Flow => flow.Value;

    public IReadOnlyList<string> Colourings { get; }

    public string Colouring { get; }

    public HostingRow? HostingAt(int bus) => hosting[bus];

    public Diagram Draw(int? marked = null)
    {
        Diagram With(ColourScale scale, string unknown, Func<int, double?> value, Func<int, string> text) => new(
            Layout, scale, unknown, [.. Layout.Buses.Select((_, bus) => (value(bus), value(bus) is null ? unknown : text(bus)))],
            study.BusLink(name, null), marked);
        return Colouring switch
        {
            "capacity" => With(
                ColourScale.ForBuses([.. hosting.OfType<HostingRow>().Select(row => row.HostingKw)]), "not assessed",
                bus => hosting[bus]?.HostingKw,
                bus => $"{Show.Capacity(hosting[bus]!.HostingKw, " kW")} · {Show.Word(hosting[bus]!.Limit)}"),
            "voltage" => With(ColourScale.Voltage, "no solution", bus => Flow.BusesPu[bus], bus => Show.Pu(Flow.BusesPu[bus])),
            _ => With(
                ColourScale.Loading, Flow.Converged ? "no rating" : "no solution", bus => Flow.LoadingPct[bus],
                bus => Show.Number(Flow.LoadingPct[bus], 1, "% of rating")),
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
            !assessed ? null : new Column("Where", bus => hosting[bus]?.At),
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
