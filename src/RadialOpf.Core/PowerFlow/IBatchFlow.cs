using RadialOpf.Simd;

namespace RadialOpf.Core.PowerFlow;

/// <summary>
/// Solves <see cref="Batch.Lanes"/> power flows of one feeder at a time. Set the inputs, solve, read, and repeat.
/// Arrays hold one row per item with one entry per lane: item * Batch.Lanes + lane.
/// A lane's answer depends on its own inputs alone: not on its neighbours, on earlier batches or on the vector width.
/// </summary>
internal interface IBatchFlow
{
    FlowLayout Layout { get; }

    /// <summary>Input: the factor on each device's injection. Starts at 1, and is kept between solves.</summary>
    Span<double> Multipliers { get; }

    /// <summary>The outcome of each lane.</summary>
    ReadOnlySpan<LaneResult> Results { get; }

    /// <summary>Each node's voltage magnitude, as limits judge it. Meaningless in a lane that did not converge.</summary>
    ReadOnlySpan<double> VoltagesPu { get; }

    /// <summary>
    /// Input: connects an extra project in one lane. Calls add up, and last until <see cref="DisconnectProjects"/>.
    /// </summary>
    void Connect(int lane, AddedProject project);

    /// <summary>Input: the same on a device's own terminals. Its multiplier stays as it is.</summary>
    void Connect(int lane, DevicePower point);

    void DisconnectProjects();

    /// <summary>Solves every lane, from the file's taps and capacitor states.</summary>
    void Solve();

    /// <summary>Solves every lane with its controls where its last solve, or <see cref="RestoreControls"/>, left them.</summary>
    void SolveWithControlsHeld();

    /// <summary>Solves every lane, and lets its controls act from where they stand.</summary>
    void Resume();

    ControlSnapshot SaveControls(int lane);

    void RestoreControls(int lane, ControlSnapshot snapshot);

    /// <summary>
    /// The paper's modification gap in each lane: how far linear DistFlow's squared voltages lie above the real ones. It is NaN
    /// where the feeder is not in the paper's model.
    /// </summary>
    void ReadLinearGaps(Span<double> gaps);

    /// <summary>Each branch's current over its rating, at its worst end and phase; 0 when unrated. One row per branch.</summary>
    void ReadLoading(Span<double> loading);

    /// <summary>
    /// The branch of each gauge. A rated branch has one if it is balanced, and else one for each phase at each end.
    /// </summary>
    int[] ListGauges();

    /// <summary>
    /// Each gauge's current over its rating, so that an overloaded phase does not hide another. One row per gauge.
    /// </summary>
    void ReadGauges(Span<double> loading);

    /// <summary>The real power that enters each branch at its end nearer the source. One row per branch.</summary>
    void ReadDownstreamKw(Span<double> kw);

    /// <summary>Everything about one lane, for reports rather than inner loops.</summary>
    FlowResult Describe(int lane);
}

internal static class Batch
{
    /// <summary>The same on every processor, so that sums over lanes round alike everywhere.</summary>
    public const int Lanes = 16;
}

internal sealed record BatchFlowOptions
{
    /// <summary>A lane has converged when no voltage magnitude moves by more than this in one iteration.</summary>
    public double TolerancePu { get; init; } = 1e-8;

    public int MaxIterations { get; init; } = 500;

    /// <summary>Whether regulators and switched capacitors act.</summary>
    public bool Controls { get; init; } = true;

    public VectorWidth Width { get; init; } = Hardware.Widest;

    /// <summary>Where its memory comes from, if it is to end with a lease.</summary>
    public BufferLease? Lease { get; init; }
}

/// <param name="Converged">When false, the other figures mean nothing.</param>
/// <param name="Iterations">Iterations that this lane needed.</param>
/// <param name="LossKw">Loss in lines and transformers.</param>
/// <param name="SourceKw">Real power drawn from all sources.</param>
/// <param name="SourceKvar">Reactive power drawn from all sources.</param>
/// <param name="ReverseKw">Real power flowing back into sources, summed over those that it flows into.</param>
/// <param name="MaxLoading">The largest current over its rating; 0 when nothing is rated.</param>
internal readonly record struct LaneResult(
    bool Converged, int Iterations, double LossKw, double SourceKw, double SourceKvar, double ReverseKw, double MaxLoading)
{
    public static LaneResult Failed(int iterations) =>
        new(false, iterations, double.NaN, double.NaN, double.NaN, double.NaN, double.NaN);

    /// <summary>The start of a report, which the solver completes with its voltages and flows.</summary>
    public FlowResult ToReport() => new()
    {
        Converged = Converged,
        Iterations = Iterations,
        LossKw = LossKw,
        SourceKw = SourceKw,
        SourceKvar = SourceKvar,
    };
}
