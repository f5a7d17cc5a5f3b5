namespace RadialOpf.Conic;

/// <summary>How a solve ended.</summary>
internal enum ConeStatus
{
    /// <summary>Residuals and gap are within the tolerance.</summary>
    Solved,

    /// <summary>Progress ended with residuals and gap within the reduced tolerance only.</summary>
    AlmostSolved,

    /// <summary>Z is in the dual cone with Aᵀz = 0 and bᵀz = -1, so no point meets the constraints.</summary>
    Infeasible,

    /// <summary>The same evidence, to the reduced tolerance only.</summary>
    AlmostInfeasible,

    /// <summary>X is a ray with Px = 0, Ax + s = 0 and qᵀx = -1, along which the objective falls for ever.</summary>
    Unbounded,

    /// <summary>The same evidence, to the reduced tolerance only.</summary>
    AlmostUnbounded,

    /// <summary>Progress ended far from any answer.</summary>
    Stalled,

    /// <summary>The iteration limit came first.</summary>
    IterationLimit,
}

/// <summary>A primal-dual point, or a certificate that there is none; <see cref="Status"/> says which.</summary>
internal sealed class ConeSolution(int variables, int rows)
{
    public ConeStatus Status { get; set; }

    /// <summary>Whether X is an optimum, to either tolerance.</summary>
    public bool HasPoint => Status is ConeStatus.Solved or ConeStatus.AlmostSolved;

    public double[] X { get; } = new double[variables];

    public double[] S { get; } = new double[rows];

    /// <summary>The multipliers, with Px + q + Aᵀz = 0. Raising b by one lowers the optimum by z.</summary>
    public double[] Z { get; } = new double[rows];

    public double Objective { get; set; }

    /// <summary>The dual objective, which no feasible point can beat.</summary>
    public double DualObjective { get; set; }

    /// <summary>The largest of the relative residuals and gap, or of a certificate's residuals.</summary>
    public double Precision { get; set; }

    public int Iterations { get; set; }

    public ConeSolution Clone()
    {
        var copy = new ConeSolution(X.Length, S.Length)
        {
            Status = Status,
            Objective = Objective,
            DualObjective = DualObjective,
            Precision = Precision,
            Iterations = Iterations,
        };
        X.CopyTo(copy.X, 0);
        S.CopyTo(copy.S, 0);
        Z.CopyTo(copy.Z, 0);
        return copy;
    }
}
