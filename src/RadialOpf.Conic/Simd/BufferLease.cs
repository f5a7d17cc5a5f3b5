using System.Numerics;

namespace RadialOpf.Simd;

/// <summary>
/// Lends working memory to one computation on one thread, and takes it all back when disposed. Large pinned arrays are freed only
/// by full collections, which would cost a short computation as much as its arithmetic. Nothing that outlives the lease may hold
/// one of its buffers.
/// </summary>
internal sealed class BufferLease : IDisposable
{
    // What the process keeps between leases: 96 MB.
    private const long MostIdleDoubles = 12 << 20;

    // The oldest come first.
    private static readonly List<double[]> Idle = [];
    private List<double[]>? lent = [];

    /// <summary>A pinned array of at least this length, of which that many are zero.</summary>
    public double[] Borrow(int length)
    {
        ObjectDisposedException.ThrowIf(lent is null, this);

        // Eight sizes to a doubling let a feeder with a few more devices use the same arrays.
        int step = 1 << Math.Max(0, BitOperations.Log2((uint)length) - 3), rounded = (length + step - 1) / step * step;
        double[]? array = null;
        lock (Idle)
        {
            if (Idle.FindLastIndex(each => each.Length == rounded) is >= 0 and int place)
            {
                array = Idle[place];
                Idle.RemoveAt(place);
            }
        }
        array?.AsSpan(0, length).Clear();
        lent.Add(array ?? GC.AllocateArray<double>(rounded, pinned: true));
        return lent[^1];
    }

    public void Dispose()
    {
        const int MostIdleArrays = 1000;
        lock (Idle)
        {
            Idle.AddRange(lent ?? []);
            int first = Idle.Count;
            for (long kept = 0; first > 0 && Idle.Count - first < MostIdleArrays; first--)
            {
                if ((kept += Idle[first - 1].Length) > MostIdleDoubles)
                    break;
            }
            Idle.RemoveRange(0, first);
        }
        lent = null;
    }
}
