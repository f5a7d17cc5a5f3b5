namespace RadialOpf.Server.Web.Pictures;

/// <summary>A linear axis that ends on round numbers.</summary>
internal sealed class Axis
{
    private const int WantedSteps = 6;
    private readonly double step;

    /// <param name="title">With the unit.</param>
    /// <param name="values">What it must hold. Values that are not finite are left out.</param>
    public Axis(string title, IEnumerable<double> values)
    {
        double[] finite = [.. values.Where(double.IsFinite).DefaultIfEmpty(0)];
        double least = finite.Min(), most = finite.Max();
        if (most - least <= 1e-9 * Math.Max(1, Math.Abs(most)))
            most = least + Math.Max(1, Math.Abs(least)) / 100;
        Title = title;
        step = RoundStep((most - least) / WantedSteps);
        Min = Math.Floor(least / step + 1e-9) * step;
        Max = Math.Ceiling(most / step - 1e-9) * step;
    }

    public string Title { get; }

    public double Min { get; }

    public double Max { get; }

    public IEnumerable<(double Value, string Label)> Ticks => Enumerable.Range(0, (int)Math.Round((Max - Min) / step) + 1)
        .Select(i => Min + i * step)
        .Select(value => (value, Show.Number(value, Math.Clamp(-(int)Math.Floor(Math.Log10(step) + 1e-9), 0, 12))));

    /// <summary>The least of 1, 2, 5, 10, 20 ... that is at least <paramref name="size"/>.</summary>
    public static double RoundStep(double size)
    {
        double power = Math.Pow(10, Math.Floor(Math.Log10(size)));
        return power * (size / power) switch { <= 1 + 1e-9 => 1, <= 2 + 1e-9 => 2, <= 5 + 1e-9 => 5, _ => 10 };
    }

    /// <summary>0 at the start of the axis, and 1 at its end.</summary>
    public double Share(double value) => (value - Min) / (Max - Min);
}
