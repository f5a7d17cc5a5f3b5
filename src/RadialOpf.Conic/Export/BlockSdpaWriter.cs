using RadialOpf.Conic.Blocks;
using static System.FormattableString;

namespace RadialOpf.Conic.Export;

/// <summary>
/// Writes what a <see cref="SemidefiniteBuilder"/> built in SDPA's sparse format, whose optimum is minus ours. The format is
/// real, so a Hermitian A + jB becomes [A, -B; B, A]. All unknowns of order one share a last, diagonal block.
/// </summary>
internal static class BlockSdpaWriter
{
    public static void Write(TextWriter file, BlockProgram program)
    {
        ConeBlock[] matrices = [.. program.Blocks.Where(block => block.Cones is [SemidefiniteCone])];
        ConeBlock[] numbers = [.. program.Blocks.Where(block => block.Cones is [NonNegativeCone { Size: 1 }])];
        if (program.Quadratic is not null || matrices.Length + numbers.Length < program.Blocks.Count)
            throw new NotSupportedException("Only a semidefinite program can be written in this format.");
        int[] sizes = [.. matrices.Select(block => 2 * block.Cones[0].Degree).Append(-numbers.Length).Where(size => size != 0)];
        file.WriteLine(Invariant($"{program.Cost.Length}\n{sizes.Length}"));
        file.WriteLine(string.Join(' ', sizes.Select(size => Invariant($"{size}"))));
        file.WriteLine(string.Join(' ', program.Cost.Select(cost => Invariant($"{-cost:R}"))));

        void Entry(ConeBlock block, int packed, int place, int row, int column, double factor)
        {
            for (int k = -1; k < block.Variables.Length; k++)
            {
                double value = factor * (k < 0 ? -block.Constants[packed] : block.Rows[packed, k]);
                if (value != 0)
                {
                    file.WriteLine(
                        Invariant($"{(k < 0 ? 0 : block.Variables[k] + 1)} {place + 1} {row + 1} {column + 1} {value:R}"));
                }
            }
        }
        foreach (var (place, block) in matrices.Index())
        {
            int order = block.Cones[0].Degree;
            for (int packed = 0; packed < order * order; packed++)
            {
                (int i, int j) = Math.DivRem(packed, order);
                double factor = i == j ? 1 : Hermitian.RootTwo / 2;
                Entry(block, packed, place, i, i <= j ? j : order + j, factor);
                Entry(block, packed, place, i <= j ? order + i : j, i <= j ? order + j : order + i, i <= j ? factor : -factor);
            }
        }
        foreach (var (place, block) in numbers.Index())
            Entry(block, 0, matrices.Length, place, place, 1);
    }
}
