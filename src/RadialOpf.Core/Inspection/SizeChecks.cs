using System.Numerics;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Inspection;

/// <summary>Finds transformers with far more load or generation beyond them than they could carry.</summary>
internal static class SizeChecks
{
    // Service transformers do run at up to twice their nameplate at the peak.
    private const double MostPerKva = 2, ImpossiblePerKva = 5;

    public static IEnumerable<Finding> Run(Feeder feeder, FlowResult flow) =>
    [
        .. Oversized(feeder, flow, "load", kind => kind is DeviceKind.Load or DeviceKind.ControllableLoad),
        .. Oversized(feeder, flow, "generation", kind => kind is DeviceKind.Pv or DeviceKind.Generator),
    ];

    private static IEnumerable<Finding> Oversized(Feeder feeder, FlowResult flow, string what, Func<DeviceKind, bool> counts)
    {
        FlowLayout layout = feeder.Layout;
        var beyondKva = new Complex[layout.Buses.Length];
        foreach (FlowDevice device in layout.Devices.Where(device => counts(device.Kind)))
            beyondKva[device.Bus] += new Complex(device.Kw, device.Kvar);
        for (int bus = beyondKva.Length - 1; bus >= 0; bus--)
        {
            if (layout.Buses[bus].Parent is >= 0 and var parent)
                beyondKva[parent] += beyondKva[bus];
        }
        ILookup<string, double> sizesKva = SizesKva(feeder);
        ILookup<string, double> carriedKva = flow.Branches.ToLookup(each => each.Name, each => double.Hypot(each.Kw, each.Kvar));

        // Units of a bank share their buses. In a mesh others may help, so the flow has to confirm the overload. A regulator's
        // kVA is often a tenth of what passes through it.
        var banks = layout.Branches
            .Where(branch => branch.IsTransformer && sizesKva.Contains(branch.Name)
                && layout.Buses[branch.UpstreamBus].BaseKv != layout.Buses[branch.DownstreamBus].BaseKv)
            .GroupBy(branch => branch.DownstreamBus, (bus, units) => (
                units.First().Name,
                Kva: units.Sum(unit => sizesKva[unit.Name].First()),
                Beyond: units.First().OtherBuses.Aggregate(beyondKva[bus], (sum, other) => sum + beyondKva[other]).Magnitude,
                Carried: units.Sum(unit => carriedKva[unit.Name].FirstOrDefault())))
            .Where(bank => bank.Beyond > MostPerKva * bank.Kva && (!flow.Converged || bank.Carried > bank.Kva))
            .OrderByDescending(bank => bank.Beyond / bank.Kva).ToList();
        return Finding.About(
            FindingKind.Size, banks.Select(bank => (bank.Name, $"{bank.Beyond:#,0.#} kVA on {bank.Kva:#,0.#} kVA")),
            $"Transformers have over twice their size in {what}",
            $"Check their kVA, the unit of the {what}, and that it is on the right transformer.",
            banks.Any(bank => bank.Beyond > ImpossiblePerKva * bank.Kva) ? Severity.Error : Severity.Warning);
    }

    // A file may give impedances on a system's base, and the size only as a rating.
    private static ILookup<string, double> SizesKva(Feeder feeder) => (feeder.Document switch
    {
        ThreePhaseDescription threePhase => threePhase.Transformers.Select(unit => (unit.Name, unit.Kva, unit.RatingKva)),
        FeederDescription balanced => balanced.Transformers.Select(unit => (Name: unit.Label, unit.Kva, unit.RatingKva)),
        _ => [],
    }).Where(unit => unit.RatingKva != 0)
        .ToLookup(unit => unit.Name, unit => unit.RatingKva > MostPerKva * unit.Kva ? unit.RatingKva.Value : unit.Kva);
}
