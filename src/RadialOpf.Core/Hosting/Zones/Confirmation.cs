using RadialOpf.Core.Hosting.Search;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Hosting.Zones;

/// <summary>
/// Checks the zone model's estimates by full power flows (<see cref="FlowSearch"/>), so that every minimum reported is the full
/// flow's.
/// <para>
/// It works in rounds. Each round searches, for every bus, the open hours with the lowest estimates: one hour at first, and
/// twice as many in each later round. An hour is dropped once the least that it could take is no lower, within a tolerance,
/// than the minimum confirmed so far. Most of the hours that remain are ruled out by a single flow at that minimum.
/// </para>
/// </summary>
internal sealed class Confirmation(HostingProblem problem)
{
    private const int Lanes = Batch.Lanes;

    // From an estimate that is this sure, the full search need not start at a small size.
    private const double TrustedShare = 0.06;

    // The share by which a minimum, and an hourly figure, may lie below the limit.
    private const double Closeness = SizeSearch.Tolerance, HourlyCloseness = 2e-3;

    private FlowSearch? search;

    public void Run(BusEstimates[] buses, CancellationToken cancellation)
    {
        for (int most = 1; ; most *= 2)
        {
            Question[] questions = [.. buses.SelectMany(bus => Next(bus, most))];
            if (questions.Length == 0)
                return;
            foreach (var (question, answer) in questions.Zip(Ask(questions, Closeness, cancellation)))
            {
                if (answer is { } capacity)
                    question.Bus.Tally.Add(question.Hour, question.Bus.PvOf(question.Hour), capacity);
            }
        }
    }

    /// <summary>Gives some doubtful hours their figures, as closely as an hourly figure needs.</summary>
    public void Settle(Question[] questions, CancellationToken cancellation)
    {
        foreach (var ((bus, hour, estimate, _), answer) in questions.Zip(Ask(questions, HourlyCloseness, cancellation)))
        {
            Capacity capacity = answer.GetValueOrDefault();
            bus.Tally.Note(hour, capacity);
            if (capacity.Kw == 0)
            {
                bus.AddConfirmed(hour, capacity);
            }
            else
            {
                bus.Add(hour, new(capacity.Kw, capacity.Kw, capacity.Kw * (1 + HourlyCloseness), capacity.Limit, capacity.Element,
                    1, estimate.TerminalPu));
            }
        }
    }

    /// <summary>Searches some bus-hours with the full flow. An answer is null where the size that is enough passes.</summary>
    private Capacity?[] Ask(Question[] questions, double closeness, CancellationToken cancellation)
    {
        var answers = new (Capacity?[] Found, int Place)[questions.Length];
        var byHour = new Queue<IGrouping<int, int>>(
            Enumerable.Range(0, questions.Length).GroupBy(k => questions[k].Hour).OrderByDescending(group => group.Count()));
        while (byHour.Count > 0)
        {
            // Hours share a batch so that every lane has about the same number of searches, and enough of them to repay solving
            // its flow without a project.
            var hours = new List<int>();
            var tasks = new List<SearchTask>();
            int perLane = Math.Max((byHour.Peek().Count() + Lanes - 1) / Lanes, Math.Min(byHour.Peek().Count(), 6));
            int LanesFor(IGrouping<int, int> group) => (group.Count() + perLane - 1) / perLane;
            for (int lanes = 0; byHour.TryPeek(out var group) && (lanes += LanesFor(group)) <= Lanes;
                hours.Add(byHour.Dequeue().Key))
            {
                foreach (int k in group)
                {
                    answers[k] = (new Capacity?[hours.Count + 1], hours.Count);
                    tasks.Add(new SearchTask(questions[k].Bus.Tally.Bus, hours.Count, questions[k].EnoughKw, answers[k].Found)
                    {
                        Estimate = IsTrusted(questions[k]) ? questions[k].Estimate : null,
                        Closeness = closeness,
                    });
                }
            }
            (search ??= new FlowSearch(problem)).Run([.. hours], tasks, cancellation);
        }
        return Array.ConvertAll(answers, answer => answer.Found[answer.Place]);
    }

    private static IEnumerable<Question> Next(BusEstimates bus, int most)
    {
        bus.Open.RemoveAll(open => open.Estimate.LeastKw >= bus.ConfirmedEnoughKw(open.Hour));
        (int Hour, Estimate Estimate)[] next =
        [
            .. bus.Open.Where(open => open.Estimate.LeastKw < bus.Tally.Minimum.Capacity.Kw).OrderBy(open => open.Estimate.Kw)
            .Take(most)
                .Union(bus.Open.Where(open => open.Estimate.LeastKw < bus.Tally.PvShaped.Capacity.Kw * bus.PvOf(open.Hour))
                    .OrderBy(open => open.Estimate.Kw / bus.PvOf(open.Hour)).Take(most)),
        ];
        next = next.Length > 0 ? next : [.. bus.Open];
        bus.Open.RemoveAll(open => Array.Exists(next, chosen => chosen.Hour == open.Hour));
        return next.Select(open => new Question(bus, open.Hour, open.Estimate, bus.ConfirmedEnoughKw(open.Hour)));
    }

    private bool IsTrusted(Question question) =>
        !problem.RegulatorsFloat && question.Estimate is { Kw: < Capacity.MostKw } estimate
        && estimate.Kw - estimate.LeastKw <= Math.Max(TrustedShare * estimate.Kw, 10 * Capacity.StepKw);

    /// <summary>A bus-hour for the full flow, which may stop once it takes the size that is enough.</summary>
    internal readonly record struct Question(BusEstimates Bus, int Hour, Estimate Estimate, double EnoughKw);
}
