using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.OpenDss;

/// <summary>Conductors and their places on a pole or in a trench.</summary>
internal sealed class DssGeometry : DssObject
{
    private const double Foot = 0.3048;

    private static readonly DssNames Names = new("""
        nconds nphases cond wire x h units normamps emergamps reduce spacing wires cncable tscable cncables tscables seasons
        ratings linetype like
        """);

    private Place[] places = new Place[3];
    private int phases = 3, active;
    private double lastUnitMetres = Foot;
    private double? ratingA;
    private bool reduce;

    public override DssNames Properties => Names;

    /// <summary>The conductors that a line of this geometry connects.</summary>
    public int Order => reduce ? Math.Min(phases, places.Length) : places.Length;

    public double? RatingA => ratingA ?? places[0].Wire?.RatingA;

    /// <summary>A spacing with its neutrals grounded, which has yet to be given its conductors.</summary>
    public static DssGeometry Reduced(DssSpacing spacing)
    {
        var geometry = new DssGeometry { places = new Place[spacing.Conductors], phases = spacing.Phases, reduce = true };
        geometry.Arrange(spacing);
        return geometry;
    }

    public override void Set(string property, DssValue value, DssCircuit circuit)
    {
        switch (property)
        {
            case "nconds": (places, active, lastUnitMetres) = (new Place[value.ConductorCount()], 0, Foot); break;
            case "nphases": phases = value.ConductorCount(); break;
            case "reduce": reduce = value.Flag(); break;
            case "normamps": ratingA = value.Number(); break;
            case "x": Change(active, place => place with { X = value.Number() }); break;
            case "h": Change(active, place => place with { Height = value.Number() }); break;
            case "spacing": Arrange(circuit.Get<DssSpacing>("LineSpacing", value)); break;
            case "wire" or "cncable" or "tscable": Hang(active, property, value, circuit); break;
            case "cond":
                active = value.Integer(1, places.Length) - 1;
                Change(active, place => place with { UnitMetres = place.UnitMetres ?? lastUnitMetres });
                break;
            case "units":
                lastUnitMetres = value.Metres() ?? 1;
                Change(active, place => place with { UnitMetres = lastUnitMetres });
                break;
            case "wires" or "cncables" or "tscables":
                // Wires that follow cables are the bare neutrals.
                DssValue[] names = value.Items();
                int first = property == "wires" && places[0].Wire is { ClassName: not "WireData" } ? phases : 0;
                if (first + names.Length > places.Length)
                    throw DssValue.Error($"there are places for {places.Length} conductors only");
                for (int k = 0; k < names.Length; k++)
                    Hang(first + k, property, names[k], circuit);
                break;
        }
    }

    public LineConstants ConstantsPerMetre(EarthModel earthModel, double earthOhmMetres, DssCircuit circuit)
    {
        circuit.Arrays.Spend(places.Length * places.Length * places.Length);
        Conductor[] conductors = Array.ConvertAll(places, place =>
            place.Wire?.At(place.X * (place.UnitMetres ?? 1), place.Height * (place.UnitMetres ?? 1))
            ?? throw DssValue.Error("a conductor of its geometry or spacing has no wire or cable"));
        LineConstants constants = new ConductorLayout(conductors, earthModel, earthOhmMetres, circuit.FrequencyHz).Constants();
        while (constants.Order > Order)
            constants = constants.WithoutGrounded(constants.Order - 1);
        return constants;
    }

    private void Hang(int index, string property, DssValue name, DssCircuit circuit)
    {
        string className = property[0] switch { 'w' => "WireData", 'c' => "CNData", _ => "TSData" };
        Change(index, place => place with { Wire = circuit.Get<DssConductor>(className, name) });
    }

    private void Arrange(DssSpacing spacing)
    {
        if (spacing.X.Length < places.Length || spacing.Heights.Length < places.Length || spacing.Conductors != places.Length)
            throw DssValue.Error($"{spacing.FullName} must give x and h for {places.Length} conductors");
        lastUnitMetres = spacing.UnitMetres;
        places = [.. places.Select((place, k) => new Place(place.Wire, spacing.X[k], spacing.Heights[k], spacing.UnitMetres))];
    }

    private void Change(int index, Func<Place, Place> change) => places = With(places, index, change(places[index]));

    private readonly record struct Place(DssConductor? Wire, double X, double Height, double? UnitMetres);
}

/// <summary>The places of conductors, without the conductors.</summary>
internal sealed class DssSpacing : DssObject
{
    private static readonly DssNames Names = new("nconds nphases x h units like");

    public override DssNames Properties => Names;

    public int Conductors { get; private set; } = 3;

    public int Phases { get; private set; } = 3;

    public double[] X { get; private set; } = [];

    public double[] Heights { get; private set; } = [];

    public double UnitMetres { get; private set; } = 0.3048;

    public override void Set(string property, DssValue value, DssCircuit circuit)
    {
        switch (property)
        {
            case "nconds": Conductors = value.ConductorCount(); break;
            case "nphases": Phases = value.ConductorCount(); break;
            case "x": X = value.Numbers(); break;
            case "h": Heights = value.Numbers(); break;
            case "units": UnitMetres = value.Metres() ?? 1; break;
        }
    }
}
