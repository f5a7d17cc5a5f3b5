using RadialOpf.Core.Network;
using RadialOpf.Core.Opf;
using RadialOpf.Core.Opf.Envelope;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;
using RadialOpf.Formats;
using RadialOpf.Formats.Profiles;
using RadialOpf.Testing;

namespace RadialOpf.Core.Tests.Opf;

/// <summary>Joint capacity by power flows, against a plain run of every corner.</summary>
public sealed class CheckedEnvelopeTests
{
    private const string Ieee13 = "ieee13/IEEE13Nodeckt.dss", Ieee123 = "ieee123/IEEE123Master.dss";
    private const string European = "ieee-european-lv/Master.dss";
    private const string SmartDs = "smartds-p1udt21301/substations/p1uhs23_1247/p1uhs23_1247--p1udt21301/Master.dss";
    private const string Laterals = "4,11,22,32,46,71,85,96,104,114";

    [SharedTheory]
    [InlineData(Ieee13, "611,652,645,646,684,675,680,634,671,633")]
    [InlineData(Ieee123, Laterals)]
    [InlineData(European, "364,809,291,488")]
    [InlineData(SmartDs, "p1udt6532,p1udt3561-p1udt6532xx,p1udt4052,p1udt22845-p1udt25141x,p1udt10144")]
    public void Every_corner_passes_and_two_percent_more_does_not(string master, string sites)
    {
        Feeder feeder = FeederFile.Read(Repository.SharedFeeder($"opendss/{master}"));
        foreach (bool controls in (bool[])[true, false])
        {
            double[] totals = [.. from pf in (double[])[1, 0.9]
                                  from sharing in (Sharing[])[Sharing.Equal, Sharing.Total]
                                  select AssertTight(
                                      feeder, At(sites) with { Sharing = sharing, MinPf = pf, Controls = controls })];

            // More freedom never gives less.
            Assert.True(totals[1] >= totals[0] && totals[2] >= totals[0] && totals[3] >= 0.99 * Math.Max(totals[1], totals[2]),
                string.Join(' ', totals));
        }
    }

    [SharedFact]
    public void Sensitivities_find_the_worst_corner_that_all_on_hides()
    {
        Feeder feeder = FeederFile.Read(Repository.SharedFeeder($"opendss/{Ieee123}"));
        EnvelopeOptions options = At(Laterals) with { Sharing = Sharing.Equal, Controls = false, Samples = 16 };

        EnvelopeResult result = JointCapacity.Find(feeder, options);

        Assert.False(result.Certificate!.EveryCorner);
        Assert.Equal(AssertTight(feeder, options with { Samples = 1024 }), result.TotalKw!.Value, 1e-3 * result.TotalKw.Value);
        Assert.Contains(result.Sites, site => site.LimitingShare == 0);
        Assert.True(Passes(feeder, options, result.Sites, [[.. result.Sites.Select(_ => 1.05)]]));
    }

    [Fact]
    public void Random_feeders_pass_at_every_corner_and_claim_no_proof()
    {
        int allocated = 0;
        Seeds.ForEach(30, seed =>
        {
            Feeder feeder = RandomScripts.Create(seed);
            EnvelopeOptions options = At(string.Join(',', feeder.Layout.Buses.Skip(1).TakeLast(5).Select(bus => bus.Name))) with
            {
                Scales = new Scales { Load = 0.4, Pv = 0.2, Capacitor = 0 },
                Sharing = (Sharing)(seed % 2),
                MinPf = seed % 3 == 0 ? 0.9 : 1,
                Samples = 64,
            };
            if (JointCapacity.Find(feeder, options).TotalKw is null)
                return;
            AssertTight(feeder, options);
            allocated++;
        });
        Assert.InRange(allocated, 20, 30);
    }

    [Theory]
    [InlineData("examples/feeders/orchard/Master.dss")]
    [InlineData("builtin:sce56")]
    public void With_a_profile_the_allocation_holds_in_every_hour(string path)
    {
        Feeder feeder = FeederFile.Read(path.StartsWith("builtin", StringComparison.Ordinal) ? path : Repository.PathOf(path));
        IReadOnlyList<ProfileHour> hours = ProfileFile.Read("builtin:synthetic").ExtremeDays();
        EnvelopeOptions options =
            At(string.Join(',', feeder.Layout.Buses.Where(bus => bus.IsPrimary).TakeLast(3).Select(bus => bus.Name))) with
            {
                Scales = new Scales { Load = 0.5, Pv = 0.3, Capacitor = 0 },
                Hours = hours,
                Samples = 32,
            };

        EnvelopeResult result = JointCapacity.Find(feeder, options);
        bool PassesAllYear(double factor) => hours.All(hour => Passes(
            feeder, options with { Scales = options.Scales with { Load = 0.5 * hour.Load, Pv = 0.3 * hour.Pv } }, result.Sites,
            Corners(3, factor)));

        Assert.True(PassesAllYear(1) && !PassesAllYear(1.02), result.Summary);
        Assert.Contains(hours, hour => hour.Label == result.Hour);
        Assert.Empty(result.Certificate!.Proven);
    }

    [SharedFact]
    public void The_equivalent_only_proposes_an_allocation()
    {
        Feeder feeder = FeederFile.Read(Repository.SharedFeeder($"opendss/{European}"));
        EnvelopeOptions options = At("364,809,291,488") with { Sharing = Sharing.Equal, Network = NetworkModel.Balanced };

        EnvelopeResult result = JointCapacity.Find(feeder, options);

        Assert.Equal((false, 0), (result.Exact, result.Certificate!.Proven.Count));
        Assert.True(result.TotalKw < result.Certificate.BoundKw);
        Assert.True(Passes(feeder, options, result.Sites, Corners(4, 1)));
    }

    [Fact]
    public void Sites_keep_to_their_own_limits_and_are_named_in_any_case()
    {
        Feeder feeder = ThreePhaseOpfTests.Case("laterals.dss");

        EnvelopeResult result = JointCapacity.Find(feeder, new() { Sites = [new("T4", 100, 1), new("a2", 40, 2)] });

        Assert.Equal([("t4", 100), ("a2", 40)], result.Sites.Select(site => (site.Bus, site.Kw)));
        Assert.Equal("max-kw", result.Limit);
    }

    private static EnvelopeOptions At(string sites) => new()
    {
        Sites = [.. sites.Split(',').Select((bus, row) => new Site(bus, null, row + 1))],
        Scales = new Scales { Load = 0.3 },
        VMinPu = 0.95,
        VMaxPu = 1.05,
    };

    private static IEnumerable<double[]> Corners(int sites, double factor) =>
        Enumerable.Range(0, 1 << sites)
            .Select(bits => Enumerable.Range(0, sites).Select(site => factor * (bits >> site & 1)).ToArray());

    private static double AssertTight(Feeder feeder, EnvelopeOptions options)
    {
        EnvelopeResult result = JointCapacity.Find(feeder, options);
        int sites = options.Sites.Count;
        double[] limiting = [.. result.Sites.Select(site => 1.0005 * site.LimitingShare!.Value)];

        Assert.Equal((false, 0, true), (result.Exact, result.Certificate!.Proven.Count, result.Certificate.EveryCorner));
        Assert.True(Passes(feeder, options, result.Sites, Corners(sites, 1)), result.Summary);
        Assert.False(Passes(feeder, options, result.Sites, [limiting]));
        Assert.False(Passes(feeder, options, result.Sites, Corners(sites, 1.02)));
        return result.TotalKw!.Value;
    }

    private static bool Passes(
        Feeder feeder, EnvelopeOptions options, IReadOnlyList<SiteAllocation> sites, IEnumerable<double[]> shares)
    {
        const double Tolerance = 1e-6;
        IBatchFlow flow = feeder.CreateBatchFlow(new BatchFlowOptions { TolerancePu = 1e-9, Controls = options.Controls });
        return shares.Chunk(Batch.Lanes).All(batch =>
        {
            flow.Set(Array.ConvertAll(batch, own => new OperatingPoint(options.Scales)
            {
                Projects = [.. sites.Zip(
                    own, (site, share) => new AddedProject(feeder.Layout.FindBus(site.Bus), share * site.Kw, share * site.Kvar))],
            }));
            flow.Solve();
            return flow.Results.ToArray().All(lane => lane.Converged && lane.MaxLoading <= 1 + Tolerance)
                && flow.VoltagesPu.ToArray().Where((_, at) => feeder.Layout.Nodes[at / Batch.Lanes].IsJudged)
                    .All(pu => pu >= options.VMinPu - Tolerance && pu <= options.VMaxPu + Tolerance);
        });
    }
}
