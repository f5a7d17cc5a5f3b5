using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RadialOpf.Simd;

/// <summary>Zeroed doubles that start on a cache line, so that no vector load straddles two.</summary>
internal readonly struct AlignedBuffer
{
    private const int CacheLineBytes = 64;
    private readonly double[] storage;
    private readonly int start;

    public unsafe AlignedBuffer(int length, BufferLease? lease = null)
    {
        int padded = length + CacheLineBytes / sizeof(double);
        storage = lease?.Borrow(padded) ?? GC.AllocateArray<double>(padded, pinned: true);
        nint address = (nint)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(storage));
        start = (int)(-address & (CacheLineBytes - 1)) / sizeof(double);
        Length = length;
    }

    public int Length { get; }

    public Span<double> Span => storage.AsSpan(start, Length);

    public ref double First => ref storage[start];

    /// <summary>It holds for as long as this buffer is referenced.</summary>
    public unsafe double* Address => (double*)Unsafe.AsPointer(ref storage[start]);
}
