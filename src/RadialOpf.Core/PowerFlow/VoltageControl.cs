using MathNet.Numerics.LinearAlgebra;
using RadialOpf.Core.Network;

namespace RadialOpf.Core.PowerFlow;

/// <summary>
/// Finds the reactive power with which generators hold their buses' voltages, around the sweep. Each round solves the
/// linear DistFlow sensitivity Δv = 2·X·Δq, where X is the reactance that two buses' paths share. A generator that
/// meets a reactive limit stays on it, and lets its voltage go.
/// </summary>
internal sealed class VoltageControl
{
    private const int MaxRounds = 200;
    private readonly Matrix<double> sensitivity;
    private readonly double[][] reactive;
    private readonly double toleranceSquared;

    public VoltageControl(RadialNetwork network, HeldBus[] held, double tolerancePu)
    {
        Held = held;
        toleranceSquared = 4 * tolerancePu;
        reactive = [.. Enumerable.Range(0, Batch.Lanes).Select(_ => new double[held.Length])];
        var pathX = new double[network.Count];
        for (int bus = 0; bus < network.Count; bus++)
            pathX[bus] = network.Parent[bus] < 0 ? 0 : pathX[network.Parent[bus]] + network.X[bus];
        sensitivity = Matrix<double>.Build.Dense(held.Length, held.Length, (a, b) =>
        {
            int shared = held[a].Bus, other = held[b].Bus;
            while (shared >= 0 && (other < shared || other >= network.SubtreeEnd[shared]))
                shared = network.Parent[shared];
            return shared < 0 ? 0 : 2 * pathX[shared];
        });
    }

    public HeldBus[] Held { get; }

    public double Reactive(int lane, int held) => reactive[lane][held];

    /// <summary>Solves the sweep; <paramref name="connect"/> must put the other units back after they were cleared.</summary>
    public void Solve(BranchFlowSweep sweep, Action connect)
    {
        foreach (double[] lane in reactive)
        {
            for (int k = 0; k < Held.Length; k++)
                lane[k] = Math.Clamp(0, Held[k].MinQ, Held[k].MaxQ);
        }
        for (int round = 1; ; round++)
        {
            sweep.ClearUnits();
            connect();
            for (int lane = 0; lane < Batch.Lanes; lane++)
            {
                for (int k = 0; k < Held.Length; k++)
                    sweep.AddUnit(lane, Held[k].Bus, 0, reactive[lane][k]);
            }
            sweep.Solve();
            bool anyMoved = false;
            for (int lane = 0; lane < Batch.Lanes; lane++)
            {
                if (!sweep.Results[lane].Converged || !Step(lane, sweep.SquaredVoltages))
                    continue;
                anyMoved = true;
                if (round == MaxRounds)
                    sweep.Results[lane] = LaneResult.Failed(round);
            }
            if (!anyMoved || round == MaxRounds)
                return;
        }
    }

    /// <summary>Moves one lane's reactive powers, or returns false when they are right.</summary>
    private bool Step(int lane, ReadOnlySpan<double> squaredVoltages)
    {
        double[] q = reactive[lane];
        var error = new double[Held.Length];
        for (int k = 0; k < Held.Length; k++)
            error[k] = Held[k].SquaredVoltage - squaredVoltages[Held[k].Bus * Batch.Lanes + lane];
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
