using System.Numerics;
using RadialOpf.Core.Linear;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.ThreePhase;

/// <summary>
/// Gives each regulator of a <see cref="BalancedReduction"/> the constant voltage factor of Gan, Li, Topcu and Low's case
/// studies, 1.08. Regulators in series would multiply that past any limit, so one that would lift its own bus above the ceiling
/// takes the factor that puts it at 1.08 pu instead. Voltages are those of linear DistFlow, whose drops do not depend on the
/// factors, so one pass from the source settles them all.
/// </summary>
internal static class RegulatorFactors
{
    private const double Factor = 1.08;

    public static FeederDescription Apply(FeederDescription atNeutral, HashSet<string> regulators, double ceilingPu)
    {
        RadialNetwork network = new BalancedFeeder(atNeutral).Network;
        var injections = new BusInjections(network);
        Complex[] powers = [.. Enumerable.Range(0, network.Count).Select(bus => injections.Operating(bus, new Scales()))];
        double[] linear = LinearDistFlow.SquaredVoltages(network, LinearDistFlow.Flows(network, powers));
        double Neutral(int bus) => linear[bus] * network.VoltageScale[bus] * network.VoltageScale[bus];

        // How much the regulators upstream have added to each bus's squared voltage.
        var lift = new double[network.Count];
        var lowered = new SortedDictionary<string, double>(StringComparer.Ordinal);
        for (int bus = 1; bus < network.Count; bus++)
        {
            lift[bus] = network.Parent[bus] < 0 ? 0 : lift[network.Parent[bus]];
            if (network.Branches[bus]?.Name is not { } name || !regulators.Contains(name))
                continue;
            double inputPu = Math.Sqrt(Math.Max(0, Neutral(bus) + lift[bus])), factor = Factor;
            if (inputPu * Factor > ceilingPu)
                factor = lowered[name] = Factor / inputPu;
            lift[bus] += (factor * factor - 1) * inputPu * inputPu;
        }

        Transformer Regulate(Transformer unit) => regulators.Contains(unit.Name!)
            ? unit with { Tap = BalancedReduction.Tidy(1 / lowered.GetValueOrDefault(unit.Name!, Factor)) }
            : unit;
        string[] exceptions = [.. lowered.Select(each => $"{each.Key} ({each.Value:0.000})")];
        string except = exceptions.Length == 0 ? ""
            : $", except those that would exceed {ceilingPu} pu: {ThreePhaseFeeder.Some(exceptions)}";
        string warning = $"In the balanced equivalent each regulator multiplies the voltage by {Factor}{except}.";
        return atNeutral with
        {
            Transformers = [.. atNeutral.Transformers.Select(Regulate)],
            Warnings = [.. atNeutral.Warnings, warning],
        };
    }
}
