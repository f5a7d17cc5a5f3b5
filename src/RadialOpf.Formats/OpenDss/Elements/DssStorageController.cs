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
    private string dischargeMode = "peakshave", chargeMode = "time";
    private PhaseChoice phase = PhaseChoice.Max;
    private int terminal = 1;

    public override DssNames Properties => Names;

    public override bool IsControl => true;

    public override bool Acts => Enabled && (Shaves || Fills);

    private bool Shaves => dischargeMode is "peakshave" or "follow";

    private bool Fills => chargeMode == "peakshavelow";

    public override void EndEdit()
    {
        foreach (DssStorage battery in Fleet())
            battery.Obey(dischargePercent, chargePercent);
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
        if (dischargeMode is "support" or "i-peakshave" || chargeMode == "i-peakshavelow")
            throw NotModelled("a target in amps, or the Support mode", "use PeakShave with a target in kW");
        if (dischargeMode != "peakshave")
            feeder.Note(this, "go by the clock or a shape, which no snapshot follows");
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
            DischargeAboveKw = Shaves ? targetKw : null,
            BandKw = Math.Abs(targetKw * bandPercent / 100),
            ChargeBelowKw = Fills ? Math.Min(lowTargetKw, Shaves ? targetKw : lowTargetKw) : null,
            ChargeBandKw = Math.Abs(lowTargetKw * lowBandPercent / 100),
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
