namespace RadialOpf.Formats.OpenDss;

/// <summary>Yearly growth factors, each of which holds from its year until the next one listed.</summary>
internal sealed class DssGrowthShape : DssObject
{
    private static readonly DssNames Names = new("npts year mult csvfile sngfile dblfile like");

    private double[] years = [], factors = [];

    public override DssNames Properties => Names;

    public override void Set(string property, DssValue value, DssCircuit circuit)
    {
        switch (property)
        {
            case "year": years = circuit.Arrays.Read(value, int.MaxValue).Value; break;
            case "mult": factors = circuit.Arrays.Read(value, int.MaxValue).Value; break;
            case "csvfile":
                years = circuit.Arrays.Column(value, 0, int.MaxValue).Value;
                factors = circuit.Arrays.Column(value, 1, int.MaxValue).Value;
                break;
            case "sngfile" or "dblfile":
                (years, factors) = DssArrays.Unzip(circuit.Arrays.Binary(property, value, int.MaxValue).Value);
                break;
        }
    }

    /// <summary>The growth from its first year to this one.</summary>
    public double Until(int year)
    {
        double growth = 1;
        for (int k = 0, count = Math.Min(years.Length, factors.Length); k < count && years[k] < year; k++)
            growth *= Math.Pow(factors[k], Math.Min(year, k + 1 < count ? years[k + 1] : year) - years[k]);
        return growth;
    }
}
