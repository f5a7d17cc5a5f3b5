using System.Numerics;

namespace RadialOpf.Core.ThreePhase;

/// <summary>
/// Holds the positive-sequence voltage at a source's bus at its setting. It feeds in all of that sequence's current itself, so
/// that none flows through the source's impedance. Each round adds the current that still does, which is the source's
/// admittance times the voltage error. Its legs are impedances.
/// </summary>
internal sealed class HeldSequence(ThreePhaseSource source, int first, double feederKva) : Responder(-1, first, 3)
{
    private readonly Complex heldPu = Complex.FromPolarCoordinates(source.VPu, double.DegreesToRadians(source.AngleDeg));

    // The source's admittance on one phase, as kVA at rated voltage.
    private readonly Complex ownKva =
        WiredSource.AdmittanceOf(source, source.R1Ohm, source.X1Ohm) * 1000 * source.Kv * source.Kv / 3;

    public ThreePhaseSource Source => source;

    public override double UnitKva => feederKva / 3;

    public override void Want(in LaneSight sight, Span<Complex> wantedKva)
    {
        Complex current = ownKva * (heldPu - SequencePu(sight, 1));
        for (int phase = 0; phase < 3; phase++)
            current += Complex.Conjugate(sight.PresentKva[First + phase]) * sight.Pu(First + phase) / Rotation(1, phase) / 3;
        for (int phase = 0; phase < 3; phase++)
            wantedKva[phase] = Complex.Conjugate(current * Rotation(1, phase) / sight.Pu(First + phase));
    }

    /// <summary>What it feeds in, which is part of its source's power.</summary>
    public Complex Total(in LaneSight sight)
    {
        Complex kva = 0;
        for (int leg = First; leg < First + 3; leg++)
            kva += sight.PresentKva[leg] * sight.Pu(leg) * Complex.Conjugate(sight.Pu(leg));
        return kva;
    }
}
