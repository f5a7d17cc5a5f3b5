using System.Numerics;
using System.Runtime.InteropServices;
using RadialOpf.Conic;
using RadialOpf.Core.Network;

namespace RadialOpf.Core.Opf.Model;

/// <summary>A part of a bus's injection that the program chooses, per unit. Either term may be zero.</summary>
internal readonly record struct Injection(int Bus, Term P, Term Q);

/// <summary>
/// The relaxed branch flow model, as rows of a cone program. For a bus i with parent j and children h:
/// <code>
///   Sᵢ = sᵢ - (Gᵢ - jBᵢ) vᵢ + Σ (Sₕ - zₕ ℓₕ)       S = P + jQ flows towards the source, and s is the injection
///   vᵢ = vⱼ + 2 (r Pᵢ + x Qᵢ) - |z|² ℓᵢ            v is the squared voltage
///   ℓᵢ vᵢ ≥ Pᵢ² + Qᵢ²                              ℓ is the squared current
/// </code>
/// At a source S is the export. Without ℓ the same rows are linear DistFlow, whose v is the paper's v̂.
/// </summary>
internal sealed class BranchFlowRows
{
    private readonly ConeProgramBuilder builder;
    private readonly RadialNetwork network;
    private readonly double[] size;
    private readonly int[] balanceRow;

    public BranchFlowRows(
        ConeProgramBuilder builder, RadialNetwork network, FlowSizes sizes, IEnumerable<Injection> injections,
        bool lossless = false)
    {
        this.builder = builder;
        this.network = network;
        size = sizes.Flow;
        int count = network.Count;
        (P, Q, V, L) = (new Term[count], new Term[count], new Term[count], new Term[count]);
        (balanceRow, ConeRow) = (new int[count], new int[count]);
        for (int bus = count - 1; bus >= 0; bus--)
        {
            int stage = Stage.OfFlows(bus);
            P[bus] = new Term(builder.AddVariable(stage: stage), size[bus]);
            Q[bus] = new Term(builder.AddVariable(stage: stage), size[bus]);
            V[bus] = new Term(builder.AddVariable(stage: stage), 1);

            // Without impedance, only a rating depends on the current.
            if (!lossless && (!network.IsZeroImpedance(bus) || network.IsRated(bus)))
                L[bus] = new Term(builder.AddVariable(stage: stage), sizes.Current[bus] * sizes.Current[bus]);
        }

        ILookup<int, Injection> byBus = injections.ToLookup(injection => injection.Bus);
        var terms = new List<Term>();
        for (int bus = count - 1; bus >= 0; bus--)
        {
            balanceRow[bus] =
                AddBalance(bus, P, network.R, -network.ShuntG[bus], byBus[bus].Select(injection => injection.P), terms);
            AddBalance(bus, Q, network.X, network.ShuntB[bus], byBus[bus].Select(injection => injection.Q), terms);
            if (network.Parent[bus] >= 0)
                AddLine(bus, sizes.Current[bus]);
        }
        foreach (NetworkSource source in network.Sources)
            builder.AddDefinition(V[source.Bus].Variable, source.SquaredVoltage, -V[source.Bus]);
    }

    public Term[] P { get; }

    public Term[] Q { get; }

    public Term[] V { get; }

    /// <summary>Zero where there is no such variable.</summary>
    public Term[] L { get; }

    /// <summary>The first row of each line's cone, where it has an ℓ.</summary>
    public int[] ConeRow { get; }

    /// <summary>The loss in lines and transformers, per unit.</summary>
    public IEnumerable<Term> Loss =>
        L.Select((current, bus) => network.R[bus] * current).Concat(V.Select((voltage, bus) => network.LossG[bus] * voltage));

    /// <summary>Adds a fixed injection to the program's b.</summary>
    public void Inject(double[] b, int bus, double p, double q)
    {
        double inverse = 1 / size[bus];
        b[balanceRow[bus]] += p * inverse;
        b[balanceRow[bus] + 1] += q * inverse;
    }

    /// <summary>How the program's objective rises with real and reactive load at a bus, per unit.</summary>
    public Complex Price(double[] z, int bus) => new Complex(z[balanceRow[bus]], z[balanceRow[bus] + 1]) / size[bus];

    public BranchFlowState[] PointAt(double[] x) => [.. network.BusNames.Select((name, bus) =>
    {
        double v = V[bus].At(x), p = P[bus].At(x), q = Q[bus].At(x);
        return new BranchFlowState(name, v, p, q, L[bus] == default ? (p * p + q * q) / v : L[bus].At(x));
    })];

    private int AddBalance(int bus, Term[] flow, double[] impedance, double shunt, IEnumerable<Term> injections, List<Term> terms)
    {
        terms.Clear();
        for (int child = bus + 1; child < network.SubtreeEnd[bus]; child = network.SubtreeEnd[child])
        {
            terms.Add(flow[child]);
            terms.Add(-impedance[child] * L[child]);
        }
        terms.AddRange(injections);
        terms.Add(shunt * V[bus]);
        terms.Add(-flow[bus]);
        foreach (ref Term term in CollectionsMarshal.AsSpan(terms))
            term = 1 / size[bus] * term;
        return builder.AddDefinition(flow[bus].Variable, 0, CollectionsMarshal.AsSpan(terms));
    }

    private void AddLine(int bus, double currentSize)
    {
        double r = network.R[bus], x = network.X[bus];
        builder.AddDefinition(
            V[bus].Variable, 0, V[network.Parent[bus]], 2 * r * P[bus], 2 * x * Q[bus], -(r * r + x * x) * L[bus], -V[bus]);
        if (L[bus] == default)
            return;
        Term current = new(L[bus].Variable, 0.5), voltage = 0.5 * V[bus];
        ConeRow[bus] = builder.AddSecondOrder(0, current, voltage);
        builder.AddUnderNorm(0, current, -voltage);
        builder.AddUnderNorm(0, 1 / currentSize * P[bus]);
        builder.AddUnderNorm(0, 1 / currentSize * Q[bus]);
    }
}

/// <summary>The order of elimination: leaves first, and at each bus what it injects before what flows from it.</summary>
internal static class Stage
{
    public static int OfInjections(int bus) => -2 * bus;

    public static int OfFlows(int bus) => 1 - 2 * bus;
}
