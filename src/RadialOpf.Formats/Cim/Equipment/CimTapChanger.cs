using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Cim;

/// <summary>A RatioTapChanger: its range, and the ratio that it stands at.</summary>
internal sealed class CimTapChanger
{
    private readonly CimAssembly feeder;
    private readonly int neutral, low, high;
    private readonly double stepPu;
    private double neutralRatio = 1;

    private CimTapChanger(CimObject item, CimAssembly feeder)
    {
        (Item, this.feeder) = (item, feeder);
        item.RefuseWith("Remove it, and give a stepVoltageIncrement.", "RatioTapChangerTable");
        int Step(string name) => item.Whole(name) ?? throw item.Lacks(name);
        (neutral, low, high) = (Step("neutralStep"), Step("lowStep"), Step("highStep"));
        stepPu = item.Required("stepVoltageIncrement") / 100;
        if (Math.Min(At(low), At(high)) < 0.5 || Math.Max(At(low), At(high)) > 1.5)
            throw item.Fault("its range is wider than 50% each way. Give stepVoltageIncrement in percent.");
        bool moves = item.Flag("ltcFlag") != false && item.Flag("controlEnabled") != false && low != high && stepPu != 0;
        if (moves && item.One("TapChangerControl") is { } control && control.Flag("enabled") != false)
            Control = control.Whole();
    }

    public CimObject Item { get; }

    /// <summary>Null if the tap stays where it is.</summary>
    public CimObject? Control { get; }

    public double MinTap => Math.Min(At(low), At(high));

    public double MaxTap => Math.Max(At(low), At(high));

    public int Steps => Math.Abs(high - low);

    public static CimTapChanger? Of(CimObject end, CimAssembly feeder)
    {
        end.RefuseWith(
            "Remove it, if it stands at neutral.", "PhaseTapChanger", "PhaseTapChangerLinear", "PhaseTapChangerNonLinear",
            "PhaseTapChangerSymmetrical", "PhaseTapChangerAsymmetrical", "PhaseTapChangerTabular");
        return end.All("RatioTapChanger") switch
        {
            [] => null,
            [var only] => new(only.Whole(), feeder),
            _ => throw end.Fault("it has more than one RatioTapChanger. Keep one."),
        };
    }

    /// <summary>The factor on the winding's turns. Call it first, since the range follows from the winding too.</summary>
    public double Ratio(ThreePhaseWinding winding, double ratedKv)
    {
        // neutralU is given line to line or across the coil, and is all but always the rating, rounded.
        if (Item.IfPositive("neutralU") * feeder.Dialect.Kv is { } neutralKv)
        {
            double ratio = neutralKv / new[] { winding.Kv, ratedKv }.MinBy(kv => CimBuses.Apart(kv, neutralKv));
            neutralRatio = CimBuses.Apart(ratio, 1) is > 0.002 and < 0.2 ? ratio : 1;
        }
        double step = Item.Number("step") ?? Item.One("SvTapStep")?.Number("position") ?? Item.Number("normalStep")
            ?? throw Item.Lacks("step");

        // Early exports hold the ratio itself. They count steps from 0, so their 1 would be near the bottom of the range.
        bool isRatio = step >= MinTap - 1e-6 && step <= MaxTap + 1e-6 && !feeder.Dialect.IsKv
            && (step != 1 || (low == 0 && neutral > 2 && 2 * neutral == high));
        if (isRatio)
        {
            feeder.Warn(Item, "its step was read as a ratio, as early exports give it, and not as a position.");
            return step;
        }
        return step >= Math.Min(low, high) && step <= Math.Max(low, high)
            ? At(step)
            : throw Item.Fault("its step is outside lowStep to highStep. Correct it.");
    }

    private double At(double step) => neutralRatio * (1 + (step - neutral) * stepPu);
}
