using System.Runtime.CompilerServices;
using RadialOpf.Simd;

namespace RadialOpf.Core.ThreePhase;

/// <summary>
/// Solves Y·V = I for one block of lanes by forward and back substitution with the factors of <see cref="SparseLdl"/>. Y is the
/// nodal admittance matrix in siemens. The vector <c>x</c> has a <see cref="Phasor{T}"/> for each row, and holds the injected
/// currents I in amperes on entry and the voltages V in volts on return. The rows fall in three runs:
/// <code>
///   passive   No device injects a current here, so iterations skip these rows, and FillPassive finds their voltages at the
///             end. The few that a project needs are listed in passiveRows, and are solved every time.
///   active    All lanes share these factors, so each entry is loaded once and broadcast.
///   tapped    These are the regulators' rows, with factors of their own in each lane. They come last, so a tap change alters
///             no earlier factor, and is exact and cheap.
/// </code>
/// </summary>
internal static unsafe class NodalSolve<T> where T : struct, ILanes<T>
{
    /// <summary>Zeroes the currents, but for the source's.</summary>
    [MethodImpl(Kernel.Options)]
    public static void Clear(FlowPlan plan, ReadOnlySpan<int> passiveRows, double* x)
    {
        SparseLdl pattern = plan.Pattern;
        new Span<double>(x + pattern.FirstActive * 2L * T.Count, (pattern.Count - pattern.FirstActive) * 2 * T.Count).Clear();
        foreach (int row in passiveRows)
            default(Phasor<T>).Store(x, row);
        foreach (Entry source in plan.Sources)
            Phasor<T>.Broadcast(&source).Store(x, source.Row);
    }

    [MethodImpl(Kernel.Options)]
    public static void Solve(NodalFactors plan, ReadOnlySpan<int> passiveRows, double* x, double* tappedFactors)
    {
        SparseLdl pattern = plan.Pattern;
        fixed (Entry* factors = plan.Factors)
        fixed (int* starts = pattern.Starts)
        {
            ForwardPassive(factors, starts, x, passiveRows);
            Forward(plan, x);
            SolveTapped(factors, starts, x, tappedFactors, pattern.FirstTapped, pattern.Count);
            Backward(factors, starts, x, pattern.FirstActive, pattern.FirstTapped);
            for (int k = passiveRows.Length - 1; k >= 0; k--)
                Backward(factors, starts, x, passiveRows[k], passiveRows[k] + 1);
        }
    }

    [MethodImpl(Kernel.Options)]
    public static void FillPassive(NodalFactors plan, ReadOnlySpan<bool> alreadySolved, double* x)
    {
        fixed (Entry* factors = plan.Factors)
        fixed (int* starts = plan.Pattern.Starts)
        {
            for (int row = alreadySolved.Length - 1; row >= 0; row--)
            {
                if (!alreadySolved[row])
                    default(Phasor<T>).PlusProducts(factors + starts[row] + 1, factors + starts[row + 1], x).Store(x, row);
            }
        }
    }

    /// <summary><see cref="SparseLdl.Factorise"/> for the tapped rows, in all lanes at once.</summary>
    [MethodImpl(Kernel.Options)]
    public static void FactoriseTapped(SparseLdl pattern, double[] pivotFloors, double* values)
    {
        var (starts, rows) = (pattern.Starts, pattern.Rows);
        values -= 2L * T.Count * starts[pattern.FirstTapped];
        for (int column = pattern.FirstTapped; column < pattern.Count; column++)
        {
            int start = starts[column], stop = starts[column + 1];
            Phasor<T> pivot = Phasor<T>.Load(values, start), floor = new(T.Broadcast(pivotFloors[column]), default);
            Phasor<T> inverse = Phasor<T>.Select(T.LessThan(pivot.Size, floor.Re), floor, pivot).Inverse;
            inverse.Store(values, start);
            for (int j = start + 1; j < stop; j++)
            {
                Phasor<T> factor = (default(Phasor<T>) - Phasor<T>.Load(values, j)) * inverse;
                for (int i = j, place = starts[rows[j]]; i < stop; i++)
                {
                    while (rows[place] != rows[i])
                        place++;
                    Phasor<T>.Fma(factor, Phasor<T>.Load(values, i), Phasor<T>.Load(values, place)).Store(values, place);
                }
                factor.Store(values, j);
            }
        }
    }

    [MethodImpl(Kernel.Options)]
    private static void ForwardPassive(Entry* factors, int* starts, double* x, ReadOnlySpan<int> rows)
    {
        foreach (int row in rows)
        {
            Phasor<T> current = Phasor<T>.Load(x, row);
            for (Entry* entry = factors + starts[row] + 1; entry < factors + starts[row + 1]; entry++)
                Phasor<T>.Fma(current, Phasor<T>.Broadcast(entry), Phasor<T>.Load(x, entry->Row)).Store(x, entry->Row);
        }
    }

    [MethodImpl(Kernel.Options)]
    private static void Forward(NodalFactors plan, double* x)
    {
        fixed (Entry* factors = plan.ForwardFactors)
        {
            Entry* entry = factors;
            foreach (var (row, end) in plan.ForwardRows)
            {
                Phasor<T>.Load(x, row).PlusProducts(entry, factors + end, x).Store(x, row);
                entry = factors + end;
            }
        }
    }

    [MethodImpl(Kernel.Options)]
    private static void Backward(Entry* factors, int* starts, double* x, nint first, nint end)
    {
        Entry* stop = factors + starts[end];
        for (nint row = end - 1; row >= first; row--)
        {
            Entry* diagonal = factors + starts[row];
            (Phasor<T>.Broadcast(diagonal) * Phasor<T>.Load(x, row)).PlusProducts(diagonal + 1, stop, x).Store(x, row);
            stop = diagonal;
        }
    }

    [MethodImpl(Kernel.Options)]
    private static void SolveTapped(Entry* pattern, int* starts, double* x, double* factors, int first, int end)
    {
        int offset = starts[first];
        for (int row = first; row < end; row++)
        {
            Phasor<T> current = Phasor<T>.Load(x, row);
            for (int k = starts[row] + 1; k < starts[row + 1]; k++)
            {
                Phasor<T>.Fma(current, Phasor<T>.Load(factors, k - offset), Phasor<T>.Load(x, pattern[k].Row))
                    .Store(x, pattern[k].Row);
            }
        }
        for (int row = end - 1; row >= first; row--)
        {
            Phasor<T> volts = Phasor<T>.Load(factors, starts[row] - offset) * Phasor<T>.Load(x, row);
            for (int k = starts[row + 1] - 1; k > starts[row]; k--)
                volts = Phasor<T>.Fma(Phasor<T>.Load(factors, k - offset), Phasor<T>.Load(x, pattern[k].Row), volts);
            volts.Store(x, row);
        }
    }
}
