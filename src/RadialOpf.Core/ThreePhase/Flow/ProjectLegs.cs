using System.Runtime.InteropServices;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.ThreePhase;

/// <summary>
/// The constant-power injections that are added to a feeder for one solve, such as projects and set points. All lanes share one
/// list of legs, so that the kernels stay vectorised, and a lane with no project on a leg injects nothing there.
/// <para>
/// A project may sit on a passive row, which iterations normally skip (<see cref="NodalSolve{T}"/>). That row and its passive
/// ancestors in the elimination tree are then listed in <c>PassiveRows</c>, so the matrix need not be factorised again.
/// </para>
/// </summary>
internal sealed class ProjectLegs(FlowPlan plan)
{
    /// <summary>Each leg has four rows of all lanes: watts, vars, and the real and imaginary volts across it.</summary>
    public const int Stride = 4 * Batch.Lanes;

    private readonly Dictionary<Probe, int> placeOfLeg = [];
    private readonly List<Probe> legs = [];
    private readonly List<double> values = [];
    private readonly List<int> passiveRows = [];
    private readonly bool[] isOnPath = new bool[plan.Pattern.FirstActive];
    private bool isSorted = true;

    public ReadOnlySpan<Probe> Legs => CollectionsMarshal.AsSpan(legs);

    public Span<double> Values => CollectionsMarshal.AsSpan(values);

    /// <summary>The total of each lane.</summary>
    public double[] Kw { get; } = new double[Batch.Lanes];

    /// <summary>For each passive row, whether it is in <see cref="PassiveRows"/>.</summary>
    public ReadOnlySpan<bool> IsOnPath => isOnPath;

    /// <summary>
    /// The passive rows that lie between the projects and the active ones, and so must join the iterations, in order.
    /// </summary>
    public ReadOnlySpan<int> PassiveRows
    {
        get
        {
            if (!isSorted)
                passiveRows.Sort();
            isSorted = true;
            return CollectionsMarshal.AsSpan(passiveRows);
        }
    }

    /// <summary>Shares a project's power equally among some legs.</summary>
    public void Connect(int lane, ReadOnlySpan<Probe> across, double kw, double kvar)
    {
        foreach (Probe probe in across)
        {
            if (!placeOfLeg.TryGetValue(probe, out int leg))
            {
                leg = placeOfLeg[probe] = legs.Count;
                legs.Add(probe);
                AddPath(probe.Row);
                AddPath(probe.OtherRow);
                CollectionsMarshal.SetCount(values, legs.Count * Stride);
                Values[(leg * Stride)..].Clear();
            }
            Values[leg * Stride + lane] += 1000 * kw / across.Length;
            Values[leg * Stride + Batch.Lanes + lane] += 1000 * kvar / across.Length;
        }
        Kw[lane] += across.IsEmpty ? 0 : kw;
    }

    public void Clear()
    {
        foreach (int row in passiveRows)
            isOnPath[row] = false;
        placeOfLeg.Clear();
        legs.Clear();
        values.Clear();
        passiveRows.Clear();
        Array.Clear(Kw);
    }

    private void AddPath(int row)
    {
        SparseLdl pattern = plan.Pattern;
        while (row < pattern.FirstActive && !isOnPath[row])
        {
            (isOnPath[row], isSorted) = (true, false);
            passiveRows.Add(row);
            int parent = pattern.Starts[row] + 1;
            row = parent < pattern.Starts[row + 1] ? pattern.Rows[parent] : pattern.Ground;
        }
    }
}
