using System.Numerics;

namespace RadialOpf.Core.ThreePhase;

/// <summary>
/// An induction machine, by its equivalent circuits for the two rotating sequences. In per unit of its rating, at slip s:
/// <code>
///   Y(s) = 1 / (Rs + jXs + 1 / (s / (Rr + j·s·Xr) + 1 / (jXm)))      Rs, Xs stator; Rr, Xr rotor; Xm magnetising
///   I    = V₊·Y(s) + V₋·Y(2 − s)                                     V₊ is forward and V₋ is backward
/// </code>
/// The forward sequence is the one that turns with the machine. Unless the slip is fixed, bisection finds the one at which that
/// sequence draws the machine's kW. Its legs must be of constant power.
/// </summary>
internal sealed class InductionMotor(ThreePhaseDevice load, int device, int first) : Responder(device, first, 3)
{
    private const int Halvings = 60;
    private readonly InductionMachine machine = load.Machine!;

    public override double UnitKva => load.Kva!.Value / 3;

    public override void Want(in LaneSight sight, Span<Complex> wantedKva)
    {
        // A larger multiplier means more machines, and a smaller one lighter work; with none, the machine is off.
        double multiplier = load.Fixed ? 1 : sight.Multiplier(Device), size = multiplier == 0 ? 0 : Math.Max(1, multiplier);
        int own = OwnSequence(sight);
        Complex forward = SequencePu(sight, own), backward = SequencePu(sight, 3 - own);
        double slip = machine.FixedSlip
            ?? SlipFor(Math.Min(1, multiplier) * load.Kw / load.Kva!.Value / (forward.Magnitude * forward.Magnitude));
        for (int phase = 0; phase < 3; phase++)
        {
            Complex amps =
                forward * Admittance(slip) * Rotation(own, phase) + backward * Admittance(2 - slip) * Rotation(3 - own, phase);
            wantedKva[phase] = -size * UnitKva * sight.Pu(First + phase) * Complex.Conjugate(amps);
        }
    }

    private Complex Admittance(double slip) => 1 / (new Complex(machine.StatorRPu, machine.StatorXPu)
        + 1 / (slip / new Complex(machine.RotorRPu, slip * machine.RotorXPu) + 1 / new Complex(0, machine.MagnetizingXPu)));

    /// <summary>
    /// The slip that gives a conductance, on the stable side of the curve, where the conductance rises with the slip.
    /// </summary>
    private double SlipFor(double conductancePu)
    {
        double most = Math.Min(machine.MaxSlip, machine.RotorRPu / (machine.StatorXPu + machine.RotorXPu + 1e-9));
        var (low, high) = (-most, most);
        for (int step = 0; step < Halvings; step++)
        {
            double middle = (low + high) / 2;
            (low, high) = Admittance(middle).Real < conductancePu ? (middle, high) : (low, middle);
        }
        return low;
    }
}
