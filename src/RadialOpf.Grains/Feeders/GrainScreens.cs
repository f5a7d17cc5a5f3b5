using RadialOpf.Core.Linear;
using RadialOpf.Core.Linear.Multiphase;
using RadialOpf.Core.Network;
using RadialOpf.Studies.Analyses.Hosting;

namespace RadialOpf.Grains.Feeders;

/// <summary>Screens through one feeder's subtree grains. It blocks, so it runs on a thread that is not the pool's.</summary>
internal sealed class GrainScreens(IGrainFactory grains, string hash) : WhatIfScreens
{
    protected override WhatIfScreen Screen(Feeder feeder, ScreenQuery query)
    {
        FeederScreen screen = grains.GetGrain<IFeederGrain>(hash).ScreenAsync(query).GetAwaiter().GetResult();
        return WhatIfScreen.Of(screen.Result, screen.Parts, screen.PartsComputed);
    }

    protected override (NodeAggregate[] Whole, int PartsComputed) Aggregate(PhaseQuery query, Func<PhasePart[]> parts)
    {
        PhaseAnswer? Ask(PhaseQuery asked) => Part(0).AggregatePhasesAsync(asked).GetAwaiter().GetResult();
        if (Ask(query) is { } known)
            return (known.Aggregates, known.PartsComputed);
        PhasePart[] all = parts();
        Task.WhenAll(all.Select((part, place) => Part(place).KeepAsync(query.Key, part))).GetAwaiter().GetResult();

        // Without a project every part keeps its aggregate. Other questions can push the parts out again before they are used.
        Ask(new(query.Key, [], []));
        return (Ask(query)?.Aggregates ?? PhaseScreen.Aggregate(all, query), all.Length);
    }

    private ISubtreeGrain Part(int place) => grains.GetGrain<ISubtreeGrain>(place, hash);
}
