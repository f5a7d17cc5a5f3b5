using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>A line or switch, given by a line code, its own constants, a geometry, or a spacing with conductors.</summary>
internal sealed class DssLine(EarthModel earthModel) : DssElement
{
    private static readonly DssNames Names = new("""
        bus1 bus2 linecode length phases r1 x1 r0 x0 c1 c0 rmatrix xmatrix cmatrix switch rg xg rho geometry units spacing wires
        earthmodel cncables tscables b1 b0 seasons ratings linetype
        """ + DeliveryProperties);

    private static readonly LineConstants DefaultMatrices = SequenceConstants.Default.ToMatrices(3);

    private SequenceConstants _sequences = SequenceConstants.Default;
    private LineConstants _matrices = DefaultMatrices;
    private EarthReturn _earth = new();
    private EarthModel _earthModel = earthModel;
    private DssLineCode? _code;
    private DssGeometry? _geometry;
    private double _length = 1;
    private double _codeUnitsPerLengthUnit = 1;
    private double? _unitMetres, _ratingA;
    private bool _bySequence = true, _capacitanceGiven, _isSwitch, _lostUnits;

    // Sequence values on the line itself, a switch's among them, outlast matrices that follow them.
    private bool _sequencesPending;

    public override DssNames Properties => Names;

    public override int TerminalCount => 2;

    public override DssObject CopyAs(DssObject target)
    {
        var copy = (DssLine)base.CopyAs(target);
        if (_geometry is null)
            (copy._code, copy._unitMetres, copy._codeUnitsPerLengthUnit) = (null, null, 1);
        copy._lostUnits = _geometry is null && _codeUnitsPerLengthUnit != 1;
        return copy;
    }

    public override void Describe(DssAssembly feeder)
    {
        if (_lostUnits)
            feeder.Circuit.Warn($"{FullName}: as in OpenDSS, like= does not copy units of length; name the line code and units again.");
        LineConstants constants = _geometry is null
            ? _earth.Rescale(OwnConstants(), feeder.FrequencyHz)
            : feeder.ConstantsPerMetre(_geometry, _earthModel, _earth.OhmMetres);
        Phases = constants.Order;
        feeder.Lines.Add(new ThreePhaseLine
        {
            Name = FullName,
            From = feeder.Bus(Terminal(0).Bus),
            FromNodes = Nodes(0, Phases),
            To = feeder.Bus(Terminal(1).Bus),
            ToNodes = Nodes(1, Phases),
            Code = feeder.CodeOf(constants),
            Length = _length * (_geometry is null ? _codeUnitsPerLengthUnit : _unitMetres ?? 1),
            LengthKm = _isSwitch ? 0 : _length * (_unitMetres ?? _code?.UnitMetres) / 1000,
            RatingA = (_ratingA ?? _geometry?.RatingA) is > 0 and var rating ? rating : null,
            Switch = _isSwitch,
        });
    }

    protected override void SetOwn(string property, DssValue value, DssCircuit circuit)
    {
        switch (property)
        {
            case "bus1": Connect(0, value); break;
            case "bus2": Connect(1, value); break;
            case "length": _length = value.Positive(); break;
            case "normamps": _ratingA = value.Number(); break;
            case "earthmodel": _earthModel = ConductorLayout.ParseEarthModel(value); break;
            case "basefreq" or "rg" or "xg" or "rho": _earth = _earth.With(property, value); break;
            case "linecode": Use(circuit.Get<DssLineCode>("LineCode", value)); break;
            case "phases": SetPhases(value.ConductorCount()); break;
            case "units":
                double? metres = value.Metres();
                _codeUnitsPerLengthUnit = _code is null
                    ? _codeUnitsPerLengthUnit * (metres / _unitMetres ?? 1)
                    : metres / _code.UnitMetres ?? 1;
                _unitMetres = metres;
                break;
            case "r1" or "x1" or "r0" or "x0" or "c1" or "c0" or "b1" or "b0":
                _sequences = _sequences.With(property, value.Number(), _earth.FrequencyHz ?? circuit.FrequencyHz);
                (_bySequence, _sequencesPending) = (true, true);
                _capacitanceGiven |= property[0] is 'c' or 'b';
                UseOwnConstants();
                break;
            case "rmatrix" or "xmatrix" or "cmatrix":
                (_matrices, _bySequence) = ((_matrices.Order == Phases ? _matrices : FromSequences()).With(property, value), false);
                _capacitanceGiven |= property == "cmatrix";
                UseOwnConstants();
                break;
            case "switch":
                _isSwitch = value.Flag();
                if (_isSwitch)
                {
                    (_sequences, _sequencesPending, _length) = (SequenceConstants.Switch, true, 0.001);
                    UseOwnConstants();
                }

                break;
            case "geometry":
                _geometry = circuit.Get<DssGeometry>("LineGeometry", value);
                (Phases, _code, _ratingA) = (_geometry.Order, null, null);
                break;
            case "spacing":
                _geometry = DssGeometry.Reduced(circuit.Get<DssSpacing>("LineSpacing", value));
                (Phases, _code) = (_geometry.Order, null);
                break;
            case "wires" or "cncables" or "tscables":
                _geometry = (DssGeometry?)_geometry?.CopyAs(_geometry) ?? throw DssValue.Error("spacing= must come first");
                _geometry.Set(property, value, circuit);
                break;
        }
    }

    private void Use(DssLineCode code)
    {
        (_code, _geometry, _earth, _ratingA, _lostUnits) = (code, null, code.Earth, code.RatingA, false);
        (Phases, _matrices, _bySequence) = (code.Matrices.Order, code.Matrices, code.BySequence);
        _codeUnitsPerLengthUnit = _unitMetres / code.UnitMetres ?? 1;
        if (_bySequence)
        {
            _sequences = code.Sequences;
            (_matrices, _sequencesPending) = (FromSequences(), false);
        }
    }

    private void SetPhases(int phases)
    {
        if (phases == Phases)
            return;
        if (_geometry is not null || !_bySequence)
            throw DssValue.Error($"its line code, matrices or geometry have {Phases} conductors, not {phases}");
        Phases = phases;
        (_matrices, _sequencesPending) = (FromSequences(), false);
    }

    private void UseOwnConstants() => (_code, _geometry, _unitMetres, _codeUnitsPerLengthUnit) = (null, null, null, 1);

    private LineConstants OwnConstants()
    {
        if (!_sequencesPending)
            return _matrices;

        // The default capacitance is per thousand feet, whatever the line's unit.
        LineConstants constants = FromSequences();
        double scale = _capacitanceGiven ? 1 : _unitMetres / 304.8 ?? 1;
        return constants with { C = Array.ConvertAll(constants.C, c => c * scale) };
    }

    private LineConstants FromSequences() =>
        (Phases == 1 ? _sequences with { R0 = _sequences.R1, X0 = _sequences.X1, C0 = _sequences.C1 } : _sequences).ToMatrices(Phases);
}
