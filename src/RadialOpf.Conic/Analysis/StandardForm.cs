namespace RadialOpf.Conic.Analysis;

/// <summary>
/// A <see cref="ConeProgram"/> as the interior-point kernels want it: scaled by <see cref="Equilibration"/>, with its rows
/// sorted into slots. A slot is a row's place in that order. Equalities come first, then inequalities, then second-order cones
/// of exactly four slots.
/// <para>
/// Four is the size of a branch's cone in the branch flow model, and one fixed size lets a kernel keep a cone in registers. A
/// smaller cone is padded with empty slots. A larger one becomes a chain of cones joined by new variables, since t ≥ ‖(a, b, c,
/// d)‖ exactly when t ≥ ‖(a, b, u)‖ and u ≥ ‖(c, d)‖ for some u.
/// </para>
/// </summary>
internal sealed class StandardForm
{
    public const int ConeSize = 4;

    private readonly SparseRows.Builder slots = new();

    public StandardForm(ConeProgram program)
    {
        Program = program;
        VariableCount = program.VariableCount;
        SlotOfRow = new int[program.RowCount];
        Cone[] equalities = Array.FindAll(program.Cones, cone => cone.Kind == ConeKind.Zero);
        Defines = Array.ConvertAll(equalities, cone => cone.Defines);
        foreach (Cone cone in equalities)
            Place(cone.FirstRow);
        foreach (Cone cone in program.Cones.Where(cone => cone.Kind == ConeKind.NonNegative))
            Place(cone.FirstRow);
        FirstConeSlot = slots.Count;
        foreach (Cone cone in program.Cones.Where(cone => cone.Kind == ConeKind.SecondOrder))
            PlaceSecondOrder(cone);
        Rows = slots.Build();

        var quadratic = new SparseRows.Builder();
        for (int variable = 0; variable < VariableCount; variable++)
            quadratic.Add(variable < program.VariableCount ? program.P[variable] : []);
        Quadratic = quadratic.Build();
        Cost = new double[VariableCount];
        program.Q.CopyTo(Cost, 0);
        Scaling = Equilibration.Apply(this);
        (ConeStart, ConeColumns) = GatherConeColumns();
    }

    public ConeProgram Program { get; }

    /// <summary>The program's variables and those that join chained cones.</summary>
    public int VariableCount { get; private set; }

    public int EqualityCount => Defines.Length;

    public int InequalityCount => FirstConeSlot - EqualityCount;

    public int FirstConeSlot { get; }

    public int ConeCount => (Rows.Count - FirstConeSlot) / ConeSize;

    /// <summary>The variable that each equality defines, or -1.</summary>
    public int[] Defines { get; }

    public int[] SlotOfRow { get; }

    /// <summary>The rows of A, by slot.</summary>
    public SparseRows Rows { get; }

    public SparseRows Quadratic { get; }

    public double[] Cost { get; }

    public Equilibration Scaling { get; }

    /// <summary>Cone k's rows again, as the dense columns <c>ConeColumns[ConeStart[k]..ConeStart[k + 1]]</c>.</summary>
    public ConeColumn[] ConeColumns { get; }

    public int[] ConeStart { get; }

    private void Place(int row)
    {
        SlotOfRow[row] = slots.Count;
        slots.Add(Program.A[row]);
    }

    private void PlaceSecondOrder(Cone cone)
    {
        int next = cone.FirstRow + 1, end = cone.FirstRow + cone.Size;
        Place(cone.FirstRow);
        while (end - next >= ConeSize)
        {
            Term link = new(VariableCount++, -1);
            Place(next++);
            Place(next++);
            slots.Add([link]);
            slots.Add([link]);
        }
        for (int slot = 1; slot < ConeSize; slot++)
        {
            if (next < end)
                Place(next++);
            else
                slots.Add([]);
        }
    }

    private (int[] Start, ConeColumn[] Columns) GatherConeColumns()
    {
        int[] start = new int[ConeCount + 1];
        var columns = new List<ConeColumn>(ConeCount * ConeSize);
        for (int cone = 0; cone < ConeCount; cone++)
        {
            for (int row = 0; row < ConeSize; row++)
            {
                foreach (Term term in Rows[FirstConeSlot + cone * ConeSize + row])
                {
                    int at = start[cone];
                    while (at < columns.Count && columns[at].Variable != term.Variable)
                        at++;
                    if (at == columns.Count)
                        columns.Add(new ConeColumn(term.Variable, 0, 0, 0, 0));
                    columns[at] = columns[at].With(row, term.Coefficient);
                }
            }
            start[cone + 1] = columns.Count;
        }
        return (start, [.. columns]);
    }
}

/// <summary>One variable's coefficients in the four rows of a cone.</summary>
internal readonly record struct ConeColumn(int Variable, double A0, double A1, double A2, double A3)
{
    public ConeColumn With(int row, double value) => row switch
    {
        0 => this with { A0 = value },
        1 => this with { A1 = value },
        2 => this with { A2 = value },
        _ => this with { A3 = value },
    };
}
