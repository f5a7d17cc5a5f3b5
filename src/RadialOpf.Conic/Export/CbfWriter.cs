using static System.FormattableString;

namespace RadialOpf.Conic.Export;

/// <summary>
/// Writes a program in the Conic Benchmark Format, version 3, whose constraints are ACOORD · x + BCOORD in cones.
/// </summary>
internal static class CbfWriter
{
    /// <summary>Writes the program with the objective factor · (its own) + constant.</summary>
    public static void Write(TextWriter file, ConeProgram program, double factor, double constant, IEnumerable<string> comments)
    {
        program = Epigraph.WithLinearObjective(program);
        foreach (string comment in comments)
            file.WriteLine($"# {comment}");

        void Section(string keyword, params IEnumerable<string> lines)
        {
            file.WriteLine();
            foreach (string line in lines.Prepend(keyword))
                file.WriteLine(line);
        }

        void Entries(string keyword, string[] entries)
        {
            if (entries.Length > 0)
                Section(keyword, entries.Prepend(Invariant($"{entries.Length}")));
        }

        static string[] NonZeros(IEnumerable<double> vector) =>
            [.. vector.Index().Where(entry => entry.Item != 0).Select(entry => Invariant($"{entry.Index} {entry.Item:R}"))];

        Section("VER", "3");
        Section("OBJSENSE", "MIN");
        Section("VAR", Invariant($"{program.VariableCount} 1"), Invariant($"F {program.VariableCount}"));
        Section("CON", program.Cones.Select(cone => Invariant($"{Name(cone.Kind)} {cone.Size}"))
            .Prepend(Invariant($"{program.RowCount} {program.Cones.Length}")));
        Entries("OBJACOORD", NonZeros(program.Q.Select(cost => cost * factor)));
        if (constant != 0)
            Section("OBJBCOORD", Invariant($"{constant:R}"));
        Entries("ACOORD", [.. Enumerable.Range(0, program.RowCount).SelectMany(row =>
            program.A[row].ToArray().Select(term => Invariant($"{row} {term.Variable} {-term.Coefficient:R}")))]);
        Entries("BCOORD", NonZeros(program.B));
    }

    private static string Name(ConeKind kind) => kind switch
    {
        ConeKind.Zero => "L=",
        ConeKind.NonNegative => "L+",
        _ => "Q",
    };
}
