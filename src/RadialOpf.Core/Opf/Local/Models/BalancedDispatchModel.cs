using System.Numerics;
using RadialOpf.Core.Network;
using RadialOpf.Core.Opf.Evidence;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Opf.Local.Models;

/// <summary>
/// A balanced feeder as a <see cref="DispatchModel"/>. It solves trials by the sweep, and for the derivatives describes the
/// feeder as a <c>Circuit</c> with one row for each bus. The per-unit model is given a base of 1,000 V, at which per-unit
/// admittances are siemens.
/// </summary>
internal sealed class BalancedDispatchModel : DispatchModel
{
    private const double BaseVolts = 1000;

    // What stands for no impedance. It enters the derivatives only.
    private const double LeastOhm = 1e-9;

    private readonly RadialNetwork network;
    private readonly SparseLdl pattern;
    private readonly Circuit circuit;

    public BalancedDispatchModel(BalancedFeeder feeder, OperatingRules rules)
        : base(
            new BalancedBatchFlow(feeder, LimitJudge.FlowOptions, holdVoltages: false), relays: 0,
            [.. feeder.Network.Sources.Select(source => source.Description)], rules)
    {
        network = feeder.Network;
        int[] buses = [.. Enumerable.Range(0, network.Count)];
        pattern = new EliminationOrder(
            new NodeStage[buses.Length], buses.Select(bus => new[] { bus, network.Parent[bus] }), eliminatesAllPassive: true)
            .ToPattern();
        SourceRows[] sources = [.. network.Sources.Select((source, k) => new SourceRows(
            [pattern.RowOf(source.Bus)], new Complex[,] { { 1 / LeastOhm } },
            state => [Complex.Conjugate(1000 * state.SourceKva[k] / state.Volts[pattern.RowOf(source.Bus)])]))];
        IEnumerable<Entry[]> voltages =
            buses.Select(bus => new Entry[] { new(network.VoltageScale[bus] / BaseVolts, pattern.RowOf(bus)) });
        circuit = new Circuit(
            pattern, sources,
            [.. voltages, .. Flow.ListGauges().Select(branch => Current(Layout.Branches[branch].DownstreamBus))]);
        foreach (SourceRows source in sources)
            circuit.Add(source.Rows, source.Admittance, isLoss: false);
        foreach (int bus in buses)
        {
            circuit.Add([pattern.RowOf(bus)], new Complex[,] { { network.LossG[bus] } });
            Complex y = 1 / Impedance(bus);
            if (network.Parent[bus] >= 0)
                circuit.Add([pattern.RowOf(bus), pattern.RowOf(network.Parent[bus])], new[,] { { y, -y }, { -y, y } });
        }
    }

    public override Circuit CircuitAt(ControlSnapshot controls) => circuit;

    public override IEnumerable<LegSlope> SlopesOfLoads(Injector[] injectors, FlowState state) =>
        FixedVoltAmps(injectors, state.Trial).Select((voltAmps, bus) =>
            LegSlope.OfPower(pattern.RowOf(bus), pattern.Ground, voltAmps, state.Volts[pattern.RowOf(bus)]) with
            {
                Linear = new Complex(network.ShuntG[bus] - network.LossG[bus], network.ShuntB[bus]),
            });

    public override InjectorLeg[] LegsOf(Injector injector) => [new(pattern.RowOf(injector.Bus), pattern.Ground, BaseVolts)];

    protected override Complex[] ReadImports(int lane)
    {
        var imports = new Complex[network.Sources.Count];
        ReadOnlySpan<double> flows = ((BalancedBatchFlow)Flow).ComputeFlows();
        for (int k = 0; k < imports.Length; k++)
        {
            int at = network.Sources[k].Bus * 2 * Batch.Lanes + lane;
            imports[k] = new Complex(flows[at], flows[at + Batch.Lanes]) * RadialNetwork.BaseKva;
        }
        return imports;
    }

    /// <summary>
    /// The branch flow model has no angles. They follow from the power S that reaches a bus at the squared voltage v, as
    /// V(parent) · conj(V) = v + z · conj(S).
    /// </summary>
    protected override Complex[] ReadVolts(int lane)
    {
        var volts = new Complex[pattern.Count + 1];
        ReadOnlySpan<double> flows = ((BalancedBatchFlow)Flow).ComputeFlows();
        for (int bus = 0; bus < network.Count; bus++)
        {
            double size = Flow.VoltagesPu[bus * Batch.Lanes + lane] / network.VoltageScale[bus];
            var conjugate = new Complex(flows[bus * 2 * Batch.Lanes + lane], -flows[(bus * 2 + 1) * Batch.Lanes + lane]);
            volts[pattern.RowOf(bus)] = network.Parent[bus] < 0
                ? BaseVolts * size
                : volts[pattern.RowOf(network.Parent[bus])] / (1 + Impedance(bus) * conjugate / (size * size));
        }
        return volts;
    }

    private Complex Impedance(int bus) =>
        Math.Abs(network.R[bus]) + Math.Abs(network.X[bus]) < LeastOhm ? new(0, LeastOhm) : new(network.R[bus], network.X[bus]);

    /// <summary>The current that a branch delivers, over the lower of its two ratings.</summary>
    private Entry[] Current(int bus)
    {
        double perAmp = 1 / (BaseVolts * Math.Min(network.MaxCurrent[bus], network.MaxCurrentAtParent[bus]));
        Complex y = perAmp / Impedance(bus), end = perAmp * new Complex(network.EndG[bus], network.EndB[bus]);
        return [new(y, pattern.RowOf(network.Parent[bus])), new(-y - end, pattern.RowOf(bus))];
    }

    private Complex[] FixedVoltAmps(Injector[] injectors, Trial trial)
    {
        HashSet<int?> dispatched = [.. injectors.Select(injector => injector.Device)];
        var voltAmps = new Complex[network.Count];
        foreach (var (place, device) in Layout.Devices.Index().Where(each => !dispatched.Contains(each.Index)))
            voltAmps[device.Bus] += 1000 * trial.Multipliers[place] * new Complex(device.Kw, device.Kvar);
        return voltAmps;
    }
}
