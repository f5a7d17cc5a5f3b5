using System.Numerics;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Inspection;

/// <summary>The voltage between two nodes of a bus while the feeder has no load.</summary>
/// <param name="Actual">With the transformers' fixed taps.</param>
/// <param name="Nominal">With the bus at 1 pu.</param>
internal sealed record UnloadedKv(double Actual, double Nominal)
{
    // Taps do not take a bus further than this from its base, so beyond it the base is wrong.
    private const double MostOffsetPu = 0.2;

    // Line to line, line to neutral, and across both halves of a centre tap.
    private static readonly double[] SharesOfBase = [1, 1 / Math.Sqrt(3), 2 / Math.Sqrt(3)];

    /// <summary>Null unless both nodes have a supply, or are ground or a neutral.</summary>
    public static UnloadedKv? Across(ThreePhaseFeeder feeder, string bus, int[] numbers)
    {
        ThreePhaseNetwork network = feeder.Network;
        int place = feeder.Buses.Tree.PlaceOf[network.Table.BusOf(bus)];
        if (place < 0 || feeder.Buses.ProjectLegs(place) is not [var probe, ..])
            return null;
        var volts = new Complex[2];
        foreach (var (end, number) in numbers.Index())
        {
            if (network.Table.Find(bus, number) is not { } node
                || (number is > 0 and <= NodeTable.LastPhase && !network.Table.IsSupplied(node)))
            {
                return null;
            }
            volts[end] = network.NominalVolts[network.Pattern.RowOf(node)];
        }
        double kv = (volts[0] - volts[1]).Magnitude / 1000, pu = feeder.Buses.UnloadedPu(probe);
        double baseKv = feeder.Layout.Buses[place].BaseKv;

        // An ungrounded section has no fixed voltage to ground, and a star of devices makes its own centre.
        if (probe.IsLineToLine && numbers.Any(number => number is 0 or > NodeTable.LastPhase))
            kv = pu * baseKv / Math.Sqrt(3);
        double nominalKv = baseKv * SharesOfBase.MinBy(share => Math.Abs(share * baseKv * pu - kv));
        return new UnloadedKv(kv, Math.Abs(pu - 1) <= MostOffsetPu && Math.Abs(kv / pu / nominalKv - 1) < 0.05 ? nominalKv : kv);
    }
}
