namespace RadialOpf.Core.Profiles;

/// <summary>An invented year: a summer-peaking residential feeder at 35 degrees north. Nothing in it was measured.</summary>
internal static class SyntheticProfile
{
    public const string Name = "synthetic";
    private const double LatitudeDeg = 35;
    private const double PanelTiltDeg = 25;

    public static Profile Year { get; } = new()
    {
        Name = Name,
        Load = PeakAtOne(Load),
        Pv = PeakAtOne(Pv),
        Warnings = ["The profile is synthetic: it was computed, not measured. Use the feeder's own data for decisions."],
    };

    /// <summary>Its PV on the same days and at the same hours. 29 February is as 1 March.</summary>
    public static double[] PvIn(IEnumerable<ProfileHour> hours) =>
        [.. hours.Select(hour => PvAt(hour.Month, hour.Day, hour.Hour))];

    public static double PvAt(int month, int day, int hour) =>
        Year.Pv[(new DateOnly(2023, month, 1).DayOfYear + day - 2) * 24 + hour];

    // Rounding hides the last bits of the sines, which differ between platforms and would change digests.
    private static double[] PeakAtOne(Func<int, double, double> shape)
    {
        double[] values = [.. Enumerable.Range(0, Profile.CommonYearHours).Select(index => shape(index / 24, index % 24 + 0.5))];
        double peak = values.Max();
        return [.. values.Select(value => Math.Round(value / peak, 4))];
    }

    private static double Load(int day, double hour)
    {
        double season = Math.Cos(Math.Tau * (day - 205) / 365) + 0.25 * Weather(day);
        double cooling = Math.Max(0, season - 0.1), heating = Math.Max(0, -season - 0.3);
        double household = 0.3 + 0.1 * Bump(hour, 7.5, 1.5) + 0.09 * Bump(hour, 13, 4) + 0.24 * Bump(hour, 19, 2.5);
        return household * (day % 7 is 0 or 6 ? 0.94 : 1) + cooling * (0.06 + 0.36 * Bump(hour, 16.5, 3.5))
            + heating * (0.07 + 0.12 * Bump(hour, 7, 2) + 0.08 * Bump(hour, 20, 3));
    }

    private static double Pv(int day, double hour)
    {
        double declination = double.DegreesToRadians(23.44) * Math.Sin(Math.Tau * (day - 80) / 365);
        double SunOnPlaneAt(double latitudeDeg) =>
            Math.Sin(double.DegreesToRadians(latitudeDeg)) * Math.Sin(declination)
            + Math.Cos(double.DegreesToRadians(latitudeDeg)) * Math.Cos(declination) * Math.Cos(Math.Tau * (hour - 12) / 24);
        double height = SunOnPlaneAt(LatitudeDeg);
        if (height <= 0)
            return 0;
        double clearness = Math.Clamp(1.15 + 0.8 * Weather(day + 1000), 0.25, 1);
        return clearness * (Math.Max(0, SunOnPlaneAt(LatitudeDeg - PanelTiltDeg)) * Math.Exp(-0.14 / height) + 0.1 * height);
    }

    /// <summary>Between -1 and 1, from periods that share no common multiple within the year.</summary>
    private static double Weather(int day) =>
        0.45 * Math.Sin(day * 0.61) + 0.35 * Math.Sin(day * 1.37) + 0.2 * Math.Sin(day * 2.53);

    private static double Bump(double hour, double centre, double width) =>
        Math.Exp(-0.5 * Math.Pow(Math.IEEERemainder(hour - centre, 24) / width, 2));
}
