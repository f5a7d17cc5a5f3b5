using RadialOpf.Simd;

namespace RadialOpf.Conic.InteriorPoint;

/// <summary>
/// The stopping test of the interior-point solver: which answer one lane's iterate is nearest to, and how near, in the scaled
/// problem. In the symbols of <see cref="NewtonStep{T}"/>, the iterate divided by τ is a candidate optimum. Once κ exceeds τ it
/// is also tried as a certificate: of infeasibility if bᵀz &lt; 0 with Aᵀz near zero, or of unboundedness if qᵀx &lt; 0 with Px
/// and Ax + s near zero.
/// </summary>
/// <param name="Nearest">Solved, infeasible or unbounded.</param>
/// <param name="Precision">How near: the largest relative residual or gap. NaN once the iterate is lost.</param>
/// <param name="Divisor">What turns the iterate into that answer.</param>
/// <param name="Objective">The primal objective.</param>
/// <param name="DualObjective">The dual objective.</param>
internal readonly record struct Assessment(
    ConeStatus Nearest, double Precision, double Divisor, double Objective, double DualObjective)
{
    public static Assessment Of<T>(NewtonStep<T> step, int lane, double normB, double normQ)
        where T : unmanaged, ILanes<T>
    {
        ref readonly Measures<T> m = ref step.Measures;
        double tau = step.Tau.At(lane), qDotX = m.QDotX.At(lane), bDotZ = m.BDotZ.At(lane);
        double quadratic = m.XDotPx.At(lane) / (2 * tau);
        double primal = (qDotX + quadratic) / tau, dual = -(bDotZ + quadratic) / tau;
        double gap = Math.Max(Math.Abs(primal - dual), m.SDotZ.At(lane) / (tau * tau));
        double precision = Math.Max(
            gap / Math.Max(1, Math.Min(Math.Abs(primal), Math.Abs(dual))),
            Math.Max(
                m.PrimalResidual.At(lane) / Math.Max(tau * Math.Max(1, normB), m.NormX.At(lane)),
                m.DualResidual.At(lane) / Math.Max(tau * Math.Max(1, normQ), m.NormZ.At(lane))));

        // A lane's maximum may pass over a NaN, but its sums do not.
        if (!double.IsFinite(gap + m.RzDotScaledRz.At(lane)))
            return new Assessment(ConeStatus.Solved, double.NaN, tau, primal, dual);

        if (step.Kappa.At(lane) > tau)
        {
            double dualRay = m.NormAtZ.At(lane) * Math.Max(1, normB) / -bDotZ;
            double primalRay =
                Math.Max(m.NormPx.At(lane), (m.PrimalResidual.At(lane) + normB * tau) * Math.Max(1, normQ)) / -qDotX;
            if (bDotZ < 0 && dualRay < precision && !(qDotX < 0 && primalRay < dualRay))
                return new Assessment(ConeStatus.Infeasible, dualRay, -bDotZ, double.PositiveInfinity, double.PositiveInfinity);
            if (qDotX < 0 && primalRay < precision)
                return new Assessment(ConeStatus.Unbounded, primalRay, -qDotX, double.NegativeInfinity, double.NegativeInfinity);
        }
        return new Assessment(ConeStatus.Solved, precision, tau, primal, dual);
    }

    public bool IsWithin(double tolerance, double certificateTolerance) =>
        Precision <= (Nearest == ConeStatus.Solved ? tolerance : certificateTolerance);

    /// <summary>The status when progress ends here, within the reduced tolerance.</summary>
    public ConeStatus Almost => Nearest switch
    {
        ConeStatus.Infeasible => ConeStatus.AlmostInfeasible,
        ConeStatus.Unbounded => ConeStatus.AlmostUnbounded,
        _ => ConeStatus.AlmostSolved,
    };
}
