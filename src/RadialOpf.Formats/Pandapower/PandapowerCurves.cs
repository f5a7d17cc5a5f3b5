using RadialOpf.Core;
using RadialOpf.Formats.Documents;

namespace RadialOpf.Formats.Pandapower;

/// <summary>
/// Reads an element's curve at the point where it stands. A curve that cannot be read there is refused, and gives null.
/// </summary>
internal static class PandapowerCurves
{
    /// <summary>
    /// A column's spline of the tap, as version 2 has them. Every kind of spline passes through its points, and pandapower's
    /// usual one through three points is their parabola.
    /// </summary>
    public static double? Spline(PandapowerNet net, PandapowerRow row, string column)
    {
        MapNode? curve =
            Array.Find(net["characteristic"], each => each.Index == row.Reference(column + "_characteristic"))?.Object("object");
        var (taps, values, at) = (Numbers(curve?["x_vals"]), Numbers(curve?["y_vals"]), row["tap_pos"]);
        bool isValid = taps.Length == values.Length && taps.Distinct().Count() == taps.Length;
        if (isValid && Array.IndexOf(taps, at) is >= 0 and var place)
            return values[place];
        if (isValid && taps.Length == 3 && curve!["interpolator_kind"] is ScalarNode { Text: "interp1d" }
            && curve["kwargs"] is MapNode { Entries.Count: 0 })
        {
            return taps.Zip(values, (own, value) =>
                taps.Where(other => other != own).Aggregate(value, (term, other) => term * (at - other) / (own - other))).Sum();
        }
        net.Refuse(
            row, "tap_dependent_impedance is set, and its characteristic has no point at its tap_pos. Add that point, or give " +
            "the impedances at the present tap and clear it.");
        return null;
    }

    /// <summary>
    /// A generator's reactive limit at its real power, on straight lines between the points of its capability curve.
    /// </summary>
    public static double? CapabilityMvar(PandapowerNet net, PandapowerRow row, string column)
    {
        double? id = row.Number("id_q_capability_characteristic") ?? row.Number("id_q_capability_curve_characteristic");
        (double Mw, double Mvar)[] points =
            [.. net["q_capability_curve_table"].Where(point => point["id_q_capability_curve"] == id)
            .Select(point => (point["p_mw"], point[column])).Order()];
        if (points.Length == 0)
        {
            net.Refuse(row, "q_capability_curve_table has no points for it. Add them, or clear reactive_capability_curve.");
            return null;
        }
        double mw = row["p_mw"];
        int above = Array.FindIndex(points, point => point.Mw >= mw);
        if (above <= 0)
            return points[above == 0 ? 0 : ^1].Mvar;
        var (low, high) = (points[above - 1], points[above]);
        return double.Lerp(low.Mvar, high.Mvar, (mw - low.Mw) / (high.Mw - low.Mw));
    }

    private static double[] Numbers(DocumentNode? node)
    {
        try
        {
            return node is not null && PandapowerNet.Unwrap(node) is ListNode list
                ? [.. list.Items.Select(item => DocumentBinder.Bind<double>(PandapowerNet.Unwrap(item), "a point"))]
                : [];
        }
        catch (InputException)
        {
            return [];
        }
    }
}
