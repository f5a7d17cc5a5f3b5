namespace RadialOpf.Conic.Blocks;

/// <summary>
/// The second-order cone of three rows, u₀ ≥ |u₁ + ju₂|, which holds a phasor or a power within a circle. Its scaling, in the
/// symbols of <see cref="SymmetricCone"/>, has a closed form:
/// <code>
///   det u = u₀² − u₁² − u₂²        Minkowski(u, u)
///   w     = (w0, w1, w2)           z̄ + Js̄, where a bar scales to determinant one, as w is too, and J = diag(1, −1, −1)
///   W⁻¹   = factor·R               factor is ⁴√(det z / det s), and R is the hyperbolic rotation that takes (1, 0, 0) to w
/// </code>
/// </summary>
internal sealed class DiscCone() : SymmetricCone(3, 1)
{
    private double w0, w1, w2, factor;

    public override void AddIdentity(Span<double> u, double factor) => u[0] += factor;

    public override bool Scale(ReadOnlySpan<double> s, ReadOnlySpan<double> z, Span<double> lambda)
    {
        double ofS = Math.Sqrt(Minkowski(s, s)), ofZ = Math.Sqrt(Minkowski(z, z));
        if (!(ofS > 0 && ofZ > 0 && s[0] > 0 && z[0] > 0))
            return false;
        double norm = Math.Sqrt(2 + 2 * DenseMatrix.Dot(s, z) / (ofS * ofZ));
        (w0, w1, w2) = ((z[0] / ofZ + s[0] / ofS) / norm, (z[1] / ofZ - s[1] / ofS) / norm, (z[2] / ofZ - s[2] / ofS) / norm);
        factor = Math.Sqrt(ofZ / ofS);

        // λ follows from s and z directly, which avoids the cancellation in W⁻¹s.
        double size = Math.Sqrt(ofS * ofZ), head = norm / 2, divisor = s[0] / ofS + z[0] / ofZ + norm;
        lambda[0] = size * head;
        for (int i = 1; i < 3; i++)
            lambda[i] = size * ((head + z[0] / ofZ) * s[i] / ofS + (head + s[0] / ofS) * z[i] / ofZ) / divisor;
        return true;
    }

    public override void AddScaledRows(DenseMatrix rows, DenseMatrix scaled, ref double[] scratch)
    {
        Span<double> column = stackalloc double[3];
        for (int j = 0; j < 3; j++)
        {
            column.Clear();
            column[j] = 1;
            ScaleSlack(column);
            for (int i = 0; i < 3; i++)
                DenseMatrix.AddMultiple(scaled.Row(i), column[i], rows.Row(j));
        }
    }

    public override void ScaleSlack(Span<double> u)
    {
        double head = w0 * u[0] + w1 * u[1] + w2 * u[2], share = (u[0] + head) / (1 + w0);
        (u[0], u[1], u[2]) = (factor * head, factor * (u[1] + share * w1), factor * (u[2] + share * w2));
    }

    public override void Multiply(Span<double> a, ReadOnlySpan<double> b) =>
        (a[0], a[1], a[2]) = (DenseMatrix.Dot(a, b), a[0] * b[1] + b[0] * a[1], a[0] * b[2] + b[0] * a[2]);

    public override void Divide(Span<double> u, ReadOnlySpan<double> lambda)
    {
        double head = Minkowski(lambda, u) / Minkowski(lambda, lambda);
        (u[0], u[1], u[2]) = (head, (u[1] - head * lambda[1]) / lambda[0], (u[2] - head * lambda[2]) / lambda[0]);
    }

    /// <summary>One over the step is the larger root of det(t · λ + direction) = 0.</summary>
    public override double Reach(ReadOnlySpan<double> lambda, ReadOnlySpan<double> direction, double most)
    {
        double det = Minkowski(lambda, lambda), mean = Minkowski(lambda, direction) / det;
        double shortening = Math.Sqrt(Math.Max(0, mean * mean - Minkowski(direction, direction) / det)) - mean;
        return shortening * most > 1 ? 1 / shortening : most;
    }

    private static double Minkowski(ReadOnlySpan<double> a, ReadOnlySpan<double> b) => a[0] * b[0] - a[1] * b[1] - a[2] * b[2];
}
