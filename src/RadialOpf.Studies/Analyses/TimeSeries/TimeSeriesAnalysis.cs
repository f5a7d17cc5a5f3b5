using System.Globalization;
using System.Text.Json;
using RadialOpf.Core;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Core.TimeSeries;
using RadialOpf.Formats.Documents;
using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;

namespace RadialOpf.Studies.Analyses.TimeSeries;

/// <summary>
/// The feeder step by step, with its taps, capacitors and batteries carried from each step to the next. With a proposed project
/// it is run twice: without it, and with it.
/// </summary>
internal sealed record TimeSeriesAnalysis : Analysis
{
    public static readonly ResultTable<TimeSeriesRow> Table = new("time_series");
    public static readonly ResultTable<TimeSeriesStepRow> StepTable = new("time_series_steps");
    public static readonly ResultTable<TimeSeriesControlRow> ControlTable = new("time_series_controls");
    public static readonly ResultTable<TimeSeriesStorageRow> StorageTable = new("time_series_storage");
    public static readonly ResultTable<TimeSeriesViolationRow> ViolationTable = new("time_series_violations");

    /// <summary>By default each device follows its own shape.</summary>
    public ProfileSource? Profile { get; init; }

    /// <summary>Which of their own shapes the devices follow; by default those of the script's mode.</summary>
    public ShapeSet? Shapes { get; init; }

    /// <summary>From 1s to 1h, such as 15m.</summary>
    public string? Step { get; init; }

    public long? Steps { get; init; }

    /// <summary>Hours from the start of the shapes, or a day and perhaps a time, as in 07-15 06:00.</summary>
    public string? Start { get; init; }

    /// <summary>Whether controls settle within each step, wait out their delays, or stay as they are.</summary>
    public ControlTiming? Controls { get; init; }

    public double LoadScale { get; init; } = 1;

    public double PvScale { get; init; } = 1;

    public double CapScale { get; init; } = 1;

    public JudgedPart Judge { get; init; }

    public double? VMinPu { get; init; }

    public double? VMaxPu { get; init; }

    /// <summary>With more steps than this, each row of the series stands for a run of them.</summary>
    public int Points { get; init; } = TimeSeriesOptions.DefaultPoints;

    /// <summary>Where a proposed project connects.</summary>
    public string? Bus { get; init; }

    /// <summary>The proposed project's size.</summary>
    public double? Kw { get; init; }

    /// <summary>The feeder that the project is on; by default every one.</summary>
    public string? Feeder { get; init; }

    /// <summary>What the proposed project is.</summary>
    public ProposedKind ProjectKind { get; init; }

    public double PowerFactor { get; init; } = 1;

    public ReactiveFlow Reactive { get; init; }

    public InverterMode Inverter { get; init; }

    public override IReadOnlyList<ResultTable> Tables => [Table, StepTable, ControlTable, StorageTable, ViolationTable];

    private double? StepSeconds
    {
        get
        {
            string digits = Step?.TrimEnd("smhinSMHIN ".ToCharArray()) ?? "";
            double secondsEach = Step?[digits.Length..].Trim()
                .ToUpperInvariant() switch
            { "" or "S" => 1, "M" or "MIN" => 60, "H" => 3600, _ => 0 };
            return Step is null ? null
                : secondsEach > 0 && double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out double count)
                ? count * secondsEach
                : throw new InputException($"The step is '{Step}'. Give a length of time, such as 1s, 15m or 1h.");
        }
    }

    public override Analysis InlineFiles(string studyFolder) =>
        this with { Profile = Profile?.Inline(studyFolder, keepsSteps: true) };

    public override void Validate()
    {
        if (Bus is null != Kw is null
            || (Bus is null && this is not { Feeder: null, ProjectKind: 0, PowerFactor: 1, Inverter: 0 }))
        {
            throw new InputException("A proposed project needs both its bus and its kw.");
        }

        Profile?.Year?.Validate();
        ToOptions(null, withProject: true).Validate();
    }

    public TimeSeriesOptions ToOptions(Feeder? feeder, bool withProject) => new()
    {
        Profile = feeder?.Profile ?? Profile?.Year,
        Shapes = Shapes,
        StepSeconds = StepSeconds,
        Steps = Steps,
        Start = Start,
        Controls = Controls,
        Scales = new Scales { Load = LoadScale, Pv = PvScale, Capacitor = CapScale },
        Judge = Judge,
        VMinPu = VMinPu,
        VMaxPu = VMaxPu,
        Points = Points,
        Project = withProject && Bus is not null
            ? new ProposedProject(
                Bus, Kw!.Value)
            { Kind = ProjectKind, PowerFactor = PowerFactor, Reactive = Reactive, Inverter = Inverter }
            : null,
    };

    // The points of the series are the only thing that grows with the run, and their number is bounded.
    public override long MemoryBytes(FeederFacts feeder) =>
        2 * feeder.MemoryBytes + 1000L * feeder.Nodes + 1000 * Math.Min(Points, ExpectedSteps(feeder));

    public override JobSize Size(FeederFacts feeder) =>
        new((Bus is null ? 1 : 2) * PieceCount(feeder), (Bus is null ? 1 : 2) * ExpectedSteps(feeder));

    public override SliceOutput Run(JobContext job, int slice)
    {
        int pieces = PieceCount(FeederFacts.Of(job.Feeder));
        Stretch[] piece = Pose(job, withProject: slice >= pieces) is { } problem
            ? Pieces.Run(problem, slice % pieces, pieces, null, job.Cancellation)
            : [];
        return new SliceOutput([], JsonSerializer.SerializeToUtf8Bytes(piece, DocumentWriter.ResultOptions));
    }

    public override bool ComputesToMerge(FeederFacts feeder) => true;

    public override ISliceMerger CreateMerger(JobContext job) => new TimeSeriesMerger(
        [.. new[] { Pose(job, withProject: false), Pose(job, withProject: true) }.OfType<TimeSeriesProblem>()],
        PieceCount(FeederFacts.Of(job.Feeder)), job.Cancellation);

    public override Task<IReadOnlyList<SummarySection>> SummariseAsync(AnalysisResults results) =>
        TimeSeriesSummary.WriteAsync(this, results);

    /// <summary>Null for the run with a project, on a feeder that has none.</summary>
    private TimeSeriesProblem? Pose(JobContext job, bool withProject) =>
        withProject && (Bus is null || (Feeder ?? job.FeederName) != job.FeederName)
        ? null
        : new TimeSeriesProblem(job.Feeder, ToOptions(job.Feeder, withProject), job.Cancellation);

    private int PieceCount(FeederFacts feeder) => Pieces.CountFor(ExpectedSteps(feeder), feeder.Nodes, feeder.ThreePhase);

    /// <summary>Near enough to size the work by. The pieces share the true steps evenly.</summary>
    private long ExpectedSteps(FeederFacts feeder)
    {
        var (hours, steps) = !feeder.HasProfile && Profile?.Year is { } year
            ? (year.Load.Count * (year.StepSeconds ?? 3600) / 3600, year.Load.Count)
            : (feeder.OwnHours ?? 1, feeder.OwnSteps ?? 1);
        return Steps ?? (long)Math.Clamp(Math.Round(hours * 3600 / StepSeconds ?? steps), 1, TimeSeriesOptions.MostSteps);
    }
}
