using System.Numerics;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Cim;

/// <summary>Line constants that the file gives as sequence values or as matrices.</summary>
internal sealed class CimImpedances(CimAssembly feeder)
{
    // A centimetre of any line has more charging than this.
    private const double LeastSiemens = 1e-11;

    private readonly Dictionary<(CimObject Code, string Rows), CimLineConstants> known = [];

    /// <summary>Null if the line has no PerLengthImpedance.</summary>
    public CimLineConstants? PerMetre(CimObject line, CimConductor[] conductors)
    {
        if (line.One("PerLengthPhaseImpedance", "PerLengthSequenceImpedance") is not { } code)
        {
            return line.Target("PerLengthImpedance") is { } other
                ? throw line.Fault($"its {other.Class} is not modelled. Give a PerLengthPhaseImpedance.")
                : null;
        }
        var key = (code, string.Concat(conductors.Select(each => $"{each.Row} {each.Node} {each.IsSecondary} ")));
        return known.TryGetValue(key, out CimLineConstants? constants) ? constants
            : known[key] = code.Is("PerLengthPhaseImpedance")
                ? FromMatrix(line, code, conductors)
                : FromSequences(code, conductors.Count(each => each.Node != CimPhases.Neutral));
    }

    /// <summary>From the r, x, r0, ... of a line or of its code. Fewer phases than three take a part of the matrix.</summary>
    public CimLineConstants FromSequences(CimObject item, int phases)
    {
        var z1 = new Complex(item.Required("r"), item.Required("x"));
        var z0 = new Complex(item.Number("r0") ?? 0, item.Number("x0") ?? 0);
        var y1 = new Complex(item.Number("gch") ?? 0, item.Number("bch") ?? 0);

        // OpenDSS writes b0ch twice, where it means a g0ch of zero.
        double[] b0 = [.. item.Numbers("b0ch")];
        var y0 = new Complex(
            item.Number("g0ch") ?? y1.Real, b0 is [_, 0] or [0, _] ? b0.Sum() : item.Number("b0ch") ?? y1.Imaginary);
        if (feeder.Dialect.IsFromOpenDss && y1.Imaginary is > 0 and < LeastSiemens)
        {
            feeder.Warn(item, "OpenDSS exported its charging a billion times too small, which was corrected.");
            (y1, y0) = (y1 * 1e9, y0 * 1e9);
        }
        if (z0 == 0 && z1 != 0)
        {
            feeder.Warn(item, "it has no r0 or x0, so they were taken as r and x, which understates unbalanced voltage drops.");
            z0 = z1;
        }
        Complex[,] Matrix(Complex positive, Complex zero) =>
            SmallMatrix.Symmetric(phases, (i, j) => (i == j ? 2 * positive + zero : zero - positive) / 3);
        return CimLineConstants.Reduced(Matrix(z1, z0), Matrix(y1, y0), [.. Enumerable.Range(0, phases)]);
    }

    private static CimLineConstants FromMatrix(CimObject line, CimObject code, CimConductor[] conductors)
    {
        ArraySegment<CimObject> data = code.All("PhaseImpedanceData");
        int order = code.Whole("conductorCount") ?? Triangle.Order(data.Count);
        if (order is < 1 or > ThreePhaseValidator.MostConductors)
            throw code.Fault($"it needs from 1 to {ThreePhaseValidator.MostConductors} conductors. Correct its count.");
        var cells = new (Complex Ohm, Complex Siemens)?[Triangle.Length(order)];
        foreach (CimObject cell in data)
        {
            var value = (new Complex(cell.Required("r"), cell.Required("x")),
                new Complex(cell.Number("g") ?? 0, cell.Number("b") ?? 0));
            if ((cells[PlaceOf(cell, order)] ??= value) != value)
                throw code.Fault("its matrix is not symmetric, or has an entry twice. Give the lower triangle once.");
        }
        if (cells.Contains(null))
            throw code.Lacks("PhaseImpedanceData for some entry of its matrix");

        // A spare row is the neutral, unless it could as well be a phase that this line lacks.
        CimConductor[] phases = Array.FindAll(conductors, each => each.Node != CimPhases.Neutral);
        int claimed = conductors.Count(each => each.Row < order);
        if (phases.Any(each => each.Row >= order) || (claimed < order && phases.Length < 3 && !phases[0].IsSecondary))
        {
            throw line.Fault(
                "its phases do not fit the rows of its PerLengthPhaseImpedance. Give it one ACLineSegmentPhase for each row, " +
                "with N for a neutral.");
        }
        return CimLineConstants.Reduced(
            SmallMatrix.Symmetric(order, (i, j) => cells[Triangle.Index(i, j)]!.Value.Ohm),
            SmallMatrix.Symmetric(order, (i, j) => cells[Triangle.Index(i, j)]!.Value.Siemens),
            Array.ConvertAll(phases, each => each.Row));
    }

    /// <summary>By row and column, or in older versions by a number that runs down the columns of the lower triangle.</summary>
    private static int PlaceOf(CimObject cell, int order)
    {
        int row, column;
        if (cell.Whole("row") is { } given)
        {
            (row, column) = (given - 1, cell.Whole("column") - 1 ?? throw cell.Lacks("column"));
        }
        else
        {
            row = cell.Whole("sequenceNumber") - 1 ?? throw cell.Lacks("row");
            for (column = 0; row >= order && column < order; column++)
                row -= order - column - 1;
        }
        return Math.Min(row, column) >= 0 && Math.Max(row, column) < order
            ? Triangle.Index(row, column)
            : throw cell.Fault("it lies outside its matrix. Check its place and the conductorCount.");
    }
}
