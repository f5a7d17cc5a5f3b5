using System.Numerics;
using RadialOpf.Core.ThreePhase;

namespace RadialOpf.Formats.Tables.Gis;

/// <summary>Describes the source, by its sequence impedances or its fault levels.</summary>
internal static class GisSource
{
    private const double UsualXOverR = 10, StiffMva = 1e6;

    public static ThreePhaseSource Describe(GisRow row, GisTables tables)
    {
        double kv = row.Between("base_kv", 0.05, 1000) ?? throw row.Unknown("base_kv", "the nominal voltage, line to line");
        double? FaultOhm(string key) =>
            kv * kv / (row.Positive(key + "_mva") ?? row.Positive(key + "_a") * Math.Sqrt(3) * kv / 1000);
        Complex? Given(int sequence) => (row.NotNegative($"r{sequence}_ohm"), row.NotNegative($"x{sequence}_ohm")) switch
        {
            (null or 0, null or 0) => null,
            ({ } r, { } x) => new Complex(r, x),
            _ => throw row.Error($"it has only one of r{sequence}_ohm and x{sequence}_ohm. Give both."),
        };
        var (z1, z0, faultOhm) = (Given(1), Given(0), FaultOhm("fault"));
        if (z1 is null && faultOhm is null)
        {
            tables.Assume(row.Label,
                "with no impedance it is stiff, which overstates fault currents. Add fault_mva, or r1_ohm and x1_ohm.");
        }
        if (z1 is null && faultOhm is not null && !row.Has("xr_ratio"))
            tables.Assume(row.Label, $"with no xr_ratio, X/R is taken as {UsualXOverR}. Add it.");
        if ((z1 is not null || faultOhm is not null) && z0 is null && FaultOhm("ground_fault") is null)
        {
            tables.Assume(row.Label,
                "its zero-sequence impedance is taken as the positive. Add ground_fault_mva, or r0_ohm and x0_ohm.");
        }
        Complex positive = z1 ?? Complex.FromPolarCoordinates(
            faultOhm ?? kv * kv / StiffMva, Math.Atan(row.Positive("xr_ratio") ?? UsualXOverR));

        // A fault to ground sees (2 Z1 + Z0) / 3.
        double zeroOverPositive = 3 * FaultOhm("ground_fault") / positive.Magnitude - 2 ?? 1;
        if (z0 is null && !(zeroOverPositive > 0))
            throw row.Error("its ground fault is 1.5 times its three-phase fault or more, which no source has. Check both.");
        Complex zero = z0 ?? positive * zeroOverPositive;
        return new ThreePhaseSource
        {
            Bus = row.Required("bus"),
            Kv = kv,
            VPu = row.Between("v_pu", 0.5, 1.5) ?? 1,
            AngleDeg = row.Number("angle_deg") ?? 0,
            R1Ohm = Decimals.Tidy(positive.Real),
            X1Ohm = Decimals.Tidy(positive.Imaginary),
            R0Ohm = Decimals.Tidy(zero.Real),
            X0Ohm = Decimals.Tidy(zero.Imaginary),
        };
    }
}
