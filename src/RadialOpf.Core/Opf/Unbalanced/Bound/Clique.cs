using System.Numerics;
using RadialOpf.Conic.Blocks;

namespace RadialOpf.Core.Opf.Unbalanced.Bound;

/// <summary>
/// The signals that meet at a junction, stacked into a vector x, and the unknown matrix that stands for xxᴴ. A phasor near the
/// junction is a row times x, so every product of two phasors is linear in that matrix.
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
