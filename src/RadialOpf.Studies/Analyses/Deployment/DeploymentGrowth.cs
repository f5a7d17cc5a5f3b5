using RadialOpf.Core;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.Hosting.Search;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Studies.Analyses.Deployment;

/// <summary>How many deployments first fail at one level, by its place in the list, and by one criterion.</summary>
internal sealed record FirstFailures(Placement Placement, int Level, Limit Limit, int Count);

/// <summary>
/// Grows one deployment in each lane. A deployment is a row of equal plants, each at a bus drawn in proportion to its load. A
/// level takes as many from the front as it needs, so a deployment only ever grows, and is the same whatever levels are asked
/// for.
/// </summary>
internal sealed class DeploymentGrowth
{
    private const int Lanes = Batch.Lanes;

    // Near and far are the buses that carry this share of the load, counted from either end.
    private const double EndShare = 1.0 / 3;

    private readonly DeploymentAnalysis settings;
    private readonly Placement placement;
    private readonly CancellationToken cancellation;
    private readonly HostingProblem problem;
    private readonly CriteriaJudge judge;
    private readonly CounterRandom random;
    private readonly int[] sites;
    private readonly double[] loadUpToKw;

    public DeploymentGrowth(DeploymentAnalysis settings, JobContext job, Placement placement)
    {
        (this.settings, this.placement, cancellation) = (settings, placement, job.Cancellation);
        problem = new HostingProblem(job.Feeder, settings.ToOptions());
        random = CounterRandom.For(job.Seed, $"deployment/{placement}/{job.FeederName}");
        var customers = Customers(problem).OrderBy(site => problem.Layout.Buses[site.Key].DistanceOhm)
            .ThenBy(site => site.Key).ToArray();
        if (customers.Length == 0)
        {
            throw new InputException(
                "The feeder has no load beyond its source at this level, so there is nowhere to deploy PV. " +
                "Use the hosting analysis.");
        }
        sites = Array.ConvertAll(customers, site => site.Key);
        loadUpToKw = new double[sites.Length];
        for (int site = 0; site < sites.Length; site++)
            loadUpToKw[site] = customers[site].Value + (site == 0 ? 0 : loadUpToKw[site - 1]);
        judge = new CriteriaJudge(problem);
        judge.Load(problem.PointAt(0));
        if (!judge.HasBase(0))
        {
            throw new InputException(
                "The power flow has no solution even before any PV is added. Check the feeder, or lower load_scale.");
        }
        Survey = BaseSurvey.Run(problem, sites, cancellation);
    }

    public Survey Survey { get; }

    /// <summary>The loads at nameplate, without those at a source, which no line carries.</summary>
    public static double PeakLoadKw(HostingProblem problem) => Customers(problem).Sum(site => site.Value);

    /// <summary>The bus of one plant.</summary>
    public int SiteOf(int deployment, int plant)
    {
        double share = random.Child(deployment).Uniform(plant);
        share = placement switch { Placement.Near => share * EndShare, Placement.Far => 1 - share * EndShare, _ => share };
        int found = Array.BinarySearch(loadUpToKw, share * loadUpToKw[^1]);
        return sites[found < 0 ? ~found : found];
    }

    public FirstFailures[] Run(int first, int count) =>
    [
        .. Enumerable.Range(first, count).Chunk(Lanes).SelectMany(Grow).CountBy(failure => failure)
            .Select(entry => new FirstFailures(placement, entry.Key.Level, entry.Key.Limit, entry.Value)),
    ];

    /// <summary>
    /// The load by the bus at which its plants go. At the primary level, that is the primary bus that feeds it.
    /// </summary>
    private static IEnumerable<KeyValuePair<int, double>> Customers(HostingProblem problem)
    {
        FlowBus[] buses = problem.Layout.Buses;
        BusLevel level = problem.Scope.LevelOr(problem.Options.Level);
        var siteOf = new int[buses.Length];
        for (int bus = 0; bus < buses.Length; bus++)
        {
            siteOf[bus] =
                level == BusLevel.Primary && buses[bus] is { IsPrimary: false, Parent: >= 0 } ? siteOf[buses[bus].Parent] : bus;
        }

        return problem.Layout.Devices
            .Where(device => device.Kind is DeviceKind.Load or DeviceKind.ControllableLoad && device.Kw < 0)
            .AggregateBy(device => siteOf[device.Bus], 0.0, (kw, device) => kw - device.Kw)
            .Where(site => buses[site.Key].Parent >= 0 && buses[site.Key].IsAt(level));
    }

    private List<(int Level, Limit Limit)> Grow(int[] deployments)
    {
        var failures = new List<(int, Limit)>();
        var growing = Enumerable.Range(0, deployments.Length).ToDictionary(lane => lane, _ => new List<int>());
        double plantKw = loadUpToKw[^1] * settings.PlantPct / 100;
        for (int level = 0; level < settings.LevelsPct.Values.Count && growing.Count > 0; level++)
        {
            cancellation.ThrowIfCancellationRequested();
            double plants = settings.LevelsPct.Values[level] / settings.PlantPct;
            judge.DisconnectProjects();
            foreach (var (lane, buses) in growing)
            {
                for (int plant = 0; plant < plants; plant++)
                {
                    if (plant == buses.Count)
                        buses.Add(SiteOf(deployments[lane], plant));
                    double kw = plantKw * Math.Min(1, plants - plant);
                    judge.Connect(lane, buses[plant], kw, kw * problem.ProjectKvar);
                }
            }
            judge.Solve();
            ReadOnlySpan<Strain> strains = judge.Assess();
            for (int lane = 0; lane < deployments.Length; lane++)
            {
                if (!strains[lane].Passes && growing.Remove(lane))
                    failures.Add((level, strains[lane].Limit));
            }
        }
        return failures;
    }
}
