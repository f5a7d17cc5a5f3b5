using System.Runtime.InteropServices;

namespace RadialOpf.Studies.Analyses.MonteCarlo;

/// <summary>
/// The mean, extremes and quantiles of a stream of numbers, in memory that does not grow with their count.
/// Values are counted in buckets that share their leading bits, so merging is exact, and a quantile is off by at most
/// 2^-(<paramref name="precisionBits"/> + 1) of its size.
/// </summary>
internal sealed class Distribution(int precisionBits)
{
    private readonly Dictionary<long, long> buckets = [];
    private readonly int droppedBits = 52 - precisionBits;
    private double sum;

    public long Count { get; private set; }

    public double Min { get; private set; } = double.NaN;

    public double Max { get; private set; } = double.NaN;

    public double Mean => sum / Count;

    public void Add(double value)
    {
        CollectionsMarshal.GetValueRefOrAddDefault(buckets, BitConverter.DoubleToInt64Bits(value) >> droppedBits, out _)++;
        Include(1, value, value, value);
    }

    /// <summary>The smallest value with at least this share of all values at or below it; NaN when there are none.</summary>
    public double Quantile(double share)
    {
        long wanted = (long)Math.Ceiling((decimal)share * Count);
        foreach (var (middle, count) in buckets.Select(bucket => (Middle: Middle(bucket.Key), bucket.Value))
            .OrderBy(bucket => bucket.Middle))
        {
            if ((wanted -= count) <= 0)
                return Math.Clamp(middle, Min, Max);
        }
        return double.NaN;
    }

    public void Write(BinaryWriter writer)
    {
        writer.Write(Count);
        writer.Write(sum);
        writer.Write(Min);
        writer.Write(Max);
        writer.Write(buckets.Count);
        foreach (var (key, count) in buckets)
        {
            writer.Write7BitEncodedInt64(key);
            writer.Write7BitEncodedInt64(count);
        }
    }

    public void Merge(BinaryReader reader)
    {
        Include(reader.ReadInt64(), reader.ReadDouble(), reader.ReadDouble(), reader.ReadDouble());
        for (int left = reader.ReadInt32(); left > 0; left--)
        {
            long key = reader.Read7BitEncodedInt64();
            CollectionsMarshal.GetValueRefOrAddDefault(buckets, key, out _) += reader.Read7BitEncodedInt64();
        }
    }

    private void Include(long count, double total, double min, double max)
    {
        Count += count;
        sum += total;
        Min = double.MinNumber(Min, min);
        Max = double.MaxNumber(Max, max);
    }

    private double Middle(long key) =>
        key == 0 ? 0 : BitConverter.Int64BitsToDouble(key << droppedBits | 1L << (droppedBits - 1));
}
