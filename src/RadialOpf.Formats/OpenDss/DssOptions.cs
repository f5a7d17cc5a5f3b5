namespace RadialOpf.Formats.OpenDss;

/// <summary>
/// The options of <c>Set</c> and <c>Solve</c>. Most steer OpenDSS's own solver, reports and plots, and are passed over.
/// </summary>
internal static class DssOptions
{
    public static DssNames Names { get; } = new("""
        type element hour sec year frequency stepsize mode random number time class object circuit editor tolerance maxiterations
        h loadmodel loadmult normvminpu normvmaxpu emergvminpu emergvmaxpu %mean %stddev ldcurve %growth genkw genpf capkvar
        addtype allowduplicates zonelock ueweight lossweight ueregs lossregs voltagebases algorithm trapezoidal autobuslist
        controlmode tracecontrol genmult defaultdaily defaultyearly allocationfactors cktmodel pricesignal pricecurve terminal
        basefrequency harmonics maxcontroliter bus datapath keeplist reduceoption demandinterval %normal diverbose casename
        markercode nodewidth log recorder overloadreport voltexceptionreport cfactors showexport numallociterations
        defaultbasefrequency markswitches switchmarkercode daisysize marktransformers transmarkercode transmarkersize
        loadshapeclass earthmodel querylog markcapacitors markregulators markpvsystems markstorage capmarkercode regmarkercode
        pvmarkercode storemarkercode capmarkersize regmarkersize pvmarkersize storemarkersize neglectloady markfuses
        fusemarkercode fusemarkersize markreclosers reclosermarkercode reclosermarkersize registryupdate markrelays
        relaymarkercode relaymarkersize processtime totaltime steptime sampleenergymeters miniterations dssvisualizationtool
        keepload zmag seasonrating seasonsignal linetypes eventlogdefault longlinecorrection showreports numcpus numcores
        numactors activeactor cpu actorprogress parallel concatenatereports numanodes
        """);

    public static void Set(string option, DssValue value, DssCircuit circuit)
    {
        switch (option)
        {
            case "loadmult": circuit.LoadMultiplier = value.Number(); break;
            case "genmult": circuit.GeneratorMultiplier = value.Number(); break;
            case "voltagebases": circuit.VoltageBasesKv = [.. value.Numbers().TakeWhile(kv => kv != 0)]; break;
            case "earthmodel": circuit.EarthModel = DssLineValues.ToEarthModel(value); break;
            case "controlmode":
                string mode = value.Choice("off static event time multirate");
                circuit.ControlsOff = mode == "off";
                circuit.Clock.SetControls(mode);
                break;
            case "numallociterations": circuit.AllocationRounds = value.Integer(0, 100); break;
            case "normvminpu": circuit.Limits = (circuit.Limits ?? new()) with { VMinPu = value.Positive() }; break;
            case "normvmaxpu": circuit.Limits = (circuit.Limits ?? new()) with { VMaxPu = value.Positive() }; break;
            case "frequency": circuit.RequireFrequency(value); break;
            case "defaultbasefrequency" or "basefrequency":
                if (circuit.Name is not null && value.Number() != circuit.FrequencyHz)
                {
                    circuit.LateFrequencyHz = value.Positive();
                    throw new DssRefusal("a second base frequency", "set one, before New Circuit");
                }
                circuit.FrequencyHz = value.Positive();
                break;
            case "allocationfactors" or "cfactors":
                circuit.Arrays.Spend(circuit.Count);
                foreach (DssLoad load in circuit.Objects.OfType<DssLoad>())
                {
                    load.Set(option[..^1], value, circuit);
                    load.EndEdit();
                }
                break;
            case "mode":
                string which = circuit.Clock.SetMode(value.Text) ? ", which only a time series follows. Otherwise it" : ". It";
                if (value.Text[0] is not ('s' or 'S'))
                {
                    circuit.Warn($"The script sets mode={value.Excerpt}{which} is read as a snapshot, with every device at its " +
                        "nominal power.");
                }
                break;
            case "stepsize" or "h" or "number" or "hour" or "sec" or "time" or "loadshapeclass":
                circuit.Clock.Set(option, value);
                break;
            case "year": circuit.Year = value.Integer(0, 3000); break;
            case "%growth": circuit.GrowthPercent = value.Number(); break;
            case "pricesignal": circuit.Price = value.Number(); break;
            case "seasonrating": circuit.SeasonalRatings = value.Flag(); break;
            case "allowduplicates": circuit.AllowsDuplicates = value.Flag(); break;
            case "loadmodel": circuit.DevicesAreAdmittances = value.Choice("powerflow admittance") == "admittance"; break;
            case "%normal": throw new DssRefusal("a change of all ratings", "give each line its NormAmps");
            case "longlinecorrection" when value.Flag(): throw new DssRefusal("the long-line correction", "turn it off");
            case "cktmodel" when value.Choice("multiphase positive") == "positive":
                throw new DssRefusal("a positive-sequence circuit", "give the three-phase one");
        }
    }
}
