namespace RadialOpf.Conic.Analysis;

/// <summary>
/// Scales a cone program so that its entries are of about the size one, by Ruiz's method: each pass divides every row and every
/// column by about the square root of its largest entry. The homogeneous embedding makes b a column of the problem, so it
/// counts among a row's entries. Factors are powers of two, which round nothing. A row or column within four octaves of one is
/// left alone, so that a modeller's own scaling survives.
/// </summary>
/// <param name="Variable">x is this times the scaled x.</param>
/// <param name="Slot">The scaled s and b are this times s and b.</param>
/// <param name="Cost">The scaled objective is this times the objective.</param>
internal sealed record Equilibration(double[] Variable, double[] Slot, double Cost)
{
    private const int MaxPasses = 10;
    private const int UntouchedOctaves = 4;
    private const double LargestCost = 1 << 20;

    /// <summary>Scales the form's rows and costs in place.</summary>
    public static Equilibration Apply(StandardForm form)
    {
        double[] variable = new double[form.VariableCount], slot = new double[form.Rows.Count];
        double[] constants = new double[slot.Length];
        Array.Fill(variable, 1);
        Array.Fill(slot, 1);
        for (int row = 0; row < form.SlotOfRow.Length; row++)
            constants[form.SlotOfRow[row]] = Math.Abs(form.Program.B[row]);

        int passes = 0;
        while (passes++ < MaxPasses && Balance(form, constants, variable, slot))
            continue;

        for (int row = 0; row < slot.Length; row++)
            Scale(form.Rows[row], slot[row], variable);
        double largest = 0;
        for (int j = 0; j < variable.Length; j++)
        {
            form.Cost[j] *= variable[j];
            largest = Math.Max(largest, Math.Max(Math.Abs(form.Cost[j]), Largest(form.Quadratic[j], variable) * variable[j]));
        }
        double cost = largest > 0 ? Math.ScaleB(1, Math.ILogB(Math.Clamp(largest, 1, LargestCost)) - Math.ILogB(largest)) : 1;
        for (int j = 0; j < variable.Length; j++)
        {
            form.Cost[j] *= cost;
            Scale(form.Quadratic[j], cost * variable[j], variable);
        }
        return new Equilibration(variable, slot, cost);
    }

    /// <summary>One pass; returns whether it changed anything. The rows of a second-order cone share one factor.</summary>
    private static bool Balance(StandardForm form, double[] constants, double[] variable, double[] slot)
    {
        bool changed = false;
        double[] columnNorm = new double[variable.Length];
        for (int first = 0, size; first < slot.Length; first += size)
        {
            size = first < form.FirstConeSlot ? 1 : StandardForm.ConeSize;
            double norm = 0;
            for (int row = first; row < first + size; row++)
            {
                norm = Math.Max(norm, Math.Max(constants[row], Largest(form.Rows[row], variable)));
                foreach (Term term in form.Rows[row])
                    columnNorm[term.Variable] = Math.Max(columnNorm[term.Variable], Math.Abs(term.Coefficient) * slot[row]);
            }
            double factor = Correction(norm * slot[first]);
            slot.AsSpan(first, size).Fill(slot[first] * factor);
            changed |= factor != 1;
        }
        for (int j = 0; j < variable.Length; j++)
        {
            double factor = Correction(columnNorm[j] * variable[j]);
            variable[j] *= factor;
            changed |= factor != 1;
        }
        return changed;
    }

    private static double Correction(double norm) =>
        norm > 0 && Math.Abs(Math.ILogB(norm)) > UntouchedOctaves ? Math.ScaleB(1, -Math.ILogB(norm) / 2) : 1;

    private static double Largest(Span<Term> row, double[] variable)
    {
        double largest = 0;
        foreach (Term term in row)
            largest = Math.Max(largest, Math.Abs(term.Coefficient) * variable[term.Variable]);
        return largest;
    }

    private static void Scale(Span<Term> row, double factor, double[] variable)
    {
        foreach (ref Term term in row)
            term = term with { Coefficient = term.Coefficient * factor * variable[term.Variable] };
    }
}
