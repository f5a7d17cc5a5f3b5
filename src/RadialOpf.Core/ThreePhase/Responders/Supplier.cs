using System.Numerics;

namespace RadialOpf.Core.ThreePhase;

/// <summary>
/// A PV system, generator or battery that follows inverter curves, holds its voltage, balances its currents or obeys a storage
/// control.
/// <para>
/// <c>Want</c> starts from the available kW, or the storage control's. It curtails that by the volt-watt curve, takes the kvar
/// from the voltage hold or a reactive curve, fits both within the inverter's limits, and shares them among the legs. A
/// multiplier up to 1 scales what is available, as the sun does; beyond 1 the whole plant grows.
/// </para>
/// </summary>
internal sealed class Supplier(ThreePhaseDevice own, int device, int first, int count, IReadOnlyList<Curve> curves)
    : Responder(device, first, count)
{
    /// <summary>The kvar that raises its own voltage by about 1 pu, which only sets the size of its steps.</summary>
    public double KvarPerPu { get; init; }

    /// <summary>The nodes and rated voltages that it follows, where those are not its legs'.</summary>
    public (int From, int To, double Volts)[]? Monitors { get; init; }

    /// <summary>For a battery under a storage control.</summary>
    public StorageFleet? Fleet { get; set; }

    public ThreePhaseDevice Own => own;

    /// <summary>For a voltage hold, it is what moves its voltage by 0.05 pu.</summary>
    public override double UnitKva => Math.Max(1e-3, own.Holds is null ? own.InverterKva : 0.05 * KvarPerPu) / Count;

    public override void Want(in LaneSight sight, Span<Complex> wantedKva)
    {
        double multiplier = sight.Multiplier(Device), size = Math.Max(1, multiplier), share = multiplier / size;
        double kw = Fleet?.KwOf(this, sight) ?? share * (own.Inverter?.AvailableKw ?? own.Kw), kvar = share * own.Kvar;
        double voltagePu = Measure(sight, own.Inverter?.Phase ?? PhaseChoice.Average);
        if (own.Holds is { } hold)
        {
            double present = Total(sight).Imaginary / size;
            kvar = Math.Clamp(present + KvarPerPu / size * (hold.VPu - voltagePu), hold.MinKvar, hold.MaxKvar);
        }
        if (own.Inverter is { } inverter)
        {
            kw = Curtail(inverter, kw, voltagePu);
            (kw, kvar) =
                inverter.Limits.Fit(kw, own.Holds is null ? KvarOf(inverter, kw, voltagePu) ?? kvar : kvar, own.Kva!.Value);
        }
        Complex each = new Complex(kw, kvar) * (size / own.Across.Length);
        int sequence = own.BalancedCurrents && Count == 3 ? OwnSequence(sight) : 0;
        for (int leg = 0; leg < Count; leg++)
        {
            wantedKva[leg] =
                sequence == 0 ? each : each * sight.Pu(First + leg) / (SequencePu(sight, sequence) * Rotation(sequence, leg));
        }
    }

    /// <summary>What it would inject with all its legs supplied.</summary>
    public Complex Total(in LaneSight sight)
    {
        Complex kva = 0;
        foreach (Complex leg in sight.PresentKva.Slice(First, Count))
            kva += leg;
        return kva * ((double)own.Across.Length / Count);
    }

    private double Measure(in LaneSight sight, PhaseChoice phase)
    {
        var (least, most, sum, count) = (double.PositiveInfinity, 0.0, 0.0, Monitors?.Length ?? Count);
        for (int k = 0; k < count; k++)
        {
            double pu = Monitors?[k] is var (from, to, volts)
                ? (sight.State.Volts(sight.Lane, from) - sight.State.Volts(sight.Lane, to)).Magnitude / volts
                : sight.Pu(First + k).Magnitude;
            if (phase <= PhaseChoice.Third && k == Math.Min((int)phase, count - 1))
                return pu;
            (least, most, sum) = (Math.Min(least, pu), Math.Max(most, pu), sum + pu);
        }
        return phase switch { PhaseChoice.Max => most, PhaseChoice.Min => least, _ => sum / count };
    }

    private double Curtail(InverterControl inverter, double kw, double voltagePu)
    {
        if ((kw >= 0 ? inverter.VoltWatt : inverter.ChargingVoltWatt) is not { } curve)
            return kw;
        double mostKw = Math.Max(0, curves[curve].At(voltagePu)) * (inverter.VoltWattBaseKw ?? Math.Abs(kw));
        return Math.Clamp(kw, -mostKw, mostKw);
    }

    private double? KvarOf(InverterControl inverter, double kw, double voltagePu)
    {
        if (inverter.WattPf is { } byPower)
        {
            double factor = Math.Clamp(curves[byPower].At(kw / inverter.RatedKw), -1, 1);
            return factor == 0 ? 0 : kw * Math.Sqrt(1 - factor * factor) / factor;
        }
        double kva = own.Kva!.Value;
        double? share = inverter.VoltVar is { } byVoltage ? curves[byVoltage].At(voltagePu)
            : inverter.WattVar is { } byWatts ? curves[byWatts].At(kw / Math.Min(kva, inverter.RatedKw))
            : null;
        return share is not { } y ? inverter.KvarPerKw * kw ?? inverter.FixedKvar
            : Math.Clamp(y, -1, 1) * inverter.KvarBase switch
            {
                KvarBase.Available => Math.Sqrt(Math.Max(0, kva * kva - kw * kw)),
                KvarBase.Limit => y >= 0 ? inverter.Limits.MaxKvar : inverter.Limits.MaxAbsorbedKvar,
                _ => kva,
            };
    }
}
