using RadialOpf.Core.Connections;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;
using RadialOpf.Core.Synthetic;
using RadialOpf.Core.ThreePhase;
using RadialOpf.Testing;

namespace RadialOpf.Core.Tests.Connections;

/// <summary>Judges projects as a planner would by hand: write them into the feeder's file, solve, and read the report.</summary>
internal static class WrittenIn
{
    private const double Doubt = 3e-8;

    public static ProfileHour[] Hours { get; } = [.. SyntheticProfile.Year.ExtremeDays().Where((_, place) => place % 29 == 12)];

    /// <summary>
    /// An even seed gives a balanced feeder. The three-phase one has no controls, which a report would settle anew.
    /// </summary>
    public static Feeder FeederOf(int seed) => seed % 2 == 0 ? SyntheticFeeder.Generate(30, seed)
        : new ThreePhaseFeeder(
            SyntheticThreePhaseFeeder.Generate(70, seed).Description with { Regulators = [], CapacitorControls = [] });

    public static Project[] Draw(Feeder feeder, int count, double mostKw, Random random)
    {
        FlowBus[] buses = [.. feeder.Layout.Buses.Where(bus => bus is { Parent: >= 0, IsPrimary: true, BaseKv: < 40 })];
        return [.. Enumerable.Range(0, count).Select(place =>
        {
            FlowBus bus = buses[random.Next(buses.Length)];
            return new Project
            {
                Name = $"P{place}",
                Bus = bus.Name,
                Kw = Math.Round(random.Between(0.05, 1) * mostKw),
                Kind = (ProjectKind)random.Next(4),
                Phases = feeder.IsThreePhase && random.Next(3) == 0 ? bus.Phases.Letters()[^1..] : null,
                Pf = random.Next(3) switch { 0 => 0.95, 1 => -0.98, _ => null },
            };
        })];
    }

    /// <summary>What a project that is connected gives in an hour, for a question in one direction.</summary>
    public static double OutputKw(Project project, HostingDirection question, ProfileHour hour) =>
        project.Kw * (project.Kind, question) switch
        {
            (ProjectKind.Pv, _) => hour.Pv,
            (ProjectKind.Load, HostingDirection.Generation) => -hour.Load,
            (ProjectKind.Load or ProjectKind.Storage, HostingDirection.Load) => -1,
            _ => 1,
        };

    public static FlowResult Solve(Feeder feeder, IEnumerable<Project> projects, HostingDirection question, ProfileHour hour)
    {
        var powers = projects.Select(project => (Project: project, Kw: OutputKw(project, question, hour))).Select(each =>
            (each.Project, each.Kw, Kvar: -Math.Abs(each.Kw) * Math.Tan(Math.Acos(each.Project.Pf ?? 1)))).ToArray();
        if (feeder is ThreePhaseFeeder { Description: var phased })
        {
            ThreePhaseDevice Device((Project Project, double Kw, double Kvar) each)
            {
                FlowBus bus = feeder.Layout.Buses[feeder.Layout.FindBus(each.Project.Bus)];
                return new()
                {
                    Name = $"Generator.{each.Project.Name}",
                    Bus = bus.Name,
                    Kv = bus.BaseKv / Math.Sqrt(3),
                    Kw = each.Kw,
                    Kvar = each.Kvar,
                    Across = [.. (each.Project.Phases ?? bus.Phases.Letters()).Select(letter => new[] { letter - 'A' + 1, 0 })],
                    Response = phased.Responses.Count,
                };
            }
            feeder = new ThreePhaseFeeder(phased with
            {
                Responses = [.. phased.Responses, new() { Kind = ResponseKind.ConstantPower, VMinPu = 0.1, VMaxPu = 3 }],
                Generators = [.. phased.Generators, .. powers.Select(Device)],
            });
        }
        else
        {
            feeder = new BalancedFeeder(feeder.ToBalanced().Description with
            {
                Generators = [.. powers.Select(each => new Generator { Bus = each.Project.Bus, Kw = each.Kw, Kvar = each.Kvar })],
            });
        }
        return FlowSolver.Solve(feeder, new Scales { Load = hour.Load, Pv = hour.Pv });
    }

    /// <summary>Whether a project on top of others breaks no voltage limit or rating, and worsens none that is broken.</summary>
    public static bool Passes(Feeder feeder, Project[] ahead, Project project, HostingDirection question, ProfileHour hour)
    {
        FlowResult before = Solve(feeder, ahead, question, hour), after = Solve(feeder, [.. ahead, project], question, hour);
        return after.Converged && before.Buses.Zip(after.Buses).Where(pair => !feeder.Layout.IsSource(pair.First.Bus))
            .Select(pair => (Old: pair.First.VPu, Now: pair.Second.VPu))
            .All(v => v.Now <= Math.Max(Options.VMaxPu, v.Old + Doubt) && v.Now >= Math.Min(Options.VMinPu, v.Old - Doubt)
                && Math.Abs(v.Now - v.Old) <= Options.MaxVoltageChangePu + Doubt)
            && before.Branches.Zip(after.Branches)
                .All(pair => !(pair.Second.LoadingPct > Math.Max(100, pair.First.LoadingPct ?? 0) + 1e-4));
    }

    public static HostingOptions Options { get; } = new() { Hours = Hours, VMinPu = 0.85, VMaxPu = 1.075 };
}
