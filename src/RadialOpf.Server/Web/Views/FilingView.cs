using RadialOpf.Core.Connections;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Server.Web.Parts;
using RadialOpf.Studies.Analyses.Hosting;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Server.Web.Views;

/// <summary>One application's answer, with all that it rests on.</summary>
public sealed class FilingView
{
    private const int MostListed = 60;

    /// <param name="request">The question.</param>
    /// <param name="answer">Its answer, with margins.</param>
    /// <param name="feeder">The model.</param>
    /// <param name="modelDate">When its file was last written, if that is known.</param>
    internal FilingView(WhatIfRequest request, WhatIfAnswer answer, Feeder feeder, DateTime? modelDate)
    {
        (Answer, Places) = (answer, new(feeder.IsThreePhase));
        FlowBus bus = feeder.Layout.Buses[feeder.Layout.PlaceOf(answer.Bus)];
        Project? project = request.Project;
        string kind = project is not null ? Show.Kind(project.Kind) : request.PvShaped ? "PV" : Show.Word(answer.Direction);
        Title = project is null ? $"{answer.Kw:#,0.###} kW at bus {answer.Bus}" : $"Project {project.Name}";
        (string, string?)[] facts =
        [
            ("Project", $"{answer.Kw:#,0.###} kW of {kind}{(project?.Date is { } date ? $", applied for on {date}" : "")}"),
            ("Connects at", $"bus {bus.Name} of feeder {answer.Feeder}, {bus.BaseKv:0.###} kV, phases " +
                $"{(PhaseNames.Parse(project?.Phases ?? request.Phases ?? "") ?? bus.Phases).Letters()}"),
            ("Model", $"SHA-256 {Hashes.Of(FeederLibrary.ToDocument(feeder))}"),
            ("Model's date", modelDate?.ToString("yyyy-MM-dd", null)),
            ("Assessed", $"{TimeProvider.System.GetLocalNow():yyyy-MM-dd}, with RadialOpf {Hashes.Engine}"),
            ("Substation", answer.Substation is not { } shared ? null
                : $"{(shared.Name == SubstationLoad.Unnamed ? "It" : shared.Name)} has " +
                    $"{Show.Capacity(shared.HeadroomKw, " kW")} left in its tightest hour. The feeder alone takes " +
                    $"{Show.Capacity(answer.WithoutSubstationKw, " kW")} here."),
        ];
        Facts = [.. facts.Where(fact => fact.Item2 is not null).Select(fact => (fact.Item1, fact.Item2!))];
    }

    internal WhatIfAnswer Answer { get; }

    internal PlaceNames Places { get; }

    internal string Title { get; }

    internal IReadOnlyList<(string Label, string Text)> Facts { get; }

    internal Grid Margins => ConnectionGrids.Criteria(Places, Answer.Margins, Answer.Kw);

    /// <summary>In running text, so that a long queue still fits the page.</summary>
    internal string QueueAhead => QueueWarnings.Tally(Answer.Queue) is not { } tally ? "No project is counted ahead of it."
        : $"{tally}, counted as connected: " + string.Join("; ", Answer.Queue.Take(MostListed).Select(
            project => $"{project.Name}, {project.Kw:#,0.#} kW of {Show.Kind(project.Kind)} at {project.Bus}")) +
            (Answer.Queue.Count > MostListed ? $"; and {Answer.Queue.Count - MostListed:N0} more." : ".");
}
