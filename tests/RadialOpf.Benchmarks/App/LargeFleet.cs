using RadialOpf.Core.Hosting;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Storage.Blobs;
using RadialOpf.Storage.Tables;
using RadialOpf.Studies.Analyses.C1Margin;
using RadialOpf.Studies.Analyses.DgScaling;
using RadialOpf.Studies.Analyses.Hosting;
using RadialOpf.Studies.Analyses.MonteCarlo;
using RadialOpf.Studies.Planning;
using RadialOpf.Studies.Results;

namespace RadialOpf.Benchmarks.App;

/// <summary>
/// The tables of a utility-wide study, written by the real publisher but filled with random figures, which is much quicker.
/// </summary>
internal static class LargeFleet
{
    public const int Feeders = 5000, Buses = 1000;

    public const string Yaml = """
        version: 1
        feeders: [builtin:sce47]
        analyses: [{kind: hosting}, {kind: monte-carlo, samples: 16}, {kind: dg-scaling}, {kind: c1-margin}]
        """;

    /// <summary>Puts them in place of the tables of a study of <see cref="Yaml"/>.</summary>
    public static async Task PublishAsync(IBlobStore store, string study)
    {
        StudyPlan.Content small = (await StudyPlan.LoadAsync(store, study))!.Study;
        PlannedFeeder template = small.Feeders[0];
        var plan = new StudyPlan(small with
        {
            Feeders =
            [
                .. Enumerable.Range(0, Feeders).Select(i => template with
                {
                    Name = $"feeder-{i}",
                    Facts = template.Facts! with { Buses = Buses },
                    Tags = new Dictionary<string, string> { ["substation"] = $"substation-{i / 8}" },
                }),
            ],
        });
        var random = new Random(1);
        await using ResultPublisher publisher = await ResultPublisher.CreateAsync(plan, CancellationToken.None);
        for (int i = 0; i < plan.JobCount; i++)
            await publisher.AddJobAsync(plan.JobAt(i), Rows(plan.JobAt(i), random).ToAsyncEnumerable());
        await publisher.FinishAsync(store, CancellationToken.None);
    }

    private static TableChunk[] Rows(Job job, Random random)
    {
        double Kw() => Math.Round(100 + 9000 * random.NextDouble(), 1);
        double share = random.NextDouble();
        return job.Analysis.Settings switch
        {
            HostingAnalysis =>
            [
                HostingAnalysis.Table.ToChunk(
                [
                    .. Enumerable.Range(0, Buses).Select(bus => new HostingRow(
                        $"{bus}", Kw(), (Limit)random.Next(4), $"{random.Next(Buses)}", "05-15 12:00", Kw(), Limit.Overvoltage,
                        $"{bus}", "05-15 12:00")),
                ]),
                HostingAnalysis.Summary.ToChunk(
                    [
                        new(HostingDirection.Generation, 576, "random", Buses, 100, Kw(), 9100, "1", 0, Limit.Overvoltage, "", "",
                            "", JudgedPart.All, Kw(), Kw(), null, Kw(), 0, 0, 0, 0, null),
                    ]),
            ],
            MonteCarloAnalysis =>
                [
                    MonteCarloAnalysis.Table.ToChunk(
                        [
                            new(16, 0, share, 0, 1, share, 0, 1, 0, 0, 1, null, null, null, 0, 0, 1, 0.95, 1.06, null, 1, null,
                                JudgedPart.All, 0),
                        ]),
                ],
            DgScalingAnalysis => [DgScalingAnalysis.LimitsByLoad.ToChunk([new(1, 3 * share, Kw(), Limit.Overvoltage, "1", "")])],
            _ => [C1MarginAnalysis.Table.ToChunk([new(true, 1 + 20 * share, "1-2", "1-2", "", "", 1, "1", false)])],
        };
    }
}
