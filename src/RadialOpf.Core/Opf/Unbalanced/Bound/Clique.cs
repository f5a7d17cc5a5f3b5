using System.Numerics;
using RadialOpf.Conic.Blocks;

namespace RadialOpf.Core.Opf.Unbalanced.Bound;

/// <summary>
/// One positive semidefinite block of the relaxation. The signals (<see cref="Signal"/>) that meet at a junction are stacked
/// into a vector x, and an unknown matrix X stands for xxᴴ. The relaxation consists in not asking X to have rank one.
/// <para>
/// Each voltage or current near the junction is a row of coefficients times x, so every product of two such phasors, like a
/// power or a squared magnitude, is linear in X. No signal has a norm above one, so the trace of X is at most their number.
/// </para>
/// </summary>
internal sealed class Clique
{
    private readonly Dictionary<Signal, int> offsets = [];

    public Clique(SemidefiniteBuilder builder, IReadOnlyList<Signal> signals, int stage)
    {
        (Signals, Stage) = (signals, stage);
        foreach (Signal signal in signals)
            (offsets[signal], Order) = (Order, Order + signal.Size);
        Unknown = builder.AddUnknown(Order, largestTrace: signals.Count);
    }

    public IReadOnlyList<Signal> Signals { get; }

    public int Order { get; }

    /// <summary>When its equations are eliminated.</summary>
    public int Stage { get; }

    public Unknown Unknown { get; }

    public int OffsetOf(Signal signal) => offsets[signal];

    /// <summary>The row of one coordinate of a signal, times a factor.</summary>
    public Complex[] Row(Signal signal, int coordinate, Complex factor)
    {
        var row = new Complex[Order];
        row[offsets[signal] + coordinate] = factor;
        return row;
    }

    /// <summary>The sum of some rows, each times a factor.</summary>
    public Complex[] Sum(IEnumerable<(Complex Factor, Complex[] Row)> terms)
    {
        var sum = new Complex[Order];
        foreach (var (factor, row) in terms)
        {
            for (int k = 0; k < sum.Length; k++)
                sum[k] += factor * row[k];
        }
        return sum;
    }

    /// <summary>The sum of some Re(factor · a · conj(b)), as a term of an equation.</summary>
    public (Unknown, double[]) Form(params ReadOnlySpan<(Complex Factor, Complex[] A, Complex[] B)> products)
    {
        double[] form = new double[Order * Order];
        foreach (var (factor, a, b) in products)
            Hermitian.AddForm(form, factor, a, b);
        return (Unknown, form);
    }

    /// <summary>The largest magnitude that a phasor can have.</summary>
    public double Largest(Complex[] row) => Signals.Sum(signal =>
        Math.Sqrt(Hermitian.Inner(row.AsSpan(offsets[signal], signal.Size), row.AsSpan(offsets[signal], signal.Size)).Real));
}
