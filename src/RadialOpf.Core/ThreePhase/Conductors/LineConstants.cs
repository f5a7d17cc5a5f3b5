using System.Numerics;

namespace RadialOpf.Core.ThreePhase;

/// <summary>A line's resistance and reactance (ohms) and capacitance (nF) per unit length, each a lower triangle.</summary>
internal sealed record LineConstants(double[] R, double[] X, double[] C)
{
    public int Order => Triangle.Order(R.Length);

    public static LineConstants Of(Complex[,] impedance, Complex[,] capacitance) => new(
        Triangle.Of(impedance, z => z.Real), Triangle.Of(impedance, z => z.Imaginary), Triangle.Of(capacitance, c => c.Real));

    /// <summary>The constants of the other conductors when this one is grounded all along (Kron's reduction).</summary>
    public LineConstants WithoutGrounded(int conductor) => Of(
        SmallMatrix.Eliminate(Triangle.Expand(R, X), conductor), SmallMatrix.Without(Triangle.Expand(C, null), conductor));
}

/// <summary>Positive- and zero-sequence values per unit length, in ohms and nF.</summary>
internal sealed record SequenceConstants(double R1, double X1, double R0, double X0, double C1, double C0)
{
    public LineConstants ToMatrices(int order) =>
        new(Triangle.FromSequences(order, R1, R0), Triangle.FromSequences(order, X1, X0), Triangle.FromSequences(order, C1, C0));
}

/// <summary>The part of a line's impedance that is due to the earth, which lets it be used at another frequency.</summary>
internal sealed record EarthReturn(double? FrequencyHz = null, double R = 0.01805, double X = 0.155081, double OhmMetres = 100)
{
    public LineConstants Rescale(LineConstants constants, double frequencyHz)
    {
        if (FrequencyHz is not { } givenHz || givenHz == frequencyHz)
            return constants;
        double ratio = frequencyHz / givenHz;
        double depthTerm = 0.5 * X * Math.Log(ratio) / Math.Log(658.5 * Math.Sqrt(OhmMetres / givenHz));
        return constants with
        {
            R = Array.ConvertAll(constants.R, r => r + R * (ratio - 1)),
            X = Array.ConvertAll(constants.X, x => (x - depthTerm) * ratio),
        };
    }
}
