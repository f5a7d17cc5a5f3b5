using System.Numerics;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.ThreePhase;

/// <summary>An entry on or below the diagonal of a regulator's admittance, which is Y times the tap ratio to a power.</summary>
/// <param name="Row">Its row.</param>
/// <param name="Column">Its column.</param>
/// <param name="Place">Its place among the values of the tapped rows.</param>
/// <param name="Regulator">Whose it is.</param>
/// <param name="Power">How many of its two conductors are tapped.</param>
/// <param name="Y">At the file's tap.</param>
internal readonly record struct TapStamp(int Row, int Column, int Place, int Regulator, int Power, Complex Y)
{
    public static TapStamp[] List(ControlWiring wiring, SparseLdl pattern) =>
    [
        .. from regulator in wiring.Regulators.Index()
           let rows = Array.ConvertAll(regulator.Item.Transformer.Nodes, pattern.RowOf)
           from i in Enumerable.Range(0, rows.Length)
           from j in Enumerable.Range(0, rows.Length)
           let y = regulator.Item.Transformer.Y[i, j]
           where rows[i] >= rows[j] && rows[i] != pattern.Ground && y != 0
           let power = (regulator.Item.Taps(i) ? 1 : 0) + (regulator.Item.Taps(j) ? 1 : 0)
           let place = pattern.Place(rows[i], rows[j]) - pattern.Starts[pattern.FirstTapped]
           select new TapStamp(rows[i], rows[j], place, regulator.Index, power, y),
    ];
}

/// <summary>
/// Factorises the last rows of the admittance matrix, a few for each regulator, for one lane's taps. The shared factors hold
/// what is left of those rows once all earlier rows are eliminated, without the regulators. An update copies that block, adds
/// each <see cref="TapStamp"/> at the lane's tap ratio, and finishes the factorisation.
/// </summary>
internal sealed class TappedFactors
{
    private readonly ThreePhaseNetwork network;
    private readonly LaneState state;
    private readonly int offset;
    private readonly Complex[] values;
    private readonly TapStamp[] stamps;

    public TappedFactors(ThreePhaseNetwork network, LaneState state)
    {
        (this.network, this.state) = (network, state);
        SparseLdl pattern = network.Pattern;
        offset = pattern.Starts[pattern.FirstTapped];
        values = new Complex[pattern.Rows.Length - offset];
        stamps = TapStamp.List(network.Controls, pattern);
    }

    /// <summary>Brings a lane's factors into line with its tap ratios.</summary>
    public void Update(int lane)
    {
        network.SharedFactors.AsSpan(offset).CopyTo(values);
        ReadOnlySpan<double> ratios = state.TapRatios.Span;
        foreach (var (_, _, place, regulator, power, y) in stamps)
        {
            double ratio = ratios[regulator * Batch.Lanes + lane];
            values[place] += y * (power == 0 ? 1 : power == 1 ? ratio : ratio * ratio);
        }
        network.Pattern.Factorise(values, network.Pattern.FirstTapped, network.Pattern.Count, network.PivotFloors);
        int width = state.Width;
        Span<double> factors = state.BlockFactors(lane - lane % width);
        for (int k = 0, at = lane % width; k < values.Length; k++, at += 2 * width)
            (factors[at], factors[at + width]) = (values[k].Real, values[k].Imaginary);
    }
}
