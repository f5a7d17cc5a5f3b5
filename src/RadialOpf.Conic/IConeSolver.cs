namespace RadialOpf.Conic;

/// <summary>
/// Solves one cone program for many right-hand sides. A binding to another solver implements this and is returned by
/// <see cref="ConeSolver"/>. An instance serves one thread.
/// </summary>
internal interface IConeSolver
{
    /// <summary>Solves scenarios 0 to <paramref name="count"/> - 1. No scenario's answer depends on any other.</summary>
    /// <param name="count">The number of scenarios.</param>
    /// <param name="fill">Turns a copy of the program's b into the scenario's.</param>
    /// <param name="accept">Takes each answer, in any order. The object is reused once the call returns.</param>
    void Solve(int count, Action<int, double[]> fill, Action<int, ConeSolution> accept);
}
