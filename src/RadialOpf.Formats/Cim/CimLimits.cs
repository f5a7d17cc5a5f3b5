using RadialOpf.Core.Network;

namespace RadialOpf.Formats.Cim;

/// <summary>Operational limits. Of the normal, emergency and seasonal ones of a set, the tightest holds.</summary>
internal sealed class CimLimits(CimDialect dialect)
{
    // One set may serve every line of a type, or every node of a voltage.
    private readonly Dictionary<CimObject, (double? Amps, double? Kva, double? LowKv, double? HighKv)> sets = [];

    /// <summary>The least of the limits on current that some terminals or equipment have.</summary>
    public double? Amps(params CimObject[] owners) => SetsOf(owners).Min(set => set.Amps);

    public double? Kva(params CimObject[] owners) => SetsOf(owners).Min(set => set.Kva);

    /// <summary>The limit on each conductor of a line or switch, from its own limits on current and on power.</summary>
    public double? AmpsOf(CimEquipment branch, int phases, CimLevel level)
    {
        CimObject[] owners = [branch.Item, .. branch.Terminals];
        return new[] { Amps(owners), Kva(owners) / phases / (level.Kv / Math.Sqrt(3)) }.Min();
    }

    public Bus WithVoltageLimits(Bus bus, CimObject node, CimLevel level)
    {
        var usual = new VoltageLimits();
        double? PerUnit(double? kv, double usualPu)
        {
            if (kv is null)
                return null;
            double pu = Math.Round(kv.Value / level.DeclaredKv, 5);
            return pu is < 0.7 or > 1.3
                ? throw node.Fault("its VoltageLimit is more than 30% from its BaseVoltage. Give both in the same unit.")
                : Math.Abs(pu - usualPu) > 1e-4 ? pu : null;
        }
        var all = SetsOf([node]).ToArray();
        return bus with
        {
            VMinPu = PerUnit(all.Max(set => set.LowKv), usual.VMinPu),
            VMaxPu = PerUnit(all.Min(set => set.HighKv), usual.VMaxPu),
        };
    }

    private static double? Value(CimObject limit) => limit.IfPositive("value") ?? limit.IfPositive("normalValue");

    private static string? Direction(CimObject limit) => limit.One("OperationalLimitType")?.Word("direction");

    private IEnumerable<(double? Amps, double? Kva, double? LowKv, double? HighKv)> SetsOf(CimObject[] owners) =>
        owners.SelectMany(owner => owner.All("OperationalLimitSet")).Select(set => sets.TryGetValue(set, out var known)
            ? known
            : sets[set] = (
                set.All("CurrentLimit").Where(limit => Direction(limit) != "low").Min(Value),
                set.All("ApparentPowerLimit").Where(limit => Direction(limit) != "low").Min(Value) * dialect.Kw,
                set.All("VoltageLimit").Where(limit => Direction(limit) == "low").Max(Value) * dialect.Kv,
                set.All("VoltageLimit").Where(limit => Direction(limit) == "high").Min(Value) * dialect.Kv));
}
