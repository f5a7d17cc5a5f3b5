using System.Numerics;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;

namespace RadialOpf.Core.Opf.Local.Models;

/// <summary>A multiplier for each of the layout's devices, and a setting for each injector, which replaces its own.</summary>
internal sealed record Trial(double[] Multipliers, Complex[] Settings);

/// <summary>A trial's solved power flow.</summary>
/// <param name="Trial">What was solved.</param>
/// <param name="LossKw">In lines and transformers.</param>
/// <param name="SourceKva">Each source's import.</param>
/// <param name="Readings">By gauge.</param>
/// <param name="Controls">Where the regulators and capacitors stand.</param>
/// <param name="Volts">The phasor of each row of the model's <see cref="Circuit"/>.</param>
internal sealed record FlowState(
    Trial Trial, double LossKw, Complex[] SourceKva, double[] Readings, ControlSnapshot Controls, Complex[] Volts)
{
    public Complex[] Settings => Trial.Settings;
}

/// <summary>
/// A feeder as a local search sees it: its own power flow at any settings of the injectors, and the linearised circuit from
/// which <see cref="Sensitivities"/> finds that flow's derivatives. Every value that the search accepts comes from the power
/// flow. The derivatives only choose what to try. An instance serves one thread.
/// </summary>
internal abstract class DispatchModel
{
    private const int Lanes = Batch.Lanes;

    private readonly double[] currents;
    private IReadOnlyList<Trial> trials = [];

    protected DispatchModel(IBatchFlow flow, int relays, IReadOnlyList<Source> sources, OperatingRules rules)
    {
        (Flow, Sources) = (flow, sources);
        Gauges = new Gauges(flow.Layout, flow.ListGauges(), relays, sources, rules);
        currents = new double[(Gauges.FirstRelay - Gauges.FirstCurrent) * Lanes];
    }

    public FlowLayout Layout => Flow.Layout;

    /// <summary>With their limits and costs.</summary>
    public IReadOnlyList<Source> Sources { get; }

    public Gauges Gauges { get; }

    /// <summary>Whether a regulator or capacitor can move by itself.</summary>
    public virtual bool HasActiveControls => false;

    /// <summary>Whether a load's power jumps at the edge of its band of voltages.</summary>
    public virtual bool HasJumps => false;

    protected IBatchFlow Flow { get; }

    /// <summary>Null if the flow has no solution.</summary>
    public FlowState? Solve(Injector[] injectors, Trial trial, ControlSnapshot? held = null)
    {
        Solve(injectors, [trial], held);
        return Read(lane: 0);
    }

    /// <summary>
    /// Solves up to <see cref="Batch.Lanes"/> trials. Unless they are held, controls settle from the file's state.
    /// </summary>
    public void Solve(Injector[] injectors, IReadOnlyList<Trial> trials, ControlSnapshot? held = null)
    {
        this.trials = trials;
        Span<double> multipliers = Flow.Multipliers;
        Flow.DisconnectProjects();
        for (int lane = 0; lane < Lanes; lane++)
        {
            Trial trial = trials[Math.Min(lane, trials.Count - 1)];
            for (int device = 0; device < trial.Multipliers.Length; device++)
                multipliers[device * Lanes + lane] = trial.Multipliers[device];
            for (int k = 0; k < injectors.Length; k++)
                Connect(lane, injectors[k], trial.Settings[k]);
        }
        Run(injectors, held);
        Flow.ReadGauges(currents);
    }

    /// <summary>
    /// The voltage or current of a lane that is nearest to its limit or farthest beyond it. The gauge is -1, with an infinite
    /// miss, if the flow has no solution.
    /// </summary>
    public (int Gauge, double Miss) Worst(int lane)
    {
        if (!Flow.Results[lane].Converged)
            return (-1, double.PositiveInfinity);
        (int Gauge, double Miss) worst = (0, double.NegativeInfinity);
        ReadOnlySpan<double> voltages = Flow.VoltagesPu;
        for (int gauge = 0, nodes = Gauges.FirstCurrent; gauge < Gauges.FirstRelay; gauge++)
        {
            double reading = gauge < nodes ? voltages[gauge * Lanes + lane] : currents[(gauge - nodes) * Lanes + lane];
            if (Gauges.Miss(gauge, reading) is var miss && miss > worst.Miss)
                worst = (gauge, miss);
        }
        return worst;
    }

    /// <summary>A lane of the last solve, or null if it has no solution.</summary>
    public FlowState? Read(int lane)
    {
        if (!Flow.Results[lane].Converged)
            return null;
        double[] readings = new double[Gauges.Count];
        ReadOnlySpan<double> voltages = Flow.VoltagesPu;
        for (int gauge = 0, nodes = Gauges.FirstCurrent; gauge < Gauges.FirstRelay; gauge++)
            readings[gauge] = gauge < nodes ? voltages[gauge * Lanes + lane] : currents[(gauge - nodes) * Lanes + lane];
        Complex[] imports = ReadImports(lane);
        for (int gauge = Gauges.FirstPower; gauge < readings.Length; gauge++)
        {
            Complex kva = imports[(gauge - Gauges.FirstPower) / 2];
            readings[gauge] = (Gauges.IsKvar(gauge) ? kva.Imaginary : kva.Real) / Gauges.PowerUnitKva;
        }
        var state =
            new FlowState(trials[lane], Flow.Results[lane].LossKw, imports, readings, Flow.SaveControls(lane), ReadVolts(lane));
        ReadRelays(state, readings.AsSpan(Gauges.FirstRelay..Gauges.FirstPower));
        return state;
    }

    /// <summary>
    /// The given limits, and further ones on the relays under which the regulators stay where they stand in a settled flow.
    /// </summary>
    public virtual Gauges KeepingTaps(Gauges limits, FlowState settled) => limits;

    /// <summary>The network with its taps where they stand.</summary>
    public abstract Circuit CircuitAt(ControlSnapshot controls);

    /// <summary>The legs of all that is not an injector, each with how the current that it draws follows its voltage.</summary>
    public abstract IEnumerable<LegSlope> SlopesOfLoads(Injector[] injectors, FlowState state);

    /// <summary>The pairs of rows over which an injector spreads its power.</summary>
    public abstract InjectorLeg[] LegsOf(Injector injector);

    protected virtual void Run(Injector[] injectors, ControlSnapshot? held) => Flow.Solve();

    protected virtual void ReadRelays(FlowState state, Span<double> readings)
    {
    }

    protected abstract Complex[] ReadImports(int lane);

    protected abstract Complex[] ReadVolts(int lane);

    private void Connect(int lane, Injector injector, Complex setting)
    {
        Complex kva = injector.Power(setting);
        if (injector.Device is not { } device)
        {
            Flow.ConnectProject(lane, injector.Bus, kva.Real, kva.Imaginary);
            return;
        }
        Flow.Multipliers[device * Lanes + lane] =
            injector.IsAdmittance && setting != 0 ? setting.Imaginary / NameplateKvar(device) : 0;
        if (!injector.IsAdmittance)
            Flow.Connect(lane, new DevicePower(device, kva.Real, kva.Imaginary));
    }

    /// <summary>What a capacitor gives at multiplier one, with every step on.</summary>
    protected virtual double NameplateKvar(int device) => Layout.Devices[device].Kvar;
}
