using RadialOpf.Core;
using RadialOpf.Core.Connections;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.Hosting.Search;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;

namespace RadialOpf.Studies.Analyses.Hosting;

/// <summary>Answers one connection request: a linear screen, and the AC verdict, which alone decides.</summary>
internal static class WhatIf
{
    /// <param name="feeder">The feeder.</param>
    /// <param name="request">The question.</param>
    /// <param name="screens">By default every part of the screen is computed here.</param>
    /// <param name="threads">How many may share the hours.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static WhatIfAnswer Answer(
        Feeder feeder, WhatIfRequest request, WhatIfScreens? screens = null, int threads = 1,
        CancellationToken cancellation = default)
    {
        SiteQuestion question = Pose(feeder, request, cancellation);
        var problem = new HostingProblem(feeder, question.Options);
        HostingResult result = HostingCapacity.Solve(problem, threads, cancellation);
        BusCapacity capacity = result.Buses[0];
        Headroom room = SiteQuestion.RoomOf(capacity);
        bool allowed = result.Converged && request.Kw <= room.Kw;
        var (flow, screen) = InLimitingHour(problem, question, room, screens ?? new WhatIfScreens());
        string conditions = WhatIfConditions.Describe(problem, result);
        string[] warnings =
        [
            .. feeder.Warnings, .. problem.Year?.Warnings ?? [], .. result.Warnings,
            .. request.Settings.Queue is { Keys.SkipOtherFeeders: false } queue
                ? queue.Strays([request.Feeder ?? feeder.Name]).Select(stray => $"Left out: {stray}")
                : [],
            .. request.Settings.Queue?.Keys.Warnings ?? [],
            .. !feeder.IsThreePhase && (request.Project?.Phases ?? request.Phases) is not null
                ? ["A balanced feeder has no phases, so the project counts as on all three."]
                : Array.Empty<string>(),
            .. result.ExistingViolations.Select(violation => $"Without the project there is already {violation}."),
        ];
        return new WhatIfAnswer(
            request.Feeder ?? feeder.Name, capacity.Bus, request.Kw, problem.Options.Direction, allowed,
            result.Converged
                ? $"{Verdict(question, capacity.Bus, allowed, room)} {conditions}"
                : "No: the feeder has no power flow even without the project.",
            room.Kw, room.Limit, room.At, room.Hour?.Label, screen, flow,
            [.. result.NotAssessed.Select(lacking => lacking.ToString())], warnings, result.Judged, problem.Hours.Count,
            problem.Year?.Profile.Name, [.. problem.Criteria], result.Secondaries, result.HeldDown?.ToString())
        {
            Conditions = conditions,
            Queue = problem.Options.Queue,
            WithoutSubstationKw = capacity.WithoutSubstation?.PvKw ?? capacity.WithoutSubstation?.Kw,
            Substation = problem.Options.Substation is null ? null : new SubstationCap(problem, cancellation).State,
            Flexible = request.Flexible ? FlexibleConnection.Of(question, threads, cancellation) : null,
            Remedies = request.Remedies && result.Converged && !allowed ? SiteRemedies.Try(question, room, cancellation) : [],
            Margins = request.Margins
                ? [.. HostingCriterionRow.Of(capacity.Bus, question.Margins(cancellation), result.NotAssessed)]
                : [],
        };
    }

    private static SiteQuestion Pose(Feeder feeder, WhatIfRequest request, CancellationToken cancellation)
    {
        if (request.Kw is not (> 0 and <= Capacity.MostKw))
        {
            throw new InputException(
                $"The size is {request.Kw} kW. Give more than 0, up to {Capacity.MostKw:N0}; for a load, set the direction.");
        }
        HostingAnalysis settings = request.Settings with { Flexible = request.Flexible, Hourly = false };
        settings.Validate();
        HostingOptions options = settings.ToOptions(feeder, request.Feeder, cancellation);
        if (request.Project is { } project)
            return SiteQuestion.Of(feeder, options, project, options.Direction);

        var problem = new HostingProblem(feeder, options with { Buses = [request.Bus], PvShaped = request.PvShaped });
        if (request.PvShaped && !(problem.SizesPv && problem.Hours.Any(hour => hour.Pv > 0)))
            throw new InputException("A PV-shaped project is generation, and needs a profile with PV in it.");
        return SiteQuestion.Of(feeder, options, new Project
        {
            Name = "what-if",
            Bus = problem.Layout.Buses[problem.FindBuses()[0]].Name,
            Kw = request.Kw,
            Kind = request.PvShaped ? ProjectKind.Pv : ProjectKind.Generation,
            Phases = request.Phases,
        }, options.Direction);
    }

    private static (WhatIfFlow Flow, WhatIfScreen? Screen) InLimitingHour(
        HostingProblem problem, SiteQuestion question, Headroom room, WhatIfScreens screens)
    {
        // The substation's hour may lie outside the hours that were studied.
        if (room.Hour is { } limiting && problem.Year!.Hours.All(hour => hour.Index != limiting.Index)
            && problem.Options.Year!.Whole!(default) is var year)
        {
            problem = problem.With(problem.Options with { Year = year, Hours = [limiting] });
        }
        ProfileHour when = room.Hour ?? problem.Hours[HourOrder.Of(problem)[0]];
        double kw = question.Options.PvShaped ? question.Kw * when.Pv : question.Kw;
        using IDisposable lease = problem.Borrow(out HostingProblem borrowing);
        var judge = new CriteriaJudge(borrowing);
        judge.Load(problem.PointIn(when));
        var trial = new ProjectTrial(problem, judge);
        (trial.Buses[0], trial.SizesKw[0]) = (question.Bus, kw);
        WhatIfFlow flow =
            judge.HasBase(0) && trial.Run()[0].Limit != Limit.Collapse ? Describe(judge.Extremes(0)) : new(Converged: false);
        var (outKw, outKvar) = trial.OutputOf(0);
        var project = new AddedProject(question.Bus, kw * outKw, kw * outKvar) { Phases = problem.Options.ProjectPhases };
        return (flow, !problem.Feeder.IsThreePhase ? screens.OfBalanced(problem, question.Bus, question.Kw)
            : judge.HasBase(0) ? screens.OfThreePhase(problem, judge, project, when)
            : null);
    }

    private static WhatIfFlow Describe(LaneExtremes worst)
    {
        static double? Finite(double value) => double.IsFinite(value) ? value : null;
        return new WhatIfFlow(
            true, Finite(worst.VMinPu), worst.VMinAt, Finite(worst.VMaxPu), worst.VMaxAt, Finite(worst.ChangePu), worst.ChangeAt,
            Finite(100 * worst.Loading), worst.LoadingAt, worst.Totals.SourceKw);
    }

    private static string Verdict(SiteQuestion question, string bus, bool allowed, Headroom room)
    {
        string project =
            $"{question.Kw:#,0.###} kW of {(question.Options.PvShaped ? "PV" : Spelling.Word(question.Options.Direction))}" +
            (question.Options.ProjectPhases is { } phases ? $" on phase {phases.Letters()}" : "");
        string where = room.At is null ? "" : $" at {new PlaceNames(question.Feeder.IsThreePhase).At(room.Limit, room.At)}";
        string when = room.Hour is { } hour ? $" on {hour.Label}" : "";
        string answer = allowed ? $"Yes: {project} may" : $"No: {project} may not";
        return room.Limit == Limit.Unbounded ? $"{answer} connect at bus {bus}, where no criterion sets a limit."
            : $"{answer} connect at bus {bus}, which takes {room.Kw:N1} kW. The limit is " +
                $"{Spelling.Word(room.Limit)}{where}{when}" +
            $"{(room.IsAlreadyViolated ? ", which is broken already without the project" : "")}.";
    }
}
