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
    /// Input: connects an extra constant-power unit in one lane, split equally over the bus's phases. Generation is positive.
    /// Calls add up, and last until <see cref="DisconnectUnits"/>.
    /// </summary>
    void ConnectUnit(int lane, int bus, double kw, double kvar);

    void DisconnectUnits();

    /// <summary>Solves every lane, from the file's taps and capacitor states.</summary>
    void Solve();

    /// <summary>Solves every lane with the taps and capacitor states that its last solve ended with.</summary>
    void SolveWithControlsHeld();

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
}
