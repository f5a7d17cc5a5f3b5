using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>Constants per unit length that lines share.</summary>
internal sealed class DssLineCode : DssObject
{
    private static readonly DssNames Names = new("""
        nphases r1 x1 r0 x0 c1 c0 units rmatrix xmatrix cmatrix basefreq normamps emergamps faultrate pctperm repair kron rg xg
        rho neutral b1 b0 seasons ratings linetype like
        """);

    private int neutral = 3;

    public override DssNames Properties => Names;

    public SequenceConstants Sequences { get; private set; } = DssLineValues.DefaultSequences;

    public LineConstants Matrices { get; private set; } = DssLineValues.DefaultSequences.ToMatrices(3);

    public bool BySequence { get; private set; } = true;

    public EarthReturn Earth { get; private set; } = new();

    public double? UnitMetres { get; private set; }

    public double? RatingA { get; private set; }

    public double? LeastSeasonA { get; private set; }

    public override void Set(string property, DssValue value, DssCircuit circuit)
    {
        switch (property)
        {
            case "nphases":
                neutral = value.ConductorCount();
                (Matrices, BySequence) = (Sequences.ToMatrices(neutral), true);
                break;
            case "r1" or "x1" or "r0" or "x0" or "c1" or "c0" or "b1" or "b0":
                Sequences = Sequences.With(property, value.Number(), Earth.FrequencyHz ?? circuit.FrequencyHz);
                BySequence |= property != "c0";
                break;
            case "rmatrix" or "xmatrix" or "cmatrix": (Matrices, BySequence) = (Matrices.With(property, value), false); break;
            case "basefreq" or "rg" or "xg" or "rho": Earth = Earth.With(property, value); break;
            case "units": UnitMetres = value.Metres(); break;
            case "normamps": RatingA = value.Number(); break;
            case "ratings": LeastSeasonA = value.Numbers().Min(each => (double?)each); break;
            case "neutral": neutral = value.Integer(0, Matrices.Order); break;
            case "kron" when value.Flag() && !BySequence && neutral > 0:
                if (Matrices.Order == 1)
                    throw DssValue.Error("a single conductor cannot be reduced");
                (Matrices, neutral) = (Matrices.WithoutGrounded(neutral - 1), 0);
                break;
        }
    }

    public override void EndEdit()
    {
        if (BySequence)
            Matrices = Sequences.ToMatrices(Matrices.Order);
    }
}
