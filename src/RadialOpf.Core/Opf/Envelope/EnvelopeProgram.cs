using System.Numerics;
using RadialOpf.Conic;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf.Model;

namespace RadialOpf.Core.Opf.Envelope;

/// <summary>
/// The largest joint allocation to some sites on a balanced feeder, as a cone program over <see cref="BranchFlowRows"/>. In per
/// unit:
/// <code>
///   a      unity        the part of a site's output at unity power factor
///   b      absorbing    the part that also absorbs the reactive power t·b
///   t      Absorption   the most kvar that a site may absorb for each kW
///   R, X                the impedance from the source to where the site's path leaves that of a bus
/// </code>
/// It maximises the sum of all a + b. A site raises that bus's v̂, linear DistFlow's squared voltage, by 2Ra + 2(R - tX)b. The
/// model SOCP-m here keeps the sum over the sites of
/// <code>
///   2Ra + 2 max(R - tX, 0) b
/// </code>
/// within the bus's headroom. No term is negative, so no site relies on another's absorption, and the ceiling holds with any of
/// them turned down.
/// </summary>
internal sealed class EnvelopeProgram
{
    private const double BaseKva = RadialNetwork.BaseKva;

    // An interior-point solver leaves this much of a variable that is zero.
    private const double NegligibleShare = 1e-7;

    private readonly ConeProgramBuilder builder = new();
    private readonly EnvelopeProblem problem;
    private readonly RadialNetwork network;
    private readonly Term[] unity, absorbing;
    private readonly List<(int FirstRow, int Rows, string Limit, string At)> limits = [];
    private readonly double objectiveScale;

    /// <param name="problem">The problem.</param>
    /// <param name="model">SOCP-m, or plain SOCP with every site at full output.</param>
    /// <param name="lossWeight">The share of the loss that is taken off the total.</param>
    /// <param name="sizes">The units of the lines' variables.</param>
    public EnvelopeProgram(EnvelopeProblem problem, OpfModel model, double lossWeight, FlowSizes sizes)
    {
        this.problem = problem;
        network = problem.Network;
        objectiveScale = network.Count / problem.SiteSizes.Sum();
        unity = [.. problem.Buses.Select((_, site) => AddPart(site))];
        absorbing = [.. problem.Buses.Select((_, site) => problem.Options.Absorption > 0 ? AddPart(site) : default)];
        AddSharing();
        Flows = new BranchFlowRows(builder, network, sizes, problem.Buses.SelectMany((bus, site) => new Injection[]
        {
            new(bus, unity[site], default), new(bus, absorbing[site], -problem.Options.Absorption * absorbing[site]),
        }));
        var rows = new LimitRows(builder, network);
        rows.AddFloors(Flows.V, problem.Band);
        rows.AddRatings(Flows);
        if (model == OpfModel.Socp || network.X.Any(x => x < 0))
            rows.AddCeilings(Flows.V, problem.Band);
        if (model == OpfModel.SocpM)
            AddLinearLimits(sizes);
        foreach (Term term in Flows.Loss)
            builder.AddCost(term.Variable, objectiveScale * lossWeight * term.Coefficient);

        Program = builder.Build();
        foreach (NetworkDevice device in network.Devices)
            Flows.Inject(Program.B, device.Bus, problem.Existing(device).Real, problem.Existing(device).Imaginary);
    }

    public ConeProgram Program { get; }

    public BranchFlowRows Flows { get; }

    public double BoundKw(ConeSolution solution) =>
        -Math.Min(solution.Objective, solution.DualObjective) / objectiveScale * BaseKva;

    /// <summary>Each site's full output, in kW and kvar.</summary>
    public Complex[] Allocation(double[] x)
    {
        double Part(Term term) => term.At(x) > NegligibleShare * term.Coefficient ? term.At(x) * BaseKva : 0;
        Complex[] kva =
            [.. unity.Zip(absorbing, (a, b) => new Complex(Part(a) + Part(b), -problem.Options.Absorption * Part(b)))];

        // The solver meets each site's own limit, and equality, only to its tolerance.
        double[] kw =
            [.. kva.Zip(problem.Options.Sites, (power, site) => Math.Min(power.Real, site.MaxKw ?? double.PositiveInfinity))];
        if (problem.Options.Sharing == Sharing.Equal)
            Array.Fill(kw, kw.Min());
        return [.. kva.Zip(kw, (power, real) => new Complex(real, real > 0 ? power.Imaginary * real / power.Real : 0))];
    }

    /// <summary>
    /// By duality the optimum is the sum of bᵀz over the limits. This is the site's or linear limit with the largest share,
    /// unless that is so small that a limit on the real flows is what binds.
    /// </summary>
    public (string Limit, string At)? Binding(ConeSolution solution)
    {
        const double Negligible = 1e-4;
        double Share(int firstRow, int rows) => Enumerable.Range(firstRow, rows).Sum(row => Program.B[row] * solution.Z[row]);
        var (firstRow, rows, limit, at) = limits.MaxBy(entry => Share(entry.FirstRow, entry.Rows));
        return Share(firstRow, rows) > Negligible * Math.Abs(solution.Objective) ? (limit, at) : null;
    }

    private Term AddPart(int site)
    {
        double size = problem.SiteSizes[site];
        int variable = builder.AddVariable(-objectiveScale * size, Stage.OfInjections(problem.Buses[site]));
        builder.AddNonNegative(0, new Term(variable, 1));
        return new Term(variable, size);
    }

    private void AddSharing()
    {
        Term common = problem.Options.Sharing == Sharing.Equal
            ? new(builder.AddVariable(stage: int.MaxValue), problem.SiteSizes.Min())
            : default;
        foreach (var (k, site) in problem.Options.Sites.Index())
        {
            double inverse = 1 / problem.SiteSizes[k];
            if (site.MaxKw is { } maxKw)
            {
                int row = builder.AddNonNegative(inverse * maxKw / BaseKva, -inverse * unity[k], -inverse * absorbing[k]);
                limits.Add((row, 1, "max-kw", site.Bus));
            }
            if (common != default)
                builder.AddDefinition(unity[k].Variable, 0, inverse * common, -inverse * unity[k], -inverse * absorbing[k]);
        }
    }

    /// <summary>Only buses on a site's path need variables: any other rises with its nearest ancestor on one.</summary>
    private void AddLinearLimits(FlowSizes sizes)
    {
        Term[] a = SumsAlongPaths(unity, sizes), b = SumsAlongPaths(absorbing, sizes), rise = new Term[network.Count];
        var path = new (double R, double Absorbed, int Anchor)[network.Count];
        var tightest = new Dictionary<int, int>();
        double Headroom(int bus) => network.ToSquared(bus, problem.Band.CeilingPu[bus]) - problem.LinearVoltages[bus];
        for (int bus = 0; bus < network.Count; bus++)
        {
            int parent = network.Parent[bus];
            path[bus] = parent < 0 ? (0, 0, -1) : path[parent];
            if (parent >= 0 && a[bus] != default)
            {
                path[bus] =
                    (path[parent].R + network.R[bus], path[parent].Absorbed + problem.Options.Absorption * network.X[bus], bus);
                double step = Math.Max(path[bus].R - path[bus].Absorbed, 0) - Math.Max(path[parent].R - path[parent].Absorbed, 0);
                rise[bus] = new Term(builder.AddVariable(stage: Stage.OfFlows(bus)), 1);
                builder.AddDefinition(
                    rise[bus].Variable, 0, rise[parent], 2 * network.R[bus] * a[bus], 2 * step * b[bus], -rise[bus]);
                AddLinearRating(bus, a[bus], b[bus]);
            }
            if (path[bus].Anchor is >= 0 and var anchor
                && (!tightest.TryGetValue(anchor, out int other) || Headroom(bus) < Headroom(other)))
            {
                tightest[anchor] = bus;
            }
        }
        foreach (var (anchor, bus) in tightest)
            limits.Add((builder.AddNonNegative(Headroom(bus), -rise[anchor]), 1, Limits.Overvoltage, network.BusNames[bus]));
    }

    /// <summary>
    /// Holds the lossless flow to the rating too. Otherwise the relaxation would make room on a line by wasting power.
    /// </summary>
    private void AddLinearRating(int bus, Term a, Term b)
    {
        double inverse = 1 / Math.Min(network.MaxCurrent[bus], network.MaxCurrentAtParent[bus]);
        if (inverse == 0)
            return;
        limits.Add((builder.AddSecondOrder(0.5, 0.5 * Flows.V[bus]), 4, Limits.Thermal, network.Branches[bus]!.Label));
        builder.AddUnderNorm(0.5, -0.5 * Flows.V[bus]);
        builder.AddUnderNorm(inverse * problem.LinearFlows[bus].Real, inverse * a, inverse * b);
        builder.AddUnderNorm(inverse * problem.LinearFlows[bus].Imaginary, -inverse * problem.Options.Absorption * b);
    }

    /// <summary>For each bus with sites at or below it, a variable that is the sum of their parts.</summary>
    private Term[] SumsAlongPaths(Term[] parts, FlowSizes sizes)
    {
        var sums = new Term[network.Count];
        var below = new List<Term>?[network.Count];
        foreach (var (bus, part) in problem.Buses.Zip(parts).Where(site => site.Second != default))
            below[bus] = [part];
        for (int bus = network.Count - 1; bus >= 0; bus--)
        {
            if (below[bus] is not { } terms || network.Parent[bus] < 0)
                continue;
            sums[bus] = new Term(builder.AddVariable(stage: Stage.OfFlows(bus)), sizes.Flow[bus]);
            builder.AddDefinition(
                sums[bus].Variable, 0, [.. terms.Append(-sums[bus]).Select(term => 1 / sizes.Flow[bus] * term)]);
            (below[network.Parent[bus]] ??= []).Add(sums[bus]);
        }
        return sums;
    }
}
