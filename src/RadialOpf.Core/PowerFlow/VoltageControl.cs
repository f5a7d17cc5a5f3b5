using MathNet.Numerics.LinearAlgebra;
using RadialOpf.Core.Network;

namespace RadialOpf.Core.PowerFlow;

/// <summary>
/// Finds the reactive powers with which generators hold their buses' voltages, by iterating around a power flow. Each round
/// solves a fixed linear model for the step, in per unit:
/// <code>
///   2·X·Δq = v* − v
///   v, v*   the solved and the wanted squared voltages at the held buses, whose difference is error
///   X       the reactance that two held buses share on their way to the source; 2·X is sensitivity
///   q       the generators' reactive powers, reactive
/// </code>
/// A generator at a reactive limit that is asked to go further is left out of the system, and lets its voltage go. A step is
/// cut short at the first limit that it meets.
/// </summary>
/// <param name="held">The buses.</param>
/// <param name="sharedReactance">X, per unit, for two places among them.</param>
/// <param name="tolerancePu">How closely voltages are held.</param>
internal sealed class VoltageControl(HeldBus[] held, Func<int, int, double> sharedReactance, double tolerancePu)
{
    private const int MaxRounds = 200;
    private readonly Matrix<double> sensitivity =
        Matrix<double>.Build.Dense(held.Length, held.Length, (a, b) => 2 * sharedReactance(a, b));
    private readonly double[][] reactive = [.. Enumerable.Range(0, Batch.Lanes).Select(_ => new double[held.Length])];
    private readonly double toleranceSquared = 4 * tolerancePu;

    public HeldBus[] Held => held;

    /// <summary>On a tree, two buses share the reactance of the common part of their paths.</summary>
    public static VoltageControl OfTrees(RadialNetwork network, HeldBus[] held, double tolerancePu)
    {
        var pathX = new double[network.Count];
        for (int bus = 0; bus < network.Count; bus++)
            pathX[bus] = network.Parent[bus] < 0 ? 0 : pathX[network.Parent[bus]] + network.X[bus];
        double Shared(int a, int b)
        {
            int shared = held[a].Bus, other = held[b].Bus;
            while (shared >= 0 && (other < shared || other >= network.SubtreeEnd[shared]))
                shared = network.Parent[shared];
            return shared < 0 ? 0 : pathX[shared];
        }
        return new VoltageControl(held, Shared, tolerancePu);
    }

    public double Reactive(int lane, int place) => reactive[lane][place];

    public ControlState[] Describe(int lane, FlowLayout layout) =>
    [
        .. Held.Zip(reactive[lane], (bus, q) => new ControlState(
            $"generator at bus {layout.Buses[bus.Bus].Name}", "kvar", q * RadialNetwork.BaseKva, q <= bus.MinQ || q >= bus.MaxQ)),
    ];

    /// <param name="solve">Solves the flow with the generators at their <see cref="Reactive"/> powers.</param>
    /// <param name="results">Where that leaves its outcomes. A lane that never settles is marked as failed.</param>
    /// <param name="squaredVoltage">Of a lane and a bus.</param>
    public void Solve(Action solve, Span<LaneResult> results, Func<int, int, double> squaredVoltage)
    {
        foreach (double[] lane in reactive)
        {
            for (int k = 0; k < Held.Length; k++)
                lane[k] = Math.Clamp(0, Held[k].MinQ, Held[k].MaxQ);
        }
        for (int round = 1; ; round++)
        {
            solve();
            bool anyMoved = false;
            for (int lane = 0; lane < Batch.Lanes; lane++)
            {
                if (!results[lane].Converged || !Step(lane, squaredVoltage))
                    continue;
                anyMoved = true;
                if (round == MaxRounds)
                    results[lane] = LaneResult.Failed(round);
            }
            if (!anyMoved || round == MaxRounds)
                return;
        }
    }

    /// <summary>Moves one lane's reactive powers, or returns false when they are right.</summary>
    private bool Step(int lane, Func<int, int, double> squaredVoltage)
    {
        double[] q = reactive[lane];
        var error = new double[Held.Length];
        for (int k = 0; k < Held.Length; k++)
            error[k] = Held[k].SquaredVoltage - squaredVoltage(lane, Held[k].Bus);
        bool IsBlocked(int k, double direction) => direction > 0 ? q[k] >= Held[k].MaxQ : q[k] <= Held[k].MinQ;
        List<int> free = [.. Enumerable.Range(0, Held.Length).Where(k => !IsBlocked(k, error[k]))];
        if (free.All(k => Math.Abs(error[k]) <= toleranceSquared))
            return false;
        while (free.Count > 0)
        {
            Vector<double> step = Matrix<double>.Build.Dense(free.Count, free.Count, (a, b) => sensitivity[free[a], free[b]])
                .Solve(Vector<double>.Build.Dense(free.Count, a => error[free[a]]));
            int blocked = Enumerable.Range(0, free.Count).FirstOrDefault(a => step[a] != 0 && IsBlocked(free[a], step[a]), -1);
            if (blocked >= 0)
            {
                free.RemoveAt(blocked);
                continue;
            }
            // Stop at the first limit met: the others' steps counted on that generator going all the way.
            double Room(int a) => ((step[a] > 0 ? Held[free[a]].MaxQ : Held[free[a]].MinQ) - q[free[a]]) / step[a];
            double share = Math.Min(1, Enumerable.Range(0, free.Count).Min(a => step[a] == 0 ? 1 : Room(a) * (1 + 1e-9)));
            for (int a = 0; a < free.Count; a++)
                q[free[a]] = Math.Clamp(q[free[a]] + share * step[a], Held[free[a]].MinQ, Held[free[a]].MaxQ);
            break;
        }
        return true;
    }
}
