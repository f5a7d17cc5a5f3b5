using System.Numerics;
using RadialOpf.Core.Exactness;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf.Model;
using RadialOpf.Core.Opf.Search;

namespace RadialOpf.Core.Opf.Evidence;

/// <summary>
/// Turns the outcome of a single solve into the user's names and units, with its certificate and its explanation.
/// </summary>
internal sealed class ResultWriter(OpfProblem problem, OpfEngine engine, OpfOutcome outcome)
{
    private const double BaseKva = RadialNetwork.BaseKva;
    private const int LimitsNamed = 3;

    private string Unit => problem.ObjectiveUnit;

    private string ModelName => problem.Options.Model switch
    {
        OpfModel.SocpM => "SOCP-m",
        OpfModel.OpfEpsilon => "OPF-ε",
        _ => "SOCP",
    };

    public static string Name(IReadOnlyList<LimitViolation> violations) =>
        string.Join("; ", violations.Take(LimitsNamed))
            + (violations.Count > LimitsNamed ? $"; and {violations.Count - LimitsNamed} more" : "");

    /// <summary>
    /// How far a relaxed point is from the power flow equations: on its worst line, and in loss over all lines.
    /// </summary>
    public static (double Pu, double Kw) ConeGap(RadialNetwork network, IReadOnlyList<BranchFlowState> point)
    {
        double[] gaps =
            [.. point.Select((state, bus) => network.IsZeroImpedance(bus) ? 0 : Math.Max(0, SlackRemoval.Slack(state)))];
        return (gaps.Max(), BaseKva * gaps.Select((gap, bus) => gap * network.R[bus]).Sum());
    }

    public OpfResult Write()
    {
        BranchFlowState[] point =
            (outcome.TieBroken ?? outcome.Relaxed).Detail is var (program, solution) ? program.Flows.PointAt(solution.X) : [];
        OpfCertificate certificate = Certificate(point);
        (string? reason, LimitViolation[] unmet) = outcome.Status == OpfStatus.Infeasible ? ExplainInfeasibility() : (null, []);
        var result = new OpfResult
        {
            Status = outcome.Status,
            Summary = (reason ?? Summary(certificate)) + AdviceFromPlainSocp(certificate),
            ObjectiveKw = certificate.Bound,
            ObjectiveUnit = Unit,
            ObjectiveIsBound = certificate.Bound is not null,
            BoundKw = certificate.Bound,
            UnmetLimits = unmet,
            Certificate = certificate,
            Warnings = [.. Warnings()],
            RelaxedPoint = point,
        };
        return !outcome.HasDispatch ? result : result with
        {
            ObjectiveKw = outcome.Replayed!.Report.Objective,
            ObjectiveIsBound = false,
            LossKw = outcome.Replayed.Flow.LossKw,
            ImportKw = outcome.Replayed.Flow.SourceKw
                + problem.SubstationKw(outcome.Dispatch!.Multipliers, outcome.Dispatch.SetPoints),
            CurtailedKw = engine.CurtailedKw(outcome.Dispatch!),
            Devices =
                [.. outcome.Dispatch!.SetPoints.Select((power, control) => Describe(problem.DeviceOf(control), power * BaseKva))],
            Buses = result.Exact ? Prices() : [],
        };
    }

    private IEnumerable<string> Warnings()
    {
        foreach (string warning in problem.Options.Warnings)
            yield return warning;
        if (problem is { Epsilon: 0, Options.Epsilon: null })
        {
            yield return "No sampled dispatch showed a modification gap, so epsilon is 0 and this is plain SOCP. " +
                "Give an epsilon.";
        }
    }

    private SetPoint Describe(NetworkDevice device, Complex kva) =>
        new(device.Name, Spelling.Word(device.Kind), problem.Network.BusNames[device.Bus], kva.Real + 0.0, kva.Imaginary + 0.0);

    private BusPrice[] Prices()
    {
        var (program, solution) = outcome.Relaxed.Detail!.Value;
        engine.Replay.Run([outcome.Dispatch!]);
        return [.. problem.Network.BusNames.Select((name, bus) => new BusPrice(
            name, engine.Replay.VoltagePu(bus, lane: 0), program.Price(solution.Z, bus).Real,
            program.Price(solution.Z, bus).Imaginary))];
    }

    private OpfCertificate Certificate(BranchFlowState[] point)
    {
        var condition = new C1Condition(problem.Network, problem.Options.VMinPu);
        Relaxed relaxed = outcome.Relaxed, plain = outcome.Plain;
        LimitViolation? c2 = (outcome.TieBroken ?? relaxed).Dispatch is { } dispatch
            ? LinearVoltages.C2Violation(problem, dispatch.Multipliers, dispatch.SetPoints)
            : null;
        (double Pu, double Kw)? coneGap = point.Length > 0 ? ConeGap(problem.Network, point) : null;
        double? reached = outcome.Replayed?.Report is { MeetsLimits: true } replay ? replay.Objective : null;
        double? Above(double? bound) => reached - bound is { } excess ? Math.Max(excess, 0) : null;
        bool isStricter = problem.Options.Model != OpfModel.Socp;
        var certificate = new OpfCertificate
        {
            FailedAssumptions = [.. Assumptions.Failed(problem)],
            C1Violation = condition.FindBreach(problem.Options.Scales) is { } breach ? condition.Describe(breach) : null,
            C2Holds = outcome.Dispatch is null ? null : c2 is null,
            C2Violation = c2,
            ConeGapPu = coneGap?.Pu,
            ConeGapKw = coneGap?.Kw,
            Bound = outcome.Bound,
            WhyNoBound = outcome.IsBelowBound ? "a limit is met only within its tolerance, which the bound leaves out" : null,
            Gap = Above(outcome.Bound),
            Steps = outcome.Steps,
            Replay = outcome.Replayed?.Report,
            SocpStatus = !isStricter ? null
                : ReferenceEquals(relaxed, plain) ? outcome.Status
                : engine.Certify([new OpfOutcome(default, plain, plain, plain.Dispatch, null)])[0].Status,
            SocpBound = plain.FiniteBound,
            ModificationCost =
                isStricter && outcome is { HasDispatch: true, Status: not OpfStatus.Feasible } ? Above(plain.FiniteBound) : null,
            Epsilon = problem.Epsilon,
            Nodes = relaxed.Nodes,
            SolverStatus = Spelling.Word(relaxed.Status),
            SolverPrecision = relaxed.Precision,
            SolverIterations = relaxed.Iterations,
        };

        // The theorem needs every optimum of the relaxation to be exact, which a replay cannot show but C1 does.
        return certificate with
        {
            Unique = outcome.Status == OpfStatus.Optimal && certificate is { AssumptionsHold: true, C1Holds: true }
                && problem.Options is { Model: OpfModel.SocpM, Capacitors: CapacitorMode.Continuous },
        };
    }

    private string Summary(OpfCertificate certificate) => outcome.Status switch
    {
        OpfStatus.Optimal =>
            $"These set points are globally optimal for {ModelName}: they meet every limit in the AC power flow, " +
            "and reach its bound." + (certificate.Unique ? " No other optimum has other flows or voltages." : ""),
        OpfStatus.Feasible =>
            $"{ModelName} is inexact, so a local search found these set points. They meet every limit in the AC power flow" +
            (certificate.Gap is { } gap ? $", and no dispatch is better by more than {gap:G4} {Unit}."
                : certificate.WhyNoBound is { } why ? $". There is no bound, as {why}."
                : "."),
        OpfStatus.Inexact =>
            $"{ModelName} is inexact, so {certificate.Bound:0.###} {Unit} is only a lower bound, and " +
            (certificate.Steps is null ? "there are too many devices for a local search." : "a local search found no dispatch.") +
            $" In the AC power flow the relaxation's set points {Shortfall(certificate.Replay!)}.",
        OpfStatus.NodeLimit when outcome.HasDispatch =>
            $"The search over switched capacitors stopped after {certificate.Nodes} nodes. These set points meet every limit, " +
            $"and are within {certificate.Gap:G4} {Unit} of the optimum. Raise the node limit to close the gap.",
        OpfStatus.NodeLimit =>
            $"The search over switched capacitors stopped after {certificate.Nodes} nodes, with no setting that meets every " +
            "limit. Raise the node limit.",
        OpfStatus.Unbounded => "The objective can fall without end. Give the devices limits, or the source a cost that rises.",
        _ => $"The solver reached no answer ({certificate.SolverStatus}), so nothing is known. " +
            "The limits may be on the very edge of what can be met; check them, and the units of impedances and powers.",
    };

    private string Shortfall(ReplayReport replay) =>
        !replay.Converged ? "have no solution"
        : !replay.MeetsLimits ? $"miss a limit: {Name(replay.Violations)}"
        : $"meet every limit, but give {replay.Objective:0.###} {Unit}";

    private string AdviceFromPlainSocp(OpfCertificate certificate) => (outcome.Status, certificate.SocpStatus) switch
    {
        (OpfStatus.Optimal, _) when certificate.ModificationCost > problem.ObjectiveTolerance(outcome.Plain.Bound) =>
            $" Its stricter ceiling has cost at most {certificate.ModificationCost:G4} {Unit}.",
        (not OpfStatus.Optimal, OpfStatus.Optimal) =>
            $" Plain SOCP, with the ceiling on the real voltage, is exact at {certificate.SocpBound:0.###} {Unit}: " +
            "use the model socp.",
        (OpfStatus.Infeasible, OpfStatus.Inexact) =>
            " Plain SOCP is inexact, so whether any dispatch meets the real limits is not known.",
        _ => "",
    };

    private (string Reason, LimitViolation[] Unmet) ExplainInfeasibility()
    {
        OpfModel model = outcome.Plain.IsInfeasible ? OpfModel.Socp : problem.Options.Model;
        string opening = model == OpfModel.Socp
            ? "No set points meet the limits."
            : $"No set points meet the limits of {ModelName}.";
        Relaxed closest = engine.Relax(model, Aim.LeastViolation, [problem.Typical])[0];
        if (closest.IsInfeasible)
            return ($"{opening} The feeder cannot carry this load at any voltage: check the units, or lower the load.", []);
        if (closest.Detail is not var (program, solution))
            return (opening, []);
        LimitViolation[] unmet = program.LimitRows.Missed(solution.X);
        return (unmet.Length == 0 ? $"{opening} They are missed by a hair." : $"{opening} At the closest, {Name(unmet)}.", unmet);
    }
}
