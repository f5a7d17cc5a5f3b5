using System.Numerics;
using System.Runtime.CompilerServices;
using RadialOpf.Conic.Blocks;
using RadialOpf.Core.Opf.Local.Models;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Core.Opf.Local;

/// <summary>The real part of Factor · Σ term · dV: how one quantity changes with the voltages.</summary>
internal readonly record struct Functional(Entry[] Terms, Complex Factor)
{
    public Functional Times(double weight) => this with { Factor = weight * Factor };
}

/// <summary>
/// The exact derivatives of a solved flow with respect to some levers, with its controls held. In volts, amperes and
/// volt-amperes:
/// <code>
///   dI = conj(dS / U)    injections   a lever changes the power by dS on a leg whose voltage is U
///   dV = J⁻¹·dI          jacobian     the change of all node voltages (FlowJacobian)
///   df = Re(cᵀ·dV)       Functional   the change of one quantity, whose weights are c
/// </code>
/// One solve gives every quantity's change for one step of the levers (<c>Changes</c>). One transposed solve gives one
/// quantity's derivative for every lever (<c>Gradients</c>), which is the adjoint method. So no table of all the derivatives is
/// ever formed.
/// </summary>
internal sealed class Sensitivities
{
    // So many columns of a feeder of some thousands of nodes stay in the cache during a solve.
    private const int ColumnsPerSolve = 16;

    private readonly Gauges gauges;
    private readonly Circuit circuit;
    private readonly FlowJacobian jacobian;
    private readonly (int From, int To, Complex Amps)[][] injections;
    private readonly Entry[][] powers;
    private readonly Complex[] directions;
    private readonly DenseMatrix work;

    public Sensitivities(DispatchModel model, Injector[] injectors, Lever[] levers, FlowState state)
    {
        (gauges, Levers, State, circuit) = (model.Gauges, levers, state, model.CircuitAt(state.Controls));
        InjectorLeg[][] legs = Array.ConvertAll(injectors, model.LegsOf);
        jacobian = new FlowJacobian(circuit, model.SlopesOfLoads(injectors, state).Concat(injectors.SelectMany(
            (injector, k) =>
                legs[k].Select(leg => Slope(injector, leg, 1000 * injector.Power(state.Settings[k]) / legs[k].Length)))));
        injections = Array.ConvertAll(levers, lever =>
        {
            (Injector injector, InjectorLeg[] own) = (injectors[lever.Injector], legs[lever.Injector]);
            Complex voltAmps = 1000 * injector.Power(lever.Direction) / own.Length;
            return Array.ConvertAll(own, leg => (leg.From, leg.To, injector.IsAdmittance
                ? Complex.Conjugate(voltAmps) * VoltsOf(leg) / (leg.RatedVolts * leg.RatedVolts)
                : Complex.Conjugate(voltAmps / VoltsOf(leg))));
        });
        powers = [.. circuit.Sources.SelectMany(source => new[] { Power(source, 1), Power(source, -Complex.ImaginaryOne) })];
        directions = new Complex[gauges.Count];
        work = new DenseMatrix(2 * (circuit.Pattern.Count + 1), ColumnsPerSolve);
    }

    public Lever[] Levers { get; }

    public FlowState State { get; }

    /// <summary>The loss in kW.</summary>
    public Functional Loss()
    {
        SparseLdl pattern = circuit.Pattern;
        var amps = new Complex[pattern.Count];
        for (int column = 0; column < pattern.Count; column++)
        {
            for (int k = pattern.Starts[column]; k < pattern.Starts[column + 1]; k++)
            {
                amps[pattern.Rows[k]] += circuit.Conductance[k] * State.Volts[column];
                amps[column] += pattern.Rows[k] == column ? 0 : circuit.Conductance[k] * State.Volts[pattern.Rows[k]];
            }
        }
        return new Functional([.. amps.Select((each, row) => new Entry(Complex.Conjugate(each), row))], 2e-3);
    }

    /// <summary>A source's import in kW.</summary>
    public Functional Import(int source) => new(powers[2 * source], gauges.PowerUnitKva);

    /// <summary>A gauge's reading. For a phasor that is its change along itself.</summary>
    public Functional Along(int gauge) =>
        gauge < gauges.FirstPower ? new(circuit.GaugeTerms[gauge], Direction(gauge)) : new(powers[gauge - gauges.FirstPower], 1);

    /// <summary>A phasor's change at right angles to itself.</summary>
    public Functional Across(int gauge) => new(circuit.GaugeTerms[gauge], -Complex.ImaginaryOne * Direction(gauge));

    /// <summary>Each quantity's derivatives with respect to the levers.</summary>
    public double[][] Gradients(IEnumerable<Functional> quantities)
    {
        var gradients = new List<double[]>();
        foreach (Functional[] some in quantities.Chunk(ColumnsPerSolve))
        {
            Array.Clear(work.Values);
            foreach (var (column, quantity) in some.Index())
                Load(column, quantity);
            jacobian.Solve(work, transposed: true);
            for (int column = 0; column < some.Length; column++)
            {
                gradients.Add(new double[Levers.Length]);
                ReadLevers(column, gradients[^1]);
            }
        }
        return [.. gradients];
    }

    /// <summary>The derivatives of a sum of quantities with respect to the kW and kvar that some sets of legs inject.</summary>
    public Complex[] Prices(IEnumerable<Functional> sum, IEnumerable<InjectorLeg[]> places)
    {
        Array.Clear(work.Values);
        foreach (Functional quantity in sum)
            Load(0, quantity);
        jacobian.Solve(work, transposed: true);
        return [.. places.Select(legs => legs.Aggregate(Complex.Zero, (total, leg) =>
            total + 1000 * Complex.Conjugate((At(leg.From, 0) - At(leg.To, 0)) / VoltsOf(leg)) / legs.Length))];
    }

    /// <summary>
    /// The second derivatives of the loss in kW, were the voltages linear in the levers. That is 2DᵀGD, where D is the
    /// voltages' derivatives and G the circuit's conductance matrix. It is positive semidefinite.
    /// </summary>
    public DenseMatrix LossCurvature()
    {
        SparseLdl pattern = circuit.Pattern;
        var curvature = new DenseMatrix(Levers.Length, Levers.Length);
        var volts = new DenseMatrix(2 * (pattern.Count + 1), ColumnsPerSolve);
        for (int first = 0; first < Levers.Length; first += ColumnsPerSolve)
        {
            int count = Math.Min(ColumnsPerSolve, Levers.Length - first);
            Array.Clear(volts.Values);
            for (int column = 0; column < count; column++)
                Inject(volts, column, first + column, 1);
            jacobian.Solve(volts, transposed: false);
            MultiplyByConductance(volts);
            jacobian.Solve(work, transposed: true);
            for (int column = 0; column < count; column++)
                ReadLevers(column, curvature.Row(first + column));
        }
        for (int i = 0; i < Levers.Length; i++)
        {
            for (int j = 0; j < i; j++)
                curvature[i, j] = curvature[j, i] = (curvature[i, j] + curvature[j, i]) / 2;
        }
        return curvature;
    }

    /// <summary>
    /// Every gauge's change for a step of the levers. Its real part lies along the gauge's phasor, and its imaginary part across.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Complex[] Changes(ReadOnlySpan<double> step)
    {
        var volts = work with { Stride = DenseMatrix.Padding };
        work.Values.AsSpan(0, 2 * (circuit.Pattern.Count + 1) * volts.Stride).Clear();
        for (int lever = 0; lever < Levers.Length; lever++)
            Inject(volts, 0, lever, step[lever]);
        jacobian.Solve(volts, transposed: false);
        var changes = new Complex[gauges.Count];
        for (int gauge = 0; gauge < changes.Length; gauge++)
        {
            if (double.IsInfinity(gauges.Ceilings[gauge]) && double.IsInfinity(gauges.Floors[gauge]))
                continue;
            (Entry[] terms, Complex factor) = Along(gauge);
            Complex sum = 0;
            foreach (Entry term in terms)
                sum += term.Value * new Complex(volts[2 * (int)term.Row, 0], volts[2 * (int)term.Row + 1, 0]);
            changes[gauge] = factor * sum;
        }
        return changes;
    }

    private Complex VoltsOf(InjectorLeg leg) => State.Volts[leg.From] - State.Volts[leg.To];

    private Complex At(int row, int column) => new(work[2 * row, column], work[2 * row + 1, column]);

    private LegSlope Slope(Injector injector, InjectorLeg leg, Complex voltAmps) => injector.IsAdmittance
        ? new LegSlope(leg.From, leg.To, -Complex.Conjugate(voltAmps) / (leg.RatedVolts * leg.RatedVolts), 0)
        : LegSlope.OfPower(leg.From, leg.To, voltAmps, VoltsOf(leg));

    /// <summary>The unit phasor that turns a gauge's own onto the real axis.</summary>
    private Complex Direction(int gauge)
    {
        if (directions[gauge] != 0)
            return directions[gauge];
        Complex sum = 0;
        foreach (Entry term in circuit.GaugeTerms[gauge])
            sum += term.Value * State.Volts[term.Row];
        return directions[gauge] = sum.Modulus() > 0 ? Complex.Conjugate(sum) / sum.Modulus() : 1;
    }

    /// <summary>The real part of part · dS, where a source's power changes by dS = dV · conj(I) - V · conj(Y dV).</summary>
    private Entry[] Power(SourceRows source, Complex part)
    {
        Complex[] amps = source.Amps(State);
        part /= 1000 * gauges.PowerUnitKva;
        return [.. source.Rows.Select((row, j) => new Entry(
            source.Rows.Index().Aggregate(
                part * Complex.Conjugate(amps[j]),
                (sum, i) => sum - Complex.Conjugate(part * State.Volts[i.Item]) * source.Admittance[i.Index, j]),
            row))];
    }

    private void Load(int column, Functional quantity)
    {
        foreach (Entry term in quantity.Terms)
        {
            Complex weight = quantity.Factor * term.Value;
            work[2 * (int)term.Row, column] += weight.Real;
            work[2 * (int)term.Row + 1, column] -= weight.Imaginary;
        }
    }

    private void Inject(DenseMatrix into, int column, int lever, double size)
    {
        foreach (var (from, to, amps) in injections[lever])
        {
            into[2 * from, column] += size * amps.Real;
            into[2 * from + 1, column] += size * amps.Imaginary;
            into[2 * to, column] -= size * amps.Real;
            into[2 * to + 1, column] -= size * amps.Imaginary;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReadLevers(int column, Span<double> gradient)
    {
        for (int lever = 0; lever < injections.Length; lever++)
        {
            foreach (var (from, to, amps) in injections[lever])
                gradient[lever] += (Complex.Conjugate(At(from, column) - At(to, column)) * amps).Real;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MultiplyByConductance(DenseMatrix volts)
    {
        SparseLdl pattern = circuit.Pattern;
        Array.Clear(work.Values);
        for (int column = 0; column < pattern.Count; column++)
        {
            for (int k = pattern.Starts[column]; k < pattern.Starts[column + 1]; k++)
            {
                FlowJacobian.AddRows(work, pattern.Rows[k], 2e-3 * circuit.Conductance[k], volts, column);
                if (pattern.Rows[k] != column)
                    FlowJacobian.AddRows(work, column, 2e-3 * circuit.Conductance[k], volts, pattern.Rows[k]);
            }
        }
    }
}
