namespace RadialOpf.Conic.Export;

/// <summary>
/// Turns a diagonal quadratic objective into a linear one with cones, which file formats and many solvers need.
/// </summary>
internal static class Epigraph
{
    /// <summary>Replaces each square ½px² by ½pt, with t ≥ x² as a cone. Rows and variables keep their numbers.</summary>
    public static ConeProgram WithLinearObjective(ConeProgram program)
    {
        var rows = new SparseRows.Builder();
        for (int row = 0; row < program.RowCount; row++)
            rows.Add(program.A[row]);
        List<double> costs = [.. program.Q], constants = [.. program.B];
        List<Cone> cones = [.. program.Cones];
        for (int j = 0; j < program.VariableCount; j++)
        {
            if (program.P[j].IsEmpty)
                continue;
            if (program.P[j] is not [var square] || square.Variable != j)
                throw new NotSupportedException("Only a diagonal quadratic objective can be made linear.");
            Term t = new(costs.Count, -1);
            costs.Add(square.Coefficient / 2);
            cones.Add(new Cone(ConeKind.SecondOrder, rows.Count, 3));
            rows.Add([t]);
            rows.Add([t]);
            rows.Add([new Term(j, -2)]);
            constants.AddRange([1, -1, 0]);
        }
        int[] order = [.. Enumerable.Range(0, costs.Count).Skip(program.VariableCount), .. program.Order];
        return new ConeProgram(
            new SparseRows(new int[costs.Count + 1], []), [.. costs], rows.Build(), [.. constants], [.. cones], order);
    }
}
