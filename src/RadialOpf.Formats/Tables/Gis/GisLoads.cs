using RadialOpf.Core.PowerFlow;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Tables.Gis;

/// <summary>A load whose power is given, or is to be a share of its connected kVA.</summary>
/// <param name="Device">With no power if it is to be allocated.</param>
/// <param name="Weight">Its connected kVA, or 0 if its power is given.</param>
/// <param name="KvarPerKw">Its own, if it has a power factor.</param>
internal sealed record GisLoad(ThreePhaseDevice Device, double Weight = 0, double? KvarPerKw = null);

/// <summary>Reads loads, given as totals or phase by phase.</summary>
internal sealed class GisLoads
{
    private const int Kw = 0, Kvar = 1, Kva = 2, ConnectedKva = 3;
    private static readonly string[] Quantities = ["kw", "kvar", "kva", "connected_kva"];
    private readonly bool hasPeak;

    public GisLoads(GisTables tables, GisTopology topology, bool hasPeak)
    {
        this.hasPeak = hasPeak;
        tables.Each(GisKind.Loads, row =>
        {
            if (row.IsOn && GisSite.Of(row, topology) is var site)
                Add(site, tables.NameOf(row, site.Phases.Letters()));
        });
    }

    public List<GisLoad> All { get; } = [];

    private void Add(GisSite site, string name)
    {
        GisRow row = site.Row;
        double?[] totals = Array.ConvertAll(Quantities, row.Number);
        double?[]?[] byPhase = Array.ConvertAll(Quantities, row.ByPhase);
        for (int quantity = 0; quantity < Quantities.Length; quantity++)
        {
            if (Math.Abs(byPhase[quantity]?.Sum() - totals[quantity] ?? 0) > 0.1 + 0.01 * Math.Abs(totals[quantity] ?? 0))
            {
                throw row.Error(
                    $"its phases' {Quantities[quantity]} do not add up to its total. Correct them, or clear the total.");
            }
        }

        // Databases hold 0 for a demand that nobody entered.
        bool IsZero(int quantity) => (byPhase[quantity] ?? []).Append(totals[quantity]).All(figure => figure is 0 or null);
        if (hasPeak && IsZero(Kw) && IsZero(Kvar) && IsZero(Kva) && !IsZero(ConnectedKva))
        {
            Array.Clear(totals, 0, ConnectedKva);
            Array.Clear(byPhase, 0, ConnectedKva);
        }

        // The first of kW, kVA and connected kVA that the row has decides how it is spread over the phases.
        int size = Array.Find([Kw, Kva, ConnectedKva, Kvar], quantity =>
            totals[quantity] is not null || byPhase[quantity] is not null);
        if ((byPhase[size] ?? Array.Find(byPhase[Kva..], figures => figures?.Sum() > 0)) is not { } spread)
        {
            if (byPhase[Kvar] is not null)
                throw row.Error($"its kvar is by phase, and its {Quantities[size]} is not. Give both in the same way.");
            Add(site, name, totals);
            return;
        }
        double sum = spread.Sum()!.Value;
        foreach (var (leg, phase) in site.Split(phase => (spread[phase] ?? 0) != 0 || (byPhase[Kvar]?[phase] ?? 0) != 0))
        {
            double share = sum == 0 ? 0 : (spread[phase] ?? 0) / sum;
            Add(leg, $"{name}/{"ABC"[phase]}",
                [.. byPhase.Select((figures, quantity) => figures is null ? totals[quantity] * share : figures[phase] ?? 0)]);
        }
    }

    private void Add(GisSite site, string name, double?[] figures)
    {
        GisRow row = site.Row;
        var (kw, kvar, kva, connectedKva) = (figures[Kw], figures[Kvar], figures[Kva], figures[ConnectedKva]);
        double? kvarPerKw = row.KvarPerKw("pf");
        if (kva < 0 || connectedKva < 0)
            throw row.Error("its kVA is negative. Correct it.");
        GisSite.Model model = row.Word("model")?.Replace("constant", "", StringComparison.Ordinal) switch
        {
            null or "power" or "pq" or "p" or "kva" => GisSite.Model.Power,
            "current" or "i" => GisSite.Model.Current,
            "impedance" or "z" => GisSite.Model.Impedance,
            _ => throw row.Unknown("model", "constant power, constant current or constant impedance"),
        };
        ThreePhaseDevice Device(double ownKw, double ownKvar) =>
            site.Device(name, ownKw, ownKvar, model) with { Class = row.Text("class") };
        if ((kw ?? (kvarPerKw is { } ratio ? kva / double.Hypot(1, ratio) : null)) is { } real)
        {
            double reactive = kvar ?? real * kvarPerKw
                ?? (kva > Math.Abs(real) ? Math.Sqrt(kva.Value * kva.Value - real * real) : 0);
            All.Add(new GisLoad(Device(real, reactive)));
            return;
        }
        if ((kva ?? connectedKva) is not { } weight || (kvar ?? 0) != 0)
            throw row.Error("it has no kw. Give kw, or kva with pf, or connected_kva alone, or 0.");
        if (!hasPeak && weight > 0)
        {
            throw row.Error((kva is null ? "its connected kVA is no demand. Give kw" : "its kva has no pf. Give one") +
                ", or add the feeder's measured peak_kw or peak_amps to the sources table.");
        }
        All.Add(new GisLoad(Device(0, 0), weight, kvarPerKw));
    }
}
