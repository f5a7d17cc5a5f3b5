using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using MathNet.Numerics.Distributions;

namespace RadialOpf.Studies.Analyses.MonteCarlo;

/// <summary>
/// Inverse distribution functions by linear interpolation in tables, good to about 1e-5 of a standard deviation. The exact ones
/// would cost as much as several power flows for each sample.
/// <para>
/// The normal table is indexed by the exponent and the first 7 bits of the mantissa of the tail probability. That gives 128
/// cells for each halving, so the cells get finer into the tail without a logarithm. Beta tables are indexed by the normal
/// score, in even steps. Entries are rounded, so that the last bits of a maths library do not reach the results.
/// </para>
/// </summary>
internal static class Quantiles
{
    private const int CellBits = 7;
    private const int FractionBits = 52 - CellBits;
    private const double SmallestTail = 1.0 / (1L << 53);
    private const long FirstCell = (1023 - 53) << CellBits;
    private const double ScoreRange = 9;
    private const int CellsPerScore = 128;
    private const int Digits = 10;
    private const int MostTablesKept = 64;

    // Cells follow the floating-point grid, so they get finer into the tail.
    private static readonly double[] TailScores =
    [
        .. Enumerable.Range(0, (52 << CellBits) + 2).Select(cell =>
            Math.Round(Normal.InvCDF(0, 1, BitConverter.Int64BitsToDouble((FirstCell + cell) << FractionBits)), Digits)),
    ];

    private static readonly ConcurrentDictionary<(double Alpha, double Beta), double[]> BetaTables = new();

    /// <summary>The standard normal score that has probability <paramref name="uniform"/> below it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double NormalScore(double uniform)
    {
        double centred = uniform - 0.5 + SmallestTail;
        long bits = BitConverter.DoubleToInt64Bits(0.5 - Math.Abs(centred));
        long cell = (bits >> FractionBits) - FirstCell;
        double fraction = (bits & ((1L << FractionBits) - 1)) * (1.0 / (1L << FractionBits));
        double[] scores = TailScores;
        return Math.CopySign(scores[cell] + fraction * (scores[cell + 1] - scores[cell]), centred);
    }

    /// <summary>A beta distribution's quantiles by normal score, for <see cref="AtScore"/>. Beta(1, 1) is uniform.</summary>
    public static double[] BetaTable(double alpha, double beta)
    {
        if (BetaTables.Count > MostTablesKept)
            BetaTables.Clear();
        return BetaTables.GetOrAdd((alpha, beta), _ =>
        [
            .. Enumerable.Range(0, (int)(2 * ScoreRange * CellsPerScore) + 2).Select(
                cell => (double)cell / CellsPerScore - ScoreRange)
                .Select(
                    score => Math.Round(score <= 0 ? LowerTail(alpha, beta, score) : 1 - LowerTail(beta, alpha, -score), Digits)),
        ]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double AtScore(double[] table, double score)
    {
        double position = (double.ClampNative(score, -ScoreRange, ScoreRange) + ScoreRange) * CellsPerScore;
        int cell = double.ConvertToIntegerNative<int>(position);
        return table[cell] + (position - cell) * (table[cell + 1] - table[cell]);
    }

    // Plain bisection: the library's inverse stops on the residual, which is met far too early in a tail.
    private static double LowerTail(double alpha, double beta, double score)
    {
        double probability = Normal.CDF(0, 1, score), low = 0, high = 1;
        while (high - low > 1e-11)
        {
            double middle = (low + high) / 2;
            (low, high) = Beta.CDF(alpha, beta, middle) < probability ? (middle, high) : (low, middle);
        }
        return (low + high) / 2;
    }
}
