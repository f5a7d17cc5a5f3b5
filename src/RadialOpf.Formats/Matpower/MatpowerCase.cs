using RadialOpf.Core;
using RadialOpf.Core.Network;

namespace RadialOpf.Formats.Matpower;

/// <summary>The tables of an evaluated case, checked for shape and for fields that are not modelled.</summary>
internal sealed class MatpowerCase
{
    private static readonly string[] Harmless =
    [
        "version", "baseMVA", "bus", "gen", "branch", "gencost", "areas", "bus_name", "gen_name", "branch_name", "gentype",
        "genfuel", "name", "success", "et", "iterations", "f",
    ];

    private static readonly (string What, string[] Fields)[] NotModelled =
    [
        ("DC lines", ["dcline", "dclinecost"]),
        ("user constraints", ["A", "l", "u", "z0", "zl", "zu", "user_constraints"]),
        ("user costs", ["N", "H", "Cw", "fparm"]),
        ("callbacks", ["userfcn"]),
        ("reserves", ["reserves"]),
        ("interface limits", ["if"]),
        ("soft limits", ["softlims"]),
        ("three-phase tables", ["bus3p", "gen3p", "load3p", "line3p", "xfmr3p", "shunt3p", "buslink", "lc"]),
        ("further elements", ["storage", "switch", "load", "shunt", "ne_branch"]),
    ];

    private readonly Dictionary<string, MatlabValue> fields;
    private readonly Dictionary<string, CaseRow> busesByName = new(StringComparer.Ordinal);

    public MatpowerCase(string text)
    {
        fields = MatlabScript.Run(text);
        Buses = Rows("bus", "VMIN");
        Generators = Rows("gen", "PMIN");
        Branches = Rows("branch", "BR_STATUS");
        Costs = fields.GetValueOrDefault("gencost") is null or Matrix { IsEmpty: true } ? [] : Rows("gencost", "COST");
        BaseKva = Field("baseMVA") is { Cells: [> 0 and < 1e9 and var baseMva] }
            ? baseMva * 1000
            : throw new InputException("mpc.baseMVA must be one number above zero. Correct it.", Field("baseMVA").Line);
        foreach (CaseRow bus in Buses)
        {
            if (!busesByName.TryAdd(bus.BusName("BUS_I"), bus))
                throw bus.Error($"bus {bus.BusName("BUS_I")} is listed twice. Keep one row.");
            if (bus["BUS_TYPE"] is not (1 or 2 or 3 or 4))
            {
                throw bus.Error(
                    $"BUS_TYPE is {bus["BUS_TYPE"]}. Give 1 (load), 2 (voltage held), 3 (reference) or 4 (isolated).");
            }
            if (bus["BASE_KV"] <= 0)
                throw bus.Error($"the base voltage BASE_KV is {bus["BASE_KV"]}. Give the nominal voltage in kV, above zero.");
        }
        CheckOtherFields();
    }

    public double BaseKva { get; }

    public CaseRow[] Buses { get; }

    public CaseRow[] Generators { get; }

    public CaseRow[] Branches { get; }

    public CaseRow[] Costs { get; }

    public List<string> Warnings { get; } = [];

    /// <summary>The bus that a row names.</summary>
    public CaseRow BusOf(CaseRow row, string column) => busesByName.GetValueOrDefault(row.BusName(column))
        ?? throw row.Error($"unknown bus {row.BusName(column)}, which is not in mpc.bus. Correct the number, or add the bus.");

    private Matrix Field(string name) => fields.GetValueOrDefault(name) as Matrix ?? throw new InputException(
        $"The file sets no matrix mpc.{name}. A MATPOWER case needs baseMVA, bus, gen and branch.",
            fields.GetValueOrDefault(name)?.Line);

    private CaseRow[] Rows(string name, string lastColumn)
    {
        Matrix matrix = Field(name);
        int needed = MatpowerColumns.ByName[lastColumn];
        if (matrix.Rows > 2 * Feeder.MaxBuses)
        {
            throw new InputException(
                $"mpc.{name} is too long: the limit is {Feeder.MaxBuses:N0} buses. Split the case.", matrix.Line);
        }
        if (matrix.IsEmpty || matrix.Columns < needed)
        {
            throw new InputException(
                $"mpc.{name} has {matrix.Rows} rows of {matrix.Columns} columns. It needs a row, " +
                $"and {needed} columns up to {lastColumn}.",
                matrix.Line);
        }
        return [.. Enumerable.Range(0, matrix.Rows).Select(row => new CaseRow("mpc." + name, matrix, row))];
    }

    private void CheckOtherFields()
    {
        var unknown = new List<string>();
        foreach (var (path, value) in fields.Where(field => field.Value is not Matrix { IsEmpty: true }))
        {
            string name = path.Split('.')[0];
            if (Array.Find(NotModelled, kind => kind.Fields.Contains(name)).What is { } what)
            {
                throw new InputException(
                    $"mpc.{name} holds {what}, which are not modelled. Remove it if the case can do without.", value.Line);
            }
            if (!Harmless.Contains(name))
                unknown.Add($"mpc.{name} is not a MATPOWER field, and is ignored.{Spelling.Suggest(name, Harmless)}");
        }
        Warnings.AddRange(unknown.Distinct());
    }
}
