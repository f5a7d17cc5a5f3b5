using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Opf.Model;

/// <summary>The limits on the real voltage magnitude of each node of a layout: 0 and infinity where it is not judged.</summary>
internal sealed record VoltageBand(double[] FloorPu, double[] CeilingPu)
{
    /// <summary>The feeder's own limits, or those given for every node in their place.</summary>
    public static VoltageBand Of(FlowLayout layout, double? vMinPu, double? vMaxPu)
    {
        var band = new VoltageBand(
            Array.ConvertAll(layout.Nodes, node => node.IsJudged ? vMinPu ?? node.VMinPu : 0),
            Array.ConvertAll(layout.Nodes, node => node.IsJudged ? vMaxPu ?? node.VMaxPu : double.PositiveInfinity));
        return band.Checked(layout, "Correct one of them.");
    }

    /// <summary>The band of the model OPF-ε, in which each squared ceiling is lower by epsilon.</summary>
    public VoltageBand Tightened(FlowLayout layout, double epsilon) =>
        (this with { CeilingPu = Array.ConvertAll(CeilingPu, ceiling => Math.Sqrt(Math.Max(ceiling * ceiling - epsilon, 0))) })
            .Checked(layout, $"That ceiling is lowered by an epsilon of {epsilon:G4}; give a smaller one.");

    private VoltageBand Checked(FlowLayout layout, string remedy)
    {
        for (int node = 0; node < FloorPu.Length; node++)
        {
            if (FloorPu[node] > CeilingPu[node])
            {
                throw new InputException(
                    $"At bus '{layout.SpokenName(node)}' the voltage floor ({FloorPu[node]:G6}) is above the ceiling " +
                    $"({CeilingPu[node]:G6}). {remedy}");
            }
        }
        return this;
    }
}
