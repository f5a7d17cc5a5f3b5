using System.Numerics;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>A capacitor bank of equal steps, perhaps with a tuning reactor.</summary>
internal sealed class DssCapacitor() : DssImpedance(kvar: 1200)
{
    private static readonly DssNames Names = new(
        "bus1 bus2 phases kvar kv conn cmatrix cuf r xl harm numsteps states" + DeliveryProperties);

    private double? microfarads;
    private double givenSeriesR, givenSeriesX, tunedHarmonic;
    private int stepCount = 1, stepsOn = 1;

    public override DssNames Properties => Names;

    public override void Describe(DssAssembly feeder)
    {
        double siemens = microfarads * 1e-6 * Math.Tau * feeder.FrequencyHz ?? RatedLegSiemens;
        double seriesX = tunedHarmonic > 0 ? 1 / (siemens * tunedHarmonic * tunedHarmonic) : givenSeriesX;
        var series = new Complex(givenSeriesR > 0 ? givenSeriesR : Math.Abs(seriesX) / 1000, seriesX);
        if (Delta && series != 0)
            throw NotModelled("a series impedance in a delta capacitor");
        Complex step = new Complex(0, siemens) / (1 + series * new Complex(0, siemens));
        if (InSeries)
        {
            if (stepsOn > 0)
                DescribeInSeries(feeder, 1 / (step * stepsOn), 1 / (step * stepsOn));
            return;
        }

        // A bank that is opened as a whole is off, and its control may still close it.
        bool open = Nodes(0, Phases).All(node => node < 0);
        if (open)
            Switch(1, 0, open: false);
        Complex kva = step * (1000 * LegKv * LegKv * Phases * stepCount);
        feeder.Capacitors.Add(new ThreePhaseCapacitor
        {
            Name = FullName,
            Bus = feeder.Bus(Terminal(0).Bus),
            Across = ShuntLegs(),
            Kv = LegKv,
            Kvar = microfarads is null && series == 0 ? Kvar * stepCount : kva.Imaginary,
            Kw = kva.Real,
            Steps = stepCount,
            StepsOff = open ? stepCount : stepCount - stepsOn,
        });
        if (open)
            Switch(1, 0, open: true);
    }

    protected override void SetImpedance(string property, DssValue value, DssCircuit circuit)
    {
        switch (property)
        {
            case "kvar": (Kvar, microfarads) = (Step(value), null); break;
            case "cuf": microfarads = Step(value); break;
            case "r": givenSeriesR = Step(value); break;
            case "xl": (givenSeriesX, tunedHarmonic) = (Step(value), 0); break;
            case "harm": tunedHarmonic = Step(value); break;
            case "states": stepsOn = value.Numbers().Take(stepCount).Count(state => state == 1); break;
            case "cmatrix": throw NotModelled("a capacitance matrix");
            case "numsteps":
                int steps = value.Integer(1, 100);
                if (stepCount == 1 && microfarads is null)
                    (Kvar, givenSeriesR, givenSeriesX) = (Kvar / steps, givenSeriesR * steps, givenSeriesX * steps);
                (stepCount, stepsOn) = (steps, steps);
                break;
        }
    }

    private double Step(DssValue value) => value.Numbers().Take(stepCount).Distinct().ToArray() is [double each]
        ? each
        : throw NotModelled("a bank of unequal steps");
}
