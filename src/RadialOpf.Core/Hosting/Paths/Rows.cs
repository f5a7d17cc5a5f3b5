using System.Runtime.CompilerServices;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Simd;

namespace RadialOpf.Core.Hosting.Paths;

/// <summary>Moves between vectors and the rows of a batch flow.</summary>
internal static class Rows
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Load<T>(ReadOnlySpan<double> rows, int row, int firstLane) where T : struct, ILanes<T> =>
        T.Load(ref Unsafe.AsRef(in rows.Slice(row * Batch.Lanes + firstLane, T.Count)[0]));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Lane<T>(ref T vector, int lane) where T : struct,
    ILanes<T> => Unsafe.Add(ref Unsafe.As<T, double>(ref vector), lane);
}
