using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>
/// A transformer, or with <paramref name="isCode"/> the design (XfmrCode) that transformers share. An autotransformer with a
/// grounded neutral is the wye-wye bank that behaves alike at its terminals.
/// </summary>
internal sealed class DssTransformer(bool isCode, bool isAuto = false) : DssElement
{
    private static readonly DssNames Names = new("""
        phases windings wdg bus conn kv kva tap %r rneut xneut buses conns kvs kvas taps xhl xht xlt xscarray thermal n m flrise
        hsrise %loadloss %noloadloss normhkva emerghkva sub maxtap mintap numtaps subname %imag ppm_antifloat %rs bank xfmrcode
        xrconst x12 x13 x23 leadlag wdgcurrents core rdcohms seasons ratings
        """ + DeliveryProperties);

    private static readonly DssNames CodeNames = new("""
        phases windings wdg conn kv kva tap %r rneut xneut conns kvs kvas taps xhl xht xlt xscarray thermal n m flrise hsrise
        %loadloss %noloadloss normhkva emerghkva maxtap mintap numtaps %imag ppm_antifloat %rs x12 x13 x23 rdcohms seasons
        ratings like
        """);

    private static readonly DssNames AutoNames = new("""
        phases windings wdg bus conn kv kva tap %r rdcohms core buses conns kvs kvas taps xhx xht xxt xscarray thermal n m flrise
        hsrise %loadloss %noloadloss normhkva emerghkva sub maxtap mintap numtaps subname %imag ppm_antifloat %rs bank xrconst
        leadlag wdgcurrents
        """ + DeliveryProperties);

    private static readonly (string Name, double Percent)[] DefaultReactances = [("xhl", 7), ("xht", 35), ("xlt", 30)];

    private Winding[] windings = [new(Kv: isAuto ? 115 : 12.47), new()];
    private double[] reactancesPercent = [isAuto ? 10 : 7], namedReactancesPercent = [isAuto ? 10 : 7, 35, 30];
    private double kva = 1000, noLoadPercent, magnetizingPercent, antiFloatPpm = 1;
    private double? ratingKva, leastSeasonKva;
    private int active;
    private bool lowSideLeads, namedReactanceGiven;

    public override DssNames Properties => isCode ? CodeNames : isAuto ? AutoNames : Names;

    public override int TerminalCount => windings.Length;

    /// <summary>The range and step of a winding's tap changer.</summary>
    public (double Least, double Most, int Steps) TapRange(int winding) =>
        (windings[winding].MinTap, windings[winding].MaxTap, windings[winding].TapSteps);

    /// <summary>Moves a tap to a number of steps from neutral.</summary>
    public void SetTapStep(int winding, double step) => Change(winding, old => old with
    {
        Tap = Math.Min(
            Math.Max((old.MaxTap + old.MinTap) / 2 + step * (old.MaxTap - old.MinTap) / old.TapSteps, old.MinTap), old.MaxTap),
    });

    public void SetTap(int winding, double tap) => Change(winding, old => old with { Tap = tap });

    public override DssObject CopyAs(DssObject target)
    {
        var (copy, replaced) = ((DssTransformer)base.CopyAs(target), (DssTransformer)target);
        copy.active = 0;
        if (!isCode)
            (copy.magnetizingPercent, copy.antiFloatPpm) = (replaced.magnetizingPercent, replaced.antiFloatPpm);
        return copy;
    }

    public override void EndEdit()
    {
        if (namedReactanceGiven && TerminalCount <= 3)
            reactancesPercent = namedReactancesPercent[..reactancesPercent.Length];
        namedReactanceGiven = false;
    }

    public override void Describe(DssAssembly feeder)
    {
        if (isCode)
            return;
        if (isAuto && (Nodes(1, Phases + 1)[^1] != 0 || windings[0].Kv <= windings[1].Kv))
        {
            throw NotModelled("an AutoTrans whose neutral is not grounded, or whose first winding is not the higher",
                "write it as a Transformer");
        }

        feeder.Transformers.Add(new ThreePhaseTransformer
        {
            Name = FullName,
            Kva = kva,
            RatingKva = feeder.Rating(this, ratingKva ?? 1.1 * kva, leastSeasonKva) is > 0 and var rating ? rating : null,
            XPct = [.. reactancesPercent.Select((percent, pair) => percent == 0 ? DefaultReactance(feeder, pair) : percent)],
            NoLoadLossPct = noLoadPercent,
            MagnetizingPct = magnetizingPercent,
            AntiFloatPpm = antiFloatPpm,
            Windings = [.. windings.Select((winding, k) => new ThreePhaseWinding
            {
                Bus = feeder.Bus(Terminal(k).Bus),
                Across = Coils(k),
                Delta = winding.Delta,
                Kv = KvAcrossLeg(winding.Kv, winding.Delta),
                RPct = winding.RPercent + (isAuto && TerminalCount == 3 ? (k == 1 ? -1 : 1) * AutoResistanceShift : 0),
                Tap = isAuto && k == 0 ? AutoTap : winding.Tap,
                NeutralOhm = winding is { Delta: false, NeutralR: >= 0 } ? [winding.NeutralR, winding.NeutralX] : null,
            })],
        });
    }

    protected override void SetOwn(string property, DssValue value, DssCircuit circuit)
    {
        switch (property)
        {
            case "phases": Phases = value.Integer(1, 3); break;
            case "wdg": active = value.Integer(1, TerminalCount) - 1; break;
            case "windings":
                int count = value.Integer(2, ThreePhaseValidator.MostWindings);
                (windings, active, kva) = ([.. Enumerable.Repeat(new Winding(), count)], 0, 1000);
                reactancesPercent = [.. reactancesPercent.Concat(Enumerable.Repeat(30.0, count * count)).Take(Pairs)];
                namedReactanceGiven |= isCode;
                break;
            case "buses" or "conns" or "kvs" or "kvas" or "taps" or "%rs":
                DssValue[] items = value.Items();
                for (int k = 0; k < Math.Min(items.Length, TerminalCount); k++)
                {
                    if (property != "kvas" || k == 0)
                        SetWinding(k, property == "buses" ? "bus" : property[..^1], items[k]);
                }

                active = TerminalCount - 1;
                break;
            case "xhl" or "x12" or "xhx": SetReactance(0, value); break;
            case "xht" or "x13": SetReactance(1, value); break;
            case "xlt" or "x23" or "xxt": SetReactance(2, value); break;
            case "xscarray":
                reactancesPercent = value.Numbers() is var given && given.Length == Pairs
                    ? given
                    : throw DssValue.Error($"it needs {Pairs} reactances, one for each pair of windings");
                namedReactanceGiven = false;
                break;
            case "%loadloss":
                Change(0, winding => winding with { RPercent = value.Number() / 2 });
                Change(1, winding => winding with { RPercent = value.Number() / 2 });
                break;
            case "%noloadloss": noLoadPercent = value.Number(); break;
            case "%imag": magnetizingPercent = value.Number(); break;
            case "ppm_antifloat": antiFloatPpm = value.Number(); break;
            case "normhkva": ratingKva = value.Number(); break;
            case "ratings": leastSeasonKva = value.Numbers().Min(each => (double?)each); break;
            case "leadlag": lowSideLeads = value.Choice("lag ansi lead euro") is "lead" or "euro"; break;
            case "basefreq": circuit.RequireFrequency(value); break;
            case "xfmrcode": Use(circuit.Get<DssTransformer>("XfmrCode", value)); break;
            default: SetWinding(active, property, value); break;
        }
    }

    private int Pairs => TerminalCount * (TerminalCount - 1) / 2;

    /// <summary>Each tap acts on its own coil, and the high side lies across the series and the common one.</summary>
    private double AutoTap =>
        ((windings[0].Kv - windings[1].Kv) * windings[0].Tap + windings[1].Kv * windings[1].Tap) / windings[0].Kv;

    /// <summary>
    /// An autotransformer's resistances are those of its coils. This is half of what that adds from high side to tertiary.
    /// </summary>
    private double AutoResistanceShift
    {
        get
        {
            double ratio = windings[1].Kv / (windings[0].Kv - windings[1].Kv), series = windings[0].RPercent,
            common = windings[1].RPercent;
            return ((series + ratio * common) / (1 + ratio) - ratio * (series + common) - series) / 2;
        }
    }

    private double DefaultReactance(DssAssembly feeder, int pair)
    {
        if (TerminalCount > 3)
            throw DssValue.Error("a reactance in XscArray is zero; give the true one");
        (string name, double percent) = DefaultReactances[pair];
        feeder.Note(this,
            $"have a reactance of zero ({name}=0), for which OpenDSS would put in its default of {percent}%, as is done here",
            "Give the true one.");
        return percent;
    }

    private void SetWinding(int k, string property, DssValue value)
    {
        switch (property)
        {
            case "bus": Connect(k, value); break;
            case "conn" when isAuto && k < 2: break;
            case "conn": Change(k, winding => winding with { Delta = value.IsDelta() }); break;
            case "kv": Change(k, winding => winding with { Kv = value.Positive() }); break;
            case "tap": Change(k, winding => winding with { Tap = value.Positive() }); break;
            case "%r": Change(k, winding => winding with { RPercent = value.Number() }); break;
            case "rneut": Change(k, winding => winding with { NeutralR = value.Number() }); break;
            case "xneut": Change(k, winding => winding with { NeutralX = value.Number() }); break;
            case "maxtap": Change(k, winding => winding with { MaxTap = value.Number() }); break;
            case "mintap": Change(k, winding => winding with { MinTap = value.Number() }); break;
            case "numtaps": Change(k, winding => winding with { TapSteps = value.Integer(0, 100_000) }); break;

            // Every impedance is on the first winding's kVA, which two windings share.
            case "kva" when k == 0: (kva, ratingKva) = (value.Positive(), null); break;
            case "kva" when TerminalCount == 2: kva = value.Positive(); break;
        }
    }

    private void SetReactance(int pair, DssValue value) =>
        (namedReactancesPercent, namedReactanceGiven) = (With(namedReactancesPercent, pair, value.Number()), true);

    private void Use(DssTransformer code)
    {
        (Phases, windings, active, kva, ratingKva) = (code.Phases, code.windings, 0, code.kva, code.ratingKva);
        (reactancesPercent, namedReactancesPercent) = (code.reactancesPercent, code.namedReactancesPercent);
        (noLoadPercent, magnetizingPercent, antiFloatPpm) = (code.noLoadPercent, code.magnetizingPercent, code.antiFloatPpm);
    }

    /// <summary>
    /// A delta runs the way that makes the low side of a delta-wye bank lag by 30 degrees, unless it is to lead.
    /// </summary>
    private int[][] Coils(int winding)
    {
        int[] nodes = Nodes(winding, Phases + 1);
        bool highSideIsDelta = windings[windings[0].Kv >= windings[1].Kv ? 0 : 1].Delta;
        bool backwards = windings[0].Delta != windings[1].Delta && highSideIsDelta != lowSideLeads;
        bool delta = windings[winding].Delta && Phases > 1;
        return [.. Enumerable.Range(0, Phases)
            .Select(k => new[] { nodes[k], delta ? nodes[(k + (backwards ? 2 : 1)) % 3] : nodes[^1] })];
    }

    private void Change(int k, Func<Winding, Winding> change) => windings = With(windings, k, change(windings[k]));

    private sealed record Winding(
        bool Delta = false,
        double Kv = 12.47,
        double Tap = 1,
        double RPercent = 0.2,
        double NeutralR = -1,
        double NeutralX = 0,
        double MinTap = 0.9,
        double MaxTap = 1.1,
        int TapSteps = 32);
}
