using System.Numerics;
using RadialOpf.Core.Opf.Local.Models;
using RadialOpf.Core.Opf.Model;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Opf.Local;

/// <summary>
/// One scenario's optimal power flow, as a local search sees it: choose each injector's setting to minimise the objective,
/// while the power flow keeps every gauge (a limited voltage, current or import) within its limits. The objective is the sum of
/// a fixed cost, the weighted loss, the sources' costs of import and the injectors' own costs.
/// </summary>
/// <param name="Model">The feeder.</param>
/// <param name="Injectors">What is dispatched.</param>
/// <param name="Multipliers">The factor on each of the layout's devices.</param>
/// <param name="LossWeight">The objective's part for each kW of loss.</param>
/// <param name="SourceCosts">Each source's part, as a function of its import.</param>
internal sealed record DispatchProblem(
    DispatchModel Model, Injector[] Injectors, double[] Multipliers, double LossWeight, CostCurve?[] SourceCosts)
{
    /// <summary>The limits to meet. The search for the closest point widens those that cannot be met.</summary>
    public Gauges Gauges { get; init; } = Model.Gauges;

    /// <summary>The part of the objective that no setting changes.</summary>
    public double FixedCost { get; init; }

    public CancellationToken Cancellation { get; init; }

    /// <summary>Null if the flow has no solution.</summary>
    public FlowState? Solve(IEnumerable<Complex> settings, ControlSnapshot? held = null)
    {
        Cancellation.ThrowIfCancellationRequested();
        return Model.Solve(Injectors, TrialAt(settings), held);
    }

    public Trial TrialAt(IEnumerable<Complex> settings) =>
        new(Multipliers, [.. Injectors.Zip(settings, (injector, setting) => injector.Confine(setting))]);

    public double Objective(FlowState state) =>
        Objective(state.LossKw, state.SourceKva.Select(kva => kva.Real), state.Settings);

    public double Objective(double lossKw, IEnumerable<double> importsKw, Complex[] settings) =>
        FixedCost + LossWeight * lossKw + SourceCosts.Zip(importsKw, (cost, kw) => cost?.At(kw) ?? 0).Sum()
        + Injectors.Zip(settings, (injector, setting) => injector.Cost?.At(setting.Real) ?? 0).Sum();

    /// <summary>
    /// The problem as it would be if loads did not follow their voltages, so that import changes only with loss and output.
    /// </summary>
    public DispatchProblem WithFirmLoads(double importPrice) => this with
    {
        LossWeight = LossWeight + importPrice,
        SourceCosts = new CostCurve?[SourceCosts.Length],
        Injectors = Array.ConvertAll(Injectors, each => each with { Cost = (each.Cost ?? CostCurve.None).Plus(-importPrice) }),
    };

    public bool MeetsLimits(FlowState state) => Gauges.WorstMiss(state.Readings) <= Gauges.Tolerance;

    /// <summary>
    /// Of two flows, the one that meets the limits; if both do, that of the lower objective; if neither, that whose misses add
    /// up to less.
    /// </summary>
    public FlowState? Better(FlowState? a, FlowState? b)
    {
        (bool, double) Rank(FlowState state) => MeetsLimits(state)
            ? (false, Objective(state))
            : (true, state.Readings.Select((reading, gauge) => Math.Max(0, Gauges.Miss(gauge, reading))).Sum());
        return a is null || (b is not null && Rank(b).CompareTo(Rank(a)) < 0) ? b : a;
    }
}
