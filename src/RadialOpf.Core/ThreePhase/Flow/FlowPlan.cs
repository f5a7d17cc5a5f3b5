using System.Numerics;

namespace RadialOpf.Core.ThreePhase;

/// <summary>
/// A <see cref="Leg"/> as the kernels read it: the matrix rows of its two ends, the row of the scales that multiplies it, its
/// rated admittance G + jB and the admittance stamped in the matrix, in siemens, and 1 / (rated volts)².
/// </summary>
internal readonly record struct PlannedLeg(
    int From, int To, int ScaleRow, double G, double B, double StampedG, double StampedB, double PerVoltSquared);

/// <summary>
/// A three-phase network compiled to the flat arrays that the flow's kernels walk: the matrix factors, the source currents, and
/// the devices' legs, sorted so that those with one <see cref="ResponseLaw"/> form one run. It holds nothing of a scenario, so
/// all solvers of one feeder share it.
/// </summary>
internal sealed class FlowPlan
{
    private readonly Lazy<CurrentRows> upstream;
    private readonly Lazy<Probe[][]> legsOfDevices;

    public FlowPlan(ThreePhaseNetwork network, ThreePhaseLayout layout)
    {
        (Network, Layout, Pattern) = (network, layout, network.Pattern);
        Factors = new NodalFactors(Pattern, network.SharedFactors);
        Sources =
            [.. network.SourceCurrents.Concat(network.FixedCurrents).GroupBy(current => current.Node, current => current.Amps)
            .Select(amps => new Entry(amps.Aggregate(Complex.Add), Pattern.RowOf(amps.Key)))];
        Responders = new ResponderSet(network);
        Banks = [.. Enumerable.Range(0, network.Devices.Count)
            .Where(device => network.Devices[device].Element is ThreePhaseCapacitor)];
        var legs = new List<PlannedLeg>(network.Legs.Count);
        Dictionary<int, int> responding = Responders.Legs.Index().ToDictionary(each => each.Item, each => each.Index);
        foreach (var group in network.Legs.Index().GroupBy(leg => leg.Item.Law))
        {
            legs.AddRange(group
                .SelectMany(leg => responding.TryGetValue(leg.Index, out int place) ? Split(leg.Item, place) : [Plan(leg.Item)])
                .OrderBy(leg => leg.From));
            LegGroups.Add((group.Key, legs.Count));
        }
        Legs = [.. legs];
        StartVolts = Array.ConvertAll(Legs, leg => network.StartVolts[leg.From] - network.StartVolts[leg.To]);
        Rated = CurrentRows.Rated(network, layout.Tree);
        upstream = new(() => CurrentRows.Upstream(network, layout.Tree));
        legsOfDevices = new(() => [.. network.Legs.Where(leg => leg.Device >= 0).GroupBy(leg => leg.Device).Select(Probes)]);
    }

    public ThreePhaseNetwork Network { get; }

    public ThreePhaseLayout Layout { get; }

    public SparseLdl Pattern { get; }

    public NodalFactors Factors { get; }

    /// <summary>The sources' currents, one entry for each of their nodes.</summary>
    public Entry[] Sources { get; }

    public ResponderSet Responders { get; }

    /// <summary>The capacitors among the devices, where they come last.</summary>
    public int[] Banks { get; }

    public PlannedLeg[] Legs { get; }

    /// <summary>The runs of legs that share a law.</summary>
    public List<(ResponseLaw Law, int End)> LegGroups { get; } = [];

    /// <summary>The voltage across each leg when a solve starts.</summary>
    public Complex[] StartVolts { get; }

    public CurrentRows Rated { get; }

    public CurrentRows Upstream => upstream.Value;

    /// <summary>
    /// The scales hold each device's multiplier, then each bank's multiplier times its share switched on, then ones.
    /// </summary>
    public int RowOfOnes => Network.Devices.Count + Banks.Length;

    /// <summary>After the ones come the kW and the kvar of each responding leg.</summary>
    public int FirstRespondingRow => RowOfOnes + 1;

    public int ScaleRows => FirstRespondingRow + 2 * Responders.Legs.Count;

    /// <summary>The pairs of rows over which a set point spreads its power.</summary>
    public Probe[] LegsOf(int device) => legsOfDevices.Value[device];

    private Probe[] Probes(IEnumerable<Leg> legs) =>
        [.. legs.Select(
            leg => new Probe(Pattern.RowOf(leg.From), Pattern.RowOf(leg.To), 1 / leg.RatedVolts, IsLineToLine: false))];

    /// <summary>A responding leg as two: one of a kW and one of a kvar, so that their scales are its power.</summary>
    private PlannedLeg[] Split(Leg leg, int place)
    {
        PlannedLeg whole = Plan(leg);
        double siemensPerKva = 1000 * whole.PerVoltSquared;
        return
        [
            whole with { ScaleRow = FirstRespondingRow + 2 * place, G = -siemensPerKva, B = 0 },
            whole with { ScaleRow = FirstRespondingRow + 2 * place + 1, G = 0, B = siemensPerKva, StampedG = 0, StampedB = 0 },
        ];
    }

    public PlannedLeg Plan(Leg leg)
    {
        int scaleRow = leg.Device < 0 ? RowOfOnes : Network.Devices[leg.Device].Element switch
        {
            ThreePhaseDevice { Fixed: true } => RowOfOnes,
            ThreePhaseCapacitor => leg.Device + Banks.Length,
            _ => leg.Device,
        };
        return new PlannedLeg(
            Pattern.RowOf(leg.From), Pattern.RowOf(leg.To), scaleRow, leg.Rated.Real, leg.Rated.Imaginary,
            leg.Stamped.Real, leg.Stamped.Imaginary, 1 / (leg.RatedVolts * leg.RatedVolts));
    }
}
