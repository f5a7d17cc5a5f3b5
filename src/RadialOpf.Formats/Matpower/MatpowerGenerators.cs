using RadialOpf.Core;
using RadialOpf.Core.Network;
using static RadialOpf.Formats.Decimals;

namespace RadialOpf.Formats.Matpower;

/// <summary>Sorts the rows of mpc.gen into sources, generators and dispatchable loads, each with its cost.</summary>
internal sealed class MatpowerGenerators
{
    // A generator's missing limit means "fixed", so an infinite one becomes more than any feeder carries.
    private const double UnlimitedKw = 1e6;
    private readonly MatpowerCase tables;
    private readonly Dictionary<string, Source> sourceAt = new(StringComparer.Ordinal);

    public MatpowerGenerators(MatpowerCase tables)
    {
        this.tables = tables;
        int count = tables.Generators.Length;
        if (tables.Costs.Length > 0 && tables.Costs.Length != count && tables.Costs.Length != 2 * count)
            throw tables.Costs[0].Error($"there are {tables.Costs.Length} costs for {count} generators. Give one row for each.");
        foreach (CaseRow row in tables.Generators.Where(row => row["GEN_STATUS"] > 0))
            Add(row, tables.BusOf(row, "GEN_BUS"));
        if (Sources.Count == 0)
        {
            throw new InputException(
                "There is no source: no bus of type 3 has a generator in service. Give the substation both.");
        }
        foreach (CaseRow bus in tables.Buses.Where(bus => bus["BUS_TYPE"] == 3 && !sourceAt.ContainsKey(bus.BusName("BUS_I"))))
            tables.Warnings.Add($"Reference bus {bus.BusName("BUS_I")} has no generator in service, so it is an ordinary bus.");
        LiftPlaceholderLimits();
    }

    public List<Source> Sources { get; } = [];

    public List<Generator> Generators { get; } = [];

    public List<ControllableLoad> Loads { get; } = [];

    private void Add(CaseRow row, CaseRow bus)
    {
        string busName = bus.BusName("BUS_I");
        if (row["PC1"] != row["PC2"])
            throw row.Error("capability curves (PC1, PC2) are not modelled. Set both to 0, and narrow QMIN and QMAX instead.");
        if (bus["BUS_TYPE"] == 3 && !sourceAt.ContainsKey(busName))
            Sources.Add(sourceAt[busName] = ReadSource(row, bus));
        else if (row.Limit("PMIN") < 0 && row.Limit("PMAX") == 0)
            Loads.Add(ReadDispatchableLoad(row, bus));
        else if (sourceAt.TryGetValue(busName, out Source? source) && source.VPu != row["VG"])
            throw row.Error($"VG is {row["VG"]}, but another generator holds bus {busName} at {source.VPu}. Make them equal.");
        else
            Generators.Add(ReadGenerator(row, holdsVoltage: bus["BUS_TYPE"] == 2));
    }

    // Several of MATPOWER's own cases fill the source's limits with one round number that their load exceeds.
    private void LiftPlaceholderLimits()
    {
        double loadKw = tables.Buses.Sum(bus => bus.Kilo("PD")) - Generators.Sum(generator => generator.MaxKw ?? 0);
        if (Sources is not [{ MinKw: 0, MaxKw: > 0 and var most } source] || source.MaxKvar != most
            || source.MinKvar != -most || most >= loadKw)
        {
            return;
        }
        Sources[0] = source with { MaxKw = null, MinKvar = null, MaxKvar = null };
        tables.Warnings.Add($"The source's PMAX, QMAX and -QMIN are all {most / 1000:0.###}, below the case's own load of " +
            $"{loadKw / 1000:0.###} MW. They are taken as placeholders, and not enforced. Make them differ to enforce them.");
    }

    private Source ReadSource(CaseRow row, CaseRow bus) => new()
    {
        Bus = row.BusName("GEN_BUS"),
        VPu = row["VG"],
        AngleDeg = TidyOrNull(bus["VA"]),
        MinKw = row.KiloLimit("PMIN"),
        MaxKw = row.KiloLimit("PMAX"),
        MinKvar = row.KiloLimit("QMIN"),
        MaxKvar = row.KiloLimit("QMAX"),
        Cost = ReadCost(row, 1),
        FileLine = row.Line,
    };

    private Generator ReadGenerator(CaseRow row, bool holdsVoltage) => new()
    {
        Bus = row.BusName("GEN_BUS"),
        Kw = row.Kilo("PG"),
        Kvar = holdsVoltage ? null : row.Kilo("QG"),
        VPu = holdsVoltage ? row["VG"] : null,
        MinKw = row.KiloLimit("PMIN") ?? -UnlimitedKw,
        MaxKw = row.KiloLimit("PMAX") ?? UnlimitedKw,
        MinKvar = row.KiloLimit("QMIN") ?? (holdsVoltage ? null : -UnlimitedKw),
        MaxKvar = row.KiloLimit("QMAX") ?? (holdsVoltage ? null : UnlimitedKw),
        Cost = ReadCost(row, 1),
        FileLine = row.Line,
    };

    // MATPOWER's convention: a generator that can only absorb is a load, at the power factor of PMIN and its nonzero Q limit.
    private ControllableLoad ReadDispatchableLoad(CaseRow row, CaseRow bus)
    {
        double tangent = (row["QMIN"] + row["QMAX"]) / row["PMIN"];
        if (bus["BUS_TYPE"] == 2 || row["QMIN"] * row["QMAX"] != 0 || Math.Abs(row["QG"] - row["PG"] * tangent) > 1e-6)
        {
            throw row.Error("a dispatchable load keeps one power factor, and holds no voltage. " +
                "Put it at a bus of type 1, set QMIN or QMAX to 0, and give QG the same ratio to PG as the other has to PMIN.");
        }
        return new ControllableLoad
        {
            Bus = row.BusName("GEN_BUS"),
            MaxKw = -row.Kilo("PMIN"),
            SetKw = Tidy(-row.Kilo("PG")),
            Pf = (tangent < 0 ? -1 : 1) / double.Hypot(1, tangent),
            Cost = ReadCost(row, -1),
            FileLine = row.Line,
        };
    }

    /// <summary>The cost per hour of the injection, or with <paramref name="sign"/> -1 of the power drawn.</summary>
    private Cost? ReadCost(CaseRow generator, int sign)
    {
        if (tables.Costs.Length == 0)
            return null;
        if (tables.Costs.ElementAtOrDefault(generator.Index + tables.Generators.Length) is { } reactive
            && Terms(reactive).Any(term => term != 0))
        {
            throw reactive.Error("costs of reactive power are not modelled. Remove the second half of mpc.gencost.");
        }
        CaseRow row = tables.Costs[generator.Index];
        double[] terms = Terms(row);
        if (row["MODEL"] == 1)
        {
            var points = terms.Chunk(2).Select(pair => new CostPoint { Kw = Tidy(sign * pair[0] * 1000), Cost = pair[1] });
            return new Cost { Points = [.. sign < 0 ? points.Reverse() : points], FileLine = row.Line };
        }
        if (terms.SkipLast(3).Any(term => term != 0))
            throw row.Error("costs above the second degree are not modelled. Give a quadratic or a piecewise linear cost.");
        double[] padded = [0, 0, 0, .. terms];
        return new Cost
        {
            Fixed = TidyOrNull(padded[^1]),
            PerKw = Tidy(sign * padded[^2] / 1e3),
            PerKwSquared = TidyOrNull(padded[^3] / 1e6),
            FileLine = row.Line,
        };
    }

    private static double[] Terms(CaseRow row)
    {
        if (row["MODEL"] is not (1 or 2))
            throw row.Error($"MODEL is {row["MODEL"]}. Give 1 for piecewise linear, or 2 for a polynomial.");
        int first = MatpowerColumns.ByName["COST"] - 1;
        double count = row["NCOST"] * (row["MODEL"] == 1 ? 2 : 1);
        if (!double.IsInteger(row["NCOST"]) || count < 0 || first + count > row.Matrix.Columns)
            throw row.Error($"NCOST is {row["NCOST"]}, which does not match the cells after it. Correct it.");
        double[] terms = [.. Enumerable.Range(first, (int)count).Select(column => row.Matrix[row.Index, column])];
        return terms.All(term => Math.Abs(term) < 1e15)
            ? terms
            : throw row.Error("a cost is NaN or infinite. Give finite numbers.");
    }
}
