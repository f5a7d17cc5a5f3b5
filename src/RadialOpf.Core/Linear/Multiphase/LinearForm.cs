using System.Numerics;

namespace RadialOpf.Core.Linear.Multiphase;

/// <summary>A complex constant plus complex multiples of a few real variables.</summary>
/// <param name="Constant">Its value where all variables are zero.</param>
/// <param name="Variables">In rising order.</param>
/// <param name="Factors">One for each variable.</param>
internal sealed record LinearForm(Complex Constant, int[] Variables, Complex[] Factors)
{
    public static LinearForm Zero { get; } = new(0, [], []);

    public static LinearForm Of(Complex constant) => new(constant, [], []);

    public static LinearForm Of(int variable, Complex factor) => new(0, [variable], [factor]);

    public Complex FactorOf(int variable) => Array.IndexOf(Variables, variable) is >= 0 and var place ? Factors[place] : 0;

    /// <summary>This plus a multiple of another.</summary>
    public LinearForm Plus(Complex times, LinearForm other)
    {
        int most = Variables.Length + other.Variables.Length, count = 0;
        Span<int> variables = most < 64 ? stackalloc int[most] : new int[most];
        Span<Complex> factors = most < 64 ? stackalloc Complex[most] : new Complex[most];
        for (int own = 0, theirs = 0; own < Variables.Length || theirs < other.Variables.Length; count++)
        {
            int next = variables[count] = Math.Min(
                own < Variables.Length ? Variables[own] : int.MaxValue,
                theirs < other.Variables.Length ? other.Variables[theirs] : int.MaxValue);
            factors[count] = (own < Variables.Length && Variables[own] == next ? Factors[own++] : 0)
                + (theirs < other.Variables.Length && other.Variables[theirs] == next ? times * other.Factors[theirs++] : 0);
        }
        return new(Constant + times * other.Constant, [.. variables[..count]], [.. factors[..count]]);
    }

    /// <summary>With a function that is linear over the reals, such as the conjugate, applied to every part.</summary>
    public LinearForm Map(Converter<Complex, Complex> linear) =>
        new(linear(Constant), Variables, Array.ConvertAll(Factors, linear));

    public LinearForm Without(int variable) => Array.IndexOf(Variables, variable) is >= 0 and var place
        ? new(Constant, [.. Variables[..place], .. Variables[(place + 1)..]], [.. Factors[..place], .. Factors[(place + 1)..]])
        : this;

    public LinearForm Replacing(int variable, LinearForm value) =>
        Variables.Contains(variable) ? Without(variable).Plus(FactorOf(variable), value) : this;
}
