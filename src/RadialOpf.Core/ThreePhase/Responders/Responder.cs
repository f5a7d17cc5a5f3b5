using System.Numerics;

namespace RadialOpf.Core.ThreePhase;

/// <summary>What a responder sees of one lane's solved flow.</summary>
internal readonly ref struct LaneSight(
    FlowPlan plan, LaneState state, int lane, ReadOnlySpan<Complex> presentKva, Span<bool> latches)
{
    /// <summary>What each responding leg injects now, at its rated voltage.</summary>
    public ReadOnlySpan<Complex> PresentKva { get; } = presentKva;

    /// <summary>Two for each storage control, which start a solve as false.</summary>
    public Span<bool> Latches { get; } = latches;

    public LaneState State => state;

    public int Lane => lane;

    public double Multiplier(int device) => state.Scales.Span[device * PowerFlow.Batch.Lanes + lane];

    /// <summary>The voltage across a responding leg, in per unit of its rating.</summary>
    public Complex Pu(int place)
    {
        Leg leg = plan.Network.Legs[plan.Responders.Legs[place]];
        return (state.Volts(lane, leg.From) - state.Volts(lane, leg.To)) / leg.RatedVolts;
    }
}

/// <summary>
/// A device or source whose power follows the solved voltages in a way that no <see cref="ResponseLaw"/> can express, such as
/// an inverter with a curve. It owns a run of the responding legs, and says what each should inject at a solved flow.
/// <see cref="LaneResponses"/> iterates until every responder asks for what it already injects.
/// </summary>
/// <param name="device">Its place among the devices; −1 for a source.</param>
/// <param name="first">Its first place among the responding legs.</param>
/// <param name="count">How many it has.</param>
internal abstract class Responder(int device, int first, int count)
{
    private static readonly Complex Turn = Complex.FromPolarCoordinates(1, Math.Tau / 3);

    public int Device => device;

    public int First => first;

    public int Count => count;

    /// <summary>The kVA by which each leg's power is divided, so that the residuals of large and small devices compare.</summary>
    public abstract double UnitKva { get; }

    /// <summary>Writes what its own legs should inject, from place 0.</summary>
    public abstract void Want(in LaneSight sight, Span<Complex> wantedKva);

    /// <summary>The phasor that turns phase A's voltage of a sequence, 1 or 2, into another phase's.</summary>
    protected static Complex Rotation(int sequence, int phase) =>
        (sequence * phase % 3) switch { 0 => 1, 1 => Turn * Turn, _ => Turn };

    protected Complex SequencePu(in LaneSight sight, int sequence) =>
        (sight.Pu(first) + sight.Pu(first + 1) / Rotation(sequence, 1) + sight.Pu(first + 2) / Rotation(sequence, 2)) / 3;

    /// <summary>The sequence, 1 or 2, in which its three legs turn as they are connected.</summary>
    protected int OwnSequence(in LaneSight sight) => SequencePu(sight, 1).Magnitude >= SequencePu(sight, 2).Magnitude ? 1 : 2;
}

/// <summary>
/// Corrects a source whose negative-sequence impedance differs from its positive-sequence one. The admittance matrix must be
/// symmetric and so cannot hold that difference, and this injects the missing current instead. Its legs are impedances.
/// </summary>
internal sealed class NegativeSequence(ThreePhaseSource source, int first, double feederKva) : Responder(-1, first, 3)
{
    private readonly Complex stamped = WiredSource.AdmittanceOf(source, source.R1Ohm, source.X1Ohm);
    private readonly Complex real = WiredSource.AdmittanceOf(source, source.Z2Ohm![0], source.Z2Ohm[1]);

    public override double UnitKva => feederKva / 3;

    public override void Want(in LaneSight sight, Span<Complex> wantedKva)
    {
        // In kVA at rated voltage. What the feeder draws hardly depends on the source, so it is shared out at once.
        Complex injected = 0, perUnit = 1000 * source.Kv * source.Kv / 3;
        for (int phase = 0; phase < 3; phase++)
            injected += Complex.Conjugate(sight.PresentKva[First + phase]) * sight.Pu(First + phase) / Rotation(2, phase) / 3;
        Complex drawn = injected - stamped * perUnit * SequencePu(sight, 2), wanted = drawn * (real - stamped) / real;
        for (int phase = 0; phase < 3; phase++)
            wantedKva[phase] = Complex.Conjugate(wanted * Rotation(2, phase) / sight.Pu(First + phase));
    }
}
