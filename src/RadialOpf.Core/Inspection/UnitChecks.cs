using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Inspection;

/// <summary>Rules of thumb for figures in the wrong unit. Each threshold lies well outside what working feeders have.</summary>
internal static class UnitChecks
{
    private const double HighestKv = 380;
    private const double MostSourceAmps = 10_000;
    private const double LeastMediumVoltageKw = 30;
    private const double LeastSpreadPu = 2e-4;
    private const double MostPvPerLoad = 50;
    private const double LeastRatingA = 5;
    private const double LeastTransformerPct = 0.3;
    private const double MostOhmPerKm = 30;
    private const double LeastOhmPerKm = 0.005;

    // Common line-to-line voltages over the root of 3. 2.4 kV and 14.4 kV are left out, as they are also used line to line.
    private static readonly double[] LineToNeutralKv = [0.12, 0.277, 5.774, 6.351, 7.2, 7.62, 7.967, 11.547, 19.919];

    public static IEnumerable<Finding> Run(Feeder feeder, FlowResult flow) =>
    [
        .. Totals(feeder, flow).Select(message => new Finding(FindingKind.Units, message)),
        .. Finding.About(FindingKind.Units,
            flow.Branches.Where(branch => branch.CurrentA * 100 / branch.LoadingPct < LeastRatingA && branch.LoadingPct > 1000)
                .Select(branch => branch.Name),
            $"Ratings are below {LeastRatingA} A and exceeded tenfold", "Are they in kA or MVA instead of A or kVA?"),
        .. feeder is BalancedFeeder balanced ? Branches(balanced.Description) : [],
    ];

    private static IEnumerable<string> Totals(Feeder feeder, FlowResult flow)
    {
        FlowLayout layout = feeder.Layout;
        double[] sourcesKv = [.. layout.Buses.Where(bus => bus.Parent < 0).Select(bus => bus.BaseKv)];
        double kv = sourcesKv.Max(), lowestKv = layout.Buses.Min(bus => bus.BaseKv);
        double Sum(DeviceKind kind) => layout.Devices.Where(device => device.Kind == kind).Sum(device => Math.Abs(device.Kw));
        double loadKw = Sum(DeviceKind.Load) + Sum(DeviceKind.ControllableLoad), pvKw = Sum(DeviceKind.Pv);
        if (kv >= HighestKv)
            yield return $"The source is at {kv:G6} kV. Is that in volts?";
        if (LineToNeutralKv.Any(common => Math.Abs(kv / common - 1) < 0.002))
            yield return $"The source's {kv:G6} kV is a common line-to-neutral voltage. Give it line to line.";
        if (loadKw == 0)
            yield return "The feeder has no load. Is a table or a file missing?";
        else if (loadKw / (Math.Sqrt(3) * sourcesKv.Sum()) > MostSourceAmps)
            yield return $"The load is {loadKw:N0} kW, over {MostSourceAmps:N0} A at {kv:G6} kV. Is it in W instead of kW?";
        else if (lowestKv > 1 && loadKw < LeastMediumVoltageKw)
            yield return $"The load is only {loadKw:G4} kW at {kv:G6} kV. Is it in MW instead of kW?";
        else if (flow.Converged && flow.VMaxPu - flow.VMinPu < LeastSpreadPu && layout.Buses.Length > 5)
            yield return "Voltages hardly differ at full load. Are impedances per unit instead of in ohms?";
        if (loadKw > 0 && pvKw > MostPvPerLoad * loadKw)
            yield return $"PV is {pvKw / loadKw:N0} times the load. Is it in W, or the load in MW?";
    }

    private static IEnumerable<Finding> Branches(FeederDescription feeder)
    {
        // Short or ideal lines often carry token lengths and impedances.
        IEnumerable<string> Lines(Func<double, bool> isOdd) => feeder.Lines
            .Where(line =>
                line is { LengthKm: > 0.005, ROhm: > 1e-3 } && isOdd(double.Hypot(line.ROhm, line.XOhm) / line.LengthKm.Value))
            .Select(line => line.Label);
        return
        [
            .. Finding.About(FindingKind.Units, Lines(ohmPerKm => ohmPerKm > MostOhmPerKm),
                $"Lines have over {MostOhmPerKm} ohms per km", "Is the impedance per km, or in milliohms?"),
            .. Finding.About(FindingKind.Units, Lines(ohmPerKm => ohmPerKm < LeastOhmPerKm),
                $"Lines have under {LeastOhmPerKm} ohms per km", "Is the length in metres or feet?"),
            // Regulators, which keep the voltage level, do have almost no impedance.
            .. Finding.About(FindingKind.Units,
                feeder.Transformers.Where(unit =>
                    unit.FromKv != unit.ToKv && double.Hypot(unit.RPct, unit.XPct) is > 0 and < LeastTransformerPct)
                    .Select(unit => unit.Label),
                $"Transformers have an impedance below {LeastTransformerPct}%", "Is it per unit instead of in percent?"),
        ];
    }
}
