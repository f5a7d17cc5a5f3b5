using System.Globalization;

namespace RadialOpf.Formats.Matpower;

/// <summary>MATPOWER's named constants, in the order in which its idx functions return them.</summary>
internal static class MatpowerColumns
{
    public static Dictionary<string, (string Name, int Value)[]> ByFunction { get; } = new(StringComparer.Ordinal)
    {
        ["idx_bus"] = Count(
            "PQ PV REF NONE BUS_I=1 BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN LAM_P LAM_Q MU_VMAX MU_VMIN"),
        ["idx_brch"] = Count("F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS PF=14 QF PT QT MU_SF MU_ST " +
            "ANGMIN=12 ANGMAX MU_ANGMIN=20 MU_ANGMAX"),
        ["idx_gen"] = Count("GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN MU_PMAX=22 MU_PMIN MU_QMAX MU_QMIN " +
            "PC1=11 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF"),
        ["idx_cost"] = Count("PW_LINEAR POLYNOMIAL MODEL=1 STARTUP SHUTDOWN NCOST COST"),
    };

    /// <summary>Every constant's value; columns count from 1.</summary>
    public static Dictionary<string, int> ByName { get; } = ByFunction.Values.SelectMany(columns => columns).ToDictionary();

    // Like an enum: each name is one more than the last, unless it says otherwise.
    private static (string, int)[] Count(string names)
    {
        int value = 0;
        return [.. names.Split(' ').Select(name => name.Split('='))
            .Select(parts =>
                (parts[0], value = parts.Length > 1 ? int.Parse(parts[1], CultureInfo.InvariantCulture) : value + 1))];
    }
}
