using System.Numerics;
using RadialOpf.Core;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.Hosting.Search;
using RadialOpf.Core.Linear;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf.Local;
using RadialOpf.Core.Opf.Local.Models;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;

namespace RadialOpf.Studies.Analyses.Hosting;

/// <summary>Answers one connection request: a linear screen, and the AC verdict, which alone decides.</summary>
internal static class WhatIf
{
    /// <param name="feeder">The feeder.</param>
    /// <param name="request">The question.</param>
    /// <param name="screen">Screens through the subtree grains. Without it, every part is computed here.</param>
    /// <param name="threads">How many may share the hours.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static WhatIfAnswer Answer(
        Feeder feeder, WhatIfRequest request, Func<ScreenQuery, WhatIfScreen>? screen = null, int threads = 1,
        CancellationToken cancellation = default)
    {
        HostingProblem problem = Pose(feeder, request, cancellation);
        int bus = problem.FindBuses()[0];
        var warnings = new List<string>([.. feeder.Warnings, .. problem.Options.Year?.Warnings ?? []]);

        HostingResult result = HostingCapacity.Solve(problem, threads, cancellation);
        BusCapacity capacity = result.Buses[0];
        Headroom room = capacity.PvShaped ?? capacity.Minimum;
        bool allowed = result.Converged && request.Kw <= room.Kw;
        string conditions = WhatIfConditions.Describe(problem, result);
        ProfileHour hour = room.Hour ?? problem.Hours[HourOrder.Of(problem)[0]];
        double kw = request.PvShaped ? request.Kw * hour.Pv : request.Kw;
        WhatIfScreen? screened = feeder.IsThreePhase ? Tangent(problem, bus, kw, hour)
            : feeder.HasPaperModel && !problem.HasGroups ? Screen(problem, bus, request.Kw, screen)
            : null;
        warnings.AddRange(
        [
            .. result.Warnings,
            .. result.ExistingViolations.Select(violation => $"Without the unit there is already {violation}."),
        ]);
        return new WhatIfAnswer(
            request.Feeder ?? feeder.Name, capacity.Bus, request.Kw, problem.Options.Direction, allowed,
            result.Converged
                ? $"{Verdict(request, capacity.Bus, allowed, room)} {conditions}"
                : "No: the feeder has no power flow even without the unit.",
            room.Kw, room.Limit, room.At, room.Hour?.Label, screened,
            Flow(problem, bus, kw, hour),
            [.. result.NotAssessed.Select(lacking => lacking.ToString())], [.. warnings], result.Judged, problem.Hours.Count,
            problem.Options.Year?.Profile.Name, [.. problem.Criteria], result.Secondaries, result.HeldDown?.ToString());
    }

    private static HostingProblem Pose(Feeder feeder, WhatIfRequest request, CancellationToken cancellation)
    {
        if (request.Kw is not (> 0 and <= Capacity.MostKw))
        {
            throw new InputException(
                $"The size is {request.Kw} kW. Give more than 0, up to {Capacity.MostKw:N0}; for a load, set the direction.");
        }
        request.Settings.Validate();
        var problem = new HostingProblem(feeder, request.Settings.ToOptions(feeder, request.Feeder, cancellation) with
        {
            Buses = [request.Bus],
            PvShaped = request.PvShaped,
            Hourly = false,
            EachCriterion = false,
        });
        return !request.PvShaped || (problem.SizesPv && problem.Hours.Any(hour => hour.Pv > 0)) ? problem
            : throw new InputException("A PV-shaped unit is generation, and needs a profile with PV in it.");
    }

    /// <summary>
    /// At the least load and the most PV of any hour, so that one kept set of aggregates serves every question.
    /// </summary>
    private static WhatIfScreen Screen(HostingProblem problem, int bus, double kw, Func<ScreenQuery, WhatIfScreen>? screen)
    {
        var query = new ScreenQuery
        {
            Scales = problem.ScalesAt(problem.Hours.Min(hour => hour.Load), problem.Hours.Max(hour => hour.Pv)),
            VMinPu = problem.Options.VMinPu,
            VMaxPu = problem.Options.VMaxPu,
            Unit = new AddedUnit(bus, kw * problem.UnitKw, kw * problem.UnitKvar),
        };
        if (screen is not null)
            return screen(query);
        var model = new SubtreeModel(problem.Feeder.ToBalanced().Network);
        return WhatIfScreen.Of(model.Screen(query), model.Parts.Length, model.Parts.Length);
    }

    /// <summary>The three-phase flow of the limiting hour, to first order in the unit and with the taps held.</summary>
    private static WhatIfScreen? Tangent(HostingProblem problem, int bus, double kw, ProfileHour hour)
    {
        HostingOptions options = problem.Options;
        DispatchModel model = problem.Feeder.CreateDispatchModel(
            new(options.VMinPu, options.VMaxPu, Ratings: false, options.Judge, Controls: true) { UnitBuses = [bus] });
        Injector[] unit = [new("unit", DeviceKind.Pv, bus, null) { SizeKva = 1 }];
        if (model.Solve(unit, new Trial(problem.PointIn(hour).MultipliersOf(model.Layout), [0])) is not { } state)
            return null;
        Complex[] changes = new Sensitivities(model, unit, [new(0, IsReactive: false, 1), new(0, IsReactive: true, 1)], state)
            .Changes([kw * problem.UnitKw, kw * problem.UnitKvar]);
        double Pu(int node) => state.Readings[node] + changes[node].Real;
        int worst = Enumerable.Range(0, model.Layout.Nodes.Length).MaxBy(node => Pu(node) - model.Gauges.Ceilings[node]);
        string name = model.Layout.Buses[model.Layout.Nodes[worst].Bus].Name;
        return new WhatIfScreen(
            Pu(worst), name, Pu(worst) <= model.Gauges.Ceilings[worst], false, null, 0, 0)
        { ThreePhase = true };
    }

    private static WhatIfFlow Flow(HostingProblem problem, int bus, double kw, ProfileHour hour)
    {
        var judge = new CriteriaJudge(problem);
        judge.Load(problem.PointIn(hour));
        var trial = new UnitTrial(problem, judge);
        (trial.Buses[0], trial.SizesKw[0]) = (bus, kw);
        if (!judge.HasBase(0) || trial.Run()[0].Limit == Limit.Collapse)
            return new WhatIfFlow(Converged: false);
        LaneExtremes worst = judge.Extremes(0);
        static double? Finite(double value) => double.IsFinite(value) ? value : null;
        return new WhatIfFlow(
            true, Finite(worst.VMinPu), worst.VMinAt, Finite(worst.VMaxPu), worst.VMaxAt, Finite(worst.ChangePu), worst.ChangeAt,
            Finite(100 * worst.Loading), worst.LoadingAt, worst.Totals.SourceKw);
    }

    private static string Verdict(WhatIfRequest request, string bus, bool allowed, Headroom room)
    {
        string unit = $"{request.Kw:#,0.###} kW of {(request.PvShaped ? "PV" : Spelling.Word(request.Settings.Direction))}";
        string where = room.At is null ? "" : $" at {room.At}", when = room.Hour is { } hour ? $" on {hour.Label}" : "";
        string answer = allowed ? $"Yes: {unit} may" : $"No: {unit} may not";
        return room.Limit == Limit.Unbounded ? $"{answer} connect at bus {bus}, where no criterion sets a limit."
            : $"{answer} connect at bus {bus}, which takes {room.Kw:N1} kW. The limit is " +
                $"{Spelling.Word(room.Limit)}{where}{when}" +
            $"{(room.IsAlreadyViolated ? ", which is broken already without the unit" : "")}.";
    }
}
