using System.Runtime.Intrinsics;

namespace RadialOpf.Simd;

internal enum VectorWidth
{
    Bits128 = 128,
    Bits256 = 256,
    Bits512 = 512,
}

internal static class Hardware
{
    /// <summary>
    /// The widest vector that this processor runs natively. Wider ones still work, emulated, which tests rely on.
    /// </summary>
    public static VectorWidth Widest =>
        Vector512.IsHardwareAccelerated ? VectorWidth.Bits512
        : Vector256.IsHardwareAccelerated ? VectorWidth.Bits256
        : VectorWidth.Bits128;
}
