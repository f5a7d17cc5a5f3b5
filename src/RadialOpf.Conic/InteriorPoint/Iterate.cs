using RadialOpf.Conic.Analysis;

namespace RadialOpf.Conic.InteriorPoint;

/// <summary>One lane's point of the embedding, scaled to τ = 1, to start a solve from.</summary>
/// <param name="Unknowns">x, then y.</param>
/// <param name="S">By slot, from the first inequality on.</param>
/// <param name="Z">Likewise.</param>
/// <param name="Kappa">κ.</param>
internal sealed record Iterate(double[] Unknowns, double[] S, double[] Z, double Kappa)
{
    /// <summary>The origin, with s and z at the identity of every cone.</summary>
    public static Iterate Cold(StandardForm form)
    {
        double[] identity = new double[form.Rows.Count - form.EqualityCount];
        for (int i = 0; i < identity.Length; i += i < form.InequalityCount ? 1 : StandardForm.ConeSize)
            identity[i] = 1;
        return new Iterate(new double[form.VariableCount + form.EqualityCount], identity, identity, 1);
    }
}
