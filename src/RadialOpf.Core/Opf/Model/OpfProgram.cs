using System.Numerics;
using RadialOpf.Conic;
using RadialOpf.Core.Network;

namespace RadialOpf.Core.Opf.Model;

/// <summary>What a program minimises.</summary>
internal enum Aim
{
    Objective,

    /// <summary>The objective and a little of the loss, which chooses the physical point among equally good ones.</summary>
    ObjectiveThenLoss,

    /// <summary>The sum of what the limits are missed by.</summary>
    LeastViolation,
}

/// <summary>
/// One relaxation of an <c>OpfProblem</c> as a cone program, with the conversions between its numbers and a scenario's. It
/// joins <see cref="DeviceRows"/>, <see cref="BranchFlowRows"/> and <c>LimitRows</c>. The three models differ only in their
/// voltage ceilings:
/// <code>
///   Socp         v ≤ ceiling²        v is the squared voltage
///   SocpM        v̂ ≤ ceiling²        v̂ is linear DistFlow's, from a second, lossless set of branch flow rows
///   OpfEpsilon   v ≤ ceiling² − ε    ε is the ModificationGap
/// </code>
/// A scenario changes only the right-hand side b, which <c>Fill</c> writes, so one analysis of the matrix serves all scenarios.
/// </summary>
internal sealed class OpfProgram
{
    private const double BaseKva = RadialNetwork.BaseKva;
    private const double TieBreakingLossWeight = 1e-3;

    // The objective is scaled so that an average line's loss costs this much. The solver starts every multiplier at one. A
    // line's multiplier is its share of the loss, and most lines have far less than the average.
    private const double AverageLineCost = 0.1;

    private readonly ConeProgramBuilder builder = new();
    private readonly OpfProblem problem;
    private readonly BranchFlowRows? lossless;
    private readonly (int Device, int Bus, double P, double Q)[] fixedInjections;
    private readonly List<int> controlsWithFixedCost = [];
    private readonly double[] constants;
    private double objectiveConstant;

    public OpfProgram(OpfProblem problem, OpfModel model, Aim aim = Aim.Objective, FlowSizes? sizes = null)
    {
        sizes ??= problem.Sizes;
        this.problem = problem;
        RadialNetwork network = problem.Network;
        Devices = new DeviceRows(builder, problem);
        Flows = new BranchFlowRows(builder, network, sizes, Devices.Injections);
        LimitRows = new LimitRows(builder, network, elastic: aim == Aim.LeastViolation);
        LimitRows.AddFloors(Flows.V, problem.Band);
        if (model == OpfModel.SocpM)
        {
            lossless = new BranchFlowRows(builder, network, sizes, Devices.Injections, lossless: true);
            LimitRows.AddCeilings(lossless.V, problem.Band, Limits.LinearOvervoltage);
        }

        // Lemma 1 makes the real ceiling redundant in SOCP-m, but it covers neither shunts nor negative reactances.
        if (model != OpfModel.SocpM || network.HasShunts || network.X.Any(x => x < 0))
            LimitRows.AddCeilings(Flows.V, model == OpfModel.OpfEpsilon ? problem.TightenedBand! : problem.Band);
        LimitRows.AddRatings(Flows);
        LimitRows.AddSourceLimits(Flows);

        double leastLoss = (problem.Options.Objective == OpfObjective.Loss ? 1e-7 : 1e-3) * problem.Sizes.Total;
        ObjectiveScale = AverageLineCost * network.Count / (problem.TypicalPrice * BaseKva * Math.Max(sizes.Loss, leastLoss));
        AddObjective(aim);

        fixedInjections =
        [
            .. network.Devices.Index().Where(load => load.Item.Kind == DeviceKind.Load)
                .Select(load => (load.Index, load.Item.Bus, load.Item.P, load.Item.Q)),
            .. problem.Controls.Select((device, control) =>
                (device, network.Devices[device].Bus, Devices.Fixed(control).Real, Devices.Fixed(control).Imaginary)),
        ];
        Program = builder.Build();
        constants = [.. Program.B];
        Fill(Program.B, problem.Typical);
    }

    /// <summary>Its b is that of the problem's typical scenario.</summary>
    public ConeProgram Program { get; }

    public DeviceRows Devices { get; }

    public BranchFlowRows Flows { get; }

    public LimitRows LimitRows { get; }

    /// <summary>The program's objective per kW or unit of cost.</summary>
    public double ObjectiveScale { get; }

    public void Fill(double[] b, double[] multipliers, Switching[]? switching = null)
    {
        constants.CopyTo(b, 0);
        Devices.Fill(b, multipliers, switching);
        foreach (var (device, bus, p, q) in fixedInjections)
        {
            Flows.Inject(b, bus, multipliers[device] * p, multipliers[device] * q);
            lossless?.Inject(b, bus, multipliers[device] * p, multipliers[device] * q);
        }
    }

    /// <summary>Turns a value of the program's objective into kW or cost.</summary>
    public double ToObjective(double value, double[] multipliers)
    {
        double total = value / ObjectiveScale + objectiveConstant;
        if (problem.Options.Objective == OpfObjective.Import)
            total += problem.SubstationKw(multipliers);
        foreach (int control in controlsWithFixedCost)
        {
            total += problem.ControlCosts[control]!.At(
                multipliers[problem.Controls[control]] * Devices.Fixed(control).Real * BaseKva);
        }
        return total;
    }

    /// <summary>How the objective rises per kW and per kvar of load at a bus.</summary>
    public Complex Price(double[] z, int bus) =>
        (Flows.Price(z, bus) + (lossless?.Price(z, bus) ?? 0)) / (ObjectiveScale * BaseKva);

    private void AddObjective(Aim aim)
    {
        double lossWeight = aim switch
        {
            Aim.LeastViolation => TieBreakingLossWeight / (ObjectiveScale * BaseKva * problem.Sizes.Total),
            _ when problem.Options.Objective == OpfObjective.Loss => 1,
            Aim.ObjectiveThenLoss => TieBreakingLossWeight * problem.TypicalPrice,
            _ => 0,
        };
        foreach (Term term in Flows.Loss)
            builder.AddCost(term.Variable, lossWeight * ObjectiveScale * BaseKva * term.Coefficient);
        if (aim == Aim.LeastViolation)
            return;

        foreach (var (cost, source) in problem.SourceCosts.Zip(problem.Network.Sources))
        {
            if (cost is not null)
                AddCost(cost, -Flows.P[source.Bus], source.Bus);
        }
        foreach (var (control, cost) in problem.ControlCosts.Index())
        {
            if (cost is not null && Devices.Injections[control].P == default)
                controlsWithFixedCost.Add(control);
            else if (cost is not null)
                AddCost(cost, Devices.Injections[control].P, Devices.Injections[control].Bus);
        }
    }

    private void AddCost(CostCurve cost, Term power, int bus)
    {
        Term kw = BaseKva * power;
        if (cost.PerKwSquared > 0)
            builder.AddSquaredCost(ObjectiveScale * cost.PerKwSquared, kw);
        if (cost.Lines is [var only])
        {
            builder.AddCost(kw.Variable, ObjectiveScale * only.PerKw * kw.Coefficient);
            objectiveConstant += only.AtZero;
            return;
        }

        // A new variable lies above every piece. It is measured from the cost at zero, in what the whole range may cost.
        double unit = problem.TypicalPrice * Math.Abs(kw.Coefficient), origin = cost.At(0);
        Term above = new(builder.AddVariable(ObjectiveScale * unit, Stage.OfInjections(bus)), 1);
        foreach (var (perKw, atZero) in cost.Lines)
            builder.AddNonNegative((origin - atZero) / unit, above, -perKw / unit * kw);
        objectiveConstant += origin;
    }
}
