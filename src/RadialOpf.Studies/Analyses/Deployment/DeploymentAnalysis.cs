using RadialOpf.Core;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Analyses.Hosting;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;

namespace RadialOpf.Studies.Analyses.Deployment;

internal enum Placement
{
    Near,
    Far,
    Anywhere,
}

/// <summary>A deployment has failed at a level if it violates a criterion there, or did at a lower one.</summary>
internal sealed record DeploymentRow(
    Placement Placement, double LevelPct, double PvKw, int Deployments, int Failed, double Probability, Limit? Limit);

internal sealed record DeploymentLimitRow(
    Placement Placement,
    double PeakLoadKw,
    double SafePct,
    double SafeKw,
    double? AllFailPct,
    double? AllFailKw,
    Limit? Limit,
    string ExistingViolations,
    string NotAssessed,
    JudgedPart? Judged,
    int? SecondaryBuses,
    int? SecondariesOutsideLimits,
    int? SecondariesOverloaded);

/// <summary>
/// Grows random deployments of PV among a feeder's customers, and counts how many break a criterion at each level.
/// </summary>
internal sealed record DeploymentAnalysis : CriteriaAnalysis
{
    public static readonly ResultTable<DeploymentRow> Table = new("deployment");
    public static readonly ResultTable<DeploymentLimitRow> Limits = new("deployment_limits");
    private const int MostDeployments = 1_000_000;
    private const int MostPlants = 10_000;

    // PV is at its worst near noon on a mild day, when the load is about this share of its peak.
    private const double NoonLoadScale = 0.3;

    /// <summary>For each placement.</summary>
    public int Deployments { get; init; } = 100;

    public IReadOnlyList<Placement> Placements { get; init; } = Enum.GetValues<Placement>();

    /// <summary>Added PV, in percent of the peak load.</summary>
    public NumberSeries LevelsPct { get; init; } = new([.. NumberSeries.Between(5, 200, 5)]);

    /// <summary>The size of one plant, in percent of the peak load.</summary>
    public double PlantPct { get; init; } = 1;

    public override IReadOnlyList<ResultTable> Tables => [Table, Limits];

    public HostingOptions ToOptions() => CriteriaOptions(NoonLoadScale);

    public override void Validate()
    {
        ToOptions().Validate();
        if (Criteria?.Contains(Limit.Protection) ?? false)
        {
            throw new InputException(
                "Protection is judged for one project at a time, by the hosting analysis. Leave it out of the criteria here.");
        }
        if (Deployments is < 1 or > MostDeployments)
            throw new InputException($"deployments is {Deployments}. Give 1 to {MostDeployments:N0}.");
        if (Placements.Count == 0 || Placements.Distinct().Count() < Placements.Count)
            throw new InputException("placements needs one or more of near, far and anywhere, each once.");
        if (!(PlantPct > 0 && LevelsPct.Values[^1] / PlantPct <= MostPlants))
        {
            throw new InputException(
                $"plant_pct is {PlantPct}. Give a size above zero, with which the last level has up to {MostPlants:N0} plants.");
        }
    }

    public override long MemoryBytes(FeederFacts feeder) => feeder.MemoryBytes + 2000L * feeder.Nodes;

    public override JobSize Size(FeederFacts feeder) =>
        new(Placements.Count * SlicesPerPlacement(feeder), (long)Placements.Count * Deployments * LevelsPct.Values.Count);

    public override SliceOutput Run(JobContext job, int slice)
    {
        var feeder = FeederFacts.Of(job.Feeder);
        var (placement, run) = Math.DivRem(slice, SlicesPerPlacement(feeder));
        int first = run * DeploymentsPerSlice(feeder);
        var growth = new DeploymentGrowth(this, job, Placements[placement]);
        return new SliceOutput(
            [], DeploymentMerger.StateOf(
                growth.Run(first, Math.Min(DeploymentsPerSlice(feeder), Deployments - first)), growth.Survey));
    }

    public override ISliceMerger CreateMerger(JobContext job) =>
        new DeploymentMerger(this, new HostingProblem(job.Feeder, ToOptions()));

    public override async Task<IReadOnlyList<SummarySection>> SummariseAsync(AnalysisResults results)
    {
        var rows = await results.ReadAsync(Limits);
        var worst = rows.GroupBy(entry => entry.Feeder)
            .Select(feeder => feeder.MinBy(entry => (entry.Row.SafePct, entry.Row.AllFailPct ?? double.MaxValue))).ToList();
        int lacking = worst.Count(entry => entry.Row.NotAssessed != "");
        var secondaries = new SecondaryCount(
            worst.Sum(entry => entry.Row.SecondaryBuses ?? 0), worst.Sum(entry => entry.Row.SecondariesOutsideLimits ?? 0),
            worst.Sum(entry => entry.Row.SecondariesOverloaded ?? 0));
        string headline =
            $"{worst.Count(entry => entry.Row.Limit is not null):N0} of {worst.Count:N0} feeders have a deployment " +
            "that fails by " +
            $"{LevelsPct.Values[^1]:0.##}% of peak load{Words.Tally(worst.Select(entry => entry.Row.Limit).OfType<Limit>())}." +
            (lacking > 0 ? $" {lacking:N0} lack the data for a criterion (see {Limits.Name})." : "") +
            $" {secondaries.Describe(Judge)} Each feeder's worst placement:";
        return
        [
            new SummarySection(
                "Random PV deployments", headline,
                ["Feeder", "Placement", "None fail up to %", "That is kW", "All fail from %", "Main limit"],
                worst.OrderBy(entry => entry.Row.SafePct).Select(entry => new[]
                {
                    entry.Feeder, Spelling.Word(entry.Row.Placement), $"{entry.Row.SafePct:0.##}", $"{entry.Row.SafeKw:N0}",
                    $"{entry.Row.AllFailPct:0.##}",
                    entry.Row.Limit is { } limit ? Spelling.Word(limit) : "",
                })),
        ];
    }

    private int DeploymentsPerSlice(FeederFacts feeder)
    {
        const double SecondsPerPlant = 10e-9;
        double seconds = LevelsPct.Values.Count * (SecondsPerTrial(feeder) + LevelsPct.Values[^1] / PlantPct * SecondsPerPlant);
        return (int)Math.Clamp(SecondsPerSlice / seconds / Batch.Lanes, 1, MostDeployments) * Batch.Lanes;
    }

    private int SlicesPerPlacement(FeederFacts feeder) => (Deployments - 1) / DeploymentsPerSlice(feeder) + 1;
}
