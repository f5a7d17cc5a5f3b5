using System.Numerics;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>A line's resistance and reactance (ohms) and capacitance (nF) per unit length, each a lower triangle.</summary>
internal sealed record LineConstants(double[] R, double[] X, double[] C)
{
    public int Order => Triangle.Order(R.Length);

    public static LineConstants Of(Complex[,] impedance, Complex[,] capacitance) => new(
        Triangle.Of(impedance, z => z.Real), Triangle.Of(impedance, z => z.Imaginary), Triangle.Of(capacitance, c => c.Real));

    public LineConstants With(string matrix, DssValue value) => matrix switch
    {
        "rmatrix" => this with { R = value.SymmetricMatrix(Order) },
        "xmatrix" => this with { X = value.SymmetricMatrix(Order) },
        _ => this with { C = value.SymmetricMatrix(Order) },
    };

    /// <summary>The constants of the other conductors when this one is grounded all along (Kron's reduction).</summary>
    public LineConstants WithoutGrounded(int conductor) => Of(
        SmallMatrix.Eliminate(Triangle.Expand(R, X), conductor), SmallMatrix.Without(Triangle.Expand(C, null), conductor));
}

/// <summary>Positive- and zero-sequence values per unit length, in ohms and nF.</summary>
internal sealed record SequenceConstants(double R1, double X1, double R0, double X0, double C1, double C0)
{
    public static SequenceConstants Default { get; } = new(0.058, 0.1206, 0.1784, 0.4047, 3.4, 1.6);

    public static SequenceConstants Switch { get; } = new(1, 1, 1, 1, 1.1, 1);

    public SequenceConstants With(string property, double value, double frequencyHz) => property switch
    {
        "r1" => this with { R1 = value },
        "x1" => this with { X1 = value },
        "r0" => this with { R0 = value },
        "x0" => this with { X0 = value },
        "c1" => this with { C1 = value },
        "c0" => this with { C0 = value },
        "b1" => this with { C1 = 1000 * value / (Math.Tau * frequencyHz) },
        _ => this with { C0 = 1000 * value / (Math.Tau * frequencyHz) },
    };

    public LineConstants ToMatrices(int order) =>
        new(Triangle.FromSequences(order, R1, R0), Triangle.FromSequences(order, X1, X0), Triangle.FromSequences(order, C1, C0));
}

/// <summary>The part of a line's impedance that is due to the earth, which lets it be used at another frequency.</summary>
internal sealed record EarthReturn(double? FrequencyHz = null, double R = 0.01805, double X = 0.155081, double OhmMetres = 100)
{
    public EarthReturn With(string property, DssValue value) => property switch
    {
        "basefreq" => this with { FrequencyHz = value.Positive() },
        "rg" => this with { R = value.Number() },
        "xg" => this with { X = value.Number() },
        _ => this with { OhmMetres = value.Positive() },
    };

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
