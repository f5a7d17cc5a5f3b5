using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>A battery and its inverter, in the state that the script leaves it in.</summary>
internal sealed class DssStorage() : DssInverter(kva: 25, cutOutPercent: 0)
{
    private static readonly DssNames Names = new("""
        phases bus1 kv conn kw kvar pf kva %cutin %cutout effcurve varfollowinverter kvarmax kvarmaxabs wattpriority pfpriority
        %pminnovars %pminkvarmax kwrated %kwrated kwhrated kwhstored %stored %reserve state %discharge %charge %effcharge
        %effdischarge %idlingkw %idlingkvar %r %x model vminpu vmaxpu balanced limitcurrent yearly daily duty dispmode
        dischargetrigger chargetrigger timechargetrig class dynadll dynadata usermodel userdata debugtrace kvdc kp pitol
        safevoltage safemode dynamiceq dynout controlmode amplimit amplimitgain
        """ + ConversionProperties);

    private double ratedKw = 25, ratedKwh = 50, storedKwh = 50, reservePercent = 20, idlePercent = 1;
    private double dischargePercent = 100, chargePercent = 100, chargeEfficiency = 90, dischargeEfficiency = 90;
    private double dischargeTrigger, chargeTrigger, chargeHour = 2;
    private (BatterySchedule Schedule, DssShapes Shapes)? orders;
    private string dispatchMode = "default";
    private State asked, triggered;
    private bool kvaGiven;

    private enum State
    {
        Idling,
        Charging,
        Discharging,
    }

    public override DssNames Properties => Names;

    public override double RatedKw => ratedKw;

    protected override DssShapes Shapes => dispatchMode == "external" ? orders?.Shapes ?? default : base.Shapes;

    protected override bool IsOn => Math.Abs(WorkingKw) >= CutOutKw;

    protected override double DefaultKvar => kvaGiven ? Kva : 25;

    protected override bool IsIdle => WorkingKw == 0 || !IsOn;

    protected override double AvailableKw => IsIdle ? -IdleKw : Math.Clamp(WorkingKw, -CappedKw, CappedKw);

    private double ReserveKwh => ratedKwh * reservePercent / 100;

    private double IdleKw => idlePercent * ratedKw / 100 / (Efficiency?.At(idlePercent * ratedKw / 100 / Kva) ?? 1);

    private double WorkingKw => triggered switch
    {
        State.Discharging when storedKwh > ReserveKwh => ratedKw * dischargePercent / 100,
        State.Charging when storedKwh < ratedKwh => -ratedKw * chargePercent / 100,
        _ => 0,
    };

    /// <summary>A controller sets the rates of its whole fleet, and takes over from their triggers.</summary>
    public void Obey(double dischargeRatePercent, double chargeRatePercent, BatterySchedule schedule, DssShapes shapes) =>
        (dischargePercent, chargePercent, dispatchMode, orders) =
            (dischargeRatePercent, chargeRatePercent, "external", (schedule, shapes));

    public override void Describe(DssAssembly feeder)
    {
        triggered = feeder.PeakShavers.Contains(this) && asked == State.Discharging ? State.Idling
            : dispatchMode is "loadlevel" or "price" ? AtLevel(feeder.Circuit.DispatchLevel(dispatchMode))
            : asked;
        bool hasTriggers = dispatchMode == "default" && (dischargeTrigger != 0 || chargeTrigger != 0);
        if (dispatchMode == "follow" || hasTriggers)
            feeder.Note(this, "follow a shape in a time series, and elsewhere stay in the state that the script leaves");
        BatterySchedule? schedule = dispatchMode == "follow" ? new() { FollowsShape = true }
            : !hasTriggers ? (dispatchMode == "external" && !feeder.Circuit.ControlsOff ? orders?.Schedule : null)
            : new()
            {
                DischargeAbove = dischargeTrigger == 0 ? null : dischargeTrigger,
                ChargeBelow = chargeTrigger == 0 ? null : chargeTrigger,
                ChargeAtHour = chargeHour > 0 ? chargeHour : null,
            };
        feeder.Storage.Add(Inverter(feeder) with
        {
            Converter = Converter(feeder),
            Battery = new Battery
            {
                RatedKw = CappedKw,
                RatedKwh = ratedKwh,
                StoredKwh = storedKwh,
                ReserveKwh = ReserveKwh,
                ChargeEfficiencyPct = chargeEfficiency,
                DischargeEfficiencyPct = dischargeEfficiency,
                IdleKw = IdleKw,
                Schedule = schedule is null ? null
                    : schedule with { DischargeKw = ratedKw * dischargePercent / 100, ChargeKw = ratedKw * chargePercent / 100 },
            },
        });
    }

    protected override void SetPower(string property, DssValue value, DssCircuit circuit)
    {
        kvaGiven |= property == "kva";
        switch (property)
        {
            case "kw": SetKw(value.Number()); break;
            case "kwrated": (ratedKw, Kva) = (value.Positive(), kvaGiven ? Kva : value.Positive()); break;
            case "%kwrated": LimitPercent = Math.Abs(value.Number()); break;
            case "kwhrated": storedKwh = ratedKwh = value.Number(); break;
            case "kwhstored": storedKwh = value.Number(); break;
            case "%stored": storedKwh = ratedKwh * value.Number() / 100; break;
            case "%reserve": reservePercent = value.Number(); break;
            case "state":
                asked = (value with { Text = value.Text[..1] }).Choice("idling charging discharging") switch
                {
                    "charging" => State.Charging,
                    "discharging" => State.Discharging,
                    _ => State.Idling,
                };
                break;
            case "%discharge": dischargePercent = value.Number(); break;
            case "%charge": chargePercent = value.Number(); break;
            case "%effcharge": chargeEfficiency = value.Positive(); break;
            case "%effdischarge": dischargeEfficiency = value.Positive(); break;
            case "%idlingkw": idlePercent = value.Number(); break;
            case "dispmode": dispatchMode = value.Choice("default follow external loadlevel price"); break;
            case "dischargetrigger": dischargeTrigger = value.Number(); break;
            case "timechargetrig": chargeHour = value.Number(); break;
            case "chargetrigger": chargeTrigger = value.Number(); break;
            default: base.SetPower(property, value, circuit); break;
        }
    }

    private void SetKw(double kw)
    {
        asked = kw > 0 ? State.Discharging : kw < 0 ? State.Charging : State.Idling;
        dischargePercent = kw > 0 ? 100 * kw / ratedKw : dischargePercent;
        chargePercent = kw < 0 ? -100 * kw / ratedKw : chargePercent;
    }

    private State AtLevel(double level)
    {
        bool goesOn = asked == State.Charging ? chargeTrigger == 0 || chargeTrigger >= level
            : asked == State.Discharging && (dischargeTrigger == 0 || dischargeTrigger <= level);
        return goesOn ? asked
            : dischargeTrigger != 0 && dischargeTrigger < level && storedKwh > ReserveKwh ? State.Discharging
            : chargeTrigger != 0 && chargeTrigger > level ? State.Charging
            : State.Idling;
    }
}
