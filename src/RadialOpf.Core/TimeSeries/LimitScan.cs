using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.TimeSeries;

/// <summary>
/// Scans a solved batch for each lane's lowest and highest voltage and highest loading, among the judged nodes and branches. It
/// also lists the places that break a limit in any lane, so that the work for each step need look only at those.
/// </summary>
internal sealed class LimitScan
{
    private const int Lanes = Batch.Lanes;

    private readonly (int Row, double Floor, double Ceiling)[] nodes, branches;
    private readonly double[] loading, leastLoading = new double[Lanes];
    private readonly bool judgesEveryBranch;
    private IBatchFlow? flow;
    private bool hasLoading;

    public LimitScan(TimeSeriesProblem problem)
    {
        nodes = [.. problem.Nodes.Index().Where(node => node.Item.IsJudged)
            .Select(node => (node.Index, node.Item.VMinPu, node.Item.VMaxPu))];
        branches = [.. problem.Layout.Branches.Index()
            .Where(branch => branch.Item.IsRated && problem.Scope.OwnerOfBranch(branch.Index) == Scope.Everyone)
            .Select(branch => (branch.Index, 0.0, 1.0))];
        (loading, judgesEveryBranch) = (new double[problem.Layout.Branches.Length * Lanes], problem.Scope.JudgesEverything);
    }

    public bool HasNodes => nodes.Length > 0;

    public bool HasRatings => branches.Length > 0;

    public double[] VMin { get; } = new double[Lanes];

    public double[] VMax { get; } = new double[Lanes];

    public double[] MostLoading { get; } = new double[Lanes];

    public List<(int Row, double Floor, double Ceiling)> NodesOutside { get; } = [];

    public List<(int Row, double Floor, double Ceiling)> Overloaded { get; } = [];

    public ReadOnlySpan<double> Loading
    {
        get
        {
            if (!hasLoading)
                flow!.ReadLoading(loading);
            hasLoading = true;
            return loading;
        }
    }

    public void Run(IBatchFlow solved)
    {
        (flow, hasLoading) = (solved, false);
        Scan(solved.VoltagesPu, nodes, VMin, VMax, NodesOutside);
        Overloaded.Clear();
        for (int lane = 0; lane < Lanes; lane++)
            MostLoading[lane] = solved.Results[lane].MaxLoading;

        // The solver gives each lane's worst loading for nothing, and most of the time that says enough.
        if (!judgesEveryBranch || Array.Exists(MostLoading, most => most > 1))
            Scan(Loading, branches, leastLoading, judgesEveryBranch ? new double[Lanes] : MostLoading, Overloaded);
    }

    public int NodeAt(int lane, int sign) => Furthest(flow!.VoltagesPu, nodes, lane, sign);

    public int BranchAt(int lane) => Furthest(Loading, branches, lane, 1);

    private static int Furthest(ReadOnlySpan<double> values, (int Row, double, double)[] places, int lane, int sign)
    {
        int best = places[0].Row;
        foreach (var (row, _, _) in places)
            best = sign * values[row * Lanes + lane] > sign * values[best * Lanes + lane] ? row : best;
        return best;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Scan(
        ReadOnlySpan<double> values, (int Row, double Floor, double Ceiling)[] places, double[] least, double[] most,
        List<(int, double, double)> outside)
    {
        outside.Clear();
        Array.Fill(least, double.PositiveInfinity);
        Array.Fill(most, double.NegativeInfinity);
        ReadOnlySpan<Vector<double>> rows = MemoryMarshal.Cast<double, Vector<double>>(values);
        Span<Vector<double>> lows = MemoryMarshal.Cast<double, Vector<double>>(least.AsSpan());
        Span<Vector<double>> highs = MemoryMarshal.Cast<double, Vector<double>>(most.AsSpan());
        int parts = Lanes / Vector<double>.Count;
        foreach (var place in places)
        {
            var (floor, ceiling, breaks) =
                (new Vector<double>(place.Floor), new Vector<double>(place.Ceiling), Vector<long>.Zero);
            for (int part = 0; part < parts; part++)
            {
                Vector<double> value = rows[place.Row * parts + part];
                lows[part] = Vector.MinNative(lows[part], value);
                highs[part] = Vector.MaxNative(highs[part], value);
                breaks |= Vector.LessThan(value, floor) | Vector.GreaterThan(value, ceiling);
            }
            if (breaks != Vector<long>.Zero)
                outside.Add(place);
        }
    }
}
