using System.Numerics;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf.Model;

namespace RadialOpf.Core.Opf.Local.Models;

/// <summary>
/// A device or site whose power a search chooses, and the set that it may choose from. A setting is a pair of kW and kvar,
/// written as one complex number, with generation positive.
/// </summary>
/// <param name="Name">As users know it.</param>
/// <param name="Kind">What it is.</param>
/// <param name="Bus">Its place in the layout.</param>
/// <param name="Device">Its place among the layout's devices. A new site has none.</param>
internal sealed record Injector(string Name, DeviceKind Kind, int Bus, int? Device)
{
    /// <summary>The lower corner of a box, which may be infinite.</summary>
    public Complex Least { get; init; }

    public Complex Most { get; init; }

    /// <summary>The radius of a circle that the setting also stays in.</summary>
    public double Kva { get; init; } = double.PositiveInfinity;

    /// <summary>The size of setting that may be expected.</summary>
    public required double SizeKva { get; init; }

    /// <summary>Its setting without control.</summary>
    public Complex Start { get; init; }

    /// <summary>The kvar that comes with each kW of a load at a fixed power factor.</summary>
    public double KvarPerKw { get; init; }

    /// <summary>The kW that comes with each kvar of a capacitor with a tuning reactor.</summary>
    public double KwPerKvar { get; init; }

    /// <summary>Whether the setting is the power at rated voltage of an admittance, rather than a constant power.</summary>
    public bool IsAdmittance { get; init; }

    /// <summary>The kvar of each step of a switched capacitor; zero for anything that varies smoothly.</summary>
    public double StepKvar { get; init; }

    /// <summary>Its share of the objective, as a function of its kW.</summary>
    public CostCurve? Cost { get; init; }

    public Complex Power(Complex setting) =>
        new(setting.Real + KwPerKvar * setting.Imaginary, setting.Imaginary + KvarPerKw * setting.Real);

    /// <summary>The setting moved into the set. The box must reach into the circle at every kW that it allows.</summary>
    public Complex Confine(Complex setting)
    {
        double kw = Math.Clamp(setting.Real, Least.Real, Most.Real);
        double kvar = Math.Clamp(setting.Imaginary, Least.Imaginary, Most.Imaginary);
        double share = Math.Min(1, Kva / Math.Sqrt(kw * kw + kvar * kvar));
        return share < 1
            ? new(Math.Max(kw * share, Least.Real), Math.Clamp(kvar * share, Least.Imaginary, Most.Imaginary))
            : new(kw, kvar);
    }
}

/// <summary>One part of an injector's setting as a variable, which is measured in the injector's size.</summary>
internal readonly record struct Lever(int Injector, bool IsReactive, double UnitKva)
{
    /// <summary>The change of setting for one unit of the variable.</summary>
    public Complex Direction => IsReactive ? new(0, UnitKva) : new(UnitKva, 0);

    /// <summary>One for each part that has a range, with an injector's kW before its kvar.</summary>
    public static Lever[] Of(Injector[] injectors) =>
    [
        .. from each in injectors.Index()
           from isReactive in (bool[])[false, true]
           let lever = new Lever(each.Index, isReactive, each.Item.SizeKva)
           where lever.UnitKva > 0 && lever.PartOf(each.Item.Least) < lever.PartOf(each.Item.Most)
           select lever,
    ];

    public double PartOf(Complex setting) => IsReactive ? setting.Imaginary : setting.Real;
}
