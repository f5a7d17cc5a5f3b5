using RadialOpf.Core.Network;

namespace RadialOpf.Formats.Tables.Gis;

/// <summary>Gives each bus its nominal voltage, its limits, and a position from its own row or from a section's end.</summary>
internal sealed class GisBuses
{
    private readonly Dictionary<string, Bus> buses;
    private readonly bool hasLatitudes;

    public GisBuses(GisTables tables, GisTopology topology)
    {
        buses = topology.Buses.ToDictionary(
            bus => bus.Name, bus => new Bus { Name = bus.Name, BaseKv = bus.IsKnown ? bus.Kv : null }, StringComparer.Ordinal);
        hasLatitudes = tables.Rows(GisKind.Buses).Concat(tables.Rows(GisKind.Sections))
            .Any(row => row.Has("lat") || row.Has("from_lat"));
        foreach (GisBranch branch in topology.Branches)
        {
            tables.Try(branch.Row.Label, () =>
            {
                Place(branch.From.Name, branch.Row, "from_");
                Place(branch.To.Name, branch.Row, "to_");
            });
        }
        var listed = new HashSet<string>(StringComparer.Ordinal);
        tables.Each(GisKind.Buses, row =>
        {
            string name = row.Text("bus")
                ?? new[] { row.Text("id"), row.OwnName }.FirstOrDefault(each => buses.ContainsKey(each ?? ""))
                ?? row.OwnName ?? row.Required("bus");
            if (!listed.Add(name))
                throw row.Error("it is listed twice. Keep one row.");
            if (!buses.TryGetValue(name, out Bus? bus))
            {
                tables.Assume(row.Label, "no branch has this bus, so it is left out.");
                return;
            }
            double? kv = row.Positive("base_kv");
            if (Math.Abs(kv / bus.BaseKv - 1 ?? 0) > 0.2)
            {
                throw row.Error(
                    $"its base_kv does not fit the {bus.BaseKv:G4} kV that reaches it. Give it line to line, or clear it.");
            }
            buses[name] = bus with
            {
                BaseKv = kv ?? bus.BaseKv,
                VMinPu = row.Positive("v_min_pu"),
                VMaxPu = row.Positive("v_max_pu"),
            };
            Place(name, row, "");
        });
    }

    public IReadOnlyList<Bus> All => [.. buses.Values];

    public bool? Geographic => hasLatitudes ? true : null;

    private void Place(string name, GisRow row, string end)
    {
        var (x, y) = hasLatitudes ? (row.Between(end + "lon", -180, 180), row.Between(end + "lat", -90, 90))
            : (row.Number(end + "x"), row.Number(end + "y"));
        if (x is null != y is null)
            throw row.Error("it has only one of its two coordinates. Give both, or neither.");
        if (x is not null)
            buses[name] = buses[name] with { X = x, Y = y };
    }
}
