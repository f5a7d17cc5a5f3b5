using System.Numerics;
using RadialOpf.Conic.Export;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf.Model;

namespace RadialOpf.Core.Opf.Export;

/// <summary>
/// Writes a feeder's relaxations for other solvers. Capacitors are continuous, and the objective is in kW or cost.
/// </summary>
internal static class OpfExport
{
    /// <summary>The SOCP, with the lines' variables per unit.</summary>
    public static void WriteCbf(TextWriter file, BalancedFeeder feeder, OpfOptions options)
    {
        var problem = new OpfProblem(feeder, options);
        var program = new OpfProgram(problem, options.Model, Aim.Objective, problem.Sizes.PerUnit());
        CbfWriter.Write(
            file, program.Program, 1 / program.ObjectiveScale, program.ToObjective(0, problem.Typical), [Title(problem, "SOCP")]);
    }

    /// <summary>
    /// The SDP relaxation, whose one matrix W stands for VVᴴ over all buses. It is written for the vector u of source voltages
    /// and line currents, of which V is an invertible linear function. That is the same relaxation, but it needs no 1 / z, which
    /// ruins the precision on short lines. The block is the real form of uuᴴ, with each entry's real part before its imaginary
    /// part.
    /// </summary>
    public static void WriteSdpa(TextWriter file, BalancedFeeder feeder, OpfOptions options)
    {
        var problem = new OpfProblem(feeder, options);
        var program = new OpfProgram(problem, options.Model);
        RadialNetwork network = problem.Network;
        BranchFlowRows flows = program.Flows;
        int[] lines = [.. Enumerable.Range(0, network.Count).Where(bus => flows.L[bus] != default)];
        var place = network.Sources.Select(source => source.Bus).Concat(lines).Index()
            .ToDictionary(entry => entry.Item, entry => entry.Index);

        // The function Re(factor · u[a] · conj(u[b])). Currents are measured in their line's size.
        void AddProduct(MatrixFunction function, Complex factor, int a, int b)
        {
            int i = 2 * place[a] + 1, j = 2 * place[b] + 1;
            function.Add(factor.Real, SdpaWriter.CallerBlock, i, j);
            function.Add(factor.Real, SdpaWriter.CallerBlock, i + 1, j + 1);
            function.Add(-factor.Imaginary, SdpaWriter.CallerBlock, i + 1, j);
            function.Add(factor.Imaginary, SdpaWriter.CallerBlock, i, j + 1);
        }

        MatrixFunction Square(int bus)
        {
            var function = new MatrixFunction();
            AddProduct(function, 1, bus, bus);
            return function;
        }

        var values = new Dictionary<int, MatrixFunction>();
        foreach (int line in lines)
        {
            // S = V·conj(I), where V is the source's voltage plus z·I on each line of the path.
            MatrixFunction p = values[flows.P[line].Variable] = [], q = values[flows.Q[line].Variable] = [];
            for (int bus = line; bus >= 0; bus = network.Parent[bus])
            {
                var factor = network.Parent[bus] < 0
                    ? 1
                    : new Complex(network.R[bus], network.X[bus]) * problem.Sizes.Current[bus];
                if (factor == 0)
                    continue;
                AddProduct(p, factor, bus, line);
                AddProduct(q, -Complex.ImaginaryOne * factor, bus, line);
            }
            values[flows.L[line].Variable] = Square(line);
        }

        // The rows that give each v from its parent's follow from W, and tie v to the sources' entries.
        var writer = new SdpaWriter(
            program.Program, 2 * place.Count, [.. lines.Select(line => flows.ConeRow[line])], values,
            network.Sources.Select(source => (Square(source.Bus), source.SquaredVoltage)));
        writer.Write(
            file, 1 / program.ObjectiveScale, program.ToObjective(0, problem.Typical),
            [Title(problem, "SDP"), "The format maximises, so its optimum is minus that objective."]);
    }

    private static string Title(OpfProblem problem, string relaxation) =>
        $"RadialOpf: the {relaxation} relaxation of model {Spelling.Word(problem.Options.Model)}, for the least " +
        $"{Spelling.Word(problem.Options.Objective)} in {problem.ObjectiveUnit}.";
}
