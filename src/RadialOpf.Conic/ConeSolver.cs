using RadialOpf.Conic.Analysis;
using RadialOpf.Conic.InteriorPoint;
using RadialOpf.Simd;

namespace RadialOpf.Conic;

/// <summary>Chooses the solver behind <see cref="IConeSolver"/>. Every choice gives the same bits.</summary>
internal static class ConeSolver
{
    /// <summary>Analyses a program once, for solves of one scenario at a time.</summary>
    public static IConeSolver ForSingleSolves(ConeProgram program, ConeSettings? settings = null) =>
        Create<Lanes1>(program, settings);

    /// <summary>Analyses a program once, for solves of one scenario per lane.</summary>
    public static IConeSolver ForSweeps(ConeProgram program, ConeSettings? settings = null, VectorWidth? width = null) =>
        (width ?? Hardware.Widest) switch
        {
            VectorWidth.Bits512 => Create<Lanes512>(program, settings),
            VectorWidth.Bits256 => Create<Lanes256>(program, settings),
            _ => Create<Lanes128>(program, settings),
        };

    public static ConeSolution Solve(ConeProgram program, ConeSettings? settings = null)
    {
        ConeSolution? answer = null;
        ForSingleSolves(program, settings).Solve(1, (_, _) => { }, (_, solution) => answer = solution);
        return answer!;
    }

    private static InteriorPointSolver<T> Create<T>(ConeProgram program, ConeSettings? settings)
        where T : unmanaged, ILanes<T>
    {
        var form = new StandardForm(program);
        return new InteriorPointSolver<T>(form, new KktPattern(form), settings ?? new ConeSettings());
    }
}
