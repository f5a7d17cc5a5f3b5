using System.Numerics;
using RadialOpf.Core.Network;
using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.TimeSeries;

/// <summary>
/// The power flows of a time series, with one moment in each lane. A moment is the controls' positions and a list of inputs: a
/// multiplier for each group of devices, the kW and kvar of each battery as multipliers, and the proposed project's share of
/// its size.
/// <para>
/// A flow always starts cold with its controls held, so it depends on its moment alone. That is why a run gives the same bits
/// however it is cut up.
/// </para>
/// </summary>
internal sealed class StepFlows
{
    private const int Lanes = Batch.Lanes, MostCurveRounds = 40;
    private const double CurveTolerancePu = 1e-7;

    private readonly TimeSeriesProblem problem;
    private readonly ThreePhaseBatchFlow? phased;
    private readonly (int Device, int Group, double Scale)[] moving;
    private readonly Supplier[] curtailable;
    private readonly Supplier?[] steeredBatteries;
    private readonly int[] projectNodes;

    // The inputs, with a row of all lanes for each.
    private readonly double[] rows;
    private readonly ControlSnapshot?[] positions = new ControlSnapshot?[Lanes];
    private readonly TimedControls.Readings[] readings;
    private readonly bool[] isRead = new bool[Lanes];
    private readonly double[] projectKw = new double[Lanes];

    public StepFlows(TimeSeriesProblem problem)
    {
        this.problem = problem;
        Flow = problem.Drive.Feeder.CreateBatchFlow(problem.FlowOptions);
        phased = Flow as ThreePhaseBatchFlow;
        Scales scales = problem.Options.Scales;
        Flow.Set(new OperatingPoint(scales));
        FlowDevice[] devices = problem.Layout.Devices;
        moving = [.. problem.Drive.GroupOfDevice.Select((group, device) => (device, group, scales.Of(devices[device].Kind)))
            .Where(each => each.group >= 0)];
        Supplier[] suppliers = [.. (problem.Drive.Feeder as ThreePhaseFeeder)?.Plan.Responders.All.OfType<Supplier>() ?? []];
        curtailable =
            Array.FindAll(suppliers, each => devices[each.Device].Kind == DeviceKind.Pv && each.Own.Inverter is not null);
        steeredBatteries =
            Array.ConvertAll(problem.Batteries, battery => Array.Find(suppliers, each => each.Own.Name == battery.Device.Name));
        projectNodes =
            [.. Enumerable.Range(0, problem.Nodes.Length).Where(node => problem.Nodes[node].Bus == problem.ProjectBus)];
        Inputs = problem.Drive.Factors.Length + 2 * problem.Batteries.Length + 1;
        rows = new double[Inputs * Lanes];
        readings = [.. positions.Select(_ => problem.Controls.CreateReadings())];
    }

    public IBatchFlow Flow { get; }

    /// <summary>How many multipliers a moment has.</summary>
    public int Inputs { get; }

    /// <summary>How many batches have been solved.</summary>
    public long Solves { get; private set; }

    /// <summary>The multipliers that the time alone decides.</summary>
    public void ReadShapes(long step, Span<double> inputs)
    {
        double hour = problem.Clock.HourAt(step);
        Func<double, double>[] factors = problem.Drive.Factors;
        for (int group = 0; group < factors.Length; group++)
            inputs[group] = factors[group](hour);
        inputs[^1] = problem.ProjectBus < 0 ? 0 : Math.Max(0, problem.Sun(hour));
    }

    public void ReadBatteries(ReadOnlySpan<BatteryState> states, Span<double> inputs)
    {
        for (int k = 0, at = problem.Drive.Factors.Length; k < states.Length; k++, at += 2)
        {
            Complex share = problem.Batteries[k].Output(states[k].Kw) / problem.Batteries[k].BaseKw;
            (inputs[at], inputs[at + 1]) = (share.Real, share.Imaginary);
        }
    }

    public void Load(int lane, ReadOnlySpan<double> inputs, ControlSnapshot held)
    {
        for (int row = 0; row < inputs.Length; row++)
            rows[row * Lanes + lane] = inputs[row];
        if (phased is not null && !ReferenceEquals(positions[lane], held))
            phased.RestoreControls(lane, held);
        positions[lane] = held;
    }

    /// <summary>Whether a lane was loaded with just these inputs.</summary>
    public bool Holds(int lane, ReadOnlySpan<double> inputs, ControlSnapshot held)
    {
        for (int row = 0; row < inputs.Length; row++)
        {
            if (rows[row * Lanes + lane] != inputs[row])
                return false;
        }
        return positions[lane] == held;
    }

    /// <summary>Whether it was loaded with these batteries' powers and these positions.</summary>
    public bool StillHolds(int lane, RunState state)
    {
        for (int k = 0, at = problem.Drive.Factors.Length; k < state.Batteries.Length; k++, at += 2)
        {
            Complex share = problem.Batteries[k].Output(state.Batteries[k].Kw) / problem.Batteries[k].BaseKw;
            if (share != new Complex(rows[at * Lanes + lane], rows[(at + 1) * Lanes + lane]))
                return false;
        }
        return positions[lane] == state.Positions;
    }

    /// <summary>Solves all lanes. Those that were not loaded since the last time repeat their moments.</summary>
    public void Solve()
    {
        Span<double> multipliers = Flow.Multipliers;
        foreach (var (device, group, scale) in moving)
        {
            for (int lane = 0; lane < Lanes; lane += Vector<double>.Count)
                (new Vector<double>(rows, group * Lanes + lane) * scale).CopyTo(multipliers[(device * Lanes + lane)..]);
        }
        Array.Clear(isRead);
        Solves++;
        if (problem.Options.Project is { } project)
            SolveWith(project);
        else
            Flow.SolveWithControlsHeld();
    }

    public TimedControls.Readings ReadingsOf(int lane)
    {
        if (!isRead[lane] && phased is not null)
            problem.Controls.Read(phased.State, lane, positions[lane]!, readings[lane]);
        isRead[lane] = true;
        return readings[lane];
    }

    public (double Value, double KwEach) Meter(TimedFleet fleet, int lane) => fleet.Watch.Read(phased!.State, lane);

    public double BatteryKw(int battery, int lane) => steeredBatteries[battery] is { } steered && Flow.Results[lane].Converged
        ? phased!.SuppliedKva(steered, lane).Real
        : rows[(problem.Drive.Factors.Length + 2 * battery) * Lanes + lane] * problem.Batteries[battery].BaseKw;

    /// <summary>What the feeder's PV would give without its curves, less what it gives.</summary>
    public double CurtailedKw(int lane)
    {
        double kw = 0;
        foreach (Supplier supplier in curtailable)
        {
            double multiplier = Flow.Multipliers[supplier.Device * Lanes + lane], size = Math.Max(1, multiplier);
            double availableKw =
                Math.Min(multiplier * (supplier.Own.Inverter!.AvailableKw ?? supplier.Own.Kw), size * supplier.Own.Kva!.Value);
            double lostKw = availableKw - phased!.SuppliedKva(supplier, lane).Real;

            // The search for the inverters' powers stops within a millionth of their size.
            kw += lostKw > 1e-5 * supplier.Own.Kva ? lostKw : 0;
        }
        return kw;
    }

    /// <summary>What the proposed project gives or takes, and what its curve holds back.</summary>
    public (double Kw, double CurtailedKw) ProjectKw(int lane) =>
        (projectKw[lane], (problem.Options.Project?.Kw ?? 0) * rows[(Inputs - 1) * Lanes + lane] - projectKw[lane]);

    /// <summary>
    /// Solves the lanes with a project whose output depends on its voltage v. The flow gives a voltage V for each output, and V
    /// − v falls as v rises, so two flows bracket its zero, and false position closes in on it.
    /// </summary>
    private void SolveWith(ProposedProject project)
    {
        Span<double> tried = stackalloc double[Lanes], other = stackalloc double[Lanes], otherMiss = stackalloc double[Lanes];
        Span<double> last = stackalloc double[Lanes], lastMiss = stackalloc double[Lanes];
        tried.Fill(1);
        ReadOnlySpan<double> shares = rows.AsSpan((Inputs - 1) * Lanes);
        for (int round = 0, open = Lanes; open > 0; round++)
        {
            Flow.DisconnectProjects();
            for (int lane = 0; lane < Lanes; lane++)
            {
                var (kw, kvar) = project.Output(shares[lane], tried[lane]);
                Flow.ConnectProject(lane, problem.ProjectBus, kw, kvar);
                projectKw[lane] = Math.Abs(kw);
            }
            Flow.SolveWithControlsHeld();
            open = 0;
            for (int lane = 0; lane < Lanes && round < MostCurveRounds && project.Inverter != Hosting.InverterMode.FixedPf;
                lane++)
            {
                double found = 0;
                foreach (int node in projectNodes)
                    found += Flow.VoltagesPu[node * Lanes + lane] / projectNodes.Length;
                double miss = found - tried[lane];
                if (!Flow.Results[lane].Converged || Math.Abs(miss) < CurveTolerancePu
                    || project.Output(shares[lane], found) == project.Output(shares[lane], tried[lane]))
                {
                    continue;
                }
                bool hasCrossed = round > 0 && miss * lastMiss[lane] < 0;
                (other[lane], otherMiss[lane]) = hasCrossed ? (last[lane], lastMiss[lane]) : (other[lane], otherMiss[lane] / 2);
                (last[lane], lastMiss[lane]) = (tried[lane], miss);
                tried[lane] =
                    otherMiss[lane] == 0 ? found : tried[lane] - miss * (tried[lane] - other[lane]) / (miss - otherMiss[lane]);
                open++;
            }
        }
    }
}
