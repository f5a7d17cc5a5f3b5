using RadialOpf.Core;
using RadialOpf.Core.Connections;
using RadialOpf.Core.Hosting;
using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Analyses.Hosting;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;

namespace RadialOpf.Studies.Analyses.Connections;

/// <summary>
/// Takes the projects of a queue in their order. Each gets its verdict, and counts for the later ones if it passes.
/// </summary>
internal sealed record QueueAnalysis : CapacityAnalysis
{
    public static readonly ResultTable<QueueRow> Table = new("queue");
    public static readonly ResultTable<QueueSummaryRow> Summary = new("queue_summary");
    public static readonly ResultTable<QueueRemedyRow> RemedyTable = new("queue_remedies");

    public QueueAnalysis()
    {
    }

    /// <summary>With the settings of another analysis.</summary>
    internal QueueAnalysis(CapacityAnalysis shared) : base(shared)
    {
    }

    /// <summary>Whether to try the cheap remedies for each project that fails, which takes some ten times as long.</summary>
    public bool Remedies { get; init; }

    public override IReadOnlyList<ResultTable> Tables => [Table, Summary, RemedyTable];

    public static SliceOutput ToOutput(QueueAnswer answer) => answer.Projects.Length == 0 ? new SliceOutput() : new SliceOutput(
        Table.ToChunk(answer.Projects), Summary.ToChunk([answer.ToSummary()]), RemedyTable.ToChunk(answer.Remedies));

    public override void Validate()
    {
        if (Queue is null)
            throw new InputException("queue is missing. Give a file with the columns project, bus and kw.");
        base.Validate();
    }

    public override JobSize Size(FeederFacts feeder) => new(1, 1);

    public override SliceOutput Run(JobContext job, int slice) => Queue!.On(job.FeederName).Length == 0
        ? new SliceOutput()
        : ToOutput(Walk([new(job.FeederName, job.Feeder)], null, null, job.Cancellation)[0]);

    /// <summary>Walks the projects of some feeders in their one order.</summary>
    /// <param name="members">The feeders.</param>
    /// <param name="shared">The substation that they share, if there are several.</param>
    /// <param name="progress">Is told of each project that is done.</param>
    /// <param name="cancellation">Stops the work.</param>
    public QueueAnswer[] Walk(
        IReadOnlyList<NamedFeeder> members, SubstationEntry? shared, Action? progress, CancellationToken cancellation)
    {
        HostingOptions[] options = [.. members.Select(each => ToOptions(each.Feeder, each.Name, cancellation))];
        var turns = new Dictionary<Project, int>(ReferenceEqualityComparer.Instance);
        foreach (var (member, own) in options.Index())
        {
            foreach (PlacedProject placed in PlacedProject.All(members[member].Feeder, own.Queue))
                turns[placed.Project] = member;
        }
        QueueWalk[] walks = [.. members.Zip(
            options, (each, own) => new QueueWalk(each.Feeder, own with { Queue = [] }) { TriesRemedies = Remedies })];
        bool wholeYear = SubstationEntry.NeedsWholeYear(this, [.. members.Select(each => each.Feeder.Profile is not null)]);
        foreach (Project project in Queue!.Projects.Where(turns.ContainsKey))
        {
            SubstationLoad AsItStands(HostingDirection direction) =>
                shared.LoadFor(turns[project], Array.ConvertAll(walks, walk => walk.Flows(direction, wholeYear, cancellation)));
            walks[turns[project]].Judge(project, shared is null ? null : AsItStands, cancellation);
            progress?.Invoke();
        }
        return [.. members.Select((each, member) => Answer(each, options[member] with { Queue = [] }, walks[member]))];
    }

    /// <summary>The question of one project in its turn, with the earlier ones that passed, on whichever feeder.</summary>
    /// <param name="feeder">Its feeder's name.</param>
    /// <param name="row">Its verdict.</param>
    /// <param name="verdictsOf">Those of each feeder that matters, by its name.</param>
    public WhatIfRequest InItsTurn(string feeder, QueueRow row, IReadOnlyDictionary<string, IReadOnlyList<QueueRow>> verdictsOf)
    {
        Project own = Queue!.On(feeder)[row.Position - 1];
        HashSet<Project> passed = new(
            verdictsOf.SelectMany(each => each.Value.Where(verdict => verdict.Allowed)
                .Select(verdict => Queue.On(each.Key)[verdict.Position - 1])),
            ReferenceEqualityComparer.Instance);
        Project[] ahead = [.. Queue.Projects.TakeWhile(project => !ReferenceEquals(project, own)).Where(passed.Contains)
            .Select(project => project.AsJudged(PowerFactor, Reactive))];
        return new WhatIfRequest
        {
            Bus = own.Bus,
            Kw = own.Kw,
            Feeder = feeder,
            Project = own,
            Settings = new HostingAnalysis(
                this)
            { Direction = row.Direction, Queue = new(new() { Projects = ahead, SkipOtherFeeders = true }) },
        };
    }

    public override async Task<IReadOnlyList<SummarySection>> SummariseAsync(AnalysisResults results)
    {
        var (projects, feeders) = (await results.ReadAsync(Table), await results.ReadAsync(Summary));
        int doubtful = feeders.Count(entry => entry.Row.Warnings != "" || entry.Row.NotAssessed != "");
        string headline =
            $"{projects.Count(entry => entry.Row.Allowed):N0} of {projects.Count:N0} projects pass in their turn, with " +
            $"{feeders.Sum(entry => entry.Row.PassedKw):N0} of {feeders.Sum(entry => entry.Row.Kw):N0} kW" +
            $"{(feeders.Any(entry => entry.Row.Profile is null) ? ", in one snapshot only" : "")}." +
            Queue!.Describe(results.Feeders) +
            (doubtful > 0 ? $" Feeders with warnings in the table {Summary.Name}: {doubtful:N0}." : "")
                + " Those that fail come first:";
        return
        [
            new SummarySection(
                "Queue", headline, ["Project", "Feeder", "Bus", "Kind", "kW", "Verdict", "Largest kW", "Limit", "At"],
                projects.OrderBy(entry => entry.Row.Allowed).Select(IReadOnlyList<string> (entry) =>
                [
                    entry.Row.Project, entry.Feeder, entry.Row.Bus, Spelling.Word(entry.Row.Kind), $"{entry.Row.Kw:N1}",
                    entry.Row.Allowed ? "passes" : "fails", HostingSummary.Kw(entry.Row.MaxKw), Spelling.Word(entry.Row.Limit),
                    results.PlacesOf(entry.Feeder).At(entry.Row.Limit, entry.Row.At) ?? "",
                ])),
        ];
    }

    private static QueueAnswer Answer(NamedFeeder member, HostingOptions options, QueueWalk walk)
    {
        var problem = new HostingProblem(member.Feeder, options with { Direction = HostingDirection.Generation });
        return new(
            member.Name, [.. walk.Verdicts.Select(QueueRow.Of)], [.. walk.Verdicts.SelectMany(QueueRemedyRow.Of)],
            problem.Hours.Count, problem.Year?.Profile.Name, problem.Scope.Part,
            [.. problem.NotAssessed.Select(each => $"{each}")],
            [.. problem.Year?.Warnings ?? [], .. BaseCase.Warnings(problem, options.Search), .. walk.Warnings]);
    }
}
