using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>
/// Runs a fleet of batteries. Shaving peaks and filling troughs act at an instant; its other modes go by the clock.
/// </summary>
internal sealed class DssStorageController(DssCircuit owner) : DssElement
{
    private static readonly DssNames Names = new("""
        element terminal monphase kwtarget kwtargetlow %kwband kwband %kwbandlow kwbandlow elementlist weights modedischarge
        modecharge timedischargetrigger timechargetrigger %ratekw %ratecharge %reserve kwhtotal kwtotal kwhactual kwactual kwneed
        yearly daily duty eventlog inhibittime tup tflat tdn kwthreshold dispfactor resetlevel seasons seasontargets
        seasontargetslow
        """ + ControlProperties);

    private DssValue? elementName;
    private DssValue[] listed = [];
    private double[] weights = [];
    private double targetKw = 8000, lowTargetKw = 4000, bandPercent = 2, lowBandPercent = 2;
    private double dischargePercent = 20, chargePercent = 20;
    private double dischargeHour = -1, chargeHour = 2, inhibitHours = 5, resumePercent = 80;
    private double riseHours = 0.25, flatHours = 2, fallHours = 0.25;
    private double? leastTargetKw;
    private DssShapes shapes;
    private string dischargeMode = "peakshave", chargeMode = "time";
    private PhaseChoice phase = PhaseChoice.Max;
    private int terminal = 1;

    public override DssNames Properties => Names;

    public override bool IsControl => true;

    public override bool Acts => Enabled && (Shaves || Fills);

    private bool Shaves => dischargeMode is "peakshave" or "follow" or "support" or "i-peakshave";

    private bool Fills => chargeMode is "peakshavelow" or "i-peakshavelow";

    private bool InAmps => Shaves ? dischargeMode == "i-peakshave" : chargeMode == "i-peakshavelow";

    public override void EndEdit()
    {
        bool dischargesByClock = dischargeMode is "time" or "schedule" && dischargeHour > 0;
        var schedule = new BatterySchedule
        {
            FollowsShape = dischargeMode == "loadshape",
            DischargeAtHour = dischargesByClock ? dischargeHour : null,
            RampHours = dischargesByClock && dischargeMode == "schedule" ? [riseHours, flatHours, fallHours] : null,
            ChargeAtHour = chargeMode == "time" && chargeHour > 0 && (Shaves || dischargesByClock) ? chargeHour : null,
            InhibitHours = dischargeMode == "follow" ? 24 : inhibitHours,
        };
        foreach (DssStorage battery in Fleet())
            battery.Obey(dischargePercent, chargePercent, Enabled ? schedule : new(), schedule.FollowsShape ? shapes : default);
    }

    public override void Prepare(DssAssembly feeder)
    {
        if (!Acts || owner.ControlsOff)
            return;
        feeder.Fleets.UnionWith(Fleet());
        feeder.PeakShavers.UnionWith(Shaves ? Fleet() : []);
    }

    public override void Describe(DssAssembly feeder)
    {
        if (owner.ControlsOff)
            return;
        if (Shaves && Fills && InAmps != (chargeMode == "i-peakshavelow"))
            throw NotModelled("one target in amps beside one in kW", "give both in the same unit");
        if (!Shaves || dischargeMode == "follow")
            feeder.Note(this, "go by the clock or a shape, which only a time series follows");
        if (owner.SeasonalRatings && Acts)
            feeder.Note(this, "keep to kWTarget and kWTargetLow in every season");

        // A current is given in kA. In the Support mode the target is power that flows the other way.
        double unit = InAmps ? 1000 : 1, highKw = unit * (dischargeMode == "support" ? -targetKw : targetKw);
        var members = Fleet().Select((battery, k) => (Battery: battery, Weight: k < weights.Length ? weights[k] : 1))
            .Where(member => member.Battery.Enabled && member.Weight > 0).ToArray();
        if (!Acts || members.Length == 0)
            return;
        feeder.StorageControls.Add(new StorageControl
        {
            Name = FullName,
            Element = owner.Element(elementName ?? throw DssValue.Error("it has no element=")).FullName,
            Terminal = terminal,
            Phase = phase,
            Storage = [.. members.Select(member => member.Battery.FullName)],
            Weights = weights.Length == 0 ? null : [.. members.Select(member => member.Weight)],
            DischargeAboveKw = Shaves ? highKw : null,
            BandKw = Math.Abs(highKw * bandPercent / 100),
            ChargeBelowKw = Fills ? Math.Min(unit * lowTargetKw, Shaves ? highKw : double.MaxValue) : null,
            ChargeBandKw = Math.Abs(unit * lowTargetKw * lowBandPercent / 100),
            InAmps = InAmps ? true : null,
            TargetAtHour = dischargeMode == "follow" && dischargeHour > 0 ? dischargeHour : null,
            LeastTargetKw = dischargeMode == "follow" ? leastTargetKw ?? 0.75 * targetKw : null,
            ResumeAtPct = resumePercent,
        });
    }

    protected override void SetOwn(string property, DssValue value, DssCircuit circuit)
    {
        switch (property)
        {
            case "element": elementName = value; break;
            case "terminal": terminal = value.Integer(1, 8); break;
            case "monphase": phase = DssRegControl.ParsePhase(value); break;
            case "kwtarget": targetKw = value.Number(); break;
            case "kwtargetlow": lowTargetKw = value.Number(); break;
            case "%kwband": bandPercent = value.Number(); break;
            case "%kwbandlow": lowBandPercent = value.Number(); break;
            case "kwband": bandPercent = targetKw == 0 ? 0 : 100 * value.Number() / targetKw; break;
            case "kwbandlow": lowBandPercent = lowTargetKw == 0 ? 0 : 100 * value.Number() / lowTargetKw; break;
            case "elementlist": (listed, weights) = (circuit.Arrays.Names(value), []); break;
            case "weights": weights = value.Numbers(); break;
            case "modedischarge":
                dischargeMode = value.Choice("peakshave follow support loadshape time schedule i-peakshave");
                break;
            case "modecharge": chargeMode = value.Choice("loadshape time peakshavelow i-peakshavelow"); break;
            case "timedischargetrigger": dischargeHour = value.Number(); break;
            case "timechargetrigger": chargeHour = value.Number(); break;
            case "inhibittime": inhibitHours = Math.Max(1, value.Number()); break;
            case "tup": riseHours = value.Number(); break;
            case "tflat": flatHours = value.Number(); break;
            case "tdn": fallHours = value.Number(); break;
            case "kwthreshold": leastTargetKw = value.Number(); break;
            case "resetlevel": resumePercent = 100 * value.Number(); break;
            case "yearly" or "daily" or "duty":
                shapes =
                shapes.With(property, DssShapes.Named("LoadShape", value, circuit)); break;
            case "%ratekw": dischargePercent = value.Number(); break;
            case "%ratecharge": chargePercent = value.Number(); break;
        }
    }

    private DssStorage[] Fleet()
    {
        owner.Arrays.Spend(listed.Length == 0 ? owner.Count : listed.Length);
        return listed.Length == 0
            ? [.. owner.Objects.OfType<DssStorage>()]
            : Array.ConvertAll(listed, name => owner.Get<DssStorage>("Storage", name));
    }
}
