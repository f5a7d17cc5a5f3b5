using System.Numerics;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>What capacitors and reactors share: each is a shunt unless its second terminal is on another bus.</summary>
internal abstract class DssImpedance(double kvar) : DssElement
{
    private double kv = 12.47;
    private double? ratingA;

    public bool Delta { get; private set; }

    public override int TerminalCount => 2;

    protected double Kvar { get; set; } = kvar;

    protected double LegKv => KvAcrossLeg(kv, Delta);

    protected double RatedLegSiemens => Kvar / Phases / (1000 * LegKv * LegKv);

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

    protected void DescribeInSeries(DssAssembly feeder, Complex positiveOhm, Complex zeroOhm) => DescribeInSeries(
        feeder, new SequenceConstants(positiveOhm.Real, positiveOhm.Imaginary, zeroOhm.Real, zeroOhm.Imaginary, 0, 0)
            .ToMatrices(Phases));

    protected void DescribeInSeries(DssAssembly feeder, LineConstants constants) =>
        feeder.Lines.Add(AsLine(feeder, constants, ratingA) with { LengthKm = 0 });
}
