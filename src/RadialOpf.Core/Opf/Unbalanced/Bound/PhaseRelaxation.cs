using System.Numerics;
using RadialOpf.Conic.Blocks;
using RadialOpf.Core.Opf.Local;
using RadialOpf.Core.Opf.Local.Models;
using RadialOpf.Core.Opf.Model;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Opf.Unbalanced.Bound;

/// <summary>
/// Builds the semidefinite relaxation of a three-phase dispatch, at the taps of a solved flow. It walks the <c>CliqueTree</c>
/// from the source down. At each junction it adds the branches' loss to the objective, ties each leg to its device
/// (<see cref="LegRows"/>), and bounds the squared magnitude of each limited voltage and current. All of these are linear in
/// the cliques' matrices.
/// <para>
/// The solved flow also chooses the legs' stamps, the tangents that stand for quadratic costs, and the limits that are near
/// enough to be worth stating. Any such choice leaves a valid relaxation, so it affects only how tight the bound is.
/// </para>
/// </summary>
internal sealed class PhaseRelaxation
{
    // Limits that the flow is farther from than this are left out.
    private const double NearVoltagePu = 0.02, NearLoading = 0.4;

    private readonly SemidefiniteBuilder builder = new();
    private readonly ThreePhaseDispatchModel model;
    private readonly DispatchProblem problem;
    private readonly FlowState state;
    private readonly CliqueTree tree;
    private readonly Circuit circuit;
    private readonly Dictionary<int, SettingRows> settings = [];
    private readonly double perWattImported, perWattLost;
    private double constant;

    public PhaseRelaxation(ThreePhaseDispatchModel model, DispatchProblem problem, FlowState state, CliqueTree tree)
    {
        (this.model, this.problem, this.state, this.tree) = (model, problem, state, tree);
        circuit = model.CircuitAt(state.Controls);
        (double perKw, constant) = problem.SourceCosts[0]?.TangentAt(state.SourceKva[0].Real) ?? default;
        (perWattImported, perWattLost) = (perKw / 1000, (perKw + problem.LossWeight) / 1000);
        ILookup<Junction?, int> gauges = Enumerable.Range(0, problem.Gauges.FirstPower).Where(IsNear)
            .ToLookup(gauge => tree.Junctions.Holding(circuit.GaugeTerms[gauge].Select(term => (int)term.Row)));
        foreach (PlacedJunction placed in tree.Place(builder))
        {
            problem.Cancellation.ThrowIfCancellationRequested();
            AddLoss(placed);
            foreach (RelaxedLeg leg in placed.Junction.Legs)
                AddLeg(placed, leg);
            foreach (int gauge in gauges[placed.Junction])
                AddLimit(placed, gauge);
            if (placed.Junction.Parent is null)
                AddSource(placed);
        }
        constant += problem.FixedCost
            + problem.Injectors.Where((_, k) => !settings.ContainsKey(k)).Sum(each => each.Cost?.At(0) ?? 0);

        // The solver starts from multipliers of size one, so that is made the mean size of a clique's costs.
        double[] sizes =
            [.. builder.Unknowns.Where(each => each.Order > 1).Select(each => Math.Sqrt(DenseMatrix.Dot(each.Cost, each.Cost)))];
        Unit = sizes.Average() is > 0 and var mean ? mean : 1;
        foreach (double[] cost in builder.Unknowns.Select(unknown => unknown.Cost))
            Array.ConvertAll(cost, entry => entry / Unit).CopyTo(cost, 0);
        Program = builder.Build();
    }

    public BlockProgram Program { get; }

    private double Unit { get; }

    public double ToObjective(double value) => constant + Unit * value;

    public double ToValue(double objective) => (objective - constant) / Unit;

    private static void AddCost((Unknown Unknown, double[] Form) term) =>
        DenseMatrix.AddMultiple(term.Unknown.Cost, 1, term.Form);

    private bool IsNear(int gauge) =>
        problem.Gauges.Miss(gauge, state.Readings[gauge]) > -(problem.Gauges.IsCurrent(gauge) ? NearLoading : NearVoltagePu);

    private void AddLoss(PlacedJunction placed)
    {
        (Clique clique, SparseLdl pattern) = (placed.Clique, circuit.Pattern);
        foreach (Primitive branch in placed.Junction.Branches)
        {
            Complex[,] y = model.AdmittanceOf(branch, state.Controls);
            Complex[][] volts = Array.ConvertAll(branch.Nodes, node => placed.Volts[pattern.RowOf(node)]);
            for (int i = 0; i < volts.Length; i++)
            {
                Hermitian.AddForm(
                    clique.Unknown.Cost, perWattLost, volts[i], clique.Sum(volts.Select((row, j) => (y[i, j], row))));
            }

            foreach (var (node, grounding) in branch.Groundings)
            {
                AddCost(clique.Form(
                    (perWattLost * grounding.Real, placed.Volts[pattern.RowOf(node)], placed.Volts[pattern.RowOf(node)])));
            }
        }
    }

    private void AddLeg(PlacedJunction placed, RelaxedLeg leg)
    {
        Clique clique = placed.Clique;
        Complex[] volts = clique.Sum([(1, placed.Volts[leg.From]), (-1, placed.Volts[leg.To])]);
        AddCost(clique.Form((perWattImported * leg.Stamp.Real, volts, volts)));
        if (leg.IsFixed)
            return;
        Complex[] amps = clique.Row(tree.Currents[leg].Signal, 0, tree.Currents[leg].Amps);
        AddCost(clique.Form((perWattImported, volts, amps)));
        var rows = new LegRows(builder, clique, leg, volts, amps);
        switch (leg)
        {
            case PowerLeg power:
                rows.AddPower(power, SettingOf(power.Place, clique.Stage));
                break;
            case CapacitorLeg capacitor:
                double middleKvar = problem.Injectors[capacitor.Place].Least.Imaginary + capacitor.ReachKvar;
                rows.AddCapacitor(capacitor, SettingOf(capacitor.Place, clique.Stage), middleKvar);
                break;
            default:
                rows.AddLoad((LoadLeg)leg);
                break;
        }
    }

    private SettingRows SettingOf(int place, int stage)
    {
        if (settings.TryGetValue(place, out SettingRows? rows))
            return rows;
        settings[place] = rows = new SettingRows(builder, stage, problem.Injectors[place]);
        if (problem.Injectors[place].Cost is { } cost)
        {
            (double perKw, double atZero) = cost.TangentAt(state.Settings[place].Real);
            AddCost(rows.Kw(perKw));
            constant += atZero;
            AddOtherPieces(cost, state.Settings[place].Real, stage, rows.Kw, rows.RadiusKva);
        }
        return rows;
    }

    /// <summary>
    /// A cost is its tangent at the dispatch, plus the most by which one of its other pieces lies above that one.
    /// </summary>
    private void AddOtherPieces(CostCurve cost, double atKw, int stage, Func<double, (Unknown, double[])> kw, double largestKw)
    {
        var own = cost.LineAt(atKw);
        (double PerKw, double AtZero)[] others =
            [.. cost.Lines.Where(line => line != own).Select(line => (line.PerKw - own.PerKw, line.AtZero - own.AtZero))];
        if (others.Length == 0)
            return;
        double largest = others.Max(line => Math.Abs(line.PerKw) * largestKw + Math.Abs(line.AtZero));
        Unknown excess = builder.AddUnknown(order: 1, largestTrace: 1);
        excess.Cost[0] = largest;
        foreach (var (perKw, atZero) in others)
            builder.AddAtMost(stage, -atZero, 2 * largest, kw(perKw), (excess, [-largest]));
    }

    private void AddLimit(PlacedJunction placed, int gauge)
    {
        Clique clique = placed.Clique;
        Complex[] phasor = clique.Sum(circuit.GaugeTerms[gauge].Select(term => (term.Value, placed.Volts[(int)term.Row])));
        (double floor, double ceiling) = (Math.Max(0, problem.Gauges.Floors[gauge]), problem.Gauges.Ceilings[gauge]);
        int side = problem.Gauges.Side(gauge, state.Readings[gauge]);
        if (side < 0 || clique.Largest(phasor) > ceiling)
        {
            builder.AddAtMost(
                clique.Stage, side > 0 ? ceiling * ceiling : -floor * floor, ceiling * ceiling - floor * floor,
                clique.Form((side, phasor, phasor)));
        }
    }

    private void AddSource(PlacedJunction placed)
    {
        (Clique clique, SourceRows source, Gauges gauges) = (placed.Clique, circuit.Sources[0], problem.Gauges);
        Complex[][] volts = Array.ConvertAll(source.Rows, row => placed.Volts[row]);
        Complex[][] drops = [.. volts.Select((own, k) => clique.Sum([(1, placed.Volts[CliqueTree.SourceRow(k)]), (-1, own)]))];
        Complex[][] amps = [.. drops.Select((_, i) => clique.Sum(drops.Select((drop, j) => (source.Admittance[i, j], drop))))];
        (Unknown, double[]) Kva(Complex factor) => clique.Form([.. volts.Zip(amps, (a, b) => (factor / 1000, a, b))]);
        double largestKva = volts.Zip(amps, (a, b) => clique.Largest(a) * clique.Largest(b)).Sum() / 1000;
        for (int gauge = gauges.FirstPower; gauge < gauges.Count; gauge++)
        {
            Complex part = gauges.IsKvar(gauge) ? -Complex.ImaginaryOne : 1;
            foreach (var (side, limit) in (ReadOnlySpan<(int, double)>)[(1, gauges.Ceilings[gauge]), (-1, gauges.Floors[gauge])])
            {
                if (side * limit * gauges.PowerUnitKva is var most && most < largestKva)
                    builder.AddAtMost(clique.Stage, most, Math.Abs(most) + largestKva, Kva(side * part));
            }
        }
        if (problem.SourceCosts[0] is { } cost)
            AddOtherPieces(cost, state.SourceKva[0].Real, clique.Stage, factor => Kva(factor), largestKva);
    }
}
