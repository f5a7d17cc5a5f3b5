using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Studies.Analyses.MonteCarlo;

/// <summary>
/// A feeder's risks. Each probability has its confidence interval; a sample that diverges counts as a violation.
/// </summary>
internal sealed record MonteCarloRow(
    long Samples,
    long Diverged,
    double PViolation,
    double PViolationLow,
    double PViolationHigh,
    double POvervoltage,
    double POvervoltageLow,
    double POvervoltageHigh,
    double PUndervoltage,
    double PUndervoltageLow,
    double PUndervoltageHigh,
    double? PThermal,
    double? PThermalLow,
    double? PThermalHigh,
    double PReverseFlow,
    double PReverseFlowLow,
    double PReverseFlowHigh,
    double VMinPu,
    double VMaxPu,
    double? LoadingPct,
    double MeanLossKw,
    double? ModificationGap,
    JudgedPart? Judged,
    int? SecondariesOutsideLimits);

/// <summary>One quantile of each quantity, taken separately over the samples that converged.</summary>
internal sealed record QuantileRow(double Quantile, double VMinPu, double VMaxPu, double LossKw, double? LoadingPct);

internal sealed record BusStatisticsRow(
    string Bus, int? Phase, double VMeanPu, double VStdPu, double VMinPu, double VMaxPu, double POvervoltage,
    double PUndervoltage);

internal sealed record WorstSampleRow(WorstBy By, int Rank, long Sample, double? Value);

internal sealed record SampleRow(
    long Sample, bool Converged, bool Violation, double VMinPu, double VMaxPu, double? LoadingPct, double LossKw,
    double SourceKw);

/// <summary>What makes a sample one of the worst. The value is in pu, percent or kW.</summary>
internal enum WorstBy
{
    LowestVoltage,
    HighestVoltage,
    Loading,
    Loss,
    Diverged,
}
