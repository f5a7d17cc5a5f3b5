using System.Numerics;
using RadialOpf.Conic.Blocks;
using RadialOpf.Core.Opf.Local.Models;
using RadialOpf.Core.Opf.Model;

namespace RadialOpf.Core.Opf.Local;

/// <summary>
/// The objective near a solved flow, as a convex function of the step d of the levers (<see cref="Lever"/>):
/// <code>
///   objective(d) ≈ objective(0) + Gradientᵀ·d + ½·dᵀ·Curvature·d
/// </code>
/// The loss is modelled as a quadratic. A source's import is its tangent plus the loss's curvature, since the source supplies
/// the loss. Costs of several linear pieces are left out of the gradient, because <see cref="StepProgram"/> states them
/// exactly.
/// </summary>
internal sealed class StepObjective
{
    private readonly double[] loss;
    private readonly DenseMatrix lossCurvature;
    private readonly double lossPrice;

    public StepObjective(DispatchProblem problem, Sensitivities sensitivities)
    {
        (Problem, State, Levers) = (problem, sensitivities.State, sensitivities.Levers);
        double[][] gradients = sensitivities.Gradients(
            [sensitivities.Loss(), .. problem.SourceCosts.Select((_, source) => sensitivities.Import(source))]);
        (loss, Imports, lossCurvature) = (gradients[0], gradients[1..], sensitivities.LossCurvature());
        lossPrice = problem.LossWeight
            + problem.SourceCosts.Select((cost, source) => cost?.SlopeAt(State.SourceKva[source].Real) ?? 0).Append(0).Max();
        int count = Levers.Length;
        Gradient = Array.ConvertAll(loss, slope => problem.LossWeight * slope);
        Curvature = new DenseMatrix(count, count);
        DenseMatrix.AddMultiple(Curvature.Values, lossPrice, lossCurvature.Values);

        double range = 0;
        foreach (var (source, cost) in problem.SourceCosts.Index().Where(each => each.Item is not null))
        {
            double kw = State.SourceKva[source].Real;
            DenseMatrix.AddMultiple(Gradient, SmoothSlope(cost!, kw), Imports[source]);
            for (int i = 0; i < count && cost!.PerKwSquared > 0; i++)
                DenseMatrix.AddMultiple(Curvature.Row(i)[..count], 2 * cost.PerKwSquared * Imports[source][i], Imports[source]);
            range += cost!.SteepestWithin(Math.Abs(kw)) * Imports[source].Sum(Math.Abs);
        }
        foreach (var (i, lever) in Levers.Index())
        {
            if (problem.Injectors[lever.Injector].Cost is { } cost && !lever.IsReactive)
            {
                double kw = State.Settings[lever.Injector].Real;
                Gradient[i] += SmoothSlope(cost, kw) * lever.UnitKva;
                Curvature[i, i] += 2 * cost.PerKwSquared * lever.UnitKva * lever.UnitKva;
                range += cost.SteepestWithin(Math.Abs(kw)) * lever.UnitKva;
            }
            range += problem.LossWeight * Math.Abs(loss[i]) + Math.Abs(Curvature[i, i]);
        }
        Range = range > 0 ? range : 1;
    }

    public DispatchProblem Problem { get; }

    public FlowState State { get; }

    public Lever[] Levers { get; }

    public double[] Gradient { get; }

    public DenseMatrix Curvature { get; }

    /// <summary>Each source's import in kW, by lever.</summary>
    public double[][] Imports { get; }

    /// <summary>About how much all levers together can change the objective.</summary>
    public double Range { get; }

    /// <summary>The same for one lever, which is the cone program's unit.</summary>
    public double Unit => Range / Levers.Length;

    public Complex[] SettingsAfter(double[] step)
    {
        Complex[] settings = [.. State.Settings];
        foreach (var (lever, size) in Levers.Zip(step))
            settings[lever.Injector] += size * lever.Direction;
        return settings;
    }

    public double Predict(double[] step)
    {
        double bend = 0;
        for (int i = 0; i < step.Length; i++)
            bend += step[i] * DenseMatrix.Dot(step, lossCurvature.Row(i)) / 2;
        return lossPrice * bend + Problem.Objective(
            State.LossKw + DenseMatrix.Dot(step, loss),
            State.SourceKva.Select((kva, source) => kva.Real + DenseMatrix.Dot(step, Imports[source])), SettingsAfter(step));
    }

    private static double SmoothSlope(CostCurve cost, double kw) =>
        2 * cost.PerKwSquared * kw + (cost.Lines is [var only] ? only.PerKw : 0);
}
