using RadialOpf.Core.Opf;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Studies.Analyses.Opf;

/// <summary>The <c>opf</c> key of an analysis with <c>control: opf</c>.</summary>
internal sealed record OpfSettings
{
    // A scenario in a sweep takes about two microseconds per bus, so this many make a unit of a few tenths of a second.
    private const int BusScenariosPerUnit = 150_000;
    private const int BusesWorthOfOverhead = 20;
    private const int RelaxationsPerSearch = 20;

    public OpfModel Model { get; init; }

    /// <summary>
    /// The least import curtails PV only where a limit demands it. The least loss curtails all that is exported.
    /// </summary>
    public OpfObjective Objective { get; init; } = OpfObjective.Import;

    public CapacitorMode Capacitors { get; init; }

    public bool Ratings { get; init; } = true;

    public double? Epsilon { get; init; }

    public int? NodeLimit { get; init; }

    public OpfOptions ToOptions(Scales scales, double? vMinPu, double? vMaxPu)
    {
        var options = new OpfOptions
        {
            Model = Model,
            Objective = Objective,
            Capacitors = Capacitors,
            Ratings = Ratings,
            Epsilon = Epsilon
        };
        return options with { Scales = scales, VMinPu = vMinPu, VMaxPu = vMaxPu, NodeLimit = NodeLimit ?? options.NodeLimit };
    }

    public int ScenariosPerUnit(FeederFacts feeder)
    {
        int relaxations = Math.Max(BusScenariosPerUnit / (feeder.Buses + BusesWorthOfOverhead), 2 * Batch.Lanes);
        return Capacitors == CapacitorMode.Switched ? relaxations / RelaxationsPerSearch : relaxations;
    }
}
