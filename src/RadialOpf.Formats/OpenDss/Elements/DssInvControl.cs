using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>Volt-var, volt-watt and the other curves of smart inverters, at the point where they come to rest.</summary>
internal sealed class DssInvControl : DssInverterControl
{
    private static readonly DssNames Names = new("""
        derlist mode combimode vvc_curve1 hysteresis_offset voltage_curvex_ref avgwindowlen voltwatt_curve dbvmin dbvmax
        argralowv argrahiv dynreacavgwindowlen deltaq_factor voltagechangetolerance varchangetolerance voltwattyaxis
        rateofchangemode lpftau risefalllimit deltap_factor eventlog refreactivepower activepchangetolerance monvoltagecalc
        monbus monbusesvbase voltwattch_curve wattpf_curve wattvar_curve vv_refreactivepower pvsystemlist vsetpoint controlmodel
        """ + ControlProperties);

    private string mode = "", wattBase = "pmpppu";
    private DssCurve? voltVar, voltWatt, chargingVoltWatt, wattPf, wattVar;
    private KvarBase kvarBase = KvarBase.Available;
    private PhaseChoice phase = PhaseChoice.Average;
    private DssTerminal[] monitored = [];
    private double[] monitoredVolts = [];
    private double heldPu = 1;
    private bool followsAverage, hasHysteresis;

    public override DssNames Properties => Names;

    /// <summary>The mode GFM only guards inverters that form a grid, and those are refused themselves.</summary>
    public override bool Acts => Enabled && mode is not ("" or "gfm");

    public override void Describe(DssAssembly feeder)
    {
        if (mode.Length == 0)
            feeder.Note(this, "have no mode, and so do nothing");
        if (mode is "dynamicreaccurr" or "vv_drc" || followsAverage || hasHysteresis)
            feeder.Note(this, "depend on earlier voltages (DRC, averaging or hysteresis), and are read as at the first instant");
    }

    public override ThreePhaseDevice Steer(ThreePhaseDevice device, DssInverter inverter, DssAssembly feeder)
    {
        int Place(DssCurve? curve, string property) =>
            feeder.IndexOf(curve?.Describe() ?? throw DssValue.Error($"{FullName} needs {property}="));
        InverterControl own = mode == "voltwatt" ? device.Inverter! : WithoutKvarRule(device);
        if (monitoredVolts.Length < monitored.Length)
            throw DssValue.Error($"{FullName} needs a MonBusesVbase for each MonBus");
        own = own with
        {
            Monitors = monitored.Length == 0 ? null : [.. monitored.Zip(monitoredVolts, (place, volts) =>
                new MonitoredVoltage { Bus = feeder.Bus(place.Bus), Nodes = place.Nodes(1, 2), Kv = volts / 1000 })],
        };
        bool lacksPhase = phase <= PhaseChoice.Third && (int)phase >= (own.Monitors?.Length ?? device.Across.Length);
        own = own with { Phase = lacksPhase ? PhaseChoice.Average : phase };
        if (mode is "voltwatt" or "vv_vw")
        {
            own = own with
            {
                VoltWatt = Place(voltWatt, "VoltWatt_Curve"),
                ChargingVoltWatt = chargingVoltWatt is null ? null : Place(chargingVoltWatt, "VoltWattCH_Curve"),
                VoltWattBaseKw = wattBase switch
                {
                    "pmpppu" => inverter.RatedKw,
                    "pctpmpppu" => inverter.CappedKw,
                    "kvaratingpu" => inverter.Kva,
                    _ => null,
                },
            };
        }
        own = mode switch
        {
            "voltvar" or "vv_vw" or "vv_drc" => own with { VoltVar = Place(voltVar, "VVC_Curve1"), KvarBase = kvarBase },
            "wattpf" => own with { WattPf = Place(wattPf, "WattPF_Curve") },
            "wattvar" => own with { WattVar = Place(wattVar, "WattVar_Curve"), KvarBase = kvarBase },
            _ => own,
        };
        return mode switch
        {
            "avr" => device with
            {
                Inverter = own,
                Holds = new() { VPu = heldPu, MinKvar = -own.Limits.MaxAbsorbedKvar, MaxKvar = own.Limits.MaxKvar },
            },
            "dynamicreaccurr" => device with { Inverter = own with { KvarPerKw = 0 }, Holds = null },
            _ => device with { Inverter = own, Holds = mode == "voltwatt" ? device.Holds : null },
        };
    }

    protected override void SetOwn(string property, DssValue value, DssCircuit circuit)
    {
        DssCurve Named() => circuit.Get<DssCurve>("XYCurve", value);
        switch (property)
        {
            case "mode": mode = value.Choice("voltvar voltwatt dynamicreaccurr wattpf wattvar avr gfm"); break;
            case "combimode": mode = value.Choice("vv_vw vv_drc"); break;
            case "vvc_curve1": voltVar = Named(); break;
            case "voltwatt_curve": voltWatt = Named(); break;
            case "voltwattch_curve": chargingVoltWatt = Named(); break;
            case "wattpf_curve": wattPf = Named(); break;
            case "wattvar_curve": wattVar = Named(); break;
            case "hysteresis_offset": hasHysteresis = value.Number() != 0; break;
            case "voltage_curvex_ref": followsAverage = value.Choice("rated avg ravg") != "rated"; break;
            case "voltwattyaxis": wattBase = value.Choice("pmpppu pavailablepu pctpmpppu kvaratingpu"); break;
            case "refreactivepower":
                kvarBase =
                value.Choice("varaval varmax") == "varmax" ? KvarBase.Limit : KvarBase.Available; break;
            case "monvoltagecalc": phase = DssRegControl.ParsePhase(value); break;
            case "vsetpoint": heldPu = value.Positive(); break;
            case "monbus": monitored = Array.ConvertAll(value.Items(), DssTerminal.Parse); break;
            case "monbusesvbase": monitoredVolts = value.Numbers(); break;
            default: base.SetOwn(property, value, circuit); break;
        }
    }
}
