using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Hosting.Search;

/// <summary>
/// Solves and judges one project in each lane, at the bus and size that the caller puts in <c>Buses</c> and <c>SizesKw</c>.
/// <para>
/// A project at a fixed power factor takes one flow. One on <see cref="InverterCurves"/> has an output that depends on its own
/// terminal voltage. Its output is set for an assumed voltage (<c>AssumedPu</c>), the flow gives the real one, and the gap
/// between the two falls as the assumption rises. The root of the gap is found by false position with the Illinois rule, at one
/// flow for each round.
/// </para>
/// </summary>
internal sealed class ProjectTrial(HostingProblem problem, CriteriaJudge judge)
{
    private const int Lanes = Batch.Lanes;
    private const int MostRounds = 40;
    private const double TolerancePu = 1e-8;

    // The looser tolerance for a search that starts from an estimate, which takes few steps and needs no smooth slope. On the
    // curves it amounts to about a hundred-thousandth of the project's power.
    private const double ExpectedTolerancePu = 1.5e-6;

    // Only a project on curves needs them.
    private readonly Lazy<ILookup<int, int>> nodesOfBus = new(() => Enumerable.Range(0, problem.Layout.Nodes.Length)
        .Where(node => problem.Options.ProjectPhases?.HasNumber(problem.Layout.Nodes[node].Phase ?? 1) ?? true)
        .ToLookup(node => problem.Layout.Nodes[node].Bus));
    private readonly Terminal[] terminals = new Terminal[Lanes];

    public int[] Buses { get; } = new int[Lanes];

    /// <summary>Zero leaves a lane idle.</summary>
    public double[] SizesKw { get; } = new double[Lanes];

    /// <summary>What a lane's generator or load injected in the last trial, for each kW of its size.</summary>
    public (double Kw, double Kvar) OutputOf(int lane) => InverterCurves.Output(problem, terminals[lane].AssumedPu);

    /// <summary>The terminal voltage to assume first, where it is roughly known.</summary>
    public double?[] ExpectedPu { get; } = new double?[Lanes];

    public ReadOnlySpan<Strain> Run()
    {
        bool hasCurves = problem.Options.Inverter != InverterMode.FixedPf;
        for (int lane = 0; lane < Lanes; lane++)
        {
            terminals[lane] = new Terminal
            {
                AssumedPu = hasCurves ? ExpectedPu[lane] ?? MeanPu(judge.BaseVoltagesPu, lane) : 1,
                Settled = !hasCurves || SizesKw[lane] == 0,
            };
        }
        for (int round = 1; ; round++)
        {
            judge.DisconnectProjects();
            for (int lane = 0; lane < Lanes; lane++)
            {
                var (kw, kvar) = InverterCurves.Output(problem, terminals[lane].AssumedPu);
                if (SizesKw[lane] > 0)
                    judge.Connect(lane, Buses[lane], kw * SizesKw[lane], kvar * SizesKw[lane]);
            }
            judge.Solve();
            for (int lane = 0; lane < Lanes; lane++)
            {
                if (!terminals[lane].Settled)
                    Follow(ref terminals[lane], lane);
            }
            if (round == MostRounds || Array.TrueForAll(terminals, terminal => terminal.Settled))
                return judge.Assess();
        }
    }

    private void Follow(ref Terminal terminal, int lane)
    {
        double assumed = terminal.AssumedPu, real = MeanPu(judge.Flow.VoltagesPu, lane), gap = real - assumed;
        terminal.Settled =
            !judge.Flow.Results[lane].Converged || Math.Abs(gap) <= (ExpectedPu[lane] is null ? TolerancePu : ExpectedTolerancePu)
            || InverterCurves.Output(problem, real) == InverterCurves.Output(problem, assumed);
        if (terminal.Settled)
            return;
        if (gap * terminal.Last.Gap < 0)
            terminal.Opposite = terminal.Last;
        else
            terminal.Opposite.Gap /= 2;
        terminal.Last = (assumed, gap);
        terminal.AssumedPu = terminal.Opposite.Gap == 0 ? real : assumed +
            gap * (terminal.Opposite.Pu - assumed) / (gap - terminal.Opposite.Gap);
    }

    private double MeanPu(ReadOnlySpan<double> voltages, int lane)
    {
        (double sum, int count) = (0, 0);
        foreach (int node in nodesOfBus.Value[Buses[lane]])
            (sum, count) = (sum + voltages[node * Lanes + lane], count + 1);
        return count == 0 ? 1 : sum / count;
    }

    private struct Terminal
    {
        public double AssumedPu;
        public (double Pu, double Gap) Last;
        public (double Pu, double Gap) Opposite;
        public bool Settled;
    }
}
