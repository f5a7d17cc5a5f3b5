using System.Runtime.CompilerServices;
using RadialOpf.Simd;

namespace RadialOpf.Conic.InteriorPoint;

/// <summary>Hands out pointers to zeroed, aligned memory, which stay valid for as long as the arena is reachable.</summary>
internal sealed unsafe class LaneArena
{
    private readonly List<AlignedBuffer> buffers = [];

    public TItem* Take<TItem>(int count)
        where TItem : unmanaged
    {
        buffers.Add(new AlignedBuffer(checked(count * (sizeof(TItem) / sizeof(double)))));
        return (TItem*)Unsafe.AsPointer(ref buffers[^1].First);
    }
}
