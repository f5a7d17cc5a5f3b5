using System.Numerics;
using RadialOpf.Conic.Blocks;
using RadialOpf.Core.Opf.Local.Models;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Opf.Unbalanced.Bound;

/// <summary>
/// An injector's setting as an unknown of the semidefinite relaxation. With p + jq the setting over <c>RadiusKva</c>, the
/// unknown is the matrix [1 + p, q; q, 1 - p], which is positive semidefinite exactly when p² + q² ≤ 1. So the inverter's
/// circle needs no constraint of its own, and the box of the setting is linear in the matrix.
/// </summary>
internal sealed class SettingRows
{
    private readonly Injector injector;
    private readonly Unknown unknown;

    public SettingRows(SemidefiniteBuilder builder, int stage, Injector injector)
    {
        (this.injector, unknown) = (injector, builder.AddUnknown(order: 2, largestTrace: 2));
        RadiusKva = Math.Min(injector.Kva, 2 * Math.Max(injector.Least.Modulus(), injector.Most.Modulus()));
        builder.AddEquation(stage, 2, (unknown, [1, 0, 0, 1]));
        AddRange(builder, stage, Kw, injector.Least.Real, injector.Most.Real);
        AddRange(builder, stage, Kvar, injector.Least.Imaginary, injector.Most.Imaginary);
    }

    public double RadiusKva { get; }

    public (Unknown Unknown, double[] Form) Kw(double factor) => Term(factor, 0);

    public (Unknown Unknown, double[] Form) Kvar(double factor) => Term(0, factor);

    /// <summary>The real part of a factor times the power that it injects.</summary>
    public (Unknown Unknown, double[] Form) Power(Complex factor) =>
        Term((factor * injector.Power(1)).Real, (factor * injector.Power(Complex.ImaginaryOne)).Real);

    private (Unknown, double[]) Term(double perKw, double perKvar) =>
        (unknown, [perKw * RadiusKva / 2, perKvar * RadiusKva / Hermitian.RootTwo, 0, -perKw * RadiusKva / 2]);

    private void AddRange(
        SemidefiniteBuilder builder, int stage, Func<double, (Unknown, double[])> part, double least, double most)
    {
        if (least == most)
        {
            builder.AddEquation(stage, least, part(1));
            return;
        }
        if (most < RadiusKva)
            builder.AddAtMost(stage, most, most - least, part(1));
        if (least > -RadiusKva)
            builder.AddAtMost(stage, -least, most - least, part(-1));
    }
}
