namespace RadialOpf.Studies.Analyses.MonteCarlo;

/// <summary>Keeps the samples with the highest scores. They arrive in order, so among equals the earliest stays.</summary>
internal sealed class WorstSamples(int capacity)
{
    private readonly List<(long Sample, double Score)> kept = [];

    public IReadOnlyList<(long Sample, double Score)> Kept => kept;

    public void Add(long sample, double score)
    {
        int place = kept.Count;
        while (place > 0 && score > kept[place - 1].Score)
            place--;
        if (place == capacity)
            return;
        if (kept.Count == capacity)
            kept.RemoveAt(capacity - 1);
        kept.Insert(place, (sample, score));
    }

    public void Write(BinaryWriter writer)
    {
        writer.Write(kept.Count);
        foreach (var (sample, score) in kept)
        {
            writer.Write(sample);
            writer.Write(score);
        }
    }

    public void Merge(BinaryReader reader)
    {
        for (int left = reader.ReadInt32(); left > 0; left--)
            Add(reader.ReadInt64(), reader.ReadDouble());
    }
}
