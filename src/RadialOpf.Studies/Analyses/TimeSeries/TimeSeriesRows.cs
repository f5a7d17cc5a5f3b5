using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Core.TimeSeries;

namespace RadialOpf.Studies.Analyses.TimeSeries;

/// <summary>One run on one feeder. See <see cref="TimeSeriesTotals"/>.</summary>
internal sealed record TimeSeriesRow(
    bool WithProject,
    long Steps,
    double StepSeconds,
    double StartHour,
    ControlTiming ControlMode,
    string Profile,
    long UnsolvedSteps,
    long HuntingSteps,
    double SourceKwh,
    double LossKwh,
    double? PeakKw,
    double? PeakHour,
    double? VMinPu,
    string? VMinAt,
    double? VMinHour,
    double? VMaxPu,
    string? VMaxAt,
    double? VMaxHour,
    double? LoadingPct,
    string? LoadingAt,
    double? LoadingHour,
    double OvervoltageHours,
    double UndervoltageHours,
    double OverloadHours,
    double ReverseHours,
    double ReverseKwh,
    double ReversePeakKw,
    long TapOperations,
    long CapacitorOperations,
    double CurtailedKwh,
    double? ProjectKwh,
    double? ProjectCurtailedKwh,
    string Warnings)
{
    public static TimeSeriesRow Of(bool withProject, TimeSeriesTotals run, IEnumerable<string> warnings) => new(
        withProject, run.Steps, run.StepSeconds, run.StartHour, run.ControlMode, run.Profile, run.UnsolvedSteps, run.HuntingSteps,
        run.SourceKwh, run.LossKwh, run.PeakKw, run.PeakHour, run.VMinPu, run.VMinAt, run.VMinHour, run.VMaxPu, run.VMaxAt,
        run.VMaxHour, run.LoadingPct, run.LoadingAt, run.LoadingHour, run.OvervoltageHours, run.UndervoltageHours,
        run.OverloadHours, run.ReverseHours, run.ReverseKwh, run.ReversePeakKw, run.TapOperations, run.CapacitorOperations,
        run.CurtailedKwh, run.ProjectKwh, run.ProjectCurtailedKwh, string.Join(' ', warnings));
}

/// <summary>See <see cref="SeriesPoint"/>.</summary>
internal sealed record TimeSeriesStepRow(
    bool WithProject, double Hour, double? SourceKw, double? VMinPu, double? VMaxPu, double? LoadingPct, double? LossKw,
    double? CurtailedKw, double? StoredKwh, long Operations);

/// <summary>See <see cref="ControlHistory"/>.</summary>
internal sealed record TimeSeriesControlRow(bool WithProject, string Element, string Kind, long Operations, int Position);

/// <summary>See <see cref="BatteryHistory"/>.</summary>
internal sealed record TimeSeriesStorageRow(
    bool WithProject, string Element, double Kwh, double DischargedKwh, double ChargedKwh);

/// <summary>See <see cref="ViolationHistory"/>.</summary>
internal sealed record TimeSeriesViolationRow(
    bool WithProject, Limit Limit, string At, double Hours, double Worst, double Beyond, double WorstHour, double FirstHour);
