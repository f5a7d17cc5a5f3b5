using System.Runtime.CompilerServices;
using RadialOpf.Conic.Analysis;
using RadialOpf.Simd;

namespace RadialOpf.Conic.InteriorPoint;

/// <summary>
/// One iteration of a primal-dual interior-point method for a <see cref="ConeProgram"/>, with one problem in each lane:
/// Mehrotra's predictor-corrector on the homogeneous embedding. The embedding adds two scalars. At an optimum κ is zero and the
/// answer is the iterate over τ. If there is none, τ goes to zero and the iterate becomes a certificate of that.
/// <code>
///   E, G     the rows of A that are equalities, and those that lie in cones
///   x, y     Workspace.Point   the variables, and the multipliers of E
///   s, z     S, Z              the slacks and the multipliers of G, kept by Inequalities and SecondOrderCones
///   τ, κ     Tau, Kappa        the embedding's scalars
///   W                          the Nesterov-Todd scaling, for which W⁻¹s = Wz
///   σ, η     sigma, eta        the share of centring, and 1 - σ; centring is σμ, where μ is the gap for each cone
///   m, ω     omega             the predictor's second-order term, and its weight
///   θ        theta             dτ / τ
/// </code>
/// It drives to zero the gap sᵀz + τκ and the residuals
/// <code>
///   rx = Px + Eᵀy + Gᵀz + qτ      ry = Ex - bτ      rz = Gx + s - bτ      κ + qᵀx + bᵀ(y, z) + xᵀPx / τ
/// </code>
/// A direction is written as θ times the iterate, which alone moves τ, plus a remainder that solves
/// <code>
///   P dx + Eᵀdy + Gᵀdz = -(η + θ) rx       E dx = -(η + θ) ry       G dx + ds = -(η + θ) rz
///   dz = -(1 + 2θ) z + σμ s⁻¹ - ω m - W⁻²ds
/// </code>
/// Every right-hand side then shrinks with the residuals, unlike the usual (-q, b), so ds and dz can be eliminated first
/// (<see cref="KktSystem{T}"/>) and most solves need no refinement. The remainder is linear in θ, with the derivative
/// <c>Workspace.Slope</c>. The equation of the fourth residual then fixes θ, through the product rxᵀdx - ryᵀdy - rzᵀdz.
/// </summary>
internal sealed unsafe class NewtonStep<T>
    where T : unmanaged, ILanes<T>
{
    private const double QuickStepShare = 0.99;
    private const double CarefulStepShare = 0.95;
    private const double ShortPredictor = 0.25;
    private const int CarefulRefinements = 2;

    private readonly LaneArena arena = new();
    private readonly StandardForm form;
    private readonly int[] hessianEntries;
    private readonly Workspace<T> workspace;
    private readonly KktSystem<T> kkt;
    private readonly Equations<T> equations;
    private readonly Inequalities<T> inequalities;
    private readonly SecondOrderCones<T> cones;
    private Measures<T> measures;
    private T keep, kappaChange;

    public NewtonStep(StandardForm form, KktPattern pattern)
    {
        this.form = form;
        hessianEntries = pattern.HessianEntries;
        workspace = new Workspace<T>(form, arena);
        kkt = new KktSystem<T>(pattern, arena);
        equations = new Equations<T>(form, workspace, arena);
        inequalities = new Inequalities<T>(form, workspace, arena);
        cones = new SecondOrderCones<T>(form, workspace, arena);
    }

    public ref readonly Measures<T> Measures => ref measures;

    public T Tau { get; private set; }

    public T Kappa { get; private set; }

    /// <summary>The length of the step that was found last.</summary>
    public T Length { get; private set; }

    /// <summary>Makes a point the lane's next iterate.</summary>
    [MethodImpl(Kernel.Options)]
    public void Restart(int lane, Iterate start)
    {
        // The step is given no length, but its direction must still be cleared of any NaN.
        for (int i = 0; i < start.Unknowns.Length; i++)
        {
            X(i)[lane] = start.Unknowns[i];
            ((double*)(workspace.Direction + i))[lane] = 0;
        }
        int slot = 0;
        for (Inequalities<T>.Row* row = inequalities.Rows; slot < form.InequalityCount; row++)
            Set(&row->S, &row->Z, &row->Ds, &row->Dz, slot++);
        for (SecondOrderCones<T>.Block* cone = cones.Blocks; slot < start.S.Length; cone++)
        {
            for (int part = 0; part < StandardForm.ConeSize; part++)
                Set((T*)&cone->S + part, (T*)&cone->Z + part, (T*)&cone->Ds + part, (T*)&cone->Dz + part, slot++);
        }
        (Tau, Kappa) = (Tau.With(lane, 1), Kappa.With(lane, start.Kappa));
        Hold(lane);

        void Set(T* s, T* z, T* ds, T* dz, int at)
        {
            ((double*)s)[lane] = start.S[at];
            ((double*)z)[lane] = start.Z[at];
            ((double*)ds)[lane] = ((double*)dz)[lane] = 0;
        }
    }

    /// <summary>Keeps a lane where it is for the next step.</summary>
    public void Hold(int lane) =>
        (keep, Length, kappaChange) = (keep.With(lane, 1), Length.With(lane, 0), kappaChange.With(lane, 0));

    /// <summary>A copy of a lane's iterate.</summary>
    public Iterate Save(int lane)
    {
        double tau = Tau.At(lane);
        IEnumerable<int> slots = Enumerable.Range(form.EqualityCount, form.Rows.Count - form.EqualityCount);
        return new Iterate(
            [.. Enumerable.Range(0, form.VariableCount + form.EqualityCount).Select(i => X(i)[lane] / tau)],
            [.. slots.Select(slot => S(slot)[lane] / tau)], [.. slots.Select(slot => Z(slot)[lane] / tau)], Kappa.At(lane) / tau);
    }

    /// <summary>Takes the step that was found last, and measures the new iterate.</summary>
    public void Advance()
    {
        Move<T> move = new(keep, Length);
        Tau = keep * Tau;
        Kappa = T.Fma(Length, kappaChange, keep * Kappa);
        measures = default;
        equations.Advance(move);
        cones.Advance(move);
        kkt.Reset();
        fixed (int* entries = hessianEntries)
        {
            int* entry = entries;
            inequalities.Linearise(move, Tau, kkt.Entries, ref entry, ref measures);
            cones.Linearise(Tau, kkt.Entries, entry, ref measures);
        }
        equations.Linearise(Tau, ref measures);
    }

    /// <summary>Finds the next step. The masked lanes refine their direction, and keep farther from the boundary.</summary>
    public void FindStep(T careful, bool anyCareful)
    {
        T one = T.Broadcast(1), tauKappa = Tau * Kappa, gap = measures.SDotZ + tauKappa;
        T energy = measures.RzDotScaledRz, rzDotZ = measures.RzDotZ;
        kkt.Factorise();
        kkt.Solve<Two>(workspace.Direction, workspace.Slope);
        T resistance = gap + energy - rzDotZ - rzDotZ - equations.ResidualProduct(workspace.Slope);

        // Predictor: η = 1 and ω = 0. A full step takes the shares -θ of τ and 1 + θ of κ.
        T theta = (equations.ResidualProduct(workspace.Direction) - energy + rzDotZ) / resistance;
        equations.Predict(theta);
        Prediction<T> rows = inequalities.Predict(theta), blocks = cones.Predict(theta);
        T reach = one / T.Max(T.Max(T.Max(rows.Shortening, blocks.Shortening), T.Max(-theta, one + theta)), one);
        T tauKappaCurvature = -theta * (one + theta) * tauKappa;

        // Corrector. After a short predictor, m describes a point far beyond reach, so it is given less weight.
        T sigma = (one - reach) * (one - reach) * (one - reach), eta = one - sigma;
        T centring = sigma * gap / T.Broadcast(form.InequalityCount + form.ConeCount + 1);
        T omega = T.Min(one, reach * T.Select(careful, one, T.Broadcast(1 / ShortPredictor)));
        equations.PrepareCorrector(eta, centring, omega);
        kkt.Solve<One>(workspace.Direction, null);
        T curvature = rows.RzDotM + blocks.RzDotM - (rows.SDotM + blocks.SDotM + tauKappaCurvature);
        T known = rzDotZ - eta * energy - centring * (rows.RzDotInverseS + blocks.RzDotInverseS) + omega * curvature;
        theta = (equations.ResidualProduct(workspace.Direction) + known) / resistance;
        equations.AddSlope(theta);
        Weights<T> weights = new(eta + theta, one + theta + theta, centring, omega);
        T shortening = T.Max(inequalities.Correct(weights), cones.Correct(weights));
        for (int pass = 0; anyCareful && pass < CarefulRefinements; pass++)
            shortening = Refine(weights.Residual, careful);

        kappaChange = (centring - omega * tauKappaCurvature) / Tau - weights.Dual * Kappa;
        shortening = T.Max(T.Max(shortening, -kappaChange / Kappa), default) - theta;
        T share = T.Select(careful, T.Broadcast(CarefulStepShare), T.Broadcast(QuickStepShare));
        Length = share / T.Max(shortening, share);
        keep = T.Fma(Length, theta, one);
    }

    public double* X(int variable) => (double*)(workspace.Point + variable);

    /// <summary>The lanes of a slot's b. Likewise <see cref="S"/> and <see cref="Z"/>.</summary>
    public double* B(int slot) =>
        slot < form.EqualityCount ? (double*)(equations.Constants + slot)
        : slot < form.FirstConeSlot ? (double*)&Row(slot)->B
        : Part(&Cone(slot)->B, slot);

    /// <summary>Null for an equality.</summary>
    public double* S(int slot) =>
        slot < form.EqualityCount ? null : slot < form.FirstConeSlot ? (double*)&Row(slot)->S : Part(&Cone(slot)->S, slot);

    public double* Z(int slot) =>
        slot < form.EqualityCount ? X(form.VariableCount + slot)
        : slot < form.FirstConeSlot ? (double*)&Row(slot)->Z
        : Part(&Cone(slot)->Z, slot);

    private Inequalities<T>.Row* Row(int slot) => inequalities.Rows + (slot - form.EqualityCount);

    private SecondOrderCones<T>.Block* Cone(int slot) => cones.Blocks + (slot - form.FirstConeSlot) / StandardForm.ConeSize;

    private double* Part(Quad<T>* quad, int slot) => (double*)((T*)quad + (slot - form.FirstConeSlot) % StandardForm.ConeSize);

    private T Refine(T residualWeight, T careful)
    {
        equations.FindError(residualWeight);
        inequalities.FindError();
        cones.FindError();
        kkt.Solve<One>(workspace.Slope, null);
        equations.MaskRefinement(careful);
        equations.AddSlope(T.Broadcast(1));
        return T.Max(inequalities.Refine(), cones.Refine());
    }
}
