using RadialOpf.Testing;

namespace RadialOpf.Conic.Tests;

/// <summary>Random programs built around an answer that is known beforehand.</summary>
internal static class PlantedProgram
{
    /// <summary>Picks x and complementary s and z, and then the b and q that make them optimal.</summary>
    public static (ConeProgram Program, double Optimum) WithOptimum(int seed, double ordersOfMagnitude = 0)
    {
        var random = new Random(seed);
        ConeProgram shape = Shape(random, ordersOfMagnitude, out double[] unit);
        double[] x = [.. unit.Select(size => Signed(random) / size)];
        double[] s = new double[shape.RowCount], z = new double[shape.RowCount];
        foreach (Cone cone in shape.Cones)
        {
            int first = cone.FirstRow;
            if (cone.Kind == ConeKind.Zero)
            {
                z[first] = Signed(random);
            }
            else if (cone.Size == 1 || random.Next(3) == 0)
            {
                FillInside(random.Next(2) == 0 ? s : z, cone, random, margin: 0.5);
            }
            else
            {
                FillInside(s, cone, random, margin: 0);
                for (int row = first; row < first + cone.Size; row++)
                    z[row] = row == first ? s[row] : -s[row];
            }
        }
        double[] px = [.. x.Select((_, j) => shape.P.Dot(j, x))];
        double[] q = [.. Transposed(shape.A, z, x.Length).Zip(px, (atz, product) => -atz - product)];
        double[] b = [.. s.Select((slack, row) => shape.A.Dot(row, x) + slack)];
        return (shape with { Q = q, B = b }, Dot(q, x) + Dot(px, x) / 2);
    }

    public static double[] Transposed(SparseRows matrix, double[] z, int columns)
    {
        double[] product = new double[columns];
        for (int row = 0; row < matrix.Count; row++)
        {
            foreach (Term term in matrix[row])
                product[term.Variable] += term.Coefficient * z[row];
        }
        return product;
    }

    public static double Dot(double[] a, double[] b) => a.Zip(b, (left, right) => left * right).Sum();

    /// <summary>How far a vector is inside the non-zero cones; negative when it is outside one.</summary>
    public static double Margin(ConeProgram program, double[] vector) =>
        program.Cones.Where(cone => cone.Kind != ConeKind.Zero).Min(cone => vector[cone.FirstRow] - Tail(vector, cone));

    private static ConeProgram Shape(Random random, double ordersOfMagnitude, out double[] unit)
    {
        var builder = new ConeProgramBuilder();
        int variables = random.Next(2, 25);
        double[] sizes =
            unit = [.. Enumerable.Range(0, variables).Select(_ => Math.Pow(10, ordersOfMagnitude * Signed(random) / 2))];
        Term[] Row() =>
            [.. Enumerable.Range(0, 3).Select(_ => random.Next(variables)).Select(j => new Term(j, Signed(random) * sizes[j]))];
        for (int j = 0; j < variables; j++)
            builder.AddNonNegative(0, new Term(builder.AddVariable(), sizes[j]));
        for (int i = random.Next(3); i > 0; i--)
            builder.AddSquaredCost(random.NextDouble(), Row());
        for (int i = random.Next(variables / 2 + 1); i > 0; i--)
            builder.AddZero(0, Row());
        for (int i = random.Next(variables); i > 0; i--)
            builder.AddNonNegative(0, Row());
        for (int i = random.Next(6); i > 0; i--)
        {
            builder.AddSecondOrder(0, Row());
            for (int row = random.Next(1, 9); row > 0; row--)
                builder.AddUnderNorm(0, Row());
        }
        return builder.Build();
    }

    private static void FillInside(double[] vector, Cone cone, Random random, double margin)
    {
        for (int row = 1; row < cone.Size; row++)
            vector[cone.FirstRow + row] = Signed(random);
        vector[cone.FirstRow] = Tail(vector, cone) + margin;
    }

    private static double Tail(double[] vector, Cone cone) =>
        Math.Sqrt(vector.Skip(cone.FirstRow + 1).Take(cone.Size - 1).Sum(value => value * value));

    private static double Signed(Random random) => 2 * random.NextDouble() - 1;
}
