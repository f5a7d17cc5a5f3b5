namespace RadialOpf.Formats.OpenDss;

/// <summary>
/// A switch control, fuse, recloser or relay. One that is set open opens its element. None trips, but a power
/// flow says which would.
/// </summary>
internal sealed class DssSwitchgear(DssNames properties) : DssElement
{
    private const string Protective = "monitoredobj monitoredterm switchedobj switchedterm ";

    private DssValue? monitored, switched;
    private int monitoredTerminal = 1;
    private int? switchedTerminal;
    private bool[]? openPhases, normallyOpen;
    private bool locked, sensesCurrent = true;
    private double ratedA = 1;
    private string fastCurve = "a";
    private string? slowCurve;

    public static DssNames SwitchControl { get; } = new(
        "switchedobj switchedterm action lock delay normal state reset" + ControlProperties);

    public static DssNames Fuse { get; } = new(
        Protective + "fusecurve ratedcurrent delay action normal state" + ControlProperties);

    public static DssNames Recloser { get; } = new(Protective + """
        numfast phasefast phasedelayed groundfast grounddelayed phasetrip groundtrip phaseinst groundinst reset shots
        recloseintervals delay action tdphfast tdgrfast tdphdelayed tdgrdelayed normal state
        """ + ControlProperties);

    public static DssNames Relay { get; } = new(Protective + """
        type phasecurve groundcurve phasetrip groundtrip tdphase tdground phaseinst groundinst reset shots recloseintervals delay
        overvoltcurve undervoltcurve kvbase 47%pickup 46baseamps 46%pickup 46isqt variable overtrip undertrip breakertime action
        z1mag z1ang z0mag z0ang mphase mground eventlog debugtrace distreverse normal state doc_tiltanglelow doc_tiltanglehigh
        doc_tripsettinglow doc_tripsettinghigh doc_tripsettingmag doc_delayinner doc_phasecurveinner doc_phasetripinner
        doc_tdphaseinner doc_p1blocking
        """ + ControlProperties);

    public override DssNames Properties => properties;

    public override bool IsControl => true;

    /// <summary>Opens what it is set to open.</summary>
    public override void Prepare(DssAssembly feeder)
    {
        if ((openPhases ?? normallyOpen) is not { } open || !open.Contains(true))
            return;
        DssElement element = feeder.Circuit.Element(switched ?? monitored ?? throw DssValue.Error("it has no SwitchedObj="));
        for (int phase = 0; phase < open.Length; phase++)
        {
            if (open[phase])
                element.Switch(switchedTerminal ?? monitoredTerminal, open.Length == 1 ? 0 : phase + 1, open: true);
        }
    }

    public override void Describe(DssAssembly feeder)
    {
        if (!sensesCurrent)
            feeder.Note(this, "are relays of another type than Current, which never trip here and are not checked");
        string? curve = slowCurve ?? (properties == Fuse ? "tlink" : properties == Recloser ? "d" : null);
        if (curve is null || !sensesCurrent || monitored is not { } name || feeder.Circuit.ControlsOff || !(ratedA > 0)
            || name.Text.Split('.', 2) is not [var className, var ownName]
            || feeder.Circuit.Find(DssCircuit.ClassNamed(className), ownName) is not DssElement { Enabled: true } element
            || element is not (DssLine or DssTransformer) || monitoredTerminal > element.TerminalCount)
        {
            return;
        }
        double Least(string each) =>
            (feeder.Circuit.Find("TCC_Curve", each) as DssTimeCurve)?.LeastMultiple ?? double.PositiveInfinity;
        double multiple = Math.Min(Least(curve), properties == Recloser ? Least(fastCurve) : double.PositiveInfinity);
        if (multiple is > 0 and < double.PositiveInfinity)
        {
            feeder.Protection.Add(
                new()
                {
                    Name = FullName,
                    Element = element.FullName,
                    Terminal = monitoredTerminal,
                    OpensAtA = multiple * ratedA
                });
        }
    }

    protected override void SetOwn(string property, DssValue value, DssCircuit circuit)
    {
        switch (property)
        {
            case "monitoredobj": monitored = value; break;
            case "switchedobj": switched = value; break;
            case "monitoredterm": monitoredTerminal = value.Integer(1, 8); break;
            case "switchedterm": switchedTerminal = value.Integer(1, 8); break;
            case "ratedcurrent" or "phasetrip": ratedA = value.Number(); break;
            case "fusecurve" or "phasedelayed" or "phasecurve": slowCurve = value.Text; break;
            case "phasefast": fastCurve = value.Text; break;
            case "type": sensesCurrent = value.Text[0] is 'c' or 'C'; break;
            case "lock": locked = value.Text[0] is 'y' or 'Y' or 't' or 'T'; break;
            case "action" or "state" or "normal" when locked:
                circuit.Warn($"{FullName} is locked, so {property}={value.Excerpt} is ignored, as in OpenDSS.");
                break;
            case "action" or "state": openPhases = States(value); break;
            case "normal": normallyOpen = States(value); break;
        }
    }

    private static bool[] States(DssValue value) =>
        Array.ConvertAll(value.Items(), state => state.Choice("closed open trip") != "closed");
}
