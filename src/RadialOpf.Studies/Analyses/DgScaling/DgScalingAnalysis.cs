using RadialOpf.Core;
using RadialOpf.Core.Opf.Model;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Analyses.Opf;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;

namespace RadialOpf.Studies.Analyses.DgScaling;

internal sealed record DgScalingRow(
    double LoadScale,
    double PvScale,
    double PvKw,
    bool Converged,
    double VMinPu,
    string? VMinAt,
    double VMaxPu,
    string? VMaxAt,
    double? LoadingPct,
    string? LoadingAt,
    double LossKw,
    double SourceKw,
    double ReverseKw,
    bool? C1Holds,
    string Violations,
    int? SecondariesOutsideLimits);

/// <summary>Where growing PV first crosses a limit. Without a crossing, the scale, limit and place are null.</summary>
internal sealed record DgLimitRow(
    double LoadScale, double? PvScale, double? PvKw, Limit? Limit, string? At, string ViolationsWithoutPv,
    JudgedPart? Judged = null, int? SecondariesOutsideWithoutPv = null);

/// <summary>Scales a feeder's PV over a grid of levels, at each of some load levels.</summary>
internal sealed record DgScalingAnalysis : ControlledAnalysis
{
    public static readonly ResultTable<DgScalingRow> Table = new("dg_scaling");
    public static readonly ResultTable<DgLimitRow> LimitsByLoad = new("dg_scaling_limits");
    public static readonly ResultTable<DgLimitRow> FirstLimit = new("dg_scaling_first_limit");
    public static readonly ResultTable<ControlledRow> OpfTable = new("dg_scaling_opf");
    public static readonly ResultTable<OpfSummaryRow> OpfSummary = new("dg_scaling_opf_summary");
    private const int MaxPoints = 1_000_000;

    // A point reads every branch and checks C1, which costs about this many plain power flows.
    private const int FlowsPerPoint = 30;

    public NumberSeries PvScales { get; init; } = new([.. NumberSeries.Between(0, 3, 0.05m)]);

    public NumberSeries LoadScales { get; init; } = new([1]);

    protected override IReadOnlyList<ResultTable> FlowTables => [Table, LimitsByLoad, FirstLimit];

    protected override OpfSweep Sweep => new(
        Points, new Scales { Load = LoadScales.Values.Average(), Pv = PvScales.Values.Average(), Capacitor = CapScale },
        PvMultiplier.Nameplate, OpfSummary, OpfTable, PointsFrom);

    private long Points => (long)PvScales.Values.Count * LoadScales.Values.Count;

    public override void Validate()
    {
        base.Validate();
        if (Points > MaxPoints)
        {
            throw new InputException(
                $"pv_scales times load_scales is {Points:N0} points, and the limit is {MaxPoints:N0}. Use larger steps.");
        }
    }

    protected override JobSize SizeFlows(FeederFacts feeder) =>
        new(LoadScales.Values.Chunk(LoadsPerSlice(feeder)).Count(), Points);

    protected override SliceOutput RunFlows(JobContext job, int slice)
    {
        var sweep = new PvSweep(this, job);
        var rows = new List<DgScalingRow>();
        var limits = new List<DgLimitRow>();
        foreach (double loadScale in LoadScales.Values.Chunk(LoadsPerSlice(FeederFacts.Of(job.Feeder))).ElementAt(slice))
            limits.Add(sweep.Run(loadScale, rows));
        return new SliceOutput(Table.ToChunk(rows), LimitsByLoad.ToChunk(limits));
    }

    protected override ISliceMerger CreateFlowMerger(JobContext job) => new EarliestLimit();

    protected override async Task<IReadOnlyList<SummarySection>> SummariseFlowsAsync(AnalysisResults results)
    {
        var all = await results.ReadAsync(FirstLimit);
        var limited = all.Where(entry => entry.Row.Limit is not null).OrderBy(entry => entry.Row.PvScale).ToList();
        var byFeeder = (await results.ReadAsync(LimitsByLoad)).ToLookup(entry => entry.Feeder, entry => entry.Row);
        int already = byFeeder.Count(rows => rows.Any(row => row.ViolationsWithoutPv != ""));
        int withoutPv = results.Feeders.Count(feeder => feeder.Facts?.PvKw == 0);
        string headline =
            $"{limited.Count} of {all.Count} feeders cross a limit as PV grows to {Words.Factor(PvScales.Values[^1])} today's" +
            $"{Words.Tally(limited.Select(entry => entry.Row.Limit!.Value))}." +
            (already > 0 ? $" {already} break a limit with no PV at all (see {LimitsByLoad.Name})." : "") +
            (withoutPv > 0 ? $" {withoutPv} have no PV to scale." : "") +
            JudgedInWords(byFeeder.Sum(rows => rows.Max(row => row.SecondariesOutsideWithoutPv) ?? 0));
        return
        [
            new SummarySection(
                "PV growth", headline, ["Feeder", "PV scale", "PV kW", "Load scale", "Limit", "At"],
                limited.Select(entry => new[]
                {
                    entry.Feeder, Words.Factor(entry.Row.PvScale!.Value), $"{Math.Floor(entry.Row.PvKw!.Value):N0}",
                    Words.Factor(entry.Row.LoadScale),
                    Spelling.Word(entry.Row.Limit!.Value), results.PlacesOf(entry.Feeder).At(entry.Row.Limit, entry.Row.At) ?? "",
                })),
        ];
    }

    private IEnumerable<ControlledScenario> PointsFrom(JobContext job, FlowLayout layout, long first) => LoadScales.Values
        .SelectMany(_ => PvScales.Values, (load, pv) => new Scales { Load = load, Pv = pv, Capacitor = CapScale })
        .Skip((int)first)
        .Select(scales => new ControlledScenario(layout.MultipliersAt(scales), scales));

    private int LoadsPerSlice(FeederFacts feeder) =>
        (int)Math.Max(1, FlowsPerSlice(feeder) / FlowsPerPoint / PvScales.Values.Count);

    private sealed class EarliestLimit : ISliceMerger
    {
        private readonly List<DgLimitRow> limits = [];

        public void Add(SliceOutput slice) => limits.AddRange(slice.RowsOf(LimitsByLoad));

        public IEnumerable<TableChunk> Finish() =>
            [FirstLimit.ToChunk([limits.MinBy(row => row.PvScale ?? double.PositiveInfinity)!])];
    }
}
