using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>A line or switch, given by a line code, its own constants, a geometry, or a spacing with conductors.</summary>
internal sealed class DssLine(EarthModel defaultEarthModel) : DssElement
{
    private static readonly DssNames Names = new("""
        bus1 bus2 linecode length phases r1 x1 r0 x0 c1 c0 rmatrix xmatrix cmatrix switch rg xg rho geometry units spacing wires
        earthmodel cncables tscables b1 b0 seasons ratings linetype
        """ + DeliveryProperties);

    private static readonly LineConstants DefaultMatrices = DssLineValues.DefaultSequences.ToMatrices(3);

    private SequenceConstants sequences = DssLineValues.DefaultSequences;
    private LineConstants matrices = DefaultMatrices;
    private EarthReturn earth = new();
    private EarthModel earthModel = defaultEarthModel;
    private DssLineCode? lineCode;
    private DssGeometry? geometry;
    private double length = 1;
    private double codeUnitsPerLengthUnit = 1;
    private double? unitMetres, ratingA, leastSeasonA;
    private bool bySequence = true, capacitanceGiven, isSwitch, lostUnits;

    // Sequence values on the line itself, a switch's among them, outlast matrices that follow them.
    private bool sequencesPending;

    public override DssNames Properties => Names;

    public override int TerminalCount => 2;

    public override DssObject CopyAs(DssObject target)
    {
        var copy = (DssLine)base.CopyAs(target);
        if (geometry is null)
            (copy.lineCode, copy.unitMetres, copy.codeUnitsPerLengthUnit) = (null, null, 1);
        copy.lostUnits = geometry is null && codeUnitsPerLengthUnit != 1;
        return copy;
    }

    /// <summary>
    /// Scripts open a switch by disabling it. Null for a line that is disabled for another reason, or not at all.
    /// </summary>
    public OpenTie? AsOpenTie(Func<string, bool> isBus) =>
        !Enabled && IsConnected(0) && IsConnected(1) && (isSwitch || (isBus(Terminal(0).Bus) && isBus(Terminal(1).Bus)))
            ? new() { Name = FullName, From = Terminal(0).Bus, To = Terminal(1).Bus }
            : null;

    public override void Describe(DssAssembly feeder)
    {
        if (lostUnits)
        {
            feeder.Circuit.Warn(
                $"{FullName}: as in OpenDSS, like= does not copy units of length; name the line code and units again.");
        }
        LineConstants constants = geometry is null
            ? earth.Rescale(OwnConstants(), feeder.FrequencyHz)
            : feeder.ConstantsPerMetre(geometry, earthModel, earth.OhmMetres);
        Phases = constants.Order;
        feeder.Lines.Add(AsLine(feeder, constants, feeder.Rating(this, ratingA ?? geometry?.RatingA, leastSeasonA)) with
        {
            Length = length * (geometry is null ? codeUnitsPerLengthUnit : unitMetres ?? 1),
            LengthKm = isSwitch ? 0 : length * (unitMetres ?? lineCode?.UnitMetres) / 1000,
            Switch = isSwitch,
        });
    }

    protected override void SetOwn(string property, DssValue value, DssCircuit circuit)
    {
        switch (property)
        {
            case "bus1": Connect(0, value); break;
            case "bus2": Connect(1, value); break;
            case "length": length = value.Positive(); break;
            case "normamps": ratingA = value.Number(); break;
            case "ratings": leastSeasonA = value.Numbers().Min(each => (double?)each); break;
            case "earthmodel": earthModel = DssLineValues.ToEarthModel(value); break;
            case "basefreq" or "rg" or "xg" or "rho": earth = earth.With(property, value); break;
            case "linecode": Use(circuit.Get<DssLineCode>("LineCode", value)); break;
            case "phases": SetPhases(value.ConductorCount()); break;
            case "units":
                double? metres = value.Metres();
                codeUnitsPerLengthUnit = lineCode is null
                    ? codeUnitsPerLengthUnit * (metres / unitMetres ?? 1)
                    : metres / lineCode.UnitMetres ?? 1;
                unitMetres = metres;
                break;
            case "r1" or "x1" or "r0" or "x0" or "c1" or "c0" or "b1" or "b0":
                sequences = sequences.With(property, value.Number(), earth.FrequencyHz ?? circuit.FrequencyHz);
                (bySequence, sequencesPending) = (true, true);
                capacitanceGiven |= property[0] is 'c' or 'b';
                UseOwnConstants();
                break;
            case "rmatrix" or "xmatrix" or "cmatrix":
                (matrices, bySequence) = ((matrices.Order == Phases ? matrices : FromSequences()).With(property, value), false);
                capacitanceGiven |= property == "cmatrix";
                UseOwnConstants();
                break;
            case "switch":
                isSwitch = value.Flag();
                if (isSwitch)
                {
                    (sequences, sequencesPending, length) = (DssLineValues.SwitchSequences, true, 0.001);
                    UseOwnConstants();
                }

                break;
            case "geometry":
                geometry = circuit.Get<DssGeometry>("LineGeometry", value);
                (Phases, lineCode, ratingA) = (geometry.Order, null, null);
                break;
            case "spacing":
                geometry = DssGeometry.Reduced(circuit.Get<DssSpacing>("LineSpacing", value));
                (Phases, lineCode) = (geometry.Order, null);
                break;
            case "wires" or "cncables" or "tscables":
                geometry = (DssGeometry?)geometry?.CopyAs(geometry) ?? throw DssValue.Error("spacing= must come first");
                geometry.Set(property, value, circuit);
                break;
        }
    }

    private void Use(DssLineCode code)
    {
        (lineCode, geometry, earth, ratingA, lostUnits) = (code, null, code.Earth, code.RatingA, false);
        leastSeasonA = code.LeastSeasonA;
        (Phases, matrices, bySequence) = (code.Matrices.Order, code.Matrices, code.BySequence);
        codeUnitsPerLengthUnit = unitMetres / code.UnitMetres ?? 1;
        if (bySequence)
        {
            sequences = code.Sequences;
            (matrices, sequencesPending) = (FromSequences(), false);
        }
    }

    private void SetPhases(int phases)
    {
        if (phases == Phases)
            return;
        if (geometry is not null || !bySequence)
            throw DssValue.Error($"its line code, matrices or geometry have {Phases} conductors, not {phases}");
        Phases = phases;
        (matrices, sequencesPending) = (FromSequences(), false);
    }

    private void UseOwnConstants() => (lineCode, geometry, unitMetres, codeUnitsPerLengthUnit) = (null, null, null, 1);

    private LineConstants OwnConstants()
    {
        if (!sequencesPending)
            return matrices;

        // The default capacitance is per thousand feet, whatever the line's unit.
        LineConstants constants = FromSequences();
        double scale = capacitanceGiven ? 1 : unitMetres / 304.8 ?? 1;
        return constants with { C = Array.ConvertAll(constants.C, c => c * scale) };
    }

    private LineConstants FromSequences() =>
        (Phases == 1 ? sequences with { R0 = sequences.R1, X0 = sequences.X1, C0 = sequences.C1 } : sequences).ToMatrices(Phases);
}
