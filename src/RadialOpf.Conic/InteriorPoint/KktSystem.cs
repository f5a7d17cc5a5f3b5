using System.Runtime.CompilerServices;
using RadialOpf.Conic.Analysis;
using RadialOpf.Simd;

namespace RadialOpf.Conic.InteriorPoint;

/// <summary>
/// The numeric LDLᵀ factorisation and solves for a <see cref="KktPattern"/>, with one matrix in each lane.
/// <para>
/// <c>Entries</c> holds the pivots one after another. A single pivot has its diagonal entry and then one entry for each
/// neighbour. A 2 × 2 pivot has three entries and then two for each neighbour. Factorising works in place from left to right,
/// and looks up where each update goes in the pattern's list. Afterwards a pivot's block holds its inverse, and its other
/// entries hold L.
/// </para>
/// </summary>
internal sealed unsafe class KktSystem<T>(KktPattern pattern, LaneArena arena)
    where T : unmanaged, ILanes<T>
{
    public T* Entries { get; } = arena.Take<T>(pattern.Constants.Length);

    /// <summary>Leaves only the constant part, for the cones to add to.</summary>
    [MethodImpl(Kernel.Options)]
    public void Reset()
    {
        T* entry = Entries;
        foreach (double constant in pattern.Constants)
            *entry++ = T.Broadcast(constant);
    }

    [MethodImpl(Kernel.Options)]
    public void Factorise()
    {
        T* entries = Entries, block = entries;
        fixed (int* updates = pattern.Updates)
        {
            int* update = updates;
            foreach (Pivot pivot in pattern.Pivots)
            {
                if (pivot.Second < 0)
                {
                    T inverse = *block = T.Broadcast(1) / *block;
                    block++;
                    for (T* end = block + pivot.Degree; block < end; block++)
                    {
                        T l = *block * inverse;
                        for (T* other = block; other < end; other++, update++)
                            entries[*update] = T.Fnma(l, *other, entries[*update]);
                        *block = l;
                    }
                    continue;
                }

                T scale = T.Broadcast(1) / T.Fnma(block[1], block[1], block[0] * block[2]);
                T first = block[2] * scale, mixed = -block[1] * scale, second = block[0] * scale;
                block[0] = first;
                block[1] = mixed;
                block[2] = second;
                block += 3;
                for (T* end = block + 2 * pivot.Degree; block < end; block += 2)
                {
                    T l = T.Fma(first, block[0], mixed * block[1]), m = T.Fma(mixed, block[0], second * block[1]);
                    for (T* other = block; other < end; other += 2, update++)
                        entries[*update] = T.Fnma(m, other[1], T.Fnma(l, other[0], entries[*update]));
                    block[0] = l;
                    block[1] = m;
                }
            }
        }
    }

    /// <summary>Solves in place. With <typeparamref name="TCount"/> = <see cref="Two"/>, <paramref name="y"/> as well.</summary>
    public void Solve<TCount>(T* x, T* y)
        where TCount : struct
    {
        Forward<TCount>(x, y);
        Backward<TCount>(x, y);
    }

    [MethodImpl(Kernel.Options)]
    private void Forward<TCount>(T* x, T* y)
        where TCount : struct
    {
        T* block = Entries;
        fixed (int* neighbours = pattern.Neighbours)
        {
            int* next = neighbours;
            foreach (Pivot pivot in pattern.Pivots)
            {
                int* end = next + pivot.Degree;
                T x1 = x[pivot.First], y1 = typeof(TCount) == typeof(Two) ? y[pivot.First] : default(T);
                if (pivot.Second < 0)
                {
                    x[pivot.First] = x1 * *block;
                    if (typeof(TCount) == typeof(Two))
                        y[pivot.First] = y1 * *block;
                    for (block++; next < end; next++, block++)
                    {
                        x[*next] = T.Fnma(*block, x1, x[*next]);
                        if (typeof(TCount) == typeof(Two))
                            y[*next] = T.Fnma(*block, y1, y[*next]);
                    }
                    continue;
                }

                T x2 = x[pivot.Second], y2 = typeof(TCount) == typeof(Two) ? y[pivot.Second] : default(T);
                x[pivot.First] = T.Fma(block[0], x1, block[1] * x2);
                x[pivot.Second] = T.Fma(block[1], x1, block[2] * x2);
                if (typeof(TCount) == typeof(Two))
                {
                    y[pivot.First] = T.Fma(block[0], y1, block[1] * y2);
                    y[pivot.Second] = T.Fma(block[1], y1, block[2] * y2);
                }
                for (block += 3; next < end; next++, block += 2)
                {
                    x[*next] = T.Fnma(block[1], x2, T.Fnma(block[0], x1, x[*next]));
                    if (typeof(TCount) == typeof(Two))
                        y[*next] = T.Fnma(block[1], y2, T.Fnma(block[0], y1, y[*next]));
                }
            }
        }
    }

    /// <summary>Takes each pivot's neighbours farthest first, so that only the last term waits for the pivot before.</summary>
    [MethodImpl(Kernel.Options)]
    private void Backward<TCount>(T* x, T* y)
        where TCount : struct
    {
        T* block = Entries + pattern.Constants.Length;
        Pivot[] pivots = pattern.Pivots;
        fixed (int* neighbours = pattern.Neighbours)
        {
            int* next = neighbours + pattern.Neighbours.Length;
            for (int k = pivots.Length - 1; k >= 0; k--)
            {
                Pivot pivot = pivots[k];
                int* end = next - pivot.Degree;
                T x1 = x[pivot.First], y1 = typeof(TCount) == typeof(Two) ? y[pivot.First] : default(T);
                if (pivot.Second < 0)
                {
                    while (next > end)
                    {
                        x1 = T.Fnma(*--block, x[*--next], x1);
                        if (typeof(TCount) == typeof(Two))
                            y1 = T.Fnma(*block, y[*next], y1);
                    }
                    block--;
                }
                else
                {
                    T x2 = x[pivot.Second], y2 = typeof(TCount) == typeof(Two) ? y[pivot.Second] : default(T);
                    while (next > end)
                    {
                        block -= 2;
                        x1 = T.Fnma(block[0], x[*--next], x1);
                        x2 = T.Fnma(block[1], x[*next], x2);
                        if (typeof(TCount) == typeof(Two))
                        {
                            y1 = T.Fnma(block[0], y[*next], y1);
                            y2 = T.Fnma(block[1], y[*next], y2);
                        }
                    }
                    block -= 3;
                    x[pivot.Second] = x2;
                    if (typeof(TCount) == typeof(Two))
                        y[pivot.Second] = y2;
                }
                x[pivot.First] = x1;
                if (typeof(TCount) == typeof(Two))
                    y[pivot.First] = y1;
            }
        }
    }
}

/// <summary>Compiles a solve for one right-hand side.</summary>
internal readonly struct One;

/// <summary>Compiles a solve for two right-hand sides, which share one pass over the factor.</summary>
internal readonly struct Two;
