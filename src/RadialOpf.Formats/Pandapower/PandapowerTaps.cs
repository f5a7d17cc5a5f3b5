using System.Numerics;

namespace RadialOpf.Formats.Pandapower;

/// <summary>What a transformer's tap changers do where they stand.</summary>
internal sealed class PandapowerTaps
{
    private readonly PandapowerNet net;
    private readonly PandapowerParts parts;
    private readonly PandapowerRow row;
    private readonly Dictionary<string, Complex> turns;

    // The row that gives the ratio and the impedances at the present tap, if the transformer has such a table.
    private readonly PandapowerRow? characteristic;

    /// <param name="net">The network.</param>
    /// <param name="parts">Takes the warnings.</param>
    /// <param name="row">A transformer of two or three windings.</param>
    /// <param name="sides">The names of its windings.</param>
    public PandapowerTaps(PandapowerNet net, PandapowerParts parts, PandapowerRow row, params string[] sides)
    {
        (this.net, this.parts, this.row) = (net, parts, row);
        turns = sides.ToDictionary(side => side, _ => Complex.One);
        if (row.InService && row.IsSet("tap_dependency_table"))
            characteristic = net.Characteristic("trafo_characteristic_table", row, "tap_pos");
        foreach (string tap in sides.Length == 2 ? ["tap_", "tap2_"] : new[] { "tap_" })
            Apply(tap);
    }

    /// <summary>A column of short-circuit voltage, such as vk_percent, at the present tap.</summary>
    public double PercentOf(string column) =>
        row.InService && row.IsSet("tap_dependent_impedance") && row.Number(column + "_characteristic") is not null
            ? PandapowerCurves.Spline(net, row, column) ?? row[column]
            : (characteristic ?? row)[column];

    /// <summary>The factor on a winding's voltage, with the angle that it adds.</summary>
    public Complex TurnsOf(string side) => turns[side];

    private void Apply(string tap)
    {
        if (row.Number(tap + "pos") is not { } position)
            return;
        string? side = row.Word(tap + "side") is { } word && turns.ContainsKey(word) ? word : null;
        if (tap == "tap_" && side is not null && characteristic is { } table)
        {
            turns[side] *= Complex.FromPolarCoordinates(
                table["voltage_ratio"], double.DegreesToRadians(table.Number("angle_deg") ?? 0));
            return;
        }
        double steps = position - (row.Number(tap + "neutral") ?? 0);
        double stepPct = row.Number(tap + "step_percent") ?? 0, stepDeg = row.Number(tap + "step_degree") ?? 0;
        string? kind = KindOf(tap, stepPct);
        (bool IsLacking, string Column)[] needs =
        [
            (row.Number(tap + "neutral") is null, "neutral"),
            (side is null, "side"),
            (kind is null, "changer_type"),
            (stepPct == 0 && (kind != "Ideal" || stepDeg == 0), "step_percent"),
            (row.IsSet("tap_at_star_point") && row.Columns.ContainsKey(tap + "step_degree")
                && row.Number(tap + "step_degree") is null,
                "step_degree (0 for none)"),
        ];
        if (needs.Where(need => need.IsLacking).Select(need => $"a {tap}{need.Column}").ToArray() is [_, ..] lacking)
        {
            if (steps != 0 && row.InService)
            {
                parts.Warn(
                    row, $"the transformer's {tap}pos is ignored for want of {string.Join(" and ", lacking)}, as it is in " +
                    "pandapower, so the tap does nothing. Fill that in if the tap is meant to act.");
            }
            return;
        }
        double change = steps * stepPct / 100;
        if (kind is "Ratio" or "Symmetrical")
        {
            turns[side!] *= 1 + Complex.FromPolarCoordinates(change, double.DegreesToRadians(stepDeg));
        }
        else if (kind is "Ideal")
        {
            turns[side!] *= Complex.FromPolarCoordinates(
                1, stepDeg != 0 ? double.DegreesToRadians(steps * stepDeg) : 2 * Math.Asin(change / 2));
        }
        else if (row.InService && steps != 0)
        {
            net.Refuse(
                row, $"{tap}changer_type '{kind}' is not modelled. Give Ratio, Symmetrical or Ideal, or a tap_dependency_table.");
        }
    }

    /// <summary>
    /// Version 2 has a flag for ideal phase shifters, and reads no type even where a file has that column. Files of the
    /// development versions of 3 have neither, and pandapower works the type out from their steps.
    /// </summary>
    private string? KindOf(string tap, double stepPct)
    {
        string? stated = row.Word(tap + "changer_type");
        bool hasFlag = row.Columns.ContainsKey(tap + "phase_shifter");
        if (hasFlag && (net.PredatesFormat3 || !row.Columns.ContainsKey(tap + "changer_type")))
            return row.Flag(tap + "phase_shifter") == true ? "Ideal" : "Ratio";
        return stated ?? (!net.PredatesFormat3 ? null : stepPct != 0 ? "Ratio" : "Ideal");
    }
}
