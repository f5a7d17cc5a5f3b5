using System.Numerics;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>What capacitors, reactors and faults share: each is a shunt unless its second terminal is on another bus.</summary>
internal abstract class DssImpedance : DssElement
{
    private double kv = 12.47;
    private double? ratingA;

    public bool Delta { get; private set; }

    public override int TerminalCount => 2;

    protected double LegKv => KvAcrossLeg(kv, Delta);

    protected double LegSiemens(double kvar) => kvar / Phases / (1000 * LegKv * LegKv);

    protected bool InSeries => IsConnected(1) && !Terminal(1).Bus.Equals(Terminal(0).Bus, StringComparison.OrdinalIgnoreCase);

    protected int[][] ShuntLegs() => Delta
        ? Legs(delta: true)
        : [.. Nodes(0, Phases).Zip(IsConnected(1) ? Nodes(1, Phases) : new int[Phases], (from, to) => new[] { from, to })];

    protected sealed override void SetOwn(string property, DssValue value, DssCircuit circuit)
    {
        switch (property)
        {
            case "bus1": Connect(0, value); break;
            case "bus2": Connect(1, value); break;
            case "phases": Phases = value.ConductorCount(); break;
            case "kv": kv = value.Positive(); break;
            case "conn": Delta = value.IsDelta(); break;
            case "normamps": ratingA = value.Number(); break;
            case "basefreq": circuit.RequireFrequency(value); break;
            default: SetImpedance(property, value, circuit); break;
        }
    }

    protected abstract void SetImpedance(string property, DssValue value, DssCircuit circuit);

    /// <summary>A leg with both ends on one node carries nothing, and is left out.</summary>
    protected void DescribeShunt(DssAssembly feeder, Complex legSiemens)
    {
        int[][] legs = [.. ShuntLegs().Where(leg => leg[0] != leg[1])];
        if (legs.Length < Phases)
            feeder.Note(this, "have both ends of a phase on one node, where they carry nothing");
        if (legs.Length > 0)
            feeder.AddShunt(FullName, feeder.Bus(Terminal(0).Bus), legs, legSiemens);
    }

    /// <summary>Coupled phases, as a shunt from each to their common return and one between each pair.</summary>
    protected void DescribeCoupled(DssAssembly feeder, Complex[,] siemens)
    {
        int[][] legs = ShuntLegs();
        if (Delta || legs.Any(leg => leg[1] != legs[0][1]) || siemens.GetLength(0) != Phases)
            throw NotModelled("a matrix for a shunt that is not a wye of as many phases", "give the values of one phase");
        for (int row = 0; row < Phases; row++)
        {
            for (int column = 0; column <= row; column++)
            {
                Complex y = row == column ? Enumerable.Range(0, Phases).Aggregate(Complex.Zero, (sum, k) => sum + siemens[row, k])
                    : -siemens[row, column];
                int[] across = [legs[row][0], legs[column][row == column ? 1 : 0]];
                if (y != 0 && across[0] != across[1])
                    feeder.AddShunt($"{FullName} {across[0]}-{across[1]}", feeder.Bus(Terminal(0).Bus), [across], y);
            }
        }
    }

    protected void DescribeInSeries(DssAssembly feeder, Complex positiveOhm, Complex zeroOhm) => DescribeInSeries(
        feeder, new SequenceConstants(positiveOhm.Real, positiveOhm.Imaginary, zeroOhm.Real, zeroOhm.Imaginary, 0, 0)
            .ToMatrices(Phases));

    protected void DescribeInSeries(DssAssembly feeder, LineConstants constants) =>
        feeder.Lines.Add(AsLine(feeder, constants, ratingA) with { LengthKm = 0 });
}
