using System.Numerics;
using RadialOpf.Conic.Blocks;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf.Evidence;
using RadialOpf.Core.Opf.Local;
using RadialOpf.Core.Opf.Local.Models;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Opf.Unbalanced;

/// <summary>Turns the outcome on a three-phase feeder into the user's names, with its certificate and its explanation.</summary>
internal sealed class PhaseResultWriter(
    ThreePhaseDispatchModel model, OpfOptions options, PhaseOutcome outcome, bool isThreePhase)
{
    private string FlowName => isThreePhase ? "three-phase power flow" : "AC power flow";

    private DispatchProblem Problem => outcome.Problem;

    private string AtTaps =>
        model.Feeder.Network.Controls.Count > 0 ? " with regulators and controlled capacitors as they stand" : "";

    public OpfResult Write()
    {
        FlowState? dispatch = outcome.Dispatch;
        ReplayReport replay = model.Gauges.Report(outcome.Search.State) with
        {
            Objective = outcome.Search.State is { } state ? Problem.Objective(state) : null,
        };
        BlockSolution? solution = outcome.Bound.Solution ?? outcome.Search.Last?.Solution;
        var result = new OpfResult
        {
            Status = outcome.Status,
            Summary = "",
            ObjectiveKw = outcome.Objective ?? outcome.FiniteBound,
            ObjectiveUnit = options.ObjectiveUnit,
            ObjectiveIsBound = dispatch is null && outcome.FiniteBound is not null,
            BoundKw = outcome.FiniteBound,
            LossKw = dispatch?.LossKw,
            ImportKw = dispatch?.SourceKva.Sum(kva => kva.Real),
            CurtailedKw = outcome.CurtailedKw,
            Devices = dispatch is null ? [] : [.. Devices(dispatch)],
            Buses = dispatch is null ? [] : Prices(dispatch),
            Controls = outcome.Search.State is { } settled ? model.DescribeControls(settled.Controls) : [],
            UnmetLimits = replay.Violations,
            Warnings = [.. options.Warnings, .. dispatch is null ? [] : OutsideOwnBand(dispatch)],
            Certificate = new OpfCertificate
            {
                FailedAssumptions = [isThreePhase ? OpfCertificate.Unbalance : OpfCertificate.NoTree],
                C1Violation = null,
                Bound = outcome.FiniteBound,
                WhyNoBound = outcome.Bound.WhyNone,
                Gap = outcome.Objective - outcome.FiniteBound,
                Replay = replay,
                ThreePhaseReplay = isThreePhase ? replay : null,
                Steps = outcome.Search.Steps,
                Nodes = outcome.Search.Nodes > 0 ? outcome.Search.Nodes : null,
                SolverStatus = solution is null ? "not-needed" : Spelling.Word(solution.Status),
                SolverPrecision = solution?.Precision ?? 0,
                SolverIterations = solution?.Iterations ?? 0,
            },
        };
        string theorem =
            isThreePhase ? "" : " The exactness theorem does not apply: it needs a tree with loads of constant power.";
        return result with { Summary = Summary(result) + theorem };
    }

    private string Summary(OpfResult result) => result.Status switch
    {
        OpfStatus.Stalled =>
            $"The {FlowName} has no solution at any set points that were tried. Check the units, or lower the load.",
        OpfStatus.Optimal when Lever.Of(Problem.Injectors).Length == 0 =>
            $"There is nothing to dispatch, and the feeder meets every limit in the {FlowName}.",
        OpfStatus.Optimal or OpfStatus.Feasible => $"These set points meet every limit in the {FlowName}. " +
            (result.BoundKw is { } bound
                ? $"No dispatch{AtTaps} is below {bound:0.###} {result.ObjectiveUnit}, so they are within " +
                    $"{Math.Ceiling(100 * result.GapPct ?? 0) / 100:0.##}% of the best{(AtTaps.Length > 0 ? " there" : "")}."
                : $"A better dispatch may exist: there is no bound, as {outcome.Bound.WhyNone}."),
        _ => (Lever.Of(Problem.Injectors).Length == 0 ? "There is nothing to dispatch, and the feeder misses a limit: "
                : result.Status == OpfStatus.Infeasible
                ? "No set points meet the limits, as the relaxation shows. At the closest, "
                : "No set points were found that meet the limits, though some may exist. At the closest, ")
            + $"{ResultWriter.Name(result.UnmetLimits)}.{model.Gauges.Remedy(outcome.Search.State!.Readings)}",
    };

    /// <summary>What is dispatched, and the generators that are not, as on a balanced feeder.</summary>
    private IEnumerable<SetPoint> Devices(FlowState dispatch)
    {
        var chosen = Problem.Injectors.Zip(dispatch.Settings).ToDictionary(each => each.First.Device!.Value);
        foreach (var (place, device) in model.Layout.Devices.Index())
        {
            (DeviceKind kind, Complex kva) = chosen.TryGetValue(place, out var own)
                ? (own.First.Kind, own.First.Power(own.Second))
                : (device.Kind, new Complex(device.Kw, device.Kvar));
            if (chosen.ContainsKey(place) || kind == DeviceKind.Generator)
            {
                yield return new(
                    device.Name, Spelling.Word(kind), model.Layout.Buses[device.Bus].Name, kva.Real + 0.0, kva.Imaginary + 0.0);
            }
        }
    }

    /// <summary>The derivatives of the objective and the priced limits, for load that a bus's phases share equally.</summary>
    private BusPrice[] Prices(FlowState dispatch)
    {
        if (outcome.Search.Last is null && Lever.Of(Problem.Injectors).Length > 0)
            return [];
        var sensitivities = new Sensitivities(model, Problem.Injectors, [], dispatch);
        IEnumerable<Functional> parts =
        [
            sensitivities.Loss().Times(Problem.LossWeight),
            .. Problem.SourceCosts.Select(
                (cost, source) => sensitivities.Import(source).Times(cost?.SlopeAt(dispatch.SourceKva[source].Real) ?? 0)),
            .. (outcome.Search.Last?.Prices ?? []).Select(each => sensitivities.Along(each.Gauge).Times(each.Side * each.Price)),
        ];
        IGrouping<int, double>[] buses =
            [.. model.Layout.Nodes.Zip(dispatch.Readings).GroupBy(each => each.First.Bus, each => each.Second)];
        Complex[] prices = sensitivities.Prices(parts, buses.Select(bus => model.LegsAt(bus.Key)));
        return [.. buses.Zip(prices,
            (bus, price) => new BusPrice(model.Layout.Buses[bus.Key].Name, bus.Average(), -price.Real, -price.Imaginary))];
    }

    private IEnumerable<string> OutsideOwnBand(FlowState dispatch)
    {
        bool IsOutside(Injector injector) => model.Layout.Devices[injector.Device!.Value].Response is var response
            && (response.Kind is not (ResponseKind.Generator or ResponseKind.CurrentLimited or ResponseKind.ConstantPower)
                || model.LegsOf(injector)
                    .Select(leg => (dispatch.Volts[leg.From] - dispatch.Volts[leg.To]).Magnitude / leg.RatedVolts)
                    .Any(pu => pu < response.VMinPu - LimitJudge.VoltageTolerancePu
                        || pu > response.VMaxPu + LimitJudge.VoltageTolerancePu));
        string[] names = [.. Problem.Injectors.Where(each => !each.IsAdmittance && IsOutside(each)).Select(each => each.Name)];
        if (names.Length > 0)
        {
            yield return $"A set point is the power at a device's terminals. The file's model of {names.Length} " +
                "device(s) holds no constant power at the voltage found, so it needs another setting to give that: " +
                $"{ThreePhaseFeeder.Some(names)}.";
        }
    }
}
