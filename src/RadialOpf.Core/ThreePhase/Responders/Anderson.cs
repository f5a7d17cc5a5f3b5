namespace RadialOpf.Core.ThreePhase;

/// <summary>
/// Anderson's acceleration of a fixed point x = f(x), for use where plain repetition would circle for ever, as on steep
/// inverter curves and weak feeders. With the residual r = f(x) − x, and the last few changes of x and r as the columns of ΔX
/// and ΔR:
/// <code>
///   γ = the least-squares solution of ΔR·γ = r
///   x ← x − ΔX·γ + mixing·(r − ΔR·γ)
/// </code>
/// The columns of ΔR are kept orthonormal by Gram-Schmidt, with the same combinations applied to ΔX, so γ is a set of dot
/// products. The history is dropped when it is full or a new change adds nothing to it. When a kink of a curve leads the search
/// astray, it goes back to its best point with a smaller <c>mixing</c>.
/// </summary>
internal sealed class Anderson(int size)
{
    private const int Depth = 6, Patience = 6;
    private const double FirstMixing = 0.7, LeastMixing = 0.02;

    // A change that adds less than this share of itself to the earlier ones would only amplify their rounding.
    private const double LeastNewShare = 1e-6;

    // The changes of the residual, made orthonormal, and the same combinations of the changes of x.
    private readonly List<(double[] Residual, double[] X)> basis = [];
    private readonly double[] lastX = new double[size], lastResidual = new double[size];
    private readonly double[] bestX = new double[size], bestResidual = new double[size];
    private double mixing, bestNorm;
    private int sinceBest;
    private bool hasLast;

    public void Restart()
    {
        basis.Clear();
        (mixing, bestNorm, sinceBest, hasLast) = (FirstMixing, double.PositiveInfinity, 0, false);
    }

    /// <summary>Replaces x by the next point to try. The residual is overwritten.</summary>
    public void Step(Span<double> x, Span<double> residual)
    {
        double norm = Dot(residual, residual);
        if (norm < bestNorm)
        {
            (bestNorm, sinceBest) = (norm, 0);
            x.CopyTo(bestX);
            residual.CopyTo(bestResidual);
        }
        else if (++sinceBest == Patience)
        {
            bestX.CopyTo(x);
            bestResidual.CopyTo(residual);
            basis.Clear();
            (mixing, sinceBest, hasLast) = (mixing > LeastMixing ? mixing / 3 : FirstMixing, 0, false);
        }
        if (hasLast)
            Learn(x, residual);
        x.CopyTo(lastX);
        residual.CopyTo(lastResidual);
        hasLast = true;
        Project(residual, x);
        Add(x, mixing, residual);
    }

    private static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        double sum = 0;
        for (int i = 0; i < a.Length; i++)
            sum += a[i] * b[i];
        return sum;
    }

    private static void Add(Span<double> target, double factor, ReadOnlySpan<double> other)
    {
        for (int i = 0; i < target.Length; i++)
            target[i] += factor * other[i];
    }

    private void Learn(ReadOnlySpan<double> x, ReadOnlySpan<double> residual)
    {
        double[] change = [.. residual], step = [.. x];
        Add(change, -1, lastResidual);
        Add(step, -1, lastX);
        double whole = Math.Sqrt(Dot(change, change));
        var (keptChange, keptStep) = ((double[])change.Clone(), (double[])step.Clone());
        Project(change, step);
        double length = Math.Sqrt(Dot(change, change));
        if (basis.Count == Depth || !(length > LeastNewShare * whole))
        {
            basis.Clear();
            (change, step, length) = (keptChange, keptStep, whole);
        }
        if (length > 0)
            basis.Add((Array.ConvertAll(change, value => value / length), Array.ConvertAll(step, value => value / length)));
    }

    /// <summary>Takes out of a residual what the basis can cancel, and moves x alike.</summary>
    private void Project(Span<double> residual, Span<double> x)
    {
        foreach (var (direction, step) in basis)
        {
            double along = Dot(residual, direction);
            Add(residual, -along, direction);
            Add(x, -along, step);
        }
    }
}
