namespace RadialOpf.Formats.OpenDss;

/// <summary>
/// A switch control, fuse, recloser or relay. None trips in a power flow, but one that is set open opens its element.
/// </summary>
internal sealed class DssSwitchgear(DssNames properties) : DssElement
{
    private const string Protective = "monitoredobj monitoredterm switchedobj switchedterm ";

    private DssValue? monitored, switched;
    private int monitoredTerminal = 1;
    private int? switchedTerminal;
    private bool[]? openPhases, normallyOpen;
    private bool locked;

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

    /// <summary>Opens what it is set to open. This comes before any element is described.</summary>
    public void Operate(DssCircuit circuit)
    {
        if ((openPhases ?? normallyOpen) is not { } open || !open.Contains(true))
            return;
        DssElement element = circuit.Element(switched ?? monitored ?? throw DssValue.Error("it has no SwitchedObj="));
        for (int phase = 0; phase < open.Length; phase++)
        {
            if (open[phase])
                element.Switch(switchedTerminal ?? monitoredTerminal, open.Length == 1 ? 0 : phase + 1, open: true);
        }
    }

    public override void Describe(DssAssembly feeder)
    {
    }

    protected override void SetOwn(string property, DssValue value, DssCircuit circuit)
    {
        switch (property)
        {
            case "monitoredobj": monitored = value; break;
            case "switchedobj": switched = value; break;
            case "monitoredterm": monitoredTerminal = value.Integer(1, 8); break;
            case "switchedterm": switchedTerminal = value.Integer(1, 8); break;
            case "lock": locked = value.Flag(); break;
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
