using RadialOpf.Conic;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf.Model;

namespace RadialOpf.Core.Opf.Search;

/// <summary>
/// Finds the best on and off states of a scenario's capacitors, by best-first branch and bound. A node fixes some of them and
/// leaves the rest continuous, so its relaxation's optimum bounds every way of fixing the rest.
/// <para>
/// Each round splits the nodes of lowest bound, on the capacitor whose output is farthest from both its states, and solves up
/// to eight children together in the cone solver's lanes. It also tries the best node with all its capacitors rounded. The
/// search ends when no open node can beat the best setting by more than the tolerance, or at the node limit.
/// </para>
/// </summary>
internal sealed class BranchAndBound(OpfProblem problem, double[] multipliers, Func<(double[], Switching[]?)[], Relaxed[]> solve)
{
    // Fixed, not taken from the processor, so that the search is the same on every machine.
    private const int NodesPerRound = 8;

    // Half of a certificate's tolerance is left to the replay.
    private const double GapShare = 0.5;

    private readonly int[] capacitors = [.. Enumerable.Range(0, problem.Controls.Length).Where(control =>
        problem.DeviceOf(control) is { Kind: DeviceKind.Capacitor } device && device.HasChoice()
            && multipliers[problem.Controls[control]] > 0)];

    private readonly PriorityQueue<Node, (double Bound, int Age)> open = new();
    private readonly HashSet<string> triedSettings = [];
    private Relaxed? best, last, failure;
    private double closedBound = double.PositiveInfinity;
    private int nodes, iterations;

    private double Cutoff =>
        best is null ? double.PositiveInfinity : best.Objective - GapShare * problem.ObjectiveTolerance(best.Objective);

    public Relaxed Run()
    {
        List<Node> round = [new Node(new Switching[problem.Controls.Length], double.NegativeInfinity, null)];
        while (round.Count > 0)
        {
            foreach (var (node, relaxed) in round.Zip(solve([.. round.Select(node => (multipliers, (Switching[]?)node.States))])))
                Record(node, relaxed);
            round = NextRound();
        }

        double openBound = open.TryPeek(out Node? lowest, out _) ? lowest.Bound : double.PositiveInfinity;
        bool unfinished = openBound < Cutoff;

        // A setting that could not be solved might be the best, unless its parent's bound rules that out.
        Relaxed answer = failure is not null && closedBound < Cutoff ? failure : best ?? last!;
        return answer with
        {
            Dispatch = answer == best ? best.Dispatch : null,
            Bound = Math.Min(openBound, closedBound),
            Nodes = nodes,
            Iterations = iterations,
            HitNodeLimit = unfinished,
        };
    }

    private void Record(Node node, Relaxed relaxed)
    {
        nodes++;
        iterations += relaxed.Iterations;
        if (last is not { IsInfeasible: true })
            last = relaxed;
        if (relaxed.IsInfeasible)
            return;
        double bound = Math.Max(node.Bound, relaxed.Bound);
        if (relaxed.Status != ConeStatus.Unbounded && Array.Exists(capacitors, control => node.States[control] == Switching.Free))
        {
            open.Enqueue(new Node(node.States, bound, relaxed with { Detail = null }), (bound, nodes));
            return;
        }
        closedBound = Math.Min(closedBound, bound);
        if (relaxed.Dispatch is null)
            failure = relaxed;
        else if (best is null || relaxed.Objective < best.Objective)
            best = relaxed;
    }

    private List<Node> NextRound()
    {
        var round = new List<Node>();
        int room = Math.Min(NodesPerRound, problem.Options.NodeLimit - nodes);
        while (round.Count < room && open.TryPeek(out Node? node, out _) && node.Bound < Cutoff)
        {
            // Rounding the most promising node gives a setting to beat long before the tree reaches one.
            int[] free = Array.FindAll(capacitors, control => node.States[control] == Switching.Free);
            if (round.Count == 0)
            {
                AddUnlessTried(round, node,
                    [.. free.Select(control => (control, Share(node, control) < 0.5 ? Switching.Off : Switching.On))]);
            }
            if (round.Count + 2 > room)
                break;
            open.Dequeue();
            int split = free.MaxBy(control => Math.Min(Share(node, control), 1 - Share(node, control)) * problem.SizeOf(control));
            AddUnlessTried(round, node, [(split, Switching.Off)]);
            AddUnlessTried(round, node, [(split, Switching.On)]);
        }
        return round;
    }

    private void AddUnlessTried(List<Node> round, Node parent, (int Control, Switching State)[] choices)
    {
        Switching[] states = [.. parent.States];
        foreach (var (control, state) in choices)
            states[control] = state;
        if (triedSettings.Add(string.Concat(capacitors.Select(control => (int)states[control]))))
            round.Add(new Node(states, parent.Bound, null));
    }

    /// <summary>A capacitor's output in a node's relaxation, as a share of its nameplate.</summary>
    private double Share(Node node, int control) => node.Relaxed?.Dispatch is { } dispatch
        ? dispatch.SetPoints[control].Imaginary / (problem.DeviceOf(control).MaxQ * multipliers[problem.Controls[control]])
        : 0.5;

    private sealed record Node(Switching[] States, double Bound, Relaxed? Relaxed);
}
