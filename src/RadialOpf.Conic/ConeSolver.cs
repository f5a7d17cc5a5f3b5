using RadialOpf.Conic.Analysis;
using RadialOpf.Conic.InteriorPoint;
using RadialOpf.Simd;

namespace RadialOpf.Conic;

/// <summary>
/// Makes the <c>IConeSolver</c> for a program: an interior-point solver with one lane for single solves, or with a scenario in
/// each SIMD lane for sweeps over many right-hand sides.
/// </summary>
internal static class ConeSolver
{
    // Every iteration passes over all of a solver's memory, which is three times as slow once it outgrows the last cache.
    private const long CacheBytes = 12 << 20;

    /// <summary>Analyses a program once, for solves of one scenario at a time.</summary>
    public static IConeSolver ForSingleSolves(ConeProgram program, ConeSettings? settings = null)
    {
        var form = new StandardForm(program);
        return new InteriorPointSolver<Lanes1>(form, new KktPattern(form), settings ?? new ConeSettings());
    }

    /// <summary>
    /// Analyses a program once, for solves of one scenario per lane, each starting from the same point on the way to the
    /// program's own optimum. Every width gives the same bits; by default it is the widest that the cache holds.
    /// </summary>
    public static IConeSolver ForSweeps(ConeProgram program, ConeSettings? settings = null, VectorWidth? width = null)
    {
        var form = new StandardForm(program);
        var pattern = new KktPattern(form);
        return (width ?? WidestInCache(form, pattern)) switch
        {
            VectorWidth.Bits512 => Warmed<Lanes512>(form, pattern, settings),
            VectorWidth.Bits256 => Warmed<Lanes256>(form, pattern, settings),
            _ => Warmed<Lanes128>(form, pattern, settings),
        };
    }

    public static ConeSolution Solve(ConeProgram program, ConeSettings? settings = null)
    {
        ConeSolution? answer = null;
        ForSingleSolves(program, settings).Solve(1, (_, _) => { }, (_, solution) => answer = solution);
        return answer!;
    }

    private static VectorWidth WidestInCache(StandardForm form, KktPattern pattern)
    {
        // Beside the factor, there are about seven vectors for each variable and for each row.
        long vectors = pattern.Constants.Length + 7L * (form.VariableCount + form.Rows.Count);
        return Enum.GetValues<VectorWidth>()
            .LastOrDefault(width => width <= Hardware.Widest && vectors * (int)width / 8 <= CacheBytes, VectorWidth.Bits128);
    }

    private static InteriorPointSolver<T> Warmed<T>(StandardForm form, KktPattern pattern, ConeSettings? settings)
        where T : unmanaged, ILanes<T>
    {
        var solver = new InteriorPointSolver<T>(form, pattern, settings ?? new ConeSettings());
        solver.WarmUp();
        return solver;
    }
}
