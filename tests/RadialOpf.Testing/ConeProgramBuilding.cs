using RadialOpf.Conic;

namespace RadialOpf.Testing;

internal static class ConeProgramBuilding
{
    /// <summary>Holds at zero an expression that defines no variable, as programs from outside the product have.</summary>
    public static int AddZero(this ConeProgramBuilder builder, double constant, params ReadOnlySpan<Term> terms) =>
        builder.AddDefinition(-1, constant, terms);
}
