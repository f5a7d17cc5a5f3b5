using RadialOpf.Core;
using RadialOpf.Core.Opf;
using RadialOpf.Core.Opf.Model;
using RadialOpf.Core.Opf.Scenarios;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;

namespace RadialOpf.Studies.Analyses.Opf;

/// <summary>
/// One operating point. The objective is that of a dispatch, so without one it is null and only the bound is known.
/// The network is null in a study that was stored when only the balanced one could be solved.
/// </summary>
internal sealed record OpfRow(
    double LoadScale,
    double PvScale,
    OpfStatus Status,
    bool Exact,
    double? ObjectiveKw,
    double? BoundKw,
    double? LossKw,
    double? UncontrolledLossKw,
    double? LossSavedKw,
    double? CurtailedKw,
    double? ImportKw,
    double? ModificationCostKw,
    bool C1Holds,
    bool? C2Holds,
    double? ConeGapKw,
    bool? ThreePhaseMeetsLimits,
    string Summary,
    double? GapPct = null,
    NetworkModel? Network = null);

internal sealed record OpfDeviceRow(
    double LoadScale, double PvScale, string Name, string Kind, string Bus, double Kw, double Kvar);

internal sealed record OpfBusRow(
    double LoadScale, double PvScale, string Bus, double VPu, double PricePerKw, double PricePerKvar);

/// <summary>Solves optimal power flow at some operating points, each with its set points and its certificate.</summary>
internal sealed record OpfAnalysis : Analysis
{
    public static readonly ResultTable<OpfRow> Table = new("opf");
    public static readonly ResultTable<OpfDeviceRow> DeviceTable = new("opf_devices");
    public static readonly ResultTable<OpfBusRow> BusTable = new("opf_buses");
    public static readonly ResultTable<OpfSummaryRow> SummaryTable = new("opf_summary");
    private const int MaxPoints = 10_000;

    // A point alone, with its model and its certificate, costs about this many scenarios of a sweep.
    private const int SweepScenariosPerPoint = 12;

    /// <inheritdoc cref="OpfSettings.Model"/>
    public OpfModel? Model { get; init; }

    /// <inheritdoc cref="OpfOptions.Network"/>
    public NetworkModel? Network { get; init; }

    /// <inheritdoc cref="OpfOptions.Controls"/>
    public bool Controls { get; init; } = true;

    /// <inheritdoc cref="OpfOptions.Judge"/>
    public JudgedPart Judge { get; init; }

    /// <inheritdoc cref="OpfOptions.Bound"/>
    public bool? Bound { get; init; }

    public OpfObjective Objective { get; init; }

    public CapacitorMode Capacitors { get; init; }

    public bool Ratings { get; init; } = true;

    public double? Epsilon { get; init; }

    public int? NodeLimit { get; init; }

    public NumberSeries LoadScales { get; init; } = new([1]);

    public NumberSeries PvScales { get; init; } = new([1]);

    public double CapScale { get; init; } = 1;

    /// <summary>A floor for every bus, in place of the feeder's own.</summary>
    public double? VMinPu { get; init; }

    /// <summary>A ceiling for every bus, in place of the feeder's own.</summary>
    public double? VMaxPu { get; init; }

    /// <summary>Whether to keep every bus's voltage and nodal prices.</summary>
    public bool Prices { get; init; }

    public override IReadOnlyList<ResultTable> Tables =>
        Prices ? [Table, DeviceTable, SummaryTable, BusTable] : [Table, DeviceTable, SummaryTable];

    private OpfSettings Settings => new()
    {
        Model = Model,
        Network = Network,
        Bound = Bound,
        Objective = Objective,
        Capacitors = Capacitors,
        Ratings = Ratings,
        Epsilon = Epsilon,
        NodeLimit = NodeLimit,
    };

    private IEnumerable<OpfOptions> Points => LoadScales.Values.SelectMany(
        _ => PvScales.Values, (load, pv) =>
            Settings.ToOptions(new Scales { Load = load, Pv = pv, Capacitor = CapScale }, VMinPu, VMaxPu) with
            {
                Controls = Controls,
                Judge = Judge,
            });

    public override void Validate()
    {
        Points.First().Validate();
        if (LoadScales.Values.Count * PvScales.Values.Count > MaxPoints)
        {
            throw new InputException(
                $"load_scales times pv_scales is over {MaxPoints:N0} points. For so many, use dg-scaling with control: opf.");
        }
    }

    public override long MemoryBytes(FeederFacts feeder) => feeder.MemoryBytes + 7000L * feeder.Nodes;

    public override JobSize Size(FeederFacts feeder)
    {
        int points = LoadScales.Values.Count * PvScales.Values.Count;
        return new JobSize((points - 1) / PointsPerSlice(feeder) + 1, points);
    }

    public override SliceOutput Run(JobContext job, int slice)
    {
        OpfOptions[] points = Points.Chunk(PointsPerSlice(FeederFacts.Of(job.Feeder))).ElementAt(slice);
        var solver = ScenarioSolver.For(job.Feeder, points[0], PvMultiplier.Nameplate, job.Cancellation);
        List<Uncontrolled> uncontrolled =
            solver.WithoutControl(points.Select(point => solver.Layout.MultipliersAt(point.Scales)));
        NetworkModel network =
            points[0].UsesThreePhases(job.Feeder.IsThreePhase) ? NetworkModel.ThreePhase : NetworkModel.Balanced;
        OpfTotals totals = CreateMerger(job);
        var (rows, devices, buses) = (new List<OpfRow>(), new List<OpfDeviceRow>(), new List<OpfBusRow>());
        foreach (var (point, before) in points.Zip(uncontrolled))
        {
            job.Cancellation.ThrowIfCancellationRequested();
            OpfResult result = OptimalPowerFlow.Solve(job.Feeder, point, job.Cancellation);
            (double load, double pv, OpfCertificate proof) = (point.Scales.Load, point.Scales.Pv, result.Certificate);
            totals.Add(result.Status, before, result.LossKw, result.CurtailedKw);
            rows.Add(new OpfRow(
                load, pv, result.Status, result.Exact, result.ObjectiveIsBound ? null : result.ObjectiveKw, proof.Bound,
                result.LossKw, before.LossKw, before.LossKw - result.LossKw, result.CurtailedKw, result.ImportKw,
                proof.ModificationCost, proof.C1Holds, proof.C2Holds, proof.ConeGapKw, proof.ThreePhaseReplay?.MeetsLimits,
                result.Summary, result.GapPct, network));
            devices.AddRange(
                result.Devices.Select(set => new OpfDeviceRow(load, pv, set.Name, set.Kind, set.Bus, set.Kw, set.Kvar)));
            if (Prices)
            {
                buses.AddRange(
                    result.Buses.Select(bus => new OpfBusRow(load, pv, bus.Bus, bus.VPu, bus.PricePerKw, bus.PricePerKvar)));
            }
        }
        TableChunk[] chunks = [Table.ToChunk(rows), DeviceTable.ToChunk(devices)];
        return new SliceOutput(Prices ? [.. chunks, BusTable.ToChunk(buses)] : chunks, totals.ToState());
    }

    public override OpfTotals CreateMerger(JobContext job) => new(SummaryTable, Points.First().UsesEquivalentOf(job.Feeder));

    public override async Task<IReadOnlyList<SummarySection>> SummariseAsync(AnalysisResults results) =>
        [await OpfTotals.SummariseAsync(results, SummaryTable, $"Optimal power flow, for the least {Spelling.Word(Objective)}")];

    private int PointsPerSlice(FeederFacts feeder) => Math.Max(1, Settings.ScenariosPerSlice(feeder) / SweepScenariosPerPoint);
}
