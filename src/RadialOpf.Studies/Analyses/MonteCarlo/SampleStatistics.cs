using System.Runtime.InteropServices;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Storage.Tables;

namespace RadialOpf.Studies.Analyses.MonteCarlo;

/// <summary>One sample's outcome. Without convergence, only its index means anything.</summary>
internal readonly record struct Sample(
    long Index, LaneResult Flow, double VMinPu, double VMaxPu, bool Over, bool Under, double LinearGap)
{
    public bool IsViolation => !Flow.Converged || Over || Under || Flow.MaxLoading > 1;
}

/// <summary>A slice's statistics, and by merging those, a whole feeder's.</summary>
internal sealed class SampleStatistics(MonteCarloAnalysis settings, FlowLayout layout, FlowScope scope) : ISliceMerger
{
    private const int VoltageBits = 16;
    private const int PowerBits = 11;
    private readonly long[] counts = new long[Enum.GetValues<Count>().Length];
    private readonly Distribution lowest = new(VoltageBits), highest = new(VoltageBits), loss = new(PowerBits),
        loading = new(PowerBits);
    private readonly WorstSamples[] worst = [.. Enum.GetValues<WorstBy>().Select(_ => new WorstSamples(settings.Worst))];
    private readonly NodeTotals[] nodes = [.. layout.Nodes.Select(_ => NodeTotals.None)];
    private readonly bool hasRatings = scope.HasRatings;
    private double modificationGap = double.NaN;

    private enum Count
    {
        Samples,
        Diverged,
        Violation,
        Overvoltage,
        Undervoltage,
        Thermal,
        ReverseFlow,
    }

    private Distribution[] Distributions => [lowest, highest, loss, loading];

    public void Add(in Sample sample)
    {
        counts[(int)Count.Samples]++;
        counts[(int)Count.Violation] += sample.IsViolation ? 1 : 0;
        if (!sample.Flow.Converged)
        {
            counts[(int)Count.Diverged]++;
            worst[(int)WorstBy.Diverged].Add(sample.Index, 0);
            return;
        }
        counts[(int)Count.Overvoltage] += sample.Over ? 1 : 0;
        counts[(int)Count.Undervoltage] += sample.Under ? 1 : 0;
        counts[(int)Count.Thermal] += sample.Flow.MaxLoading > 1 ? 1 : 0;
        counts[(int)Count.ReverseFlow] += sample.Flow.ReverseKw > 0 ? 1 : 0;
        lowest.Add(sample.VMinPu);
        highest.Add(sample.VMaxPu);
        loss.Add(sample.Flow.LossKw);
        worst[(int)WorstBy.LowestVoltage].Add(sample.Index, -sample.VMinPu);
        worst[(int)WorstBy.HighestVoltage].Add(sample.Index, sample.VMaxPu);
        worst[(int)WorstBy.Loss].Add(sample.Index, sample.Flow.LossKw);
        if (hasRatings)
        {
            loading.Add(100 * sample.Flow.MaxLoading);
            worst[(int)WorstBy.Loading].Add(sample.Index, 100 * sample.Flow.MaxLoading);
        }
        // The paper takes the gap over the points that are feasible for OPF, which has voltage limits only.
        if (!sample.Over && !sample.Under)
            modificationGap = double.MaxNumber(modificationGap, sample.LinearGap);
    }

    public SampleRow ToRow(in Sample sample) => sample.Flow.Converged
        ? new SampleRow(
            sample.Index, true, sample.IsViolation, sample.VMinPu, sample.VMaxPu,
            hasRatings ? 100 * sample.Flow.MaxLoading : null,
            sample.Flow.LossKw, sample.Flow.SourceKw)
        : new SampleRow(sample.Index, false, true, double.NaN, double.NaN, null, double.NaN, double.NaN);

    public byte[] ToState(NodeTotals[] nodeTotals) => SliceOutput.Encode(writer =>
    {
        Array.ForEach(counts, writer.Write);
        writer.Write(modificationGap);
        Array.ForEach(Distributions, distribution => distribution.Write(writer));
        Array.ForEach(worst, samples => samples.Write(writer));
        writer.Write(MemoryMarshal.AsBytes(nodeTotals.AsSpan()));
    });

    public void Add(SliceOutput slice)
    {
        using var reader = new BinaryReader(new MemoryStream(slice.State));
        for (int i = 0; i < counts.Length; i++)
            counts[i] += reader.ReadInt64();
        modificationGap = double.MaxNumber(modificationGap, reader.ReadDouble());
        Array.ForEach(Distributions, distribution => distribution.Merge(reader));
        Array.ForEach(worst, samples => samples.Merge(reader));
        var added = new NodeTotals[nodes.Length];
        reader.ReadExactly(MemoryMarshal.AsBytes(added.AsSpan()));
        for (int node = 0; node < nodes.Length; node++)
            nodes[node] = nodes[node].Plus(added[node]);
    }

    public IEnumerable<TableChunk> Finish() =>
    [
        MonteCarloAnalysis.Table.ToChunk([Risks()]),
        MonteCarloAnalysis.QuantileTable.ToChunk(
        [
            .. settings.Quantiles.Values.Select(share =>
                new QuantileRow(
                    share, lowest.Quantile(share), highest.Quantile(share), loss.Quantile(share), loading.Quantile(share))),
        ]),
        MonteCarloAnalysis.BusTable.ToChunk(
            lowest.Count == 0 ? [] : [.. scope.ReportedNodes.Select(node => BusRow(layout.Nodes[node], nodes[node]))]),
        MonteCarloAnalysis.WorstTable.ToChunk([.. Enum.GetValues<WorstBy>().SelectMany(WorstRows)]),
    ];

    private MonteCarloRow Risks()
    {
        Probability Share(Count count) => Probability.Of(counts[(int)count], counts[(int)Count.Samples], settings.Confidence);
        Probability any = Share(Count.Violation), over = Share(Count.Overvoltage), under = Share(Count.Undervoltage),
            reverse = Share(Count.ReverseFlow);
        Probability? thermal = hasRatings ? Share(Count.Thermal) : null;
        return new MonteCarloRow(
            counts[(int)Count.Samples], counts[(int)Count.Diverged], any.Value, any.Low, any.High, over.Value, over.Low,
            over.High,
            under.Value, under.Low, under.High, thermal?.Value, thermal?.Low, thermal?.High, reverse.Value, reverse.Low,
            reverse.High,
            lowest.Min, highest.Max, loading.Max, loss.Mean, modificationGap, scope.Part,
            scope.CountSecondariesOutside(node => (nodes[node].Min, nodes[node].Max)));
    }

    private BusStatisticsRow BusRow(FlowNode node, NodeTotals totals)
    {
        double converged = lowest.Count, samples = counts[(int)Count.Samples], mean = totals.Sum / converged;
        double variance = totals.Min == totals.Max ? 0 : Math.Max(0, totals.SumOfSquares - mean * totals.Sum) / (converged - 1);
        return new BusStatisticsRow(
            layout.Buses[node.Bus].Name, node.Phase, Math.Clamp(1 + mean, totals.Min, totals.Max), Math.Sqrt(variance),
            totals.Min,
            totals.Max, totals.Over / samples, totals.Under / samples);
    }

    private IEnumerable<WorstSampleRow> WorstRows(WorstBy by) => worst[(int)by].Kept.Select((entry, place) => new WorstSampleRow(
        by, place + 1, entry.Sample, by == WorstBy.Diverged ? null : by == WorstBy.LowestVoltage ? -entry.Score : entry.Score));
}
