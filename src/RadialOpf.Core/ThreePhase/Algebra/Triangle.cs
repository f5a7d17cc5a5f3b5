using System.Numerics;

namespace RadialOpf.Core.ThreePhase;

/// <summary>Symmetric matrices that are stored as their lower triangle, row by row.</summary>
internal static class Triangle
{
    public static int Length(int order) => order * (order + 1) / 2;

    public static int Order(int length) => (int)Math.Sqrt(2.0 * length);

    public static int Index(int row, int column) => row >= column ? Length(row) + column : Length(column) + row;

    public static double[] FromSequences(int order, double positive, double zero) =>
        Fill(order, (row, column) => (row == column ? 2 * positive + zero : zero - positive) / 3);

    public static double[] Of(Complex[,] matrix, Func<Complex, double> part) =>
        Fill(matrix.GetLength(0), (row, column) => part(matrix[row, column]));

    public static Complex[,] Expand(double[] real, double[]? imaginary) => SmallMatrix.Symmetric(
        Order(real.Length), (row, column) => new Complex(real[Index(row, column)], imaginary?[Index(row, column)] ?? 0));

    private static double[] Fill(int order, Func<int, int, double> entry)
    {
        var triangle = new double[Length(order)];
        for (int row = 0; row < order; row++)
        {
            for (int column = 0; column <= row; column++)
                triangle[Index(row, column)] = entry(row, column);
        }
        return triangle;
    }
}
