using System.Numerics;
using RadialOpf.Conic;
using RadialOpf.Core.Network;

namespace RadialOpf.Core.Opf.Model;

/// <summary>The states that the search over switched capacitors gives to each control.</summary>
internal enum Switching : byte
{
    Free,
    Off,
    On,
}

/// <summary>
/// The set from which each dispatched device may inject, as rows of a cone program. In per unit, at the multiplier m:
/// <code>
///   PV inverter         0 ≤ p ≤ m·MaxP, and |p + jq| is at most the inverter's size
///   controllable load   m·MinP ≤ p ≤ m·MaxP, and q follows from its power factor
///   any other           m·MinP ≤ p ≤ m·MaxP and m·MinQ ≤ q ≤ m·MaxQ
/// </code>
/// A scenario's multipliers, and the switching of capacitors, change only the rows' constants, so all scenarios share one
/// matrix.
/// </summary>
internal sealed class DeviceRows
{
    private readonly ConeProgramBuilder builder;
    private readonly OpfProblem problem;
    private readonly List<ScaledConstant> constants = [];
    private readonly int[] firstRow;

    public DeviceRows(ConeProgramBuilder builder, OpfProblem problem)
    {
        this.builder = builder;
        this.problem = problem;
        Injections = new Injection[problem.Controls.Length];
        firstRow = new int[Injections.Length];
        for (int control = Injections.Length - 1; control >= 0; control--)
        {
            firstRow[control] = constants.Count;
            NetworkDevice device = problem.DeviceOf(control);
            Injections[control] = device.HasChoice() && problem.SizeOf(control) > 0
                ? Add(control)
                : new(device.Bus, default, default);
        }
    }

    /// <summary>By control. A term is zero where the device has no choice, and injects its <see cref="Fixed"/> power.</summary>
    public Injection[] Injections { get; }

    /// <summary>The part of a control's injection at multiplier one that is no variable.</summary>
    public Complex Fixed(int control) => new(
        Injections[control].P == default ? problem.DeviceOf(control).MinP : 0,
        Injections[control].Q == default ? problem.DeviceOf(control).MinQ : 0);

    public void Fill(double[] b, double[] multipliers, Switching[]? switching)
    {
        foreach (ScaledConstant constant in constants)
            b[constant.Row] = constant.Value * Math.Max(multipliers[constant.Device], constant.LeastMultiplier);
        for (int control = 0; control < switching?.Length; control++)
        {
            if (switching[control] == Switching.Free)
                continue;
            int floor = constants[firstRow[control]].Row, ceiling = floor + 1;
            if (switching[control] == Switching.On)
                b[floor] = -b[ceiling];
            else
                b[ceiling] = 0;
        }
    }

    /// <summary>The set points in a solution, moved into their sets, which they miss by the solver's tolerance at most.</summary>
    public Complex[] SetPoints(double[] x, double[] multipliers, Switching[]? switching)
    {
        var setPoints = new Complex[Injections.Length];
        for (int control = 0; control < setPoints.Length; control++)
        {
            NetworkDevice device = problem.DeviceOf(control);
            double multiplier = multipliers[problem.Controls[control]];
            double p = Math.Clamp(Injections[control].P.At(x), multiplier * device.MinP, multiplier * device.MaxP);
            double q = Injections[control].Q.At(x);
            if (device.Kind == DeviceKind.Pv && device.HasChoice())
            {
                double radius = device.MaxQ * Math.Max(multiplier, problem.LeastInverterMultiplier), size = double.Hypot(p, q);
                setPoints[control] = new Complex(p, q) * (size > radius ? radius / size : 1);
                continue;
            }
            setPoints[control] = new Complex(p, (device.Description, switching?[control]) switch
            {
                (ControllableLoad load, _) => p * NetworkDevices.KvarPerKw(load.Pf),
                (_, Switching.Off) => 0,
                (_, Switching.On) => multiplier * device.MaxQ,
                _ => Math.Clamp(q, multiplier * device.MinQ, multiplier * device.MaxQ),
            });
        }
        return setPoints;
    }

    private Injection Add(int control)
    {
        NetworkDevice device = problem.DeviceOf(control);
        if (device.Description is not PvInverter)
        {
            Term real = AddInterval(control, device.MinP, device.MaxP);
            return new Injection(device.Bus, real, device.Description is ControllableLoad load
                ? real == default ? default : NetworkDevices.KvarPerKw(load.Pf) * real
                : AddInterval(control, device.MinQ, device.MaxQ));
        }

        // Panels as large as their inverter add no limit, only a row that touches its circle.
        bool panelsLimit = device.MaxP < device.MaxQ || problem.PvMultiplier == PvMultiplier.Sunshine;
        Term p = AddInterval(control, 0, panelsLimit ? device.MaxP : double.PositiveInfinity);
        Term q = AddInterval(control, double.NegativeInfinity, double.PositiveInfinity);
        double inverse = 1 / problem.SizeOf(control);
        constants.Add(
            new(builder.AddSecondOrder(0), problem.Controls[control], device.MaxQ * inverse, problem.LeastInverterMultiplier));
        builder.AddUnderNorm(0, inverse * p);
        builder.AddUnderNorm(0, inverse * q);
        return new Injection(device.Bus, p, q);
    }

    private Term AddInterval(int control, double least, double most)
    {
        if (least == most)
            return default;
        double size = problem.SizeOf(control);
        int variable = builder.AddVariable(stage: Stage.OfInjections(problem.DeviceOf(control).Bus));
        if (double.IsFinite(least))
            constants.Add(new(builder.AddNonNegative(0, new Term(variable, 1)), problem.Controls[control], -least / size));
        if (double.IsFinite(most))
            constants.Add(new(builder.AddNonNegative(0, new Term(variable, -1)), problem.Controls[control], most / size));
        return new Term(variable, size);
    }

    /// <summary>An entry of b that is a value times a device's multiplier.</summary>
    private readonly record struct ScaledConstant(int Row, int Device, double Value, double LeastMultiplier = 0);
}
