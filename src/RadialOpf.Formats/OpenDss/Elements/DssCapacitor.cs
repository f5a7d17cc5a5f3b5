using System.Numerics;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>A capacitor bank of equal steps, perhaps with a tuning reactor.</summary>
internal sealed class DssCapacitor() : DssImpedance(kvar: 1200)
{
    private static readonly DssNames Names = new("bus1 bus2 phases kvar kv conn cmatrix cuf r xl harm numsteps states" + DeliveryProperties);

    private double? _microfarads;
    private double _seriesR, _seriesX, _tunedHarmonic;
    private int _steps = 1, _stepsOn = 1;

    public override DssNames Properties => Names;

    public override void Describe(DssAssembly feeder)
    {
        double siemens = _microfarads * 1e-6 * Math.Tau * feeder.FrequencyHz ?? RatedLegSiemens;
        double seriesX = _tunedHarmonic > 0 ? 1 / (siemens * _tunedHarmonic * _tunedHarmonic) : _seriesX;
        var series = new Complex(_seriesR > 0 ? _seriesR : Math.Abs(seriesX) / 1000, seriesX);
        if (Delta && series != 0)
            throw NotModelled("a series impedance in a delta capacitor");
        Complex step = new Complex(0, siemens) / (1 + series * new Complex(0, siemens));
        if (InSeries)
        {
            if (_stepsOn > 0)
                DescribeInSeries(feeder, 1 / (step * _stepsOn), 1 / (step * _stepsOn));
            return;
        }

        // A bank that is opened as a whole is off, and its control may still close it.
        bool open = Nodes(0, Phases).All(node => node < 0);
        if (open)
            Switch(1, 0, open: false);
        Complex kva = step * (1000 * LegKv * LegKv * Phases * _steps);
        feeder.Capacitors.Add(new ThreePhaseCapacitor
        {
            Name = FullName,
            Bus = feeder.Bus(Terminal(0).Bus),
            Across = ShuntLegs(),
            Kv = LegKv,
            Kvar = _microfarads is null && series == 0 ? Kvar * _steps : kva.Imaginary,
            Kw = kva.Real,
            Steps = _steps,
            StepsOff = open ? _steps : _steps - _stepsOn,
        });
        if (open)
            Switch(1, 0, open: true);
    }

    protected override void SetImpedance(string property, DssValue value, DssCircuit circuit)
    {
        switch (property)
        {
            case "kvar": (Kvar, _microfarads) = (Step(value), null); break;
            case "cuf": _microfarads = Step(value); break;
            case "r": _seriesR = Step(value); break;
            case "xl": (_seriesX, _tunedHarmonic) = (Step(value), 0); break;
            case "harm": _tunedHarmonic = Step(value); break;
            case "states": _stepsOn = value.Numbers().Take(_steps).Count(state => state == 1); break;
            case "cmatrix": throw NotModelled("a capacitance matrix");
            case "numsteps":
                int steps = value.Integer(1, 100);
                if (_steps == 1 && _microfarads is null)
                    (Kvar, _seriesR, _seriesX) = (Kvar / steps, _seriesR * steps, _seriesX * steps);
                (_steps, _stepsOn) = (steps, steps);
                break;
        }
    }

    private double Step(DssValue value) => value.Numbers().Take(_steps).Distinct().ToArray() is [double each]
        ? each
        : throw NotModelled("a bank of unequal steps");
}
