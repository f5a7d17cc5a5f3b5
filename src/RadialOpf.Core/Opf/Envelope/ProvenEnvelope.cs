using System.Numerics;
using RadialOpf.Conic;
using RadialOpf.Core.Exactness;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf.Evidence;
using RadialOpf.Core.Opf.Model;
using RadialOpf.Core.Opf.Search;

namespace RadialOpf.Core.Opf.Envelope;

/// <summary>
/// Finds the joint capacity of some sites on a balanced feeder, with a proof that no combination of their outputs breaks a
/// voltage ceiling. The proof is that the model SOCP-m (<see cref="EnvelopeProgram"/>) limits linear DistFlow's voltages, which
/// lie above the true ones where no reactance is negative.
/// <para>
/// One solve gives the largest total, and a second, with a slight weight on the loss, gives the allocation. Floors and ratings
/// are only sampled by power flows (<c>OutputSampler</c>), and the allocation is scaled down by bisection if a sample fails.
/// Last, plain SOCP gives an upper bound on any allocation.
/// </para>
/// </summary>
internal sealed class ProvenEnvelope
{
    public const string NoLimit =
        "No limit holds the sites back, since one has no impedance or rating on its path. Give it a max_kw.";

    // The theorem needs an objective that rises with the loss. So slight a weight only chooses among equal totals.
    private const double LossWeight = 1e-4;
    private const double TotalTolerance = 1e-5;
    private const double SharePrecision = 1e-3;


    private readonly EnvelopeProblem problem;
    private readonly OutputSampler sampler;
    private readonly CancellationToken cancellation;

    private ProvenEnvelope(EnvelopeProblem problem, CancellationToken cancellation) =>
        (this.problem, sampler, this.cancellation) = (problem, new OutputSampler(problem), cancellation);

    public static EnvelopeResult Find(BalancedFeeder feeder, EnvelopeOptions options, CancellationToken cancellation) =>
        new ProvenEnvelope(new EnvelopeProblem(feeder, options), cancellation).Find();

    /// <summary>The answer for a feeder whose flow fails with every site off.</summary>
    public static EnvelopeResult AlreadyFailing(ReplayReport before)
    {
        string fault =
            before.Converged ? $"misses a limit: {ResultWriter.Name(before.Violations)}" : "has no power flow solution";
        return new EnvelopeResult(
            EnvelopeStatus.Infeasible, $"With every site off, the feeder already {fault}. No allocation is safe.")
        {
            Limit = before.Violations is [var worst, ..] ? worst.Limit : Limits.Collapse,
            At = before.Violations is [var place, ..] ? place.At : null,
        };
    }

    private EnvelopeResult Find()
    {
        if (sampler.AtFullOutput([]) is { MeetsLimits: false } before)
            return AlreadyFailing(before);
        var (program, solution) = Solve(OpfModel.SocpM, lossWeight: 0);
        return solution.Status switch
        {
            ConeStatus.Solved or ConeStatus.AlmostSolved => Allocate(program, solution),
            ConeStatus.Infeasible or ConeStatus.AlmostInfeasible => new EnvelopeResult(
                EnvelopeStatus.Infeasible,
                "With every site off, the linear model is already at a ceiling or rating, so no allocation can be proven safe."),
            ConeStatus.Unbounded or ConeStatus.AlmostUnbounded => new EnvelopeResult(EnvelopeStatus.Unbounded, NoLimit),
            _ => new EnvelopeResult(
                EnvelopeStatus.Stalled, "The solver reached no answer. Check the units of impedances and powers."),
        };
    }

    private EnvelopeResult Allocate(EnvelopeProgram program, ConeSolution solution)
    {
        double boundKw = program.BoundKw(solution);
        (string Limit, string? At)? binding = program.Binding(solution);
        if (Solve(OpfModel.SocpM, LossWeight) is { Solution.HasPoint: true } tight)
            (program, solution) = tight;
        Complex[] optimum = program.Allocation(solution.X);
        var (share, failure) = FindSafeShare(optimum);
        Complex[] kva = Array.ConvertAll(optimum, power => power * share);
        double totalKw = kva.Sum(power => power.Real);
        ReplayReport replay = sampler.AtFullOutput(kva);
        if (failure is not null)
            binding = failure.Violations is [var worst, ..] ? (worst.Limit, worst.At) : (Limits.Collapse, null);
        binding ??= (replay.MaxLoadingPct > 99.9 ? Limits.Thermal : Limits.Undervoltage, null);

        bool exact = failure is null && totalKw >= boundKw - TotalTolerance * Math.Max(boundKw, RadialNetwork.BaseKva);
        EnvelopeCertificate certificate = Certificate(kva, replay, share, boundKw, program, solution);
        var plain = Solve(OpfModel.Socp, lossWeight: 0);
        return new EnvelopeResult(exact ? EnvelopeStatus.Optimal : EnvelopeStatus.Reduced, Summary(totalKw, exact, certificate))
        {
            TotalKw = totalKw,
            UpperBoundKw = plain.Solution.HasPoint ? Math.Max(plain.Program.BoundKw(plain.Solution), totalKw) : null,
            Limit = binding.Value.Limit,
            At = binding.Value.At,
            Sites = [.. problem.Options.Sites.Zip(kva, SiteAllocation.Of)],
            Certificate = certificate,
        };
    }

    private static string Summary(double totalKw, bool exact, EnvelopeCertificate certificate) =>
        $"The sites can use {Math.Floor(totalKw):N0} kW together" +
        (exact
            ? ", the most that SOCP-m allows."
            : $". SOCP-m allows {certificate.BoundKw:N0} kW, but that did not pass the AC checks.") +
        (certificate.Proven.Count > 0 ? " Overvoltage is ruled out for every combination of outputs up to the allocation." : "") +
        $" {certificate.Samples:N0} combinations were checked, and showed no " +
        $"{string.Join(" or ", certificate.Sampled)} violation.";

    private EnvelopeCertificate Certificate(
        Complex[] kva, ReplayReport replay, double share, double boundKw, EnvelopeProgram program, ConeSolution solution)
    {
        RadialNetwork network = problem.Network;
        var condition = new C1Condition(network, problem.Options.VMinPu);
        Complex[] most = condition.Injections.Operating(problem.Options.Scales);
        foreach (var (bus, power) in problem.Buses.Zip(kva))
            most[bus] += power.Real / RadialNetwork.BaseKva;
        bool lemmaHolds = network.X.All(x => x >= 0);
        bool isRated = Enumerable.Range(0, network.Count).Any(network.IsRated);
        string[] others = isRated ? [Limits.Undervoltage, Limits.Thermal] : [Limits.Undervoltage];
        return new EnvelopeCertificate
        {
            Proven = lemmaHolds ? [Limits.Overvoltage] : [],
            Sampled = lemmaHolds ? others : [Limits.Overvoltage, .. others],
            NotAssessed = [.. isRated ? [] : new[] { Limits.Thermal }, .. EnvelopeCertificate.NeverAssessed],
            Samples = problem.Options.Samples,
            SafeShare = share,
            BoundKw = boundKw,
            FailedAssumptions = [.. ExactnessCheck.OutsideTheorem(network)],
            C1Violation = condition.FindBreach(most) is { } breach ? condition.Describe(breach) : null,
            ConeGapKw = ResultWriter.ConeGap(network, program.Flows.PointAt(solution.X)).Kw,
            Replay = replay,
        };
    }

    /// <summary>The largest share of an allocation under which every sample passes, and the failure just above it.</summary>
    private (double Share, ReplayReport? Failure) FindSafeShare(Complex[] kva)
    {
        ReplayReport? failure = sampler.FindFailure(kva, cancellation);
        (double safe, double unsafeShare) = (failure is null ? 1 : 0, 1);
        while (unsafeShare - safe > SharePrecision)
        {
            double share = (safe + unsafeShare) / 2;
            if (sampler.FindFailure(Array.ConvertAll(kva, power => power * share), cancellation) is { } found)
                (unsafeShare, failure) = (share, found);
            else
                safe = share;
        }
        return (safe, failure);
    }

    private (EnvelopeProgram Program, ConeSolution Solution) Solve(OpfModel model, double lossWeight)
    {
        for (int attempt = 0; ; attempt++)
        {
            cancellation.ThrowIfCancellationRequested();
            var program = new EnvelopeProgram(problem, model, lossWeight, problem.Sizes.ForAttempt(attempt));
            ConeSolution solution = ConeSolver.Solve(program.Program, Relaxation.SettingsFor(program.Program));
            if (solution.Status is not (ConeStatus.Stalled or ConeStatus.IterationLimit) || attempt + 1 == FlowSizes.Attempts)
                return (program, solution);
        }
    }
}
