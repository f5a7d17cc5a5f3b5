namespace RadialOpf.Conic.Blocks;

/// <summary>
/// One cone of a <see cref="BlockProgram"/>, with the operations that <see cref="BlockConeSolver"/> needs of it. The cone keeps
/// its Nesterov-Todd scaling W, the linear map that takes a slack s and a multiplier z to one point, λ = W⁻ᵀs = Wz. The product
/// ∘ is the cone's own (its Jordan product), and e is the identity of that product. For non-negative numbers ∘ is entrywise, e
/// is all ones, and λ = √(s·z).
/// </summary>
internal abstract class SymmetricCone(int size, int degree)
{
    /// <summary>Its number of rows.</summary>
    public int Size => size;

    /// <summary>eᵀe.</summary>
    public int Degree => degree;

    /// <summary>u += factor · e.</summary>
    public abstract void AddIdentity(Span<double> u, double factor);

    /// <summary>Finds W and λ. It returns false if s or z is not inside the cone.</summary>
    public abstract bool Scale(ReadOnlySpan<double> s, ReadOnlySpan<double> z, Span<double> lambda);

    /// <summary>Adds W⁻ᵀ times its rows of a matrix to those of another.</summary>
    public abstract void AddScaledRows(DenseMatrix rows, DenseMatrix scaled, ref double[] scratch);

    /// <summary>u ← W⁻ᵀu.</summary>
    public abstract void ScaleSlack(Span<double> u);

    /// <summary>u ← W⁻¹u.</summary>
    public virtual void UnscaleMultiplier(Span<double> u) => ScaleSlack(u);

    /// <summary>a ← a ∘ b.</summary>
    public abstract void Multiply(Span<double> a, ReadOnlySpan<double> b);

    /// <summary>Replaces u by the v for which λ ∘ v = u.</summary>
    public abstract void Divide(Span<double> u, ReadOnlySpan<double> lambda);

    /// <summary>The longest step, up to <paramref name="most"/>, that keeps λ + step · direction in the cone.</summary>
    public abstract double Reach(ReadOnlySpan<double> lambda, ReadOnlySpan<double> direction, double most);
}

/// <summary>Rows that are each at least zero.</summary>
internal sealed class NonNegativeCone(int size) : SymmetricCone(size, size)
{
    private readonly double[] inverse = new double[size];

    public override void AddIdentity(Span<double> u, double factor)
    {
        foreach (ref double entry in u)
            entry += factor;
    }

    public override bool Scale(ReadOnlySpan<double> s, ReadOnlySpan<double> z, Span<double> lambda)
    {
        for (int i = 0; i < s.Length; i++)
        {
            if (!(s[i] > 0 && z[i] > 0))
                return false;
            lambda[i] = Math.Sqrt(s[i] * z[i]);
            inverse[i] = lambda[i] / s[i];
        }
        return true;
    }

    public override void AddScaledRows(DenseMatrix rows, DenseMatrix scaled, ref double[] scratch)
    {
        for (int i = 0; i < inverse.Length; i++)
            DenseMatrix.AddMultiple(scaled.Row(i), inverse[i], rows.Row(i));
    }

    public override void ScaleSlack(Span<double> u) => Multiply(u, inverse);

    public override void Multiply(Span<double> a, ReadOnlySpan<double> b)
    {
        for (int i = 0; i < a.Length; i++)
            a[i] *= b[i];
    }

    public override void Divide(Span<double> u, ReadOnlySpan<double> lambda)
    {
        for (int i = 0; i < u.Length; i++)
            u[i] /= lambda[i];
    }

    public override double Reach(ReadOnlySpan<double> lambda, ReadOnlySpan<double> direction, double most)
    {
        for (int i = 0; i < lambda.Length; i++)
        {
            if (lambda[i] + most * direction[i] < 0)
                most = -lambda[i] / direction[i];
        }
        return most;
    }
}
