using System.Diagnostics;
using System.Runtime.InteropServices;
using RadialOpf.Conic;
using RadialOpf.Core;

namespace RadialOpf.Benchmarks.Opf;

/// <summary>What ECOS made of a program. Its times leave out the conversion to its arrays.</summary>
internal sealed record EcosRun(
    long ExitFlag, double Objective, long Iterations, double SetupSeconds, double SolveSeconds, double[] X);

/// <summary>ECOS 2.0 with 64-bit indices, as in Debian's r-cran-ecosolver, called through its C interface.</summary>
internal sealed unsafe class Ecos
{
    // Places, in 8-byte words, within its workspace, its settings and its statistics.
    private const int PointWord = 4, CostWord = 30, StatisticsWord = 57, SettingsWord = 58;
    private const int FirstToleranceWord = 3, VerboseWord = 11;
    private const int IterationsWord = 15;

    private readonly delegate* unmanaged<long, long, long, long, long, long*, long,
        double*, long*, long*, double*, long*, long*, double*, double*, double*, long*> setup;

    private readonly delegate* unmanaged<long*, long> solve;
    private readonly delegate* unmanaged<long*, long, void> cleanup;

    public Ecos(string libraryPath)
    {
        if (!NativeLibrary.TryLoad(libraryPath, out nint library))
            throw new InputException("The ECOS library cannot be loaded. Give the path of ECOSolveR.so.", file: libraryPath);
        setup = (delegate* unmanaged<long, long, long, long, long, long*, long,
            double*, long*, long*, double*, long*, long*, double*, double*, double*, long*>)NativeLibrary.GetExport(library,
            "ECOS_setup");
        solve = (delegate* unmanaged<long*, long>)NativeLibrary.GetExport(library, "ECOS_solve");
        cleanup = (delegate* unmanaged<long*, long, void>)NativeLibrary.GetExport(library, "ECOS_cleanup");
    }

    /// <summary>Solves a program with a linear objective.</summary>
    public EcosRun Solve(ConeProgram program, double tolerance)
    {
        int[] Rows(ConeKind kind) =>
            [.. program.Cones.Where(cone => cone.Kind == kind).SelectMany(cone => Enumerable.Range(cone.FirstRow, cone.Size))];
        int[] equalities = Rows(ConeKind.Zero), linear = Rows(ConeKind.NonNegative),
        conic = [.. linear, .. Rows(ConeKind.SecondOrder)];
        long[] sizes = [.. program.Cones.Where(cone => cone.Kind == ConeKind.SecondOrder).Select(cone => (long)cone.Size)];
        Columns g = new(program, conic), a = new(program, equalities);
        double[] cost = [.. program.Q];
        fixed (long* q = sizes, gStart = g.Start, gRow = g.Row, aStart = a.Start, aRow = a.Row)
        fixed (double* gValue = g.Value, aValue = a.Value, c = cost, h = g.Constants, b = a.Constants)
        {
            long begin = Stopwatch.GetTimestamp();
            long* work = setup(
                cost.Length, conic.Length, equalities.Length, linear.Length, sizes.Length, q, 0, gValue, gStart, gRow, aValue,
                aStart, aRow, c, h, b);
            double setupSeconds = Stopwatch.GetElapsedTime(begin).TotalSeconds;
            if (work is null || work[0] != cost.Length || work[CostWord] != (long)c)
            {
                throw new InputException(
                    "This build of ECOS lays out its workspace differently. Use version 2.0 with 64-bit indices.");
            }
            long* settings = (long*)work[SettingsWord], statistics = (long*)work[StatisticsWord];
            new Span<double>(settings + FirstToleranceWord, 3).Fill(tolerance);
            settings[VerboseWord] = 0;
            begin = Stopwatch.GetTimestamp();
            long flag = solve(work);
            double solveSeconds = Stopwatch.GetElapsedTime(begin).TotalSeconds;
            double[] x = new Span<double>((double*)work[PointWord], cost.Length).ToArray();
            var run = new EcosRun(flag, *(double*)statistics, statistics[IterationsWord], setupSeconds, solveSeconds, x);
            cleanup(work, 0);
            return run;
        }
    }

    /// <summary>Some rows of a program, by columns.</summary>
    private sealed class Columns
    {
        public Columns(ConeProgram program, int[] rows)
        {
            var entries = rows.SelectMany((row, place) => program.A[row].ToArray().Select(term => (Row: place, Term: term)))
                .OrderBy(entry => entry.Term.Variable)
                .ToArray();
            Row = Array.ConvertAll(entries, entry => (long)entry.Row);
            Value = Array.ConvertAll(entries, entry => entry.Term.Coefficient);
            Constants = Array.ConvertAll(rows, row => program.B[row]);
            Start = new long[program.VariableCount + 1];
            foreach (var entry in entries)
                Start[entry.Term.Variable + 1]++;
            for (int column = 0; column < program.VariableCount; column++)
                Start[column + 1] += Start[column];
        }

        public long[] Start { get; }

        public long[] Row { get; }

        public double[] Value { get; }

        public double[] Constants { get; }
    }
}
