using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>What PV systems and batteries share: an inverter, with its rating, its limits and its priorities.</summary>
internal abstract class DssInverter(double kva, double cutOutPercent) : DssDevice(vMinPu: 0.9, vMaxPu: 1.1)
{
    private double cutOutPercent = cutOutPercent, cutInPercent = cutOutPercent, powerFactor = 1, noKvarPercent, fullKvarPercent;
    private double? setKvar, mostKvar, mostAbsorbedKvar;
    private (double Kw, double Kvar)? solved;
    private int model = 1;
    private bool limitCurrent, varsFollowInverter, wattPriority, powerFactorPriority;

    public double Kva { get; protected set; } = kva;

    public abstract double RatedKw { get; }

    /// <summary>The limit that <c>%Pmpp</c> or <c>%kWRated</c> puts on its output.</summary>
    public double CappedKw => RatedKw * LimitPercent / 100;

    protected double LimitPercent { get; set; } = 100;

    protected DssCurve? Efficiency { get; private set; }

    protected double CutOutKw => Kva * cutOutPercent / 100;

    protected abstract bool IsOn { get; }

    /// <summary>What it would give if it had no kVA to keep to.</summary>
    protected abstract double AvailableKw { get; }

    /// <summary>Its kvar limit where the script gives none.</summary>
    protected virtual double DefaultKvar => Kva;

    protected virtual bool IsIdle => false;

    protected override bool CanBalance => true;

    protected InverterLimits Limits => LimitsWhen(IsOn, IsIdle);

    /// <summary>Keeps the power that its control found, for when that control no longer acts.</summary>
    public void Keep(string quantity, double value) =>
        solved = quantity == "kw" ? (value, solved?.Kvar ?? 0) : (solved?.Kw ?? 0, value);

    /// <summary>What it does at other powers.</summary>
    protected Converter Converter(DssAssembly feeder) => new()
    {
        Limits = LimitsWhen(isOn: true, isIdle: false),
        KvarPerKw = setKvar is null && solved is null ? KvarAt(1, powerFactor) : 0,
        Kvar = solved?.Kvar ?? setKvar ?? 0,
        CutInKw = Kva * cutInPercent / 100,
        CutOutKw = CutOutKw,
        Efficiency = Efficiency is null ? null : feeder.IndexOf(Efficiency.Describe()),
        KvarNeedsPower = varsFollowInverter,
    };

    protected ThreePhaseDevice Inverter(DssAssembly feeder)
    {
        if (model == 3)
            throw NotModelled("a user-written model", "use model=1");
        if (model > 3)
            feeder.Note(this, "have a model that only a Generator has, and are read as model 1 (constant power)");
        ResponseKind kind = model == 2 ? ResponseKind.ConstantImpedance
            : limitCurrent ? ResponseKind.CurrentLimited
            : ResponseKind.Generator;
        DssInverterControl[] controls = [.. feeder.InverterOrders.Where(order => order.Inverters.Contains(this))
            .Select(order => order.Control)];
        (double kw, double kvar) = solved is { } kept && !feeder.IsSteered(this)
            ? (this is DssPvSystem ? Math.Min(kept.Kw, AvailableKw) : kept.Kw, kept.Kvar)
            : Limits.Fit(AvailableKw, setKvar ?? KvarAt(AvailableKw, powerFactor), Kva);
        ThreePhaseDevice device = Device(feeder, kw, kvar, new() { Kind = kind, VMinPu = VMinPu, VMaxPu = VMaxPu }) with
        {
            Kva = Kva,
        };
        if (mostKvar is null && DefaultKvar < Kva && (controls.Length > 0 || Math.Abs(kvar) == DefaultKvar))
        {
            feeder.Note(
                this, $"have no kVA, so OpenDSS holds them to {DefaultKvar} kvar, as is done here", "Give kVA= or kvarMax=.");
        }

        if (controls.Length == 0)
            return device;
        var own = new InverterControl
        {
            RatedKw = RatedKw,
            AvailableKw = AvailableKw == kw ? null : AvailableKw,
            KvarPerKw = setKvar is null && powerFactor != 1 ? KvarAt(1, powerFactor) : null,
            Limits = Limits,
        };
        return controls.Aggregate(device with { Inverter = own }, (steered, control) => control.Steer(steered, this, feeder));
    }

    protected override void SetPower(string property, DssValue value, DssCircuit circuit)
    {
        switch (property)
        {
            case "pf": (powerFactor, setKvar, solved) = (value.PowerFactor(), null, null); break;
            case "kvar": (setKvar, solved) = (value.Number(), null); break;
            case "kva": Kva = value.Positive(); break;
            case "%cutin": cutInPercent = value.Number(); break;
            case "%cutout": cutOutPercent = value.Number(); break;
            case "kvarmax": mostKvar = Math.Abs(value.Number()); break;
            case "kvarmaxabs": mostAbsorbedKvar = Math.Abs(value.Number()); break;
            case "effcurve": Efficiency = circuit.Get<DssCurve>("XYCurve", value); break;
            case "model": model = value.Integer(1, 7); break;
            case "limitcurrent": limitCurrent = value.Flag(); break;
            case "varfollowinverter": varsFollowInverter = value.Flag(); break;
            case "wattpriority": wattPriority = value.Flag(); break;
            case "pfpriority": powerFactorPriority = value.Flag(); break;
            case "%pminnovars": noKvarPercent = value.Number(); break;
            case "%pminkvarmax": fullKvarPercent = value.Number(); break;
            case "controlmode" when value.Choice("gfl gfm") == "gfm":
                throw NotModelled("a grid-forming inverter", "use ControlMode=GFL, or a Vsource in its place");
        }
    }

    private InverterLimits LimitsWhen(bool isOn, bool isIdle) => new()
    {
        MaxKvar = isOn || !varsFollowInverter ? mostKvar ?? DefaultKvar : 0,
        MaxAbsorbedKvar = isOn || !varsFollowInverter ? mostAbsorbedKvar ?? mostKvar ?? DefaultKvar : 0,
        NoKvarBelowKw = isIdle ? 0 : Math.Max(0, noKvarPercent) * RatedKw / 100,
        FullKvarFromKw = isIdle ? 0 : Math.Max(0, fullKvarPercent) * RatedKw / 100,
        Priority = isIdle ? InverterPriority.Kw
            : powerFactorPriority ? InverterPriority.PowerFactor
            : wattPriority ? InverterPriority.Kw
            : InverterPriority.Kvar,
    };
}
