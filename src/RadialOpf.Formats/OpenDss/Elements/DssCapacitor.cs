using System.Numerics;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>
/// A capacitor bank in steps, perhaps with tuning reactors. Unequal steps become one bank of those that are on.
/// </summary>
internal sealed class DssCapacitor : DssImpedance
{
    private static readonly DssNames Names = new(
        "bus1 bus2 phases kvar kv conn cmatrix cuf r xl harm numsteps states" + DeliveryProperties);

    private Step[] steps = [new(Kvar: 1200)];
    private double[]? matrixMicrofarads;
    private bool lostKvar;

    public override DssNames Properties => Names;

    public bool HasEqualSteps => matrixMicrofarads is null && steps.All(step => step with { IsOn = steps[0].IsOn } == steps[0]);

    /// <summary>Leaves the bank as its control did.</summary>
    public void SwitchOn(int count)
    {
        steps = [.. steps.Select((step, k) => step with { IsOn = k < count })];
        Switch(1, 0, open: false);
    }

    public override void Describe(DssAssembly feeder)
    {
        double siemensPerMicrofarad = 1e-6 * Math.Tau * feeder.FrequencyHz;
        if (lostKvar && steps[0].Microfarads is null)
        {
            feeder.Note(
                this, "have steps of different kvar, and OpenDSS gives every step that of the first, as is done here",
                "Give the steps by cuf=, or write each as a Capacitor.");
        }
        if (matrixMicrofarads is not null)
        {
            DescribeMatrix(feeder, Array.ConvertAll(matrixMicrofarads, each => each * siemensPerMicrofarad));
            return;
        }
        Complex Siemens(IEnumerable<Step> some) =>
            some.Aggregate(Complex.Zero, (sum, step) => sum + StepSiemens(step, siemensPerMicrofarad));
        Step[] on = [.. steps.Where(step => step.IsOn)];
        if (InSeries)
        {
            if (on.Length > 0)
                DescribeInSeries(feeder, 1 / Siemens(on), 1 / Siemens(on));
            return;
        }

        // A bank that is opened as a whole is off, and its control may still close it.
        bool open = Nodes(0, Phases).All(node => node < 0);
        if (open)
            Switch(1, 0, open: false);
        Step[] bank = HasEqualSteps || on.Length == 0 ? steps : on;
        int count = HasEqualSteps ? steps.Length : 1;
        Complex kva = Siemens(bank) * (1000 * LegKv * LegKv * Phases);
        feeder.Capacitors.Add(new ThreePhaseCapacitor
        {
            Name = FullName,
            Bus = feeder.Bus(Terminal(0).Bus),
            Across = ShuntLegs(),
            Kv = LegKv,
            Kvar = bank.All(step => step is { Microfarads: null, R: 0, X: 0, Harmonic: 0 }) ? bank.Sum(step => step.Kvar)
                : kva.Imaginary,
            Kw = kva.Real,
            Steps = count,
            StepsOff = open ? count : Math.Max(0, count - on.Length),
        });
        if (open)
            Switch(1, 0, open: true);
    }

    protected override void SetImpedance(string property, DssValue value, DssCircuit circuit)
    {
        matrixMicrofarads = property is "kvar" or "cuf" ? null : matrixMicrofarads;
        switch (property)
        {
            case "kvar":
                SetEach(value, (step, kvar) => step with { Kvar = kvar, Microfarads = null });
                lostKvar = steps.Any(step => step.Kvar != steps[0].Kvar);
                steps = Array.ConvertAll(steps, step => step with { Kvar = steps[0].Kvar });
                break;
            case "cuf": SetEach(value, (step, microfarads) => step with { Microfarads = microfarads }); break;
            case "r": SetEach(value, (step, ohm) => step with { R = ohm }); break;
            case "xl": SetEach(value, (step, ohm) => step with { X = ohm, Harmonic = 0 }); break;
            case "harm": SetEach(value, (step, harmonic) => step with { Harmonic = harmonic }); break;
            case "states":
                double[] states = value.Numbers();
                steps = [.. steps.Select((step, k) => step with { IsOn = states.ElementAtOrDefault(k) == 1 })];
                break;
            case "cmatrix": matrixMicrofarads = value.SymmetricMatrix(Phases); break;
            case "numsteps":
                int count = value.Integer(1, 100), parts = steps is [{ Microfarads: null }] ? count : 1;
                steps = [.. Enumerable.Range(0, count).Select(k => steps[Math.Min(k, steps.Length - 1)])
                    .Select(old => old with { Kvar = old.Kvar / parts, R = old.R * parts, X = old.X * parts, IsOn = true })];
                break;
        }
    }

    private void DescribeMatrix(DssAssembly feeder, double[] siemens)
    {
        if (InSeries)
            throw NotModelled("a capacitance matrix in series", "give cuf=");
        if (steps.Any(step => step.IsOn))
            DescribeCoupled(feeder, Triangle.Expand(new double[siemens.Length], siemens));
    }

    private Complex StepSiemens(Step step, double siemensPerMicrofarad)
    {
        double siemens = step.Microfarads * siemensPerMicrofarad ?? LegSiemens(step.Kvar);
        double seriesX = step.Harmonic > 0 ? 1 / (siemens * step.Harmonic * step.Harmonic) : step.X;
        var series = new Complex(step.R > 0 ? step.R : Math.Abs(seriesX) / 1000, seriesX);
        if (Delta && series != 0)
            throw NotModelled("a series impedance in a delta capacitor", "write the impedance as a Reactor");
        return new Complex(0, siemens) / (1 + series * new Complex(0, siemens));
    }

    /// <summary>The last value serves the steps that have none.</summary>
    private void SetEach(DssValue value, Func<Step, double, Step> change)
    {
        double[] given = value.Numbers() is { Length: > 0 } numbers ? numbers : throw DssValue.Error("it needs a number");
        steps = [.. steps.Select((step, k) => change(step, given[Math.Min(k, given.Length - 1)]))];
    }

    private sealed record Step(
        double Kvar, double? Microfarads = null, double R = 0, double X = 0, double Harmonic = 0, bool IsOn = true);
}
