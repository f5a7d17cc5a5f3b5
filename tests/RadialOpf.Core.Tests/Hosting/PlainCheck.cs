using RadialOpf.Core.Hosting;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.Profiles;

namespace RadialOpf.Core.Tests.Hosting;

/// <summary>Judges a size as a planner would by hand: write the unit into the feeder, solve, and read the report.</summary>
internal sealed class PlainCheck(FeederDescription feeder, HostingOptions options)
{
    private readonly FlowLayout layout = new BalancedFeeder(feeder).Layout;

    /// <summary>Asserts that sizes up to the capacity pass, and that one just above fails by the criterion named.</summary>
    public void AssertIsFirstViolation(string bus, Headroom room)
    {
        double top = Math.Min(room.Kw, 1e6);
        foreach (double share in room.Kw > 0 ? [0.01, 0.3, 0.6, 0.9, 1] : Array.Empty<double>())
            Assert.True(Violations(bus, share * top, room.Hour, 1.05) is [], $"{feeder.Name}: {share} of {room} at {bus} fails");
        if (room.Limit != Limit.Unbounded)
        {
            // Near collapse, the search's iterations give out a little before the report's do.
            Limit[] above = Violations(bus, room.Kw * (room.Limit == Limit.Collapse ? 1.01 : 1.0003) + 0.2, room.Hour, 0.95);
            bool fails = room.Limit == Limit.Collapse ? above is not [] : above.Contains(room.Limit) || above is [Limit.Collapse];
            Assert.True(fails, $"{feeder.Name}: more than {room} at {bus} gives [{string.Join(' ', above)}]");
        }
    }

    /// <summary>
    /// The allowances for old violations are as small as a flow's error, so the caller gives the benefit of that doubt.
    /// </summary>
    private Limit[] Violations(string bus, double kw, ProfileHour? hour, double doubt)
    {
        FlowResult before = Solve(bus, 0, hour), after = Solve(bus, kw, hour);
        if (!after.Converged)
            return [Limit.Collapse];
        double allowancePu = 2e-8 * doubt;
        var voltages = before.Buses.Zip(after.Buses, (old, now) => (old.Bus, Old: old.VPu, Now: now.VPu))
            .Where(v => v.Bus != feeder.Source!.Bus).ToArray();
        (Limit Limit, bool Broken)[] checks =
        [
            (Limit.Overvoltage, voltages.Any(v => v.Now > Math.Max(options.VMaxPu, v.Old + allowancePu))),
            (Limit.Undervoltage, voltages.Any(v => v.Now < Math.Min(options.VMinPu, v.Old - allowancePu))),
            (Limit.VoltageChange, voltages.Any(v => Math.Abs(v.Now - v.Old) > options.MaxVoltageChangePu)),
            (Limit.Thermal, before.Branches.Zip(after.Branches).Any(pair => IsOverloaded(pair.First, pair.Second, doubt))),
            (Limit.ReverseFlow, after.SourceKw < Math.Min(0, before.SourceKw - 1e-3 * doubt)),
        ];
        return
        [
            .. checks.Where(check => check.Broken && options.ChosenCriteria.Contains(check.Limit)).Select(check => check.Limit),
        ];
    }

    private bool IsOverloaded(BranchFlow old, BranchFlow now, double doubt) =>
        now.LoadingPct > 100 && (now.LoadingPct > old.LoadingPct + 1e-4 * doubt || SentKw(old) * SentKw(now) < 0);

    /// <summary>At the end nearer the source, which comes first among the buses.</summary>
    private double SentKw(BranchFlow flow) =>
        layout.FindBus(flow.From) < layout.FindBus(flow.To) ? flow.Kw : flow.LossKw - flow.Kw;

    private FlowResult Solve(string bus, double kw, ProfileHour? hour)
    {
        Scales scales =
            options.Scales with { Load = options.Scales.Load * (hour?.Load ?? 1), Pv = options.Scales.Pv * (hour?.Pv ?? 1) };
        double kvar = kw * Math.Tan(Math.Acos(options.PowerFactor)) * (options.Reactive == ReactiveFlow.Absorbing ? 1 : -1);
        var unit = new Load
        {
            Bus = bus,
            Kw = (options.Direction == HostingDirection.Load ? kw : -kw) / scales.Load,
            Kvar = kvar / scales.Load,
        };
        return FlowSolver.Solve(new BalancedFeeder(feeder with { Loads = [.. feeder.Loads, unit] }), scales);
    }
}
