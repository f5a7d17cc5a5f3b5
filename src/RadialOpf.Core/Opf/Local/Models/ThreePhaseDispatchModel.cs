using System.Numerics;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Opf.Local.Models;

/// <summary>
/// A three-phase feeder as a <see cref="DispatchModel"/>. It solves trials with the feeder's own batch flow, and describes the
/// network at any taps as a <c>Circuit</c> for the derivatives. The circuit's rows are those of the feeder's own admittance
/// matrix, so the Jacobian has the same sparse pattern.
/// </summary>
internal sealed class ThreePhaseDispatchModel : DispatchModel
{
    private const double FlowTolerancePu = 1e-10;
    private const int MostFlowIterations = 2000;

    // The share of a squared voltage over which a load's law is differenced, within one smooth piece of it.
    private const double SlopeSpan = 1e-5;

    private readonly ThreePhaseBatchFlow flow;
    private readonly ThreePhaseNetwork network;
    private readonly ControlSnapshot asInFile;
    private (ControlSnapshot Controls, Circuit Circuit)? lastCircuit;

    public ThreePhaseDispatchModel(ThreePhaseFeeder feeder, OperatingRules rules)
        : base(
            feeder.CreateBatchFlow(new() { TolerancePu = FlowTolerancePu, MaxIterations = MostFlowIterations }),
            feeder.Network.Controls.Regulators.Length,
            [.. feeder.Network.Sources.Select(source => (source.Description.Dispatch ?? new()).ToSource(source.Description.Bus))],
            rules)
    {
        (Feeder, network, flow) = (feeder, feeder.Network, (ThreePhaseBatchFlow)Flow);
        HasActiveControls = rules.Controls && network.Controls.Count > 0;
        asInFile = flow.SaveControls(lane: 0);
    }

    public ThreePhaseFeeder Feeder { get; }

    public override bool HasActiveControls { get; }

    public override bool HasJumps => Feeder.Plan.LegGroups.Exists(group => group.Law.Jumps);

    /// <summary>A branch's admittance matrix with its tap where it stands.</summary>
    public Complex[,] AdmittanceOf(Primitive branch, ControlSnapshot controls)
    {
        if (network.Controls.PlaceOf(branch) is not (>= 0 and var place))
            return branch.Y;
        double Ratio(int conductor) => network.Controls.Regulators[place].Taps(conductor) ? TapRatio(place, controls) : 1;
        return SmallMatrix.Symmetric(branch.Nodes.Length, (i, j) => branch.Y[i, j] * (Ratio(i) * Ratio(j)));
    }

    /// <summary>The legs of all that is not an injector, each with the multiplier on it.</summary>
    public IEnumerable<(Leg Leg, double Scale)> Loads(Injector[] injectors, FlowState state)
    {
        HashSet<int?> dispatched = [.. injectors.Select(injector => injector.Device)];
        double Scale(int device) => device < 0 ? 1 : network.Devices[device].Element switch
        {
            ThreePhaseDevice { Fixed: true } => 1,
            ThreePhaseCapacitor bank =>
                state.Trial.Multipliers[device] * state.Controls.Banks[device - Feeder.Plan.Banks[0]].StepsOn / bank.Steps,
            _ => state.Trial.Multipliers[device],
        };
        return network.Legs.Where(leg => !dispatched.Contains(leg.Device)).Select(leg => (leg, Scale(leg.Device)));
    }

    public override Circuit CircuitAt(ControlSnapshot controls)
    {
        if (lastCircuit is not { } last || !last.Controls.Regulators.SequenceEqual(controls.Regulators))
            lastCircuit = last = (controls, Assemble(controls));
        return last.Circuit;
    }

    /// <summary>A leg draws y(v) · U at the squared voltage v, so its current changes by (y + y'v) dU + y'U² conj(dU).</summary>
    public override IEnumerable<LegSlope> SlopesOfLoads(Injector[] injectors, FlowState state)
    {
        foreach (var (leg, scale) in Loads(injectors, state))
        {
            (int from, int to) = (network.Pattern.RowOf(leg.From), network.Pattern.RowOf(leg.To));
            Complex volts = state.Volts[from] - state.Volts[to], turn = volts == 0 ? 0 : volts / Complex.Conjugate(volts);
            double squared = (volts * Complex.Conjugate(volts)).Real;
            Complex At(double share) => leg.AdmittanceAt(scale, squared * share, decidingSquaredVolts: squared);
            Complex slope = (At(1 + SlopeSpan) - At(1 - SlopeSpan)) / (2 * SlopeSpan);
            yield return new LegSlope(from, to, At(1) + slope, slope * turn);
        }
    }

    public override InjectorLeg[] LegsOf(Injector injector) =>
        injector.Device is { } device ? ToLegs(Feeder.Plan.LegsOf(device)) : LegsAt(injector.Bus);

    /// <summary>The legs of a new project at a bus.</summary>
    public InjectorLeg[] LegsAt(int bus) => ToLegs(Feeder.Buses.ProjectLegs(bus).ToArray());

    public ControlState[] DescribeControls(ControlSnapshot controls)
    {
        flow.RestoreControls(lane: 0, controls);
        return flow.DescribeControls(lane: 0, active: false);
    }

    public override Gauges KeepingTaps(Gauges limits, FlowState settled)
    {
        limits = limits.Copy();
        foreach (var (k, regulator) in network.Controls.Regulators.Index())
        {
            int gauge = limits.FirstRelay + k;
            if (RegulatorRelays.Window(regulator, settled.Controls.Regulators[k], settled.Readings[gauge]) is { } window)
                (limits.Floors[gauge], limits.Ceilings[gauge]) = window;
        }
        return limits;
    }

    protected override void ReadRelays(FlowState state, Span<double> readings)
    {
        foreach (var (k, terms) in Relays(state.Controls).Index())
            readings[k] = terms.Aggregate(Complex.Zero, (sum, term) => sum + term.Value * state.Volts[term.Row]).Modulus();
    }

    protected override double NameplateKvar(int device) => network.Devices[device].InjectedKva.Imaginary;

    /// <summary>A dispatched capacitor has all its steps on, so that its multiplier alone sets its size.</summary>
    protected override void Run(Injector[] injectors, ControlSnapshot? held)
    {
        ControlSnapshot start = held ?? asInFile;
        foreach (int device in injectors.Where(injector => injector.IsAdmittance).Select(injector => injector.Device!.Value))
        {
            var allOn = new BankPosition(((ThreePhaseCapacitor)network.Devices[device].Element).Steps, HasOpened: false);
            start = start with { Banks = start.Banks.SetItem(device - Feeder.Plan.Banks[0], allOn) };
        }
        for (int lane = 0; lane < Batch.Lanes; lane++)
            flow.RestoreControls(lane, start);
        if (held is null && HasActiveControls)
            flow.Resume();
        else
            flow.SolveWithControlsHeld();
    }

    protected override Complex[] ReadImports(int lane) =>
        Array.ConvertAll(network.Sources, source => flow.State.SourceKva(source, lane) + flow.HeldKva(source, lane));

    protected override Complex[] ReadVolts(int lane)
    {
        var volts = new Complex[network.Pattern.Count + 1];
        for (int row = 0; row < network.Pattern.Count; row++)
            volts[row] = flow.State.Volts(lane, network.Pattern.NodeOf(row));
        return volts;
    }

    private static InjectorLeg[] ToLegs(Probe[] probes) =>
        Array.ConvertAll(probes, probe => new InjectorLeg(probe.Row, probe.OtherRow, 1 / probe.PerVolt));

    private double TapRatio(int regulator, ControlSnapshot controls) =>
        network.Controls.Regulators[regulator].FileTap / controls.Regulators[regulator].TapPu;

    private Circuit Assemble(ControlSnapshot controls)
    {
        SparseLdl pattern = network.Pattern;
        IEnumerable<Entry[]> voltages = Feeder.Buses.NodeProbes.Select(
            probe => new Entry[] { new(probe.PerVolt, probe.Row), new(-probe.PerVolt, probe.OtherRow) });
        var circuit = new Circuit(
            pattern, Array.ConvertAll(network.Sources, RowsOf),
            [.. voltages, .. RatedCurrents(controls), .. Relays(controls)]);
        foreach (SourceRows source in circuit.Sources)
            circuit.Add(source.Rows, source.Admittance, isLoss: false);
        foreach (Primitive branch in network.Primitives)
        {
            circuit.Add(Array.ConvertAll(branch.Nodes, pattern.RowOf), AdmittanceOf(branch, controls));
            foreach (var (node, y) in branch.Groundings)
                circuit.Add([pattern.RowOf(node)], new[,] { { y } });
        }
        return circuit;
    }

    private SourceRows RowsOf(WiredSource source)
    {
        int[] rows = Array.ConvertAll(source.Nodes, network.Pattern.RowOf);
        return new SourceRows(rows, source.Admittance, state => [.. rows.Select((_, i) => rows.Index().Aggregate(
            Complex.Zero, (sum, j) => sum + source.Admittance[i, j.Index] * (source.Volts[j.Index] - state.Volts[j.Item])))]);
    }

    private IEnumerable<Entry[]> Relays(ControlSnapshot controls) => network.Controls.Regulators.Select(
        regulator => RegulatorRelays.Terms(regulator, AdmittanceOf(regulator.Transformer, controls), network.Pattern));

    private IEnumerable<Entry[]> RatedCurrents(ControlSnapshot controls)
    {
        CurrentRows rated = Feeder.Plan.Rated;
        int first = 0;
        foreach (CurrentRow row in rated.Rows)
        {
            double ratio = row.Regulator < 0 ? 1 : TapRatio(row.Regulator, controls);
            double scale = Math.Sqrt(row.PerAmpSquared) * (row.IsTapped ? ratio : 1);
            Entry[] terms = rated.Entries[first..row.End];
            for (int k = 0; k < terms.Length; k++)
                terms[k] = new Entry(terms[k].Value * (first + k < row.FirstTapped ? scale : scale * ratio), (int)terms[k].Row);
            yield return terms;
            first = row.End;
        }
    }
}
