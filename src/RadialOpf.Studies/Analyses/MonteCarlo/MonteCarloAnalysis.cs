using RadialOpf.Core;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf.Model;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Analyses.Opf;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;

namespace RadialOpf.Studies.Analyses.MonteCarlo;

/// <summary>Solves power flows with a random factor on every load and PV plant, and gives the risk of breaking a limit.</summary>
internal sealed record MonteCarloAnalysis : ControlledAnalysis
{
    public static readonly ResultTable<MonteCarloRow> Table = new("monte_carlo");
    public static readonly ResultTable<QuantileRow> QuantileTable = new("monte_carlo_quantiles");
    public static readonly ResultTable<BusStatisticsRow> BusTable = new("monte_carlo_buses");
    public static readonly ResultTable<WorstSampleRow> WorstTable = new("monte_carlo_worst");
    public static readonly ResultTable<SampleRow> SampleTable = new("monte_carlo_samples");
    public static readonly ResultTable<OpfSummaryRow> OpfSummary = new("monte_carlo_opf_summary");
    public static readonly ResultTable<ControlledRow> OpfSampleTable = new("monte_carlo_opf_samples");
    private const int Lanes = Batch.Lanes;
    private const long MaxSamples = 1_000_000_000;
    private const long MaxKeptSamples = 10_000_000;
    private const int KeptSamplesPerSlice = 65_536;
    private const int SamplesWorthAState = 2048;
    private const int MaxWorst = 1000;

    /// <summary>Per feeder.</summary>
    public required long Samples { get; init; }

    public Multiplier Load { get; init; } = new() { Fixed = 1 };

    public Multiplier Pv { get; init; } = new() { Fixed = 1 };

    /// <summary>Of the intervals around probabilities.</summary>
    public double Confidence { get; init; } = 0.95;

    public NumberSeries Quantiles { get; init; } = new([0.001, 0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99, 0.999]);

    /// <summary>How many of the worst samples to list, by each measure.</summary>
    public int Worst { get; init; } = 10;

    public bool KeepSamples { get; init; }

    protected override IReadOnlyList<ResultTable> FlowTables =>
        KeepSamples ? [Table, QuantileTable, BusTable, WorstTable, SampleTable] : [Table, QuantileTable, BusTable, WorstTable];

    protected override OpfSweep Sweep => new(
        Samples, new Scales { Load = Load.Fixed ?? 1, Capacitor = CapScale }, PvMultiplier.Sunshine, OpfSummary,
        KeepSamples ? OpfSampleTable : null, SamplesFrom);

    public override void Validate()
    {
        base.Validate();
        Load.Validate("load");
        Pv.Validate("pv");
        long most = KeepSamples ? MaxKeptSamples : MaxSamples;
        if (Samples < 1 || Samples > most)
        {
            throw new InputException(
                $"samples is {Samples:N0}. Give 1 to {most:N0} per feeder{(KeepSamples ? " with keep_samples" : "")}.");
        }
        if (Confidence is < 0.5 or > 0.999999 || Quantiles.Values[^1] > 1)
            throw new InputException("confidence (0.5 to 0.999999) and quantiles (0 to 1) are shares, such as 0.95.");
        if (Worst is < 0 or > MaxWorst)
            throw new InputException($"worst is {Worst}. Give 0 to {MaxWorst}.");
    }

    protected override JobSize SizeFlows(FeederFacts feeder) => new((int)((Samples - 1) / SamplesPerSlice(feeder) + 1), Samples);

    protected override SliceOutput RunFlows(JobContext job, int slice)
    {
        long perSlice = SamplesPerSlice(FeederFacts.Of(job.Feeder)), end = Math.Min(Samples, (slice + 1) * perSlice);
        var (flow, sampler) = Prepare(job.Feeder, job.FeederName, job.Seed);
        var scope = new FlowScope(this, flow.Layout);
        var (reader, statistics) = (new BatchReader(flow, scope), new SampleStatistics(this, flow.Layout, scope));
        var kept = new List<SampleRow>();
        for (long first = slice * perSlice; first < end; first += Lanes)
        {
            job.Cancellation.ThrowIfCancellationRequested();
            sampler.Draw(first, flow.Multipliers);
            flow.Solve();
            int lanes = (int)Math.Min(Lanes, end - first);
            reader.Read(lanes);
            for (int lane = 0; lane < lanes; lane++)
            {
                Sample sample = reader.SampleIn(lane, first + lane);
                statistics.Add(sample);
                if (KeepSamples)
                    kept.Add(statistics.ToRow(sample));
            }
        }
        return new SliceOutput(KeepSamples ? [SampleTable.ToChunk(kept)] : [], statistics.ToState(reader.Totals()));
    }

    /// <summary>Solves one sample again, exactly as the study did, and gives the factor that each device drew.</summary>
    public (FlowResult Flow, (FlowDevice Device, double Multiplier)[] Draws) Replay(
        Feeder feeder, string feederName, long seed, long sample)
    {
        if (sample < 0 || sample >= Samples)
            throw new InputException($"There is no sample {sample}. The study's samples are 0 to {Samples - 1}.");
        var (flow, sampler) = Prepare(feeder, feederName, seed);
        sampler.Draw(sample, flow.Multipliers);
        flow.Solve();
        return (flow.Describe(0), [.. flow.Layout.Devices.Select((device, i) => (device, flow.Multipliers[i * Lanes]))]);
    }

    protected override ISliceMerger CreateFlowMerger(JobContext job) =>
        new SampleStatistics(this, job.Feeder.Layout, new FlowScope(this, job.Feeder.Layout));

    protected override async Task<IReadOnlyList<SummarySection>> SummariseFlowsAsync(AnalysisResults results)
    {
        var all = await results.ReadAsync(Table);
        var atRisk = all.Where(entry => entry.Row.PViolation > 0).OrderByDescending(entry => entry.Row.PViolation).ToList();
        long diverged = all.Sum(entry => entry.Row.Diverged);
        string headline = $"{atRisk.Count} of {all.Count} feeders break a limit in at least one of {Samples:N0} samples." +
            (diverged > 0 ? $" {diverged:N0} samples had no power flow solution, and count as violations." : "") +
            JudgedInWords(all.Sum(entry => entry.Row.SecondariesOutsideLimits ?? 0));
        return
        [
            new SummarySection(
                "Risk of a violation", headline,
                ["Feeder", "Risk", $"{Words.Percent(Confidence)} interval", "Mostly", "Voltage pu"],
                atRisk.Select(entry => new[]
                {
                    entry.Feeder, Words.Percent(entry.Row.PViolation),
                    $"{Words.Percent(entry.Row.PViolationLow)}-{Words.Percent(entry.Row.PViolationHigh)}",
                    Spelling.Word(MostLikely(entry.Row)),
                    entry.Row.Diverged == Samples ? "" : $"{entry.Row.VMinPu:0.000}-{entry.Row.VMaxPu:0.000}",
                })),
        ];
    }

    private static Limit MostLikely(MonteCarloRow row) => new (Limit Limit, double Share)[]
    {
        (Limit.Overvoltage, row.POvervoltage), (Limit.Undervoltage, row.PUndervoltage), (Limit.Thermal, row.PThermal ?? 0),
        (Limit.Collapse, (double)row.Diverged / row.Samples),
    }.MaxBy(entry => entry.Share).Limit;

    private (IBatchFlow, MultiplierSampler) Prepare(Feeder feeder, string feederName, long seed)
    {
        IBatchFlow flow = feeder.CreateBatchFlow(new BatchFlowOptions { Controls = Regulators });
        var sampler = new MultiplierSampler(this, flow.Layout, feederName, seed);
        sampler.Prepare(flow.Multipliers);
        return (flow, sampler);
    }

    /// <summary>Draws are keyed by the devices' names, so a balanced equivalent gets those of its three-phase feeder.</summary>
    private IEnumerable<ControlledScenario> SamplesFrom(JobContext job, FlowLayout layout, long first)
    {
        var sampler = new MultiplierSampler(this, layout, job.FeederName, job.Seed);
        double[] drawn = new double[layout.Devices.Length * Lanes];
        sampler.Prepare(drawn);
        for (; first < Samples; first += Lanes)
        {
            sampler.Draw(first, drawn);
            for (int lane = 0; lane < Lanes; lane++)
            {
                yield return new ControlledScenario(
                    [.. layout.Devices.Select((_, device) => drawn[device * Lanes + lane])], null);
            }
        }
    }

    private long SamplesPerSlice(FeederFacts feeder)
    {
        // Setting a slice up and storing its per-bus statistics costs as much as some hundreds of samples, on any feeder.
        long usual = FlowsPerSlice(feeder), worthItsState = Math.Min(SamplesWorthAState, 4 * usual);
        return Math.Min(Math.Max(usual, worthItsState), KeepSamples ? KeptSamplesPerSlice : long.MaxValue);
    }
}
