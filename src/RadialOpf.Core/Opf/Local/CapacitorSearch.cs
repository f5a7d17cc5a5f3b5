using System.Numerics;
using RadialOpf.Core.Opf.Local.Models;

namespace RadialOpf.Core.Opf.Local;

/// <summary>
/// Puts switched capacitors on their steps by a depth-first branch and bound, with the controls held. A node narrows some
/// capacitors' ranges and leaves them continuous, and a local search solves it. It is then split at the capacitor that lies the
/// most kvar from a step.
/// <para>
/// A node's local optimum only estimates what lies below it, so the search proves nothing. But its <c>Leaves</c> together cover
/// every setting, and a true bound can be found for each of them afterwards.
/// </para>
/// </summary>
internal sealed class CapacitorSearch(DispatchProblem problem, int nodeLimit)
{
    // A node must promise to be better by this share of the objective.
    private const double LeastGain = 1e-6;
    private const double OnStep = 1e-6;

    private Searched? best;
    private int steps;

    /// <summary>Sets of ranges that together hold every setting.</summary>
    public List<Injector[]> Leaves { get; } = [];

    public int Nodes { get; private set; }

    /// <summary>The injectors with each switched capacitor held at the step nearest to its setting.</summary>
    public static Injector[] Rounded(Injector[] injectors, Complex[] settings) => [.. injectors.Zip(settings, (each, setting) =>
        each.StepKvar > 0 && new Complex(0, Math.Round(setting.Imaginary / each.StepKvar) * each.StepKvar) is var step
            ? each with { Least = step, Most = step }
            : each)];

    /// <summary>The start has every switched capacitor on a step.</summary>
    public Searched Run(FlowState start)
    {
        if (Array.TrueForAll(problem.Injectors, injector => injector.StepKvar == 0))
        {
            Leaves.Add(problem.Injectors);
            return ClosestPoint.Search(problem, start);
        }
        best = new Searched(start, 0, null);
        Explore(problem.Injectors, start);
        return best with { Steps = steps };
    }

    private Searched? Solve(Injector[] injectors, FlowState near)
    {
        DispatchProblem node = problem with { Injectors = injectors };
        Nodes++;
        Searched? found = node.Solve(near.Settings, near.Controls) is { } start ? ClosestPoint.Search(node, start) : null;
        steps += found?.Steps ?? 0;
        return found;
    }

    private void Explore(Injector[] injectors, FlowState near)
    {
        FlowState? relaxed = Nodes + 2 <= nodeLimit ? Solve(injectors, near)?.State : null;
        if (relaxed is null || (Nodes > 1 && !Promises(relaxed)))
        {
            Leaves.Add(injectors);
            return;
        }
        double Steps(int k) => injectors[k].StepKvar > 0 ? relaxed.Settings[k].Imaginary / injectors[k].StepKvar : 0;
        double OffStep(int k) => Math.Abs(Steps(k) - Math.Round(Steps(k)));
        int split =
            Enumerable.Range(0, injectors.Length).MaxBy(k => OffStep(k) > OnStep ? OffStep(k) * injectors[k].StepKvar : -1);
        bool isLeaf = OffStep(split) <= OnStep;
        if ((isLeaf || Nodes == 1) && Solve(Rounded(injectors, relaxed.Settings), relaxed) is { } rounded
            && ReferenceEquals(problem.Better(best!.State, rounded.State), rounded.State))
        {
            best = rounded;
        }
        if (isLeaf || !Promises(relaxed))
        {
            Leaves.Add(injectors);
            return;
        }
        Injector whole = injectors[split];
        Injector below = whole with { Most = new(0, Math.Floor(Steps(split)) * whole.StepKvar) };
        Injector above = whole with { Least = new(0, Math.Ceiling(Steps(split)) * whole.StepKvar) };
        foreach (Injector half in Steps(split) % 1 < 0.5 ? [below, above] : new[] { above, below })
            Explore([.. injectors[..split], half, .. injectors[(split + 1)..]], relaxed);
    }

    private bool Promises(FlowState relaxed) => problem.MeetsLimits(relaxed) && (!problem.MeetsLimits(best!.State)
        || problem.Objective(best.State) - problem.Objective(relaxed) > LeastGain * Math.Abs(problem.Objective(relaxed)));
}
