using System.Numerics;
using RadialOpf.Core.Connections;
using RadialOpf.Core.Hosting;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf.Envelope.Corners;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Opf.Envelope;

/// <summary>Finds the largest allocation that candidate sites can use together, in any combination of outputs up to it.</summary>
public static class JointCapacity
{
    /// <summary>The result says which limits are proven, and which were only checked.</summary>
    /// <exception cref="InputException">A site or a setting is impossible.</exception>
    public static EnvelopeResult Find(Feeder feeder, EnvelopeOptions options, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(feeder);
        ArgumentNullException.ThrowIfNull(options);
        options.Validate();
        var queued = QueuedFeeder.Of(options.Year?.Feeder ?? feeder, options.Queue, HostingDirection.Generation);
        EnvelopeResult result = Allocate(queued.Feeder, options with { Year = queued.In(options.Year) }, cancellation);
        return QueueWarnings.Tally(options.Queue) is not { } tally ? result : result with
        {
            Summary = string.Join(' ', [
                result.Summary, $"That is on top of {tally}.",
                .. QueueWarnings.Of(feeder, options.Queue, HostingDirection.Generation)]),
        };
    }

    private static EnvelopeResult Allocate(Feeder feeder, EnvelopeOptions options, CancellationToken cancellation)
    {
        if (OpfOptions.UsesThreePhases(feeder.IsThreePhase, options.Network))
            return new CheckedEnvelope(feeder, options, cancellation).Find();
        if (!feeder.IsThreePhase)
            return OnBalanced(feeder.ToBalanced(), options, cancellation);

        // The equivalent only proposes an allocation. What is said of it comes from the three-phase flow.
        var phases = new CheckedEnvelope(feeder, options, cancellation);
        EnvelopeResult proposed =
            OnBalanced(feeder.ToBalanced(), options with { Sites = phases.Sites, Year = null }, cancellation);
        if (proposed.Certificate is not { } certificate)
            return proposed with { Summary = $"On the balanced equivalent alone: {proposed.Summary}" };
        EnvelopeResult result = phases.Check([.. proposed.Sites.Select(site => new Complex(site.Kw, site.Kvar))]);
        result = result with
        {
            Summary = $"The balanced equivalent allows {Math.Floor(proposed.TotalKw ?? 0):N0} kW, which was then checked on " +
                $"the three-phase model. {result.Summary}",
            Certificate = result.Certificate is { } own
                ? own with
                {
                    BoundKw = certificate.BoundKw,
                    C1Violation = certificate.C1Violation,
                    ConeGapKw = certificate.ConeGapKw
                }
                : null,
        };
        return result.TotalKw == proposed.TotalKw ? result with { Limit = proposed.Limit, At = proposed.At, Hour = proposed.Hour }
            : result;
    }

    /// <summary>
    /// The proof is for a tree, at one operating point at which every limit counts. Otherwise limits are checked.
    /// </summary>
    private static EnvelopeResult OnBalanced(BalancedFeeder feeder, EnvelopeOptions options, CancellationToken cancellation)
    {
        if (feeder.VoltageHolders.FirstOrDefault() is { } holder)
        {
            throw new InputException(
                $"Joint capacity does not model a generator that holds a voltage, and '{holder.Name}' does. " +
                "Give it a fixed kvar.");
        }
        return feeder.HasPaperModel && options.Hours is null && new Scope(feeder.Layout, options.Judge).JudgesEverything
            ? ProvenEnvelope.Find(feeder, options, cancellation)
            : new CheckedEnvelope(feeder, options, cancellation).Find();
    }
}
