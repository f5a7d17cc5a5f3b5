using RadialOpf.Core;
using RadialOpf.Core.Connections;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.Network;
using RadialOpf.Core.Profiles;
using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;

namespace RadialOpf.Studies.Analyses.Hosting;

/// <summary>
/// How much generation or load each bus can take. See <see cref="HostingOptions"/> for the settings. <see cref="HostingTiling"/>
/// cuts the work into slices.
/// </summary>
internal sealed record HostingAnalysis : CapacityAnalysis
{
    public static readonly ResultTable<HostingRow> Table = new("hosting");
    public static readonly ResultTable<HostingSummaryRow> Summary = new("hosting_summary");
    public static readonly ResultTable<HostingLimitRow> Limits = new("hosting_limits");
    public static readonly ResultTable<HostingHourRow> HourlyTable = new("hosting_hourly");
    public static readonly ResultTable<HostingCriterionRow> ByCriterion = new("hosting_criteria");
    public static readonly ResultTable<HostingFlexibleRow> FlexibleTable = new("hosting_flexible");
    public static readonly ResultTable<SubstationRow> SubstationTable = new("substations");

    public HostingAnalysis()
    {
    }

    /// <summary>With the settings of another analysis.</summary>
    internal HostingAnalysis(CapacityAnalysis shared) : base(shared)
    {
    }

    /// <summary>The buses to study; by default those of the level.</summary>
    public IReadOnlyList<string>? Buses { get; init; }

    /// <summary>Whether to give the capacity in every hour.</summary>
    public bool Hourly { get; init; }

    /// <summary>Whether to give each criterion's own limit.</summary>
    public bool EachCriterion { get; init; }

    /// <summary>Whether to give the sizes at which 1% and 5% of the energy is curtailed. It takes all 8,760 hours.</summary>
    public bool Flexible { get; init; }

    public override IReadOnlyList<ResultTable> Tables =>
        [Table, Summary, Limits, HourlyTable, ByCriterion, FlexibleTable, SubstationTable];

    internal override HourChoice HourChoice => !Flexible ? base.HourChoice
        : Hours is null || Hours.Choice == HourChoice.All ? HourChoice.All
        : throw new InputException("A flexible connection is judged over the whole year. Leave hours out, or give 8760.");

    internal override bool NeedsFeedersProfile => Profile is null && (Hourly || Flexible || Hours is not null);

    public override bool ComputesToMerge(FeederFacts feeder) =>
        feeder.HasProfile || Queue is not null || Profile is { IsOwn: true } or { Year.Measured: not null };

    /// <summary>One bus's capacity in every hour, for a study that kept only the minimum. Empty for a snapshot.</summary>
    public IReadOnlyList<HostingHourRow> HoursOf(
        Feeder feeder, string bus, string? feederName = null, CancellationToken cancellation = default)
    {
        HostingOptions options =
            ToOptions(feeder, feederName, cancellation)
                with
            { Buses = [bus], Hourly = true, EachCriterion = false, Flexible = false };
        var problem = new HostingProblem(feeder, options);
        return [.. HostingHourRow.Of(BusSearch.Run(problem, problem.FindBuses(), cancellation).Buses[0])];
    }

    public override long MemoryBytes(FeederFacts feeder) => base.MemoryBytes(feeder) + (Flexible ? 64 << 20 : 0);

    public override JobSize Size(FeederFacts feeder)
    {
        var tiling = HostingTiling.Of(this, feeder);
        return new JobSize(tiling.Slices, (long)tiling.Buses * tiling.Hours);
    }

    public override SliceOutput Run(JobContext job, int slice)
    {
        var tiling = HostingTiling.Of(this, FeederFacts.Of(job.Feeder));
        var whole = new HostingProblem(job.Feeder, ToOptions(job.Feeder, job.FeederName, job.Cancellation));
        int[] all = whole.FindBuses();
        SearchedBuses? found = null;
        if (tiling.TileOf(slice, all.Length, whole.Hours.Count) is var (buses, hours) && all[buses] is [_, ..] own)
        {
            found = BusSearch.Run(
                whole.With(whole.Options with { Hours = whole.Options.Hours?.Take(hours).ToArray() }), own, job.Cancellation);
        }

        BusCapacity[] searched = found?.Buses ?? [];
        return new SliceOutput(
            [
                HourlyTable.ToChunk(Hourly ? [.. searched.SelectMany(HostingHourRow.Of)] : []),
                .. Flexible ? [FlexibleTable.ToChunk([.. searched.Select(HostingFlexibleRow.Of)])] : Array.Empty<TableChunk>(),
                .. slice == 0 && Substation is not null
                    ? [SubstationTable.ToChunk([SubstationRow.Of(new SubstationCap(whole, job.Cancellation).State)])]
                    : Array.Empty<TableChunk>(),
            ],
            HostingMerger.StateOf(whole, found, slice == 0 ? Diagnose(whole, all, job.Cancellation) : null));
    }

    public override ISliceMerger CreateMerger(JobContext job) =>
        new HostingMerger(new HostingProblem(job.Feeder, ToOptions(job.Feeder, job.FeederName, job.Cancellation)));

    public override Task<IReadOnlyList<SummarySection>> SummariseAsync(AnalysisResults results) =>
        HostingSummary.WriteAsync(this, results);

    protected override HostingOptions WithoutHours(string? feederName) => base.WithoutHours(feederName) with
    {
        Buses = Buses,
        Hourly = Hourly || Flexible,
        EachCriterion = EachCriterion,
        Flexible = Flexible,
    };

    /// <summary>
    /// Whether the remedies are wanted shows only when all slices are merged, so a sample decides whether to try them.
    /// </summary>
    private static HostingMerger.Findings Diagnose(HostingProblem problem, int[] buses, CancellationToken cancellation)
    {
        Survey survey = BaseSurvey.Run(problem, buses, cancellation);
        return new(
            survey,
            Diagnosis.MayBeHeldDown(problem, buses, survey, cancellation)
                ? Diagnosis.TryRemedies(problem, buses, survey, cancellation)
                : []);
    }
}
