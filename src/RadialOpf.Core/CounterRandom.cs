using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Security.Cryptography;
using System.Text;

namespace RadialOpf.Core;

/// <summary>
/// Random numbers that are a pure function of a key and a counter (SplitMix64), so that any draw can be made again
/// alone, on any machine. Stored results depend on every bit of this.
/// </summary>
internal readonly record struct CounterRandom(ulong Key)
{
    public const ulong Step = 0x9E3779B97F4A7C15;
    public const ulong FirstFactor = 0xBF58476D1CE4E5B9;
    public const ulong SecondFactor = 0x94D049BB133111EB;
    public const ulong BitsOfOne = 0x3FF0000000000000;

    public static CounterRandom For(long seed, string purpose) =>
        new(BinaryPrimitives.ReadUInt64LittleEndian(
            SHA256.HashData(Encoding.UTF8.GetBytes(FormattableString.Invariant($"{seed}/{purpose}")))));

    /// <summary>An independent generator, such as the one for a sample.</summary>
    public CounterRandom Child(long counter) => new(Bits(counter));

    /// <summary>Uniform on [0, 1).</summary>
    public double Uniform(long counter) => BitConverter.UInt64BitsToDouble(Bits(counter) >> 12 | BitsOfOne) - 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong Bits(long counter)
    {
        ulong bits = Key + (ulong)counter * Step;
        bits = (bits ^ bits >> 30) * FirstFactor;
        bits = (bits ^ bits >> 27) * SecondFactor;
        return bits ^ bits >> 31;
    }
}
