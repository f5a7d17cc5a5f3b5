using System.Numerics;
using System.Runtime.InteropServices;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.Hosting.Search;
using RadialOpf.Core.Linear;
using RadialOpf.Core.Linear.Multiphase;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf.Local;
using RadialOpf.Core.Opf.Local.Models;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Studies.Analyses.Hosting;

/// <summary>The linear screens of a what-if. Here every part is computed; on a server the subtree grains keep theirs.</summary>
internal class WhatIfScreens
{
    /// <summary>
    /// At the least load and the most PV of any hour, so that one kept set of aggregates serves every question.
    /// </summary>
    public WhatIfScreen? OfBalanced(HostingProblem problem, int bus, double kw)
    {
        // A year that was fitted to measured kvar has other devices than the feeder that the grains hold.
        if (!problem.Given.HasPaperModel || (problem.Options.Year?.Feeder ?? problem.Given) != problem.Given)
            return null;
        Scales scales = problem.ScalesAt(
            problem.Hours.Min(hour => problem.PointIn(hour).Groups?.Factors.Min() ?? hour.Load),
            problem.Hours.Max(hour => hour.Pv));
        AddedProject Scaled(AddedDevice device) =>
            new(device.Power.Bus, scales.Of(device.Kind) * device.Power.Kw, scales.Of(device.Kind) * device.Power.Kvar);
        return Screen(problem.Given, new ScreenQuery
        {
            Scales = scales,
            VMinPu = problem.Options.VMinPu,
            VMaxPu = problem.Options.VMaxPu,
            Project = new AddedProject(bus, kw * problem.ProjectKw, kw * problem.ProjectKvar),
            Queued = [.. problem.Queued.Select(Scaled)],
        });
    }

    /// <param name="problem">The question.</param>
    /// <param name="judge">Lane 0 has just been tried with the project, and holds the taps that go with it.</param>
    /// <param name="project">What the project injected.</param>
    /// <param name="hour">The hour of that trial.</param>
    public WhatIfScreen? OfThreePhase(HostingProblem problem, CriteriaJudge judge, AddedProject project, ProfileHour hour)
    {
        var (feeder, layout, scope) = ((ThreePhaseFeeder)problem.Feeder, problem.Layout, problem.Scope);
        if (PhaseTree.Of(feeder) is not { } tree || !tree.Serves(project.Bus))
            return Tangent(problem, project, hour);
        int owner = scope.OwnerOfBus(project.Bus);
        double[] point =
        [
            owner, (int)scope.Part, .. judge.Flow.SaveControls(0).Regulators.Select(regulator => regulator.TapPu),
            .. judge.Flow.SaveControls(0).Banks.Select(bank => (double)bank.StepsOn),
            .. layout.Nodes.Select((_, node) => judge.BaseVoltagesPu[node * Batch.Lanes]),
        ];
        PhasePart[] Parts()
        {
            judge.DisconnectProjects();
            judge.Flow.SolveWithControlsHeld();
            return PhaseScreen.PartsOf(tree, feeder, (ThreePhaseBatchFlow)judge.Flow, node =>
                layout.Nodes[node].IsJudged && (scope.OwnerOfNode(node) == Scope.Everyone || scope.OwnerOfNode(node) == owner));
        }
        var (whole, computed) =
            Aggregate(PhaseScreen.Pose(tree, layout, Hashes.Of(MemoryMarshal.AsBytes(point.AsSpan())), project), Parts);
        if (PhaseScreen.Conclude(whole) is not var (high, low) || !double.IsFinite(high.Pu + low.Pu))
            return null;
        string BusOf(int node) => layout.Buses[layout.Nodes[node].Bus].Name;
        double roomPu = Math.Min(problem.Options.VMaxPu - high.Pu, low.Pu - problem.Options.VMinPu);
        return new(high.Pu, BusOf(high.Node), high.Pu <= problem.Options.VMaxPu, false, null, tree.Parts.Length, computed)
        {
            ThreePhase = true,
            LowestPu = low.Pu,
            LowestBus = BusOf(low.Node),
            Bracket = Math.Abs(roomPu) <= PhaseScreen.TolerancePu ? Bracket.Close : roomPu > 0 ? Bracket.Within : Bracket.Beyond,
        };
    }

    protected virtual WhatIfScreen Screen(Feeder feeder, ScreenQuery query)
    {
        var model = new SubtreeModel(feeder.ToBalanced().Network);
        return WhatIfScreen.Of(model.Screen(query), model.Parts.Length, model.Parts.Length);
    }

    /// <summary>Part 0's aggregate, and how many parts were computed for it.</summary>
    /// <param name="query">The project.</param>
    /// <param name="parts">Gives the parts, if they are not known under the query's key.</param>
    protected virtual (NodeAggregate[] Whole, int PartsComputed) Aggregate(PhaseQuery query, Func<PhasePart[]> parts)
    {
        PhasePart[] all = parts();
        return (PhaseScreen.Aggregate(all, query), all.Length);
    }

    /// <summary>The three-phase flow of the limiting hour, to first order in the project and with the taps held.</summary>
    private static WhatIfScreen? Tangent(HostingProblem problem, AddedProject added, ProfileHour hour)
    {
        HostingOptions options = problem.Options;
        DispatchModel model = problem.Feeder.CreateDispatchModel(
            new(options.VMinPu, options.VMaxPu, Ratings: false, options.Judge, Controls: true) { ProjectBuses = [added.Bus] });
        Injector[] project = [new("project", DeviceKind.Pv, added.Bus, null) { SizeKva = 1 }];
        if (added.Phases is not null
            || model.Solve(project, new Trial(problem.PointIn(hour).MultipliersOf(model.Layout), [0])) is not { } state)
        {
            return null;
        }

        Complex[] changes = new Sensitivities(model, project, [new(0, IsReactive: false, 1), new(0, IsReactive: true, 1)], state)
            .Changes([added.Kw, added.Kvar]);
        double Pu(int node) => state.Readings[node] + changes[node].Real;
        int worst = Enumerable.Range(0, model.Layout.Nodes.Length).MaxBy(node => Pu(node) - model.Gauges.Ceilings[node]);
        string name = model.Layout.Buses[model.Layout.Nodes[worst].Bus].Name;
        return new WhatIfScreen(
            Pu(worst), name, Pu(worst) <= model.Gauges.Ceilings[worst], false, null, 0, 0)
        { ThreePhase = true };
    }
}
