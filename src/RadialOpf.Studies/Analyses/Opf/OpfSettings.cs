using RadialOpf.Core.Opf;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Studies.Planning;

namespace RadialOpf.Studies.Analyses.Opf;

/// <summary>The <c>opf</c> key of an analysis with <c>control: opf</c>.</summary>
internal sealed record OpfSettings
{
    // A scenario in a sweep takes about two microseconds per bus, so this many make a slice of a few tenths of a second.
    private const int BusScenariosPerSlice = 150_000;
    private const int BusesWorthOfOverhead = 20;

    // A three-phase dispatch takes about fifty microseconds per node.
    private const int NodeScenariosPerSlice = 12_000;
    private const int RelaxationsPerSearch = 20;

    /// <summary>Giving one makes the balanced network the default.</summary>
    public OpfModel? Model { get; init; }

    public NetworkModel? Network { get; init; }

    /// <summary>Whether to bound each three-phase dispatch, which costs many times what finding it does.</summary>
    public bool? Bound { get; init; }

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
            Network = Network,
            Bound = Bound,
            Objective = Objective,
            Capacitors = Capacitors,
            Ratings = Ratings,
            Epsilon = Epsilon,
            Scales = scales,
            VMinPu = vMinPu,
            VMaxPu = vMaxPu,
        };
        options = options with { NodeLimit = NodeLimit ?? options.NodeLimit };
        return Model is { } model ? options with { Model = model } : options;
    }

    public int ScenariosPerSlice(FeederFacts feeder)
    {
        int solves = feeder.ThreePhase && Model is null && Network != NetworkModel.Balanced
            ? NodeScenariosPerSlice / (feeder.Nodes + BusesWorthOfOverhead)
            : Math.Max(BusScenariosPerSlice / (feeder.Buses + BusesWorthOfOverhead), 2 * Batch.Lanes);
        return Math.Max(1, Capacitors == CapacitorMode.Switched ? solves / RelaxationsPerSearch : solves);
    }
}
