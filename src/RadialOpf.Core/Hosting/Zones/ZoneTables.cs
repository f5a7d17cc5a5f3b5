using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Hosting.Zones;

/// <summary>
/// The fixed index tables with which <see cref="ZoneBlock{T}"/> loads a full flow's results: where the kept rows and the
/// readings lie among the full flow's rows, and at which voltages (knots) each lump's current is tabulated.
/// </summary>
internal sealed class ZoneTables
{
    /// <summary>From knot to knot, as a share of the squared voltage.</summary>
    public const double Spacing = 2 * KnotPu;

    // How far a voltage can move where no criterion bounds its change, and where taps move it too.
    private const double FreeReachPu = 0.14;

    // Loads near the edge of their band jump together within a few thousandths, so a coarser table is off by several percent.
    private const double KnotPu = 0.001;

    private readonly Dictionary<ResponseLaw, Knot[]> knotsOfLaws = [];

    public ZoneTables(ZoneModel model)
    {
        HostingProblem problem = model.Problem;
        double reachPu = problem.Judges(Limit.VoltageChange) && !problem.RegulatorsFloat
            ? Math.Min(FreeReachPu, 1.2 * problem.Options.MaxVoltageChangePu)
            : FreeReachPu;
        Centre = Math.Max(2, (int)Math.Ceiling(reachPu / KnotPu));
        int count = 0;
        PlaceOf = [.. model.Lumps.Select(lump => lump.Legs.Length > 1 ? count++ : -1)];
        Count = count;

        SparseLdl reduced = model.Kron.Pattern, full = model.Feeder.Network.Pattern;
        FlowRows =
            [.. Enumerable.Range(model.FirstRow, reduced.Count - model.FirstRow).Select(row => full.RowOf(reduced.NodeOf(row)))];
        FlowTerms =
            [.. model.Quantities.SelectMany(quantity => quantity).Select(term => new Entry(term.Weight, full.RowOf(term.Node)))];
        FlowStarts = new int[model.Quantities.Count + 1];
        for (int reading = 0; reading < model.Quantities.Count; reading++)
            FlowStarts[reading + 1] = FlowStarts[reading] + model.Quantities[reading].Length;
    }

    /// <summary>The knot at which the voltage has not changed.</summary>
    public int Centre { get; }

    public int Knots => 2 * Centre + 1;

    public int Count { get; }

    /// <summary>Each lump's table; -1 for a single leg, which follows its own law.</summary>
    public int[] PlaceOf { get; }

    /// <summary>The full flow's row of each kept row.</summary>
    public int[] FlowRows { get; }

    /// <summary>Each reading as a sum over the full flow's rows.</summary>
    public Entry[] FlowTerms { get; }

    public int[] FlowStarts { get; }

    public Knot[] KnotsOf(ResponseLaw law)
    {
        Knot At(double squared) => law.Series is { } series
            ? new(squared, 1 / Math.Sqrt(squared), Math.Pow(squared, series.KwExponent / 2),
                Math.Pow(squared, series.KvarExponent / 2))
            : new(squared, 1 / Math.Sqrt(squared), 1 / squared, 1 / squared);
        return knotsOfLaws.TryGetValue(law, out Knot[]? knots)
            ? knots
            : knotsOfLaws[law] = [.. Enumerable.Range(-Centre, Knots).Select(knot => At(1 + knot * Spacing))];
    }

    /// <summary>
    /// The factors by which a knot scales a leg's squared voltage, the inverse of its voltage, and the steepest kW and kvar
    /// terms of its law.
    /// </summary>
    internal readonly record struct Knot(double Squared, double Inverse, double Kw, double Kvar);
}
