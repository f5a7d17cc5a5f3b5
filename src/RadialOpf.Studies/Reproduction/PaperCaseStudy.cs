using System.Diagnostics;
using RadialOpf.Core.Exactness;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf;
using RadialOpf.Core.Opf.Export;
using RadialOpf.Core.Opf.Model;
using RadialOpf.Formats.Builtin;

namespace RadialOpf.Studies.Reproduction;

/// <summary>A row of the paper's case-study table, as printed.</summary>
internal sealed record PrintedRow(
    double DgPenetrationPct, double Precision, double SocpSeconds, double SdpSeconds, double C1Margin, double ModificationGap);

/// <summary>The same row as computed here. The SDP figures are null without CSDP.</summary>
internal sealed record ReproducedRow(
    string Name,
    int Buses,
    double DgPenetrationPct,
    OpfStatus Status,
    double? LossKw,
    double Precision,
    double SocpSeconds,
    string? SdpStatus,
    double? SdpLossKw,
    double? SdpSeconds,
    bool? SdpAgrees,
    double C1Margin,
    double ModificationGap,
    string? Note,
    PrintedRow Paper);

/// <summary>
/// Recomputes the case studies of Gan, Li, Topcu and Low with the paper's setup: least loss, 0.9 to 1.1 pu, no ratings.
/// </summary>
internal static class PaperCaseStudy
{
    private const int GapSamples = 1000;
    private const double AgreementKw = 0.005;
    private const double LowerFloorPu = 0.8;
    private static readonly OpfOptions Setup = new() { Model = OpfModel.Socp, VMinPu = 0.9, VMaxPu = 1.1, Ratings = false };

    public static IReadOnlyList<(string Name, PrintedRow Printed)> Networks { get; } =
    [
        ("ieee13", new(0, 1e-10, 0.5162, 0.3842, 27.6762, 0.0362)),
        ("ieee34", new(0, 1e-10, 0.5772, 0.5157, 20.8747, 0.0232)),
        ("ieee37", new(0, 1e-9, 0.5663, 1.6790, double.PositiveInfinity, 0.0002)),
        ("ieee123", new(0, 1e-8, 2.9731, 32.6526, 52.9636, 0.0157)),
        ("sce47", new(56.6, 1e-8, 0.7265, 2.5932, 2.5416, 0.0082)),
        ("sce56", new(130.4, 1e-9, 1.0599, 6.0573, 1.2972, 0.0053)),
    ];

    public static async Task<ReproducedRow> RunAsync(string name, PrintedRow printed, Csdp? csdp, CancellationToken cancellation)
    {
        BalancedFeeder feeder = BuiltinFeeders.Read(name).ToBalanced();
        // The first solve also compiles the solver, so the second is timed.
        OpfResult first = OptimalPowerFlow.Solve(feeder, Setup, cancellation);
        bool lowered = first.Status == OpfStatus.Infeasible;
        OpfOptions options = lowered ? Setup with { VMinPu = LowerFloorPu } : Setup;
        string? note = lowered
            ? $"With the paper's floor it is infeasible ({string.Join("; ", first.UnmetLimits)}), so all but its C1 margin use " +
                $"{LowerFloorPu} pu."
            : null;
        var clock = Stopwatch.StartNew();
        OpfResult socp = OptimalPowerFlow.Solve(feeder, options, cancellation);
        double socpSeconds = clock.Elapsed.TotalSeconds;
        SdpOutcome? sdp = csdp is null ? null : await csdp.SolveAsync(
            file => OpfExport.WriteSdpa(file, feeder, options), cancellation);
        return new ReproducedRow(
            name, feeder.Network.Count, PenetrationPct(feeder.Network), socp.Status, socp.ObjectiveKw,
            socp.Certificate.SolverPrecision,
            socpSeconds, sdp?.Status, sdp?.Objective, sdp?.Seconds,
            sdp is null ? null : sdp.Objective - socp.ObjectiveKw is >= -AgreementKw and <= AgreementKw,
            ExactnessCheck.Run(feeder, Setup.VMinPu).C1Margin,
            ModificationGap.Estimate(new OpfProblem(feeder, options), GapSamples), note, printed);
    }

    /// <summary>PV nameplate over peak spot load, without the load at the source bus, which no line carries.</summary>
    private static double PenetrationPct(RadialNetwork network)
    {
        double Nameplate(DeviceKind kind) => network.Devices
            .Where(device => device.Kind == kind && network.Parent[device.Bus] >= 0)
            .Sum(device => double.Hypot(device.P, device.Q));
        return 100 * Nameplate(DeviceKind.Pv) / Nameplate(DeviceKind.Load);
    }
}
