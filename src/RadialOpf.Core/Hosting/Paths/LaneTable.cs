using System.Runtime.CompilerServices;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Simd;

namespace RadialOpf.Core.Hosting.Paths;

/// <summary>
/// An array of records whose fields are vectors, starting on a cache line. Each block of lanes has its own records, so that a
/// kernel on a narrow processor reads no lanes but its own.
/// </summary>
internal readonly struct LaneTable<TRecord, T>(int count) where TRecord : struct where T : struct, ILanes<T>
{
    private readonly AlignedBuffer buffer = new(count * (Unsafe.SizeOf<TRecord>() / sizeof(double)) * (Batch.Lanes / T.Count));

    public ref TRecord Block(int firstLane) =>
        ref Unsafe.Add(ref Unsafe.As<double, TRecord>(ref buffer.First), firstLane / T.Count * count);
}
