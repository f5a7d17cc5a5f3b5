using RadialOpf.Core.Network;
using static RadialOpf.Formats.Decimals;

namespace RadialOpf.Formats.Matpower;

/// <summary>Reads a MATPOWER case file. Buses are named by their numbers.</summary>
internal static class MatpowerReader
{
    // No branch of a working feeder comes near this angle, so wider limits cannot bind.
    private const double SlackAngleDeg = 30;

    public static BalancedFeeder Parse(string text, string name)
    {
        var tables = new MatpowerCase(text);
        var units = new MatpowerGenerators(tables);
        Branch[] branches = [.. tables.Branches.Select(row => ReadBranch(tables, row))];
        HashSet<string> sourceBuses = [.. units.Sources.Select(source => source.Bus)];
        ILookup<bool, CaseRow> isSource = tables.Buses.ToLookup(row => sourceBuses.Contains(row.BusName("BUS_I")));
        VoltageLimits limits = CommonestLimits(isSource[false]);
        return new BalancedFeeder(new FeederDescription
        {
            Name = name,
            BaseKv = isSource[true].First()["BASE_KV"],
            Source = units.Sources is [var only] ? only : null,
            Sources = units.Sources.Count > 1 ? units.Sources : [],
            Limits = limits,
            Buses = [.. tables.Buses.Select(row => ReadBus(row, sourceBuses.Contains(row.BusName("BUS_I")) ? null : limits))],
            Lines = [.. branches.OfType<Line>()],
            Transformers = [.. branches.OfType<Transformer>()],
            Loads = [.. tables.Buses.Where(row => row["PD"] != 0 || row["QD"] != 0).Select(ReadLoad)],
            Shunts = [.. tables.Buses.Where(row => row["GS"] != 0 || row["BS"] != 0).Select(ReadShunt)],
            Generators = units.Generators,
            ControllableLoads = units.Loads,
            Warnings = tables.Warnings,
        });
    }

    private static VoltageLimits CommonestLimits(IEnumerable<CaseRow> buses) =>
        buses.GroupBy(row => (row["VMIN"], row["VMAX"])).MaxBy(group => group.Count())?.First() is { } typical
            ? new VoltageLimits { VMinPu = typical["VMIN"], VMaxPu = typical["VMAX"], FileLine = typical.Line }
            : new VoltageLimits();

    private static Bus ReadBus(CaseRow row, VoltageLimits? common) => new()
    {
        Name = row.BusName("BUS_I"),
        BaseKv = row["BASE_KV"],
        VMinPu = common is null || row["VMIN"] == common.VMinPu ? null : row["VMIN"],
        VMaxPu = common is null || row["VMAX"] == common.VMaxPu ? null : row["VMAX"],
        FileLine = row.Line,
    };

    private static Load ReadLoad(CaseRow row) =>
        new() { Bus = row.BusName("BUS_I"), Kw = row.Kilo("PD"), Kvar = row.Kilo("QD"), FileLine = row.Line };

    private static Shunt ReadShunt(CaseRow row) => new()
    {
        Bus = row.BusName("BUS_I"),
        Kw = TidyOrNull(row.Kilo("GS")),
        Kvar = TidyOrNull(row.Kilo("BS")),
        FileLine = row.Line,
    };

    private static Branch ReadBranch(MatpowerCase tables, CaseRow row)
    {
        CaseRow from = tables.BusOf(row, "F_BUS"), to = tables.BusOf(row, "T_BUS");
        if (row["BR_STATUS"] is not (0 or 1))
            throw row.Error($"BR_STATUS is {row["BR_STATUS"]}. Give 1 for in service, or 0 for open.");
        bool open = row["BR_STATUS"] == 0 || from["BUS_TYPE"] == 4 || to["BUS_TYPE"] == 4;
        if (!open && (row.Limit("ANGMIN") is > -SlackAngleDeg and not 0 || row.Limit("ANGMAX") is < SlackAngleDeg and not 0))
            throw row.Error("limits on the angle difference (ANGMIN, ANGMAX) are not modelled. Set them to -360 and 360.");
        double kv = to["BASE_KV"], ratingKva = row.KiloLimit("RATE_A") ?? 0;
        if (row["TAP"] != 0 || row["SHIFT"] != 0 || from["BASE_KV"] != kv)
        {
            return new Transformer
            {
                From = row.BusName("F_BUS"),
                To = row.BusName("T_BUS"),
                Open = open,
                Kva = tables.BaseKva,
                RPct = Tidy(row["BR_R"] * 100),
                XPct = Tidy(row["BR_X"] * 100),
                Tap = row["TAP"] == 0 ? null : row["TAP"],
                ShiftDeg = TidyOrNull(row["SHIFT"]),
                MagnetizingKvar = TidyOrNull(-row["BR_B"] * tables.BaseKva),
                RatingKva = ratingKva,
                FileLine = row.Line,
            };
        }
        double baseOhm = kv * kv * 1000 / tables.BaseKva;
        return new Line
        {
            From = row.BusName("F_BUS"),
            To = row.BusName("T_BUS"),
            Open = open,
            ROhm = Tidy(row["BR_R"] * baseOhm),
            XOhm = Tidy(row["BR_X"] * baseOhm),
            BUs = TidyOrNull(row["BR_B"] / baseOhm * 1e6),
            RatingA = TidyOrNull(ratingKva / (Math.Sqrt(3) * kv)),
            FileLine = row.Line,
        };
    }
}
